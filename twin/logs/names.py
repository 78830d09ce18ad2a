"""One thing under several spellings, as logs that are typed or pass through Excel have it."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable

from twin.files.names import as_number


def usual_spellings(names: Iterable[str]) -> dict[str, str]:
    """For each name, the commonest of those that differ from it only in case or spacing, or as
    00123, 123 and 123.0 do."""
    usual: dict[str, str] = {}
    return {name: usual.setdefault(_plain(name), name) for name, _ in Counter(names).most_common()}


class KnownNames:
    """Finds a name whatever its case, spacing and punctuation, if only one fits."""

    def __init__(self, known: Iterable[str]) -> None:
        self._alike: dict[tuple[int, str], list[str]] = defaultdict(list)
        for name in known:
            for key in enumerate(_ever_looser(name)):
                self._alike[key].append(name)

    def find(self, name: str) -> str | None:
        for key in enumerate(_ever_looser(name)):
            if alike := self._alike.get(key):
                return alike[0] if len(alike) == 1 else None
        return None


def _plain(name: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return as_number(text.removesuffix(".") or text)


def _ever_looser(name: str) -> tuple[str, str, str]:
    plain = _plain(name)
    # Marks between digits count, or M-1.1 would be M-11.
    bare = re.sub(r"(?<!\d)[\W_]+|[\W_]+(?![\W_]*\d)", "", plain)
    return name, plain, re.sub(r"[\W_]+", ".", bare) or plain
