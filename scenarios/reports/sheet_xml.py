"""The rows of a long sheet, written straight as SpreadsheetML (ECMA-376).

XlsxWriter makes the workbook around them. It would take several times as long over the cells.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from io import BytesIO, TextIOWrapper
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_col_to_name

Cell = str | float | datetime | None

_DAY_ZERO, _DAY = datetime(1899, 12, 30), timedelta(days=1)
_LONGEST_TEXT = 32_767
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
# Excel spells what XML cannot hold as _x0001_, so a name that looks like that is escaped too.
_ESCAPED = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_DIMENSION = re.compile(r'<dimension ref="[^"]*"')
_END_OF_ROWS = "</sheetData>"


class Body(NamedTuple):
    """What goes under a sheet's header row: each column's cells, and the number of its style."""

    columns: Sequence[Sequence[Cell]]
    styles: Sequence[int]


def filled(workbook: bytes, bodies: Sequence[Body]) -> bytes:
    """A workbook whose sheets have only their header rows, with a body put under each."""
    parts = {f"xl/worksheets/sheet{n}.xml": body for n, body in enumerate(bodies, start=1)}
    result = BytesIO()
    with (
        ZipFile(BytesIO(workbook)) as frame,
        ZipFile(result, "w", ZIP_DEFLATED, compresslevel=1) as whole,
    ):
        for name in frame.namelist():
            if name not in parts:
                whole.writestr(name, frame.read(name))
                continue
            with TextIOWrapper(whole.open(name, "w"), "utf-8", newline="") as part:
                part.writelines(_sheet(frame.read(name).decode("utf-8"), parts[name]))
    return result.getvalue()


def _sheet(frame: str, body: Body) -> Iterator[str]:
    letters = [xl_col_to_name(place) for place in range(len(body.columns))]
    lines = range(2, len(body.columns[0]) + 2)
    head, tail = frame.split(_END_OF_ROWS)
    yield _DIMENSION.sub(f'<dimension ref="A1:{letters[-1]}{lines.stop - 1}"', head)
    cells = "".join(f'<c r="{letter}{{0}}"{{{n}}}' for n, letter in enumerate(letters, start=1))
    contents = (map(_spellings(*pair).get, pair[0]) for pair in zip(*body, strict=True))
    yield from map(f'<row r="{{0}}">{cells}</row>'.format, lines, *contents)
    yield _END_OF_ROWS + tail


def _spellings(column: Sequence[Cell], style: int) -> Mapping[Cell, str]:
    """What follows the address in each cell's tag. Most values come many times."""
    return {cell: f' s="{style}"{_content(cell)}' for cell in set(column)}


def _content(cell: Cell) -> str:
    if cell is None or cell == "":
        return "/>"
    if isinstance(cell, str):
        text = _ESCAPED.sub(_escape, cell[:_LONGEST_TEXT])
        space = ' xml:space="preserve"' if text != text.strip() else ""
        return f' t="inlineStr"><is><t{space}>{text}</t></is></c>'
    number = (cell - _DAY_ZERO) / _DAY if isinstance(cell, datetime) else cell
    return f"><v>{number:.16G}</v></c>"


def _escape(found: re.Match[str]) -> str:
    return _ENTITIES.get(found[0]) or f"_x{ord(found[0]):04X}_"
