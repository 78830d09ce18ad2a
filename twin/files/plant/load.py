"""From a folder or a workbook to tables of text, with local spellings made plain."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from twin.files import dates, limits, values
from twin.files.grids import Grid, text_grid
from twin.files.names import as_number, near_miss, without_unit
from twin.files.plant.cells import Cells, Row
from twin.files.plant.columns import Column
from twin.files.plant.tables import SETTINGS, TABLES, Layout
from twin.files.reading import Reading
from twin.files.surveys import sheet_source
from twin.files.table import Table, read_table, table_in
from twin.files.text import read_bytes
from twin.files.toml import read_toml
from twin.files.values import header_key
from twin.files.workbooks import Workbook
from twin.problems import InputError, Problem

SETTINGS_FILE = "plant.toml"
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_FLOATED = re.compile(r"\d+[.,]0|\d([.,]\d+)?[Ee]\+\d\d")  # a name that a program took for a number
_DATED_SETTINGS = ("start", "holidays")

_Open = Callable[[Reading, list[str]], Table]


def settings_file(folder: Path) -> Path:
    """Where the settings are or would be."""
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    return next(filter(_holds_settings, files), folder / SETTINGS_FILE)


def folder_of(path: Path) -> Path | None:
    """The plant's folder, where the path names one or its settings."""
    if path.is_dir():
        return path
    return path.parent if _holds_settings(path) and path.exists() else None


def _holds_settings(file: Path) -> bool:
    return file.name.lower() in (SETTINGS_FILE, f"{SETTINGS_FILE}.txt")  # as Notepad may name it


def table_files(folder: Path) -> list[Path]:
    """The files in a folder that could hold a table."""
    files = (file for file in sorted(folder.iterdir()) if file.suffix.lower() in _SUFFIXES)
    return [file for file in files if not file.name.startswith((".", "~$"))]


def load_folder(folder: Path) -> tuple[Cells, list[Problem]]:
    def opened(file: Path, reading: Reading, headers: list[str]) -> Table:
        return read_table(file, reading, expected=headers, most_rows=limits.PLANT_ROWS)

    file = settings_file(folder)
    settings = read_toml(file) if file.exists() else {}
    if isinstance(section := settings.get("plant"), dict):
        settings = section | settings
    cells = {_setting_named(key): values.cell_text(value) for key, value in settings.items()}
    sources = [(file.stem, str(file), partial(opened, file)) for file in table_files(folder)]
    sheet = next((source for stem, source, _ in sources if header_key(stem) == "plant"), None)
    if sheet and not file.exists() and sheet.lower().endswith(".csv"):  # saved sheet by sheet
        file, cells = (
            Path(sheet),
            _settings_on(text_grid(read_bytes(Path(sheet)), sheet, Reading())),
        )
    row = Row(cells | {"name": cells.get("name") or folder.resolve().name}, str(file))
    return _Loader(row, str(folder), "a file {}.csv").load(sources)


def load_workbook(book: Workbook) -> tuple[Cells, list[Problem]]:
    def opened(sheet: str, reading: Reading, headers: list[str]) -> Table:
        return table_in(book.grid(sheet, limits.PLANT_ROWS), reading, headers, limits.PLANT_ROWS)

    sheet = next((name for name in book.sheets if header_key(name) == "plant"), None)
    cells = _settings_on(book.grid(sheet)) if sheet else {}
    # A hidden sheet may hold a table. But one that is only named like a table is no slip.
    meant = (name for name in book.sheets if name not in book.hidden or header_key(name) in TABLES)
    sources = [(name, sheet_source(book.file, name), partial(opened, name)) for name in meant]
    row = Row({"name": Path(book.file).stem} | cells, sheet_source(book.file, sheet or "plant"))
    return _Loader(row, book.file, "a sheet named {}").load(sources)


def _setting_named(key: str) -> str:
    return next((known for known in SETTINGS if header_key(known) == header_key(key)), key)


def _settings_on(grid: Grid) -> dict[str, str]:
    """A key with its value to the right. Holidays may go on to the right and downwards."""
    settings: dict[str, str] = {}
    key, place = "", 0
    for row in filter(any, ([*map(values.cell_text, row)] for row in grid.rows)):
        first = next(n for n, cell in enumerate(row) if cell)
        if key != "holidays" or first <= place:
            key, place = _setting_named(row[first]), first
        value, *beside = row[place + 1 :] or [""]
        if key == "holidays":
            days = [settings.get(key), value, *(cell for cell in beside if cell[:1].isdigit())]
            value = "|".join(filter(None, days))
        if value:
            settings[key] = value
    return settings


def _column_named(header: str, known: Mapping[str, str]) -> str | None:
    """The column that a header stands for, with or without a unit in brackets."""
    name, unit = without_unit(header)
    is_unit = unit.isdigit() or values.is_unit(unit)  # a number tells a repeated header apart
    return known.get(header_key(header)) or (known.get(header_key(name)) if is_unit else None)


def _other_unit(layout: Layout, name: str, *said: str | None) -> str | None:
    """A unit of time, among those said of a column, that is not the column's own."""
    own = {c.kind.unit for c in layout.columns if c.name == name and c.kind.holds == "length"}
    return next((u for u in said if u and own and values.time_unit(u) not in {None, *own}), None)


def _is_spare(cells: list[str]) -> bool:
    """Whether a row holds only what formulas give that were filled down past the table's end."""
    return not cells[0] and all(c in ("", "0") or values.is_failed_formula(c) for c in cells)


