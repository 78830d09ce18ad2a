"""Reading and writing plants: a folder of tables, a workbook, or a benchmark file."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path

import tomli_w

from twin.files import dates, values
from twin.files.plant.benchmarks import load_benchmark
from twin.files.plant.build import from_cells
from twin.files.plant.cells import Cells, Row, own_headers, to_cells
from twin.files.plant.load import (
    folder_of,
    load_folder,
    load_workbook,
    settings_file,
    table_files,
)
from twin.files.plant.sheets import write_workbook
from twin.files.plant.tables import FORMAT, TABLES, Layout
from twin.files.text import read_bytes
from twin.files.values import header_key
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
    "table_csv",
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
    if folder := folder_of(path):
        return load_folder(folder)
    data = read_bytes(path)
    if is_workbook(data):
        return load_workbook(Workbook(data, str(path)))
    if header_key(path.stem) in TABLES:
        cause = "it is one table of a plant"
        raise InputError(Problem(cause, "name the folder that holds them all", str(path)))
    return load_benchmark(path), []


def plant_files(path: Path | str) -> list[Path]:
    """The files that a plant is read from, which no output may replace."""
    folder = folder_of(Path(path))
    return [settings_file(folder), *_table_files(folder).values()] if folder else [Path(path)]


def _table_files(folder: Path) -> dict[str, Path]:
    files = {header_key(file.stem): file for file in table_files(folder)} if folder.is_dir() else {}
    return {name: file for name, file in files.items() if name in TABLES}


def write_plant(plant: Plant, path: Path | str, inputs: Iterable[Path] = ()) -> None:
    """Write a workbook, where the path ends in .xlsx, or else a folder. It reads back the same."""
    write_cells(to_cells(plant), path, inputs)


def write_cells(
    cells: Cells, path: Path | str, inputs: Iterable[Path] = (), only: Collection[str] = ()
) -> list[Path]:
    """Write a plant's tables, and return the files written.

    In a folder, `only` names the tables to replace, and spares the rest. A workbook is always
    written afresh, without the formatting and other sheets that it had.
    """
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        write_workbook(cells, path, inputs)
        return [path]
    if path.suffix.lower() in (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".toml"):
        cause = f"a plant cannot be written as {path.suffix}"
        raise InputError(Problem(cause, "name a folder or an .xlsx file", str(path)))
    there = _table_files(path)
    contents = {} if only else {settings_file(path): _toml(cells.settings)}
    for name in only or TABLES:
        rows, file = cells.tables.get(name, []), there.get(name, path / f"{name}.csv")
        if file.suffix.lower() not in (".csv", ".tsv", ".txt"):
            raise InputError(
                Problem("it is in the way of the new table", "move it away", str(file))
            )
        if rows or TABLES[name].required or name in there:  # an old table must not linger
            contents[file] = table_csv(TABLES[name], rows)
    write_files(contents, inputs)
    return list(contents)


def table_csv(layout: Layout, rows: list[Row], *, every_column: bool = False) -> bytes:
    used = set(layout.headers) if every_column else {name for row in rows for name in row.cells}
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
