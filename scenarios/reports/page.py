"""The frame of every report: one HTML file that opens offline and prints well.

All text is shown as it is, never as markup.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Literal

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.io.json import to_json_plotly

from scenarios.reports.theme import CONFIG
from twin.files.writing import write_text

Tone = Literal["plain", "good", "warning", "bad"]

_QUANTITY = re.compile(r"[-+−<>±]?\d[\d,.]*%?( \w{1,5}( \d+ min)?)?|[-–]?")


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Chart:
    """A figure made by `theme.figure`."""

    figure: go.Figure
    caption: str = ""


@dataclass(frozen=True)
class Table:
    """Rows past the first `shown` are folded away until asked for."""

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""
    shown: int = 15

    @property
    def quantities(self) -> list[bool]:
        """Which columns hold figures, and so are set to the right. The first names the row."""
        return [
            place > 0 and all(_QUANTITY.fullmatch(str(row[place])) for row in self.rows)
            for place in range(len(self.headers))
        ]


@dataclass(frozen=True)
class Note:
    """A paragraph, boxed if it has a tone, with a list under it if it has `points`."""

    text: str
    points: Sequence[str] = ()
    tone: Tone = "plain"


Block = Chart | Table | Note


@dataclass(frozen=True)
class Section:
    """One with no blocks is left out of the page."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    title: str
    verdict: str
    figures: Sequence[KeyFigure] = ()
    sections: Sequence[Section] = ()
    subtitle: str = ""
    tone: Tone = "plain"

    def html(self) -> str:
        sections = [section for section in self.sections if section.blocks]
        draws = any(isinstance(block, Chart) for s in sections for block in s.blocks)
        library = files("plotly") / "package_data" / "plotly.min.js"
        plotly = library.read_text(encoding="utf-8") if draws else ""
        return (
            _environment()
            .get_template("page.html")
            .render(page=self, sections=sections, plotly=plotly, config=CONFIG)
        )

    def write(self, path: Path, inputs: Iterable[Path] = ()) -> None:
        write_text(path, self.html(), inputs)


def markup(macro: str, content: Block | Sequence[KeyFigure]) -> str:
    """The HTML of a `table`, a `note` or key `figures`, as a page has it."""
    return str(getattr(_environment().get_template("blocks.html").module, macro)(content))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("scenarios.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Plotly's JSON spells < > and / as escapes, so no name can end the script that holds it.
    environment.filters["drawing"] = lambda figure: to_json_plotly(figure.to_dict())
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment
