"""The one table reader: plants, schedules, logs and recordings all come through `read_table`."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property
from itertools import chain, compress, islice
from pathlib import Path
from statistics import median_low
from typing import Generic, TypeVar

from twin.clock import MINUTE
from twin.files import dates, limits, values
from twin.files.grids import Grid, text_grid
from twin.files.reading import Reading
from twin.files.text import read_bytes
from twin.files.workbooks import Workbook, is_workbook
from twin.files.writing import unguarded
from twin.problems import InputError, Problem, did_you_mean

_T = TypeVar("_T")
_Numbered = tuple[int, list[str]]

_HEADER_WITHIN = 40  # filled rows
_BATCH_ROWS = 200  # few enough to be freed before the garbage collector wakes
_REMEMBERED_TEXTS = 20_000
_EVIDENCE_CELLS = 50_000  # of a column, looked at for its decimal mark
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")
_NO_VALUE = frozenset(["", "-", "–", "na", "n/a", "#n/a", "nan", "nat", "null", "none"])


@dataclass(frozen=True)
class Parsed(Generic[_T]):
    """A column's values, with None for each blank cell and for each that has a problem."""

    values: list[_T | None]
    problems: list[Problem]

    def checked(self) -> list[_T | None]:
        """The values, where no cell may be unreadable."""
        if self.problems:
            raise InputError(*self.problems)
        return self.values


@dataclass
class Table:
    """Trimmed text under headers. `rows` numbers the cells of a column as a spreadsheet would."""

    source: str
    columns: dict[str, list[str]]
    rows: list[int] = field(default_factory=list)
    reading: Reading = field(default_factory=Reading)
    separator: str = ""  # blank for a sheet
    header_row: int = 1
    shifted: list[Problem] = field(default_factory=list)  # rows left out for a cell too many

    @property
    def headers(self) -> list[str]:
        return list(self.columns)

    def __len__(self) -> int:
        return len(self.rows)

    def problem(self, index: int, header: str, cause: str, advice: str = "") -> Problem:
        """A problem with the cell at an index of a column."""
        return Problem(cause, advice, self.source, self.rows[index], header)

    def numbers(self, header: str) -> Parsed[float]:
        decimal = self.decimal(header)
        return self.parsed(header, lambda text: values.number(text, decimal))

    def durations(self, header: str, unit: int = MINUTE) -> Parsed[float]:
        """Lengths of time in units of `unit` seconds, which is also what a bare number counts."""
        decimal = self.decimal(header)
        return self.parsed(header, lambda text: values.duration(text, unit, decimal))

    def moments(
        self, header: str, zone: tzinfo | None = None, *, clock: str = "", end_of_day: bool = False
    ) -> Parsed[float]:
        """Unix times. `clock` is the header of the time of day, where that stands apart."""
        local, order = zone or self.reading.zone, self.date_order

        def unix(text: str) -> float:
            return dates.instant(
                dates.moment(text, order), local, end_of_day=end_of_day
            ).timestamp()

        cells = self.columns[header]
        if clock:
            pairs = zip(cells, self.columns[clock], strict=True)
            cells = [day and f"{day.removesuffix(' 00:00:00')} {at}".strip() for day, at in pairs]
        return self._parsed(header, cells, unix, "write it like 2027-03-15 06:00")

    def parsed(self, header: str, parse: Callable[[str], _T], advice: str = "") -> Parsed[_T]:
        """A column through any parser. A cell with two readings refuses the whole table."""
        return self._parsed(header, self.columns[header], parse, advice)

    def _parsed(
        self, header: str, cells: list[str], parse: Callable[[str], _T], advice: str
    ) -> Parsed[_T]:
        found: list[_T | None] = []
        problems = []
        last, value = "", None
        for index, cell in enumerate(cells):
            if cell != last or value is None:
                try:
                    last, value = cell, parse(cell) if cell else None
                except values.AmbiguousError as error:
                    problem = self.problem(index, header, str(error), self.how_to_settle(cell))
                    raise InputError(problem) from None
                except ValueError as error:
                    value = None
                    if cell.lower() not in _NO_VALUE:
                        problems.append(self.problem(index, header, str(error), advice))
            found.append(value)
        return Parsed(found, problems)

    def how_to_settle(self, ambiguous: str) -> str:
        if re.match(r"\d+[-/]", ambiguous):
            return self.reading.how_to_give("date_order", "dmy", "mdy")
        return self.reading.how_to_give("decimal", "point", "comma")

    def decimal(self, header: str) -> str | None:
        """The decimal mark that a column shows or, failing that, the rest of its table."""
        if self.reading.decimal:
            return self.reading.decimal
        marks = values.decimal_marks(set(self.columns[header][:_EVIDENCE_CELLS]))
        marks = marks or self.decimal_marks
        plain = self.separator == "," and not any("," in cell for cell in self.columns[header])
        if plain and marks != {"comma"}:
            return "point"
        return next(iter(marks)) if len(marks) == 1 else None

    @cached_property
    def decimal_marks(self) -> set[str]:
        return values.decimal_marks({c for cells in self.columns.values() for c in cells[:1000]})

    @cached_property
    def date_order(self) -> str | None:
        """The one order of day and month that the table's dates show, if they show any."""
        if self.reading.date_order:
            return self.reading.date_order
        shown: set[str] = set()
        for cells in self.columns.values():
            if _holds_local_dates(cells):
                shown |= dates.date_orders({cell[:12] for cell in cells})
        if len(shown) > 1:
            advice = "spell them alike, or " + self.reading.how_to_give("date_order", "dmy", "mdy")
            cause = "some dates have the day first and others the month"
            raise InputError(Problem(cause, advice, self.source))
        return shown.pop() if shown else None

    def find_columns(
        self, roles: Mapping[str, Sequence[str]], required: Iterable[str] = ()
    ) -> dict[str, str]:
        """The header for each role that has one: as the user said, else by its own name, else by
        the earliest of its synonyms. No header serves two roles unless the user says so."""
        headers = {header_key(header): header for header in reversed(self.columns)}
        found, problems = {}, []
        for said, header in self.reading.columns.items():
            role = next((role for role in roles if header_key(role) == header_key(said)), None)
            if role is None:
                advice = did_you_mean(said, roles, f"the roles are {', '.join(roles)}")
                problems.append(Problem(f"--column names an unknown role {said!r}", advice))
            elif header in self.columns or header_key(header) in headers:
                found[role] = header if header in self.columns else headers[header_key(header)]
            else:
                advice = did_you_mean(header, self.columns, self._its_headers)
                problems.append(Problem(f"there is no column {header!r}", advice, self.source))
        ranked = ((n, r, name) for r in roles for n, name in enumerate([r, *roles[r]]))
        for _, role, name in sorted(ranked, key=lambda choice: choice[0]):
            match = headers.get(header_key(name))
            if match and role not in found and match not in found.values():
                found[role] = match
        for role in () if problems else [role for role in required if role not in found]:
            advice = f"name it with --column {role}=HEADER ({self._its_headers})"
            problems.append(Problem(f"no column is recognised as {role}", advice, self.source))
        if problems:
            raise InputError(*problems)
        return found

    @property
    def _its_headers(self) -> str:
        return "the headers are " + ", ".join(map(values.quoted, self.headers[:30]))