class _Loader:
    def __init__(self, settings: Row, place: str, container: str) -> None:
        self.settings, self.place, self.container = settings, place, container
        self.problems: list[Problem] = []
        self.date_order: str | None = None
        self.marks: dict[str, set[str]] = defaultdict(set)  # decimal marks, by separator
        said = {key: settings.cells.get(key) or None for key in ("date_order", "encoding")}
        mark = settings.cells.get("decimal") or None
        try:
            self.reading = Reading(
                date_order=said["date_order"],
                decimal={".": "point", ",": "comma"}.get(mark or "", mark),
                encoding=said["encoding"],
                in_settings=True,
            )
        except InputError as error:
            (problem,) = error.problems
            raise InputError(settings.problem("", problem.cause, problem.advice)) from None

    def load(self, sources: Iterable[tuple[str, str, _Open]]) -> tuple[Cells, list[Problem]]:
        tables = {}
        for name, open_table in self._matched(list(sources)).items():
            try:
                table = open_table(self.reading, TABLES[name].headers)
                tables[name] = self._with_known_headers(table, TABLES[name])
            except InputError as error:
                self.problems += error.problems
        self.date_order = self.reading.date_order or self._shown_date_order(tables)
        for key in _DATED_SETTINGS:
            if text := self.settings.cells.get(key):
                days = values.names(re.sub(r"[;,]\s*(?=\d+[-/.]\d)", "|", text))
                self.settings.cells[key] = "|".join(self._date(d, self.settings, key) for d in days)
        for name, table in tables.items():
            numeric = [c.name for c in TABLES[name].columns if c.kind.holds in ("number", "length")]
            cells = {cell for header in numeric for cell in table.columns.get(header, ())}
            self.marks[table.separator] |= values.decimal_marks(cells)
        rows = {name: self._rows(table, TABLES[name]) for name, table in tables.items()}
        return Cells(self.settings, rows), self.problems

    def _matched(self, sources: list[tuple[str, str, _Open]]) -> dict[str, _Open]:
        found: dict[str, _Open] = {}
        for name, source, open_table in sources:
            if header_key(name) in found:
                cause = f"there are two {header_key(name)} tables"
                self.problems.append(Problem(cause, "keep only one", source))
            elif header_key(name) in TABLES:
                found[header_key(name)] = open_table
        absent = [name for name in TABLES if name not in found]
        for name, source, _ in sources:
            if header_key(name) not in TABLES and (meant := near_miss(name, absent)):
                absent.remove(meant)
                advice = f"did you mean {meant}? If not, give it a name less like that"
                self.problems.append(Problem(f"there is no table {name!r}", advice, source))
        for name in absent:
            if TABLES[name].required:
                advice = f"add {self.container.format(name)}; `shoptwin init` writes an example"
                self.problems.append(Problem(f"the {name} table is missing", advice, self.place))
        return {name: found[name] for name in TABLES if name in found}

    def _with_known_headers(self, table: Table, layout: Layout) -> Table:
        """The table under the plant's own spelling of its headers. Other columns stay as notes."""
        known = {header_key(header): header for header in layout.headers}
        names = {header: _column_named(header, known) for header in table.columns}
        absent = [header for header in layout.headers if header not in names.values()]
        columns: dict[str, list[str]] = {}
        for header, cells in table.columns.items():
            name, cause, advice = names[header] or header, "", ""
            if name in columns:
                cause, advice = "the column appears twice", "remove or rename one"
            elif not names[header] and (meant := near_miss(header, absent)):
                absent.remove(name := meant)
                cause = f"{layout.name} has no column {header!r}"
                advice = f"did you mean {meant}? If not, give it a name less like that"
            elif unit := _other_unit(
                layout, name, table.units.get(header), without_unit(header)[1]
            ):
                cause = f"{name} cannot be in {unit}"
                advice = "convert the numbers, or give each its unit, as in 1.5 h"
            if cause:
                self.problems.append(Problem(cause, advice, table.source, table.header_row, header))
            columns.setdefault(name, cells)
        for column in layout.columns:
            if column.required and column.name in absent and columns:
                advice = f"add it ({column.explanation})"
                cause = "the column is missing"
                self.problems.append(Problem(cause, advice, table.source, column=column.name))
        self.problems += table.shifted
        table.columns = columns
        return table

    def _shown_date_order(self, tables: Mapping[str, Table]) -> str | None:
        cells = [d for k in _DATED_SETTINGS for d in values.names(self.settings.cells.get(k, ""))]
        for name, table in tables.items():
            dated = [
                column.name for column in TABLES[name].columns if column.kind.holds == "moment"
            ]
            cells += [cell for header in dated for cell in table.columns.get(header, ())]
        shown = dates.date_orders(cells)
        if len(shown) > 1:
            advice = "spell them alike, best as 2027-03-15"
            cause = "some dates have the day first and others the month"
            self.problems.append(Problem(cause, advice, self.place))
        return shown.pop() if len(shown) == 1 else None

    def _rows(self, table: Table, layout: Layout) -> list[Row]:
        for column in layout.columns:
            cells = table.columns.get(column.name, [])
            if column.kind.holds == "text" and all(map(_FLOATED.fullmatch, filter(None, cells))):
                cells[:] = map(as_number, cells)
        rows = [
            Row(dict(zip(table.columns, cells, strict=True)), table.source, number)
            for number, *cells in zip(table.rows, *table.columns.values(), strict=True)
            if not _is_spare(cells)
        ]
        for column in layout.columns:
            if column.name in table.columns and column.kind.holds not in ("text", "list"):
                shown = self.marks[table.separator]  # by the files that were saved alike
                decimal = table.decimal(column.name) or (min(shown) if len(shown) == 1 else None)
                for row in rows:
                    if text := row.cells[column.name]:
                        row.cells[column.name] = (
                            self._date(text, row, column.name)
                            if column.kind.holds == "moment"
                            else self._number(text, row, column, decimal)
                        )
        return rows

    # A cell that cannot be read stays as it is, to be explained when the plant is built.

    def _date(self, text: str, row: Row, column: str) -> str:
        try:
            return values.cell_text(dates.moment(text, self.date_order))
        except values.AmbiguousError as error:
            self._unsettled(row, column, error)
        except ValueError:
            if self.date_order and dates.date_orders([text]) - {self.date_order}:
                cause = f"{text} is not a date in the order {self.date_order}"
                self.problems.append(row.problem(column, cause, "write it like 2027-03-15"))
        return text

    def _number(self, text: str, row: Row, column: Column, decimal: str | None) -> str:
        try:
            if column.kind.holds == "length":
                return values.cell_text(values.duration(text, column.kind.unit, decimal))
            return values.cell_text(values.number(text, decimal))
        except values.AmbiguousError as error:
            self._unsettled(row, column.name, error)
        except ValueError:
            pass
        return text

    def _unsettled(self, row: Row, column: str, error: values.AmbiguousError) -> None:
        advice = self.reading.how_to_give(error.setting, *error.choices)
        self.problems.append(row.problem(column, str(error), advice))
