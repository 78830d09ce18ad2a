"""Reading and writing plants: a folder of tables, a workbook, or a benchmark file."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path

import tomli_w

from twin.files import dates, values
from twin.files.plant.benchmarks import load_benchmark
from twin.files.plant.build import from_cells
from twin.files.plant.cells import Cells, Row, to_cells
from twin.files.plant.load import (
    SETTINGS_FILE,
    load_folder,
    load_workbook,
    settings_file,
    table_files,
)
from twin.files.plant.sheets import own_headers, write_workbook
from twin.files.plant.tables import FORMAT, TABLES, Layout
from twin.files.table import header_key
from twin.files.text import read_bytes
from twin.files.workbooks import Workbook, is_workbook
from twin.files.writing import csv_bytes, write_files
from twin.plant import Plant
from twin.problems import InputError, Problem

__all__ = [
    "TABLES",
    "Cells",
    "Row",
    "from_cells",
    "load_cells",
    "plant_files",
    "read_cells",
    "read_plant",
    "to_cells",
    "write_cells",
    "write_plant",
]


def read_plant(path: Path | str) -> Plant:
    """Read a plant, or raise an InputError that lists all that is wrong with it."""
    return from_cells(*load_cells(path))


def read_cells(path: Path | str) -> Cells:
    """A plant's tables, to be edited. Bad cells pass, but not a table that cannot be read."""
    cells, problems = load_cells(path)
    if problems:
        from_cells(cells, problems)  # raises them, with all else that is wrong
    return cells


def load_cells(path: Path | str) -> tuple[Cells, list[Problem]]:
    """As much of a plant's tables as can be read, and the problems met in reading them."""
    path = Path(path)
    if path.is_dir():
        return load_folder(path)
    if path.name == SETTINGS_FILE and path.exists():
        return load_folder(path.parent)
    data = read_bytes(path)
    if is_workbook(data):
        return load_workbook(Workbook(data, str(path)))
    return load_benchmark(path), []


def plant_files(path: Path | str) -> list[Path]:
    """The files that a plant is read from, which no output may replace."""
    path = Path(path)
    folder = path.parent if path.name == SETTINGS_FILE else path
    if not folder.is_dir():
        return [path]
    tables = [file for file in table_files(folder) if header_key(file.stem) in TABLES]
    return [settings_file(folder), *tables]


def write_plant(plant: Plant, path: Path | str, inputs: Iterable[Path] = ()) -> None:
    """Write a workbook, where the path ends in .xlsx, or else a folder. It reads back the same."""
    write_cells(to_cells(plant), path, inputs)


def write_cells(
    cells: Cells, path: Path | str, inputs: Iterable[Path] = (), only: Collection[str] = ()
) -> None:
    """Write a plant's tables. In a folder, `only` names the tables to replace, and spares the rest.

    A workbook is always written afresh, without the formatting and other sheets that it had.
    """
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        write_workbook(cells, path, inputs)
        return
    if path.suffix.lower() in (".xls", ".xlsm", ".ods", ".csv", ".toml"):
        cause = f"a plant cannot be written as {path.suffix}"
        raise InputError(Problem(cause, "name a folder or an .xlsx file", str(path)))
    there = {header_key(file.stem): file for file in plant_files(path)[1:]}
    contents = {} if only else {path / SETTINGS_FILE: _toml(cells.settings)}
    for name in only or TABLES:
        rows, file = cells.tables.get(name, []), there.get(name, path / f"{name}.csv")
        if file.suffix.lower() not in (".csv", ".tsv", ".txt"):
            raise InputError(
                Problem("it is in the way of the new table", "move it away", str(file))
            )
        if rows or TABLES[name].required or name in there:  # an old table must not linger
            contents[file] = _csv(TABLES[name], rows)
    write_files(contents, inputs)


def _csv(layout: Layout, rows: list[Row]) -> bytes:
    used = {header for row in rows for header in row.cells}
    headers = [column.name for column in layout.columns if column.required or column.name in used]
    headers += own_headers(layout, rows)
    return csv_bytes(headers, ([row.cells.get(header) for header in headers] for row in rows))


def _toml(settings: Row) -> bytes:
    entries: dict[str, object] = {**settings.cells, "format": FORMAT}
    for spelling in ("date_order", "decimal", "encoding"):  # of the files that were read
        entries.pop(spelling, None)
    with suppress(ValueError):
        entries["start"] = dates.moment(settings.cells.get("start", ""))
    with suppress(ValueError):
        holidays = values.names(settings.cells.get("holidays", ""))
        entries["holidays"] = [date.fromisoformat(day) for day in holidays]
    return tomli_w.dumps(entries).encode("utf-8")