def header_key(header: str) -> str:
    """What is left of a header without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


def read_table(
    path: Path | str,
    reading: Reading | None = None,
    *,
    expected: Iterable[str] = (),
    sheet: str = "",
    most_rows: int = limits.ROWS,
) -> Table:
    """Read a CSV file, or a sheet of a workbook.

    `expected` holds headers that the table may have. They help to find it under a title and among
    sheets. `sheet` is the sheet to prefer where the user named none.
    """
    reading, file, expected = reading or Reading(), str(path), list(expected)
    data = read_bytes(Path(path))
    if is_workbook(data):
        table = _best_sheet(Workbook(data, file), reading, expected, sheet)
    else:
        table = table_in(text_grid(data, file, reading), reading, expected, most_rows)
    if not table.columns:
        raise InputError(Problem("it is empty", "it needs a row of headers", table.source))
    return table


def _best_sheet(book: Workbook, reading: Reading, expected: list[str], preferred: str) -> Table:
    sheets = {header_key(name): name for name in reversed(book.sheets)}
    if named := sheets.get(header_key(reading.sheet or preferred) or "?"):
        return table_in(book.grid(named), reading, expected)
    if reading.sheet:
        advice = did_you_mean(reading.sheet, book.sheets, f"it has {', '.join(book.sheets)}")
        raise InputError(Problem(f"there is no sheet {reading.sheet!r}", advice, book.file))
    keys = set(map(header_key, expected))
    return max(
        (table_in(book.grid(name), reading, expected) for name in book.sheets),
        key=lambda table: (len(keys & set(map(header_key, table.columns))), len(table)),
        default=Table(book.file, {}),
    )


def table_in(
    grid: Grid, reading: Reading, expected: Iterable[str] = (), most_rows: int = limits.ROWS
) -> Table:
    """The table among a grid's titles, notes and empty rows. An empty grid gives no columns."""
    filled = ((n, row) for n, row in enumerate(grid.rows, start=1) if "".join(row).strip(" \t\x1a"))
    top = list(islice(filled, _HEADER_WITHIN))
    if not top:
        return Table(grid.source, {}, reading=reading)
    at = _header_index([row for _, row in top], set(map(header_key, expected)))
    number, header = top[at]
    limits.require(len(header), limits.COLUMNS, "columns", grid.source)
    places = _places(header)
    table = Table(grid.source, {name: [] for name in places}, [], reading, grid.separator, number)
    body = _body(chain(top[at + 1 :], filled), header, table)
    tidied = [_Tidied() for _ in places]
    while batch := list(islice(body, _BATCH_ROWS)):
        _extend(table, places, batch, tidied)
        limits.require(len(table), most_rows, "rows", grid.source)
        limits.require(len(table) * len(places), limits.CELLS, "cells", grid.source)
    _drop_footnotes(table)
    _drop_total(table)
    return table


