"""Finding the block of cells that is the table, among a grid's titles, notes and empty rows."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, islice
from statistics import median_low
from string import ascii_letters

from twin.files import limits, values
from twin.files.grids import Grid
from twin.files.values import header_key
from twin.files.writing import unguarded
from twin.problems import Problem

_Numbered = tuple[int, list[str]]

_HEADER_WITHIN = 40  # filled rows
_BATCH_ROWS = 200  # few enough to be freed before the garbage collector wakes
_REMEMBERED_TEXTS = 20_000
_TOTAL = re.compile("(grand|sub)?totals?|sum|summe|gesamt|totale|totaal|suma|razem|итого|合计|合計")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports stop Excel from making 123 of 00123


@dataclass
class Block:
    """Trimmed text under headers. `rows` numbers the cells of a column as a spreadsheet would."""

    source: str
    columns: dict[str, list[str]] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    separator: str = ""  # blank for a sheet
    header_row: int = 1
    shifted: list[Problem] = field(default_factory=list)  # rows left out for a cell too many
    units: dict[str, str] = field(default_factory=dict)  # from a row of them under the headers

    def __len__(self) -> int:
        return len(self.rows)

    def remove(self, indexes: slice) -> None:
        del self.rows[indexes]
        for cells in self.columns.values():
            del cells[indexes]


def block_in(grid: Grid, expected: Iterable[str], most_rows: int, most_columns: int) -> Block:
    """An empty grid gives no columns."""
    filled = ((n, row) for n, row in enumerate(grid.rows, start=1) if "".join(row).strip(" \t\x1a"))
    top = list(islice(filled, _HEADER_WITHIN))
    if not top:
        return Block(grid.source)
    at = _header_index([row for _, row in top], set(map(header_key, expected)))
    number, header = top[at]
    last = max(place for place, cell in enumerate(header) if cell)
    limits.require(last + 1, min(most_columns, limits.COLUMNS), "columns", grid.source)
    places = _places(header)
    block = Block(grid.source, {name: [] for name in places}, [], grid.separator, number)
    body = _body(chain(top[at + 1 :], filled), header, block)
    tidied = [_Tidied() for _ in places]
    while batch := list(islice(body, _BATCH_ROWS)):
        _extend(block, places, batch, tidied)
        limits.require(len(block), most_rows, "rows", grid.source)
        limits.require(len(block) * len(places), limits.CELLS, "cells", grid.source)
    _take_units(block)
    _drop_footnotes(block)
    _drop_total(block)
    return block


def _header_index(rows: list[list[str]], expected: set[str]) -> int:
    known = [len(expected.intersection(map(header_key, row[: limits.COLUMNS]))) for row in rows]
    widths = [sum(1 for cell in row if cell.strip()) for row in rows]
    if max(known) > 1:
        return known.index(max(known))
    usual = median_low(widths[len(widths) // 2 :])
    wide = [
        n for n, width in enumerate(widths) if width + (width > 1 and _lacks_one(rows, n)) >= usual
    ]
    return next((n for n in wide if known[n]), known.index(1) if 1 in known[:5] else wide[0])


def _lacks_one(rows: list[list[str]], at: int) -> bool:
    """Whether a short row is no title, but headers with none above row numbers or remarks."""
    named = [bool(cell.strip()) for cell in rows[at]]
    under = [cell for row in rows[at + 1 : at + 2] for cell in compress(row, named)]
    return not rows[at][0] or not any(cell.strip()[:1].isalpha() for cell in under)


def _places(header: list[str]) -> dict[str, int]:
    """Where each header stands. A repeated one is numbered; cells under none are notes."""
    places: dict[str, int] = {}
    for place, cell in enumerate(header):
        name = first = " ".join(unguarded(cell.replace("\ufeff", "")).split())
        copies = 1
        while name in places:
            copies += 1
            name = f"{first} ({copies})"
        if name:
            places[name] = place
    return places


def _body(rows: Iterator[_Numbered], header: list[str], block: Block) -> Iterator[_Numbered]:
    width = len(header)
    for number, row in rows:
        extra = row[width].strip() if len(row) > width and block.separator else ""
        if extra and " " not in extra:  # several words are a note
            cause = f"the row has {len(row)} cells under {width} headers"
            advice = f"put quotes round any cell that holds {block.separator!r}"
            block.shifted.append(Problem(cause, advice, block.source, number))
        elif row != header and row[0] != "```":  # printed reports repeat the header on each page
            yield number, row if len(row) == width else (row + [""] * width)[:width]


class _Tidied(dict[str, str]):
    """A CSV column's texts. One that repeats is tidied and stored only once, to save memory."""

    def __missing__(self, cell: str) -> str:
        if len(self) > _REMEMBERED_TEXTS:
            self.clear()
        kept = _KEPT_AS_TEXT.fullmatch(cell) if cell[:1] == "=" else None
        text = self[cell] = values.tidy(kept[1] if kept else unguarded(cell))
        return text


def _extend(
    block: Block, places: dict[str, int], batch: list[_Numbered], tidied: list[_Tidied]
) -> None:
    numbers, rows = zip(*batch, strict=True)
    cells = list(zip(*rows, strict=True))
    columns = [cells[place] for place in places.values()]
    if block.separator:
        columns = [tuple(map(t.__getitem__, c)) for t, c in zip(tidied, columns, strict=True)]
    kept = list(map(any, zip(*columns, strict=True)))
    block.rows.extend(compress(numbers, kept))
    for name, column in zip(places, columns, strict=True):
        block.columns[name].extend(compress(column, kept))


def _take_units(block: Block) -> None:
    """Move a first row that holds only units, such as min and [kg], out of the data."""
    said = {header: cells[0] for header, cells in block.columns.items() if block and cells[0]}
    units = {header: cell.strip("[]()") for header, cell in said.items() if cell.strip("-–")}

    def is_unit(header: str) -> bool:
        unit = units[header]
        if said[header][0] + said[header][-1] in ("[]", "()"):
            return not unit[:1].isdigit()
        # A machine may be named A or S, but the names below it would not be amounts.
        below = next(filter(None, block.columns[header][1:_BATCH_ROWS]), "0")
        return values.is_unit(unit) and below[0] not in ascii_letters

    is_lone_name = [*said] == [*block.columns][:1]
    if said and len(block) > 1 and not is_lone_name and all(map(is_unit, units)):
        block.units = units
        block.remove(slice(1))


def _may_be_a_sum(cell: str) -> bool:
    return values.is_failed_formula(cell) or not re.search(
        r"[^\W\d]", re.sub(values.CURRENCY, "", cell)
    )


def _drop_total(block: Block) -> None:
    """Drop a last row that has only a label such as Total, and sums."""
    label, *sums = [cells[-1] for cells in block.columns.values() if block and cells[-1]] or [""]
    if _TOTAL.fullmatch(header_key(label)) and all(map(_may_be_a_sum, sums)):
        logging.getLogger(__name__).warning(
            "%s: row %d is skipped as a total", block.source, block.rows[-1]
        )
        block.remove(slice(-1, None))


def _drop_footnotes(block: Block) -> None:
    """Drop the lines of prose that stand alone at the end, below an empty row."""
    first = cut = len(block)
    while first and len(block.columns) > 1:
        filled = [cells[first - 1] for cells in block.columns.values() if cells[first - 1]]
        if len(filled) > 1 or not (len(filled[0].split()) > 2 or filled[0].startswith("#")):
            break
        first -= 1
        if block.rows[first] > (block.rows[first - 1] if first else block.header_row) + 1:
            cut = first
    block.remove(slice(cut, None))
