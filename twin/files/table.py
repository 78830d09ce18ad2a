"""The one table reader: plants, schedules, logs and recordings all come through `read_table`."""

import logging
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Generic, TypeVar

from twin.files import dates, limits, values
from twin.files.blocks import Block, block_in
from twin.files.grids import Grid, text_grid
from twin.files.reading import Reading
from twin.files.text import read_bytes
from twin.files.values import header_key
from twin.files.workbooks import Workbook, is_workbook
from twin.problems import InputError, Problem, did_you_mean

_T = TypeVar("_T")

_EVIDENCE_CELLS = 50_000  # of a column, looked at for its decimal mark
_NO_VALUE = frozenset(["", "-", "–", "na", "n/a", "#n/a", "nan", "nat", "null", "none"])


@dataclass(frozen=True)
class Parsed(Generic[_T]):
    """A column's values, with None for each blank cell and for each that has a problem."""

    values: list[_T | None]
    problems: list[Problem]


@dataclass
class Table(Block):
    """A block whose columns can be read as numbers, lengths and times, as it spells them."""

    reading: Reading = field(default_factory=Reading)

    @property
    def headers(self) -> list[str]:
        return list(self.columns)

    def problem(self, index: int, header: str, cause: str, advice: str = "") -> Problem:
        """A problem with the cell at an index of a column."""
        return Problem(cause, advice, self.source, self.rows[index], header)

    def numbers(self, header: str) -> Parsed[float]:
        decimal = self.decimal(header)
        return self.parsed(header, lambda text: values.number(text, decimal))

    def moments(
        self, header: str, zone: tzinfo | None = None, *, clock: str = "", end_of_day: bool = False
    ) -> Parsed[float]:
        """Unix times. `clock` is the header of the time of day, where that stands apart."""
        local, order = zone or self.reading.zone, self.date_order

        def unix(text: str) -> float:
            day, apart, at = text.partition("\0")
            found = dates.moment(day, order)
            found = dates.on_day(found, at) if apart else found
            return dates.instant(found, local, end_of_day=end_of_day).timestamp()

        cells = self.columns[header]
        if clock:
            pairs = zip(cells, map(values.clock_text, self.columns[clock]), strict=True)
            cells = [day if day.lower() in _NO_VALUE else f"{day}\0{at}" for day, at in pairs]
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
                    settle = self.reading.how_to_give(error.setting, *error.choices)
                    raise InputError(self.problem(index, header, str(error), settle)) from None
                except ValueError as error:
                    value = None
                    if cell.lower() not in _NO_VALUE:
                        problems.append(self.problem(index, header, str(error), advice))
            found.append(value)
        return Parsed(found, problems)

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
                shown |= dates.date_orders({cell[: 12 if cell < "A" else 24] for cell in cells})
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


def read_table(
    path: Path | str,
    reading: Reading | None = None,
    *,
    expected: Iterable[str] = (),
    sheet: str = "",
    most_rows: int = limits.ROWS,
    most_columns: int = limits.COLUMNS,
) -> Table:
    """Read a CSV file, or a sheet of a workbook.

    `expected` holds headers that the table may have. They help to find it under a title and among
    sheets. `sheet` is the sheet to prefer where the user named none.
    """
    reading, file, expected = reading or Reading(), str(path), list(expected)
    data = read_bytes(Path(path))
    if is_workbook(data):
        table = _best_sheet(Workbook(data, file), reading, expected, sheet, most_rows, most_columns)
    else:
        table = table_in(text_grid(data, file, reading), reading, expected, most_rows, most_columns)
    if not table.columns:
        raise InputError(Problem("it is empty", "it needs a row of headers", table.source))
    return table


def _best_sheet(
    book: Workbook,
    reading: Reading,
    expected: list[str],
    preferred: str,
    most_rows: int,
    most_columns: int,
) -> Table:
    sheets = {header_key(name): name for name in reversed(book.sheets)}

    def table_on(sheet: str) -> Table:
        return table_in(book.grid(sheet, most_rows), reading, expected, most_rows, most_columns)

    if named := sheets.get(header_key(reading.sheet or preferred) or "?"):
        return table_on(named)
    if reading.sheet:
        advice = did_you_mean(reading.sheet, book.sheets, f"it has {', '.join(book.sheets)}")
        raise InputError(Problem(f"there is no sheet {reading.sheet!r}", advice, book.file))
    keys = set(map(header_key, expected))
    tables = ((table_on(name), name) for name in book.sheets)

    def fit(table: Table, name: str) -> tuple[int, bool, int]:
        known = keys.intersection(map(header_key, table.columns))
        return len(known), bool(table) and name not in book.hidden, len(table)

    best, name = max(tables, key=lambda pair: fit(*pair), default=(Table(book.file), ""))
    if len(book.sheets) > 1:
        logging.getLogger(__name__).warning("%s: read the sheet %s", book.file, name)
    return best


def table_in(
    grid: Grid,
    reading: Reading,
    expected: Iterable[str],
    most_rows: int,
    most_columns: int = limits.COLUMNS,
) -> Table:
    return Table(**vars(block_in(grid, expected, most_rows, most_columns)), reading=reading)


def _holds_local_dates(cells: list[str]) -> bool:
    """Whether a column has dates such as 15/03/2027, and not part numbers that resemble them."""
    sample = list(islice(filter(None, cells[:: len(cells) // 1000 + 1]), 1000))
    local = sum(map(dates.is_local, sample))
    iso = sum(bool(re.match(r"\d{4}-", cell)) for cell in sample)
    return local > 0 and 2 * (local + iso) > len(sample)
