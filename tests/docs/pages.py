"""The README and the pages of the manual, taken apart."""

import re
from pathlib import Path
from typing import NamedTuple

from tests.places import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}

_FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)


class Block(NamedTuple):
    language: str
    code: str
    lead_in: str  # the paragraph before it
    line: int

    @property
    def file(self):
        """What a `csv` or `toml` block shows: the last such file that its lead-in names."""
        names = re.findall(rf"`([^` ]+\.{self.language})`", self.lead_in)
        assert names, f"line {self.line}: the paragraph before the block must name its file"
        return Path(names[-1])


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks_of(page):
    text = text_of(page)
    for fence in _FENCE.finditer(text):
        indent, language, code = fence.groups()
        before = text[: fence.start()]
        code = "".join(line.removeprefix(indent) for line in code.splitlines(keepends=True))
        yield Block(language, code, before.rstrip().rpartition("\n\n")[2], before.count("\n") + 1)


def prose_of(page):
    return _FENCE.sub("", text_of(page))


def links_of(page):
    return re.findall(r"\]\(([^)]+)\)", prose_of(page))


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