def _header_index(rows: list[list[str]], expected: set[str]) -> int:
    known = [len(expected.intersection(map(header_key, row[: limits.COLUMNS]))) for row in rows]
    widths = [sum(1 for cell in row if cell.strip()) for row in rows]
    if max(known) > 1:
        return known.index(max(known))
    usual = median_low(widths[len(widths) // 2 :])
    # One more than it fills, as the header above a column of row numbers is often blank.
    wide = [n for n, row in enumerate(rows) if widths[n] + (not row[0] and widths[n] > 1) >= usual]
    return next((n for n in wide if known[n]), known.index(1) if 1 in known[:5] else wide[0])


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


def _body(rows: Iterator[_Numbered], header: list[str], table: Table) -> Iterator[_Numbered]:
    width = len(header)
    for number, row in rows:
        if len(row) > width and row[width].strip() and " " not in row[width].strip():
            cause = f"the row has {len(row)} cells under {width} headers"
            advice = f"put quotes round any cell that holds {table.separator!r}"
            table.shifted.append(Problem(cause, advice, table.source, number))
        elif row != header and row[0] != "```":  # printed reports repeat the header on each page
            yield number, row if len(row) == width else (row + [""] * width)[:width]


class _Tidied(dict[str, str]):
    """A CSV column's texts. One that repeats is tidied and stored only once, to save memory."""

    def __missing__(self, cell: str) -> str:
        if len(self) > _REMEMBERED_TEXTS:
            self.clear()
        text = self[cell] = values.tidy(unguarded(cell))
        return text


def _extend(
    table: Table, places: dict[str, int], batch: list[_Numbered], tidied: list[_Tidied]
) -> None:
    numbers, rows = zip(*batch, strict=True)
    cells = list(zip(*rows, strict=True))
    columns = [cells[place] for place in places.values()]
    if table.separator:
        columns = [tuple(map(t.__getitem__, c)) for t, c in zip(tidied, columns, strict=True)]
    kept = list(map(any, zip(*columns, strict=True)))
    table.rows.extend(compress(numbers, kept))
    for name, column in zip(places, columns, strict=True):
        table.columns[name].extend(compress(column, kept))


def _drop_total(table: Table) -> None:
    """Drop a last row that has only a label such as Total, and sums."""
    label, *sums = [cells[-1] for cells in table.columns.values() if table and cells[-1]] or [""]
    if header_key(label) in _TOTALS and not any(re.search(r"[^\W\d]", cell) for cell in sums):
        logging.getLogger(__name__).warning(
            "%s: row %d is skipped as a total", table.source, table.rows[-1]
        )
        _keep_first(len(table) - 1, table)


def _drop_footnotes(table: Table) -> None:
    """Drop the lines of prose that stand alone at the end, below an empty row."""
    first = cut = len(table)
    while first and len(table.columns) > 1:
        filled = [cells[first - 1] for cells in table.columns.values() if cells[first - 1]]
        if len(filled) > 1 or not (len(filled[0].split()) > 2 or filled[0].startswith("#")):
            break
        first -= 1
        if table.rows[first] > (table.rows[first - 1] if first else table.header_row) + 1:
            cut = first
    _keep_first(cut, table)


def _keep_first(count: int, table: Table) -> None:
    del table.rows[count:]
    for cells in table.columns.values():
        del cells[count:]


def _holds_local_dates(cells: list[str]) -> bool:
    """Whether a column has dates such as 15/03/2027, and not part numbers that resemble them."""
    sample = list(islice(filter(None, cells[:: len(cells) // 1000 + 1]), 1000))
    local = sum(bool(re.match(r"\d\d?([-/.]) ?\d\d?\1 ?(\d\d|\d{4})\b", cell)) for cell in sample)
    iso = sum(bool(re.match(r"\d{4}-", cell)) for cell in sample)
    return local > 0 and 2 * (local + iso) > len(sample)
