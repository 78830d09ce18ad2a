"""Putting a few changed rows back into a user's plant, and leaving all else as it was."""

import re
from collections.abc import Iterable
from pathlib import Path

from twin.files.plant.load import folder_of
from twin.files.plant.tables import Layout
from twin.files.plants import TABLES, Row, from_cells, read_cells, table_csv, to_cells, write_cells
from twin.files.writing import write_files
from twin.plant import Plant


def update_plant(path: Path, changed: Plant, names: Iterable[str]) -> list[Path]:
    """Make the named tables say what `changed` does. Returns the files written.

    Only the cells that differ are touched, so the user's own columns stay. A workbook would lose
    its formatting, so its tables are written beside it, to be pasted in. Each table must have one
    row for each of the plant's records.
    """
    cells = read_cells(path)
    before, after = to_cells(from_cells(cells)).tables, to_cells(changed).tables
    names = [name for name in names if _texts(before[name]) != _texts(after[name])]
    for name in names:
        typed = cells.tables.get(name, [])
        cells.tables[name] = _patched(TABLES[name], typed, before[name], after[name])
    from_cells(cells)  # never write a plant that could not be read again
    if names and (folder := folder_of(path)):
        return write_cells(cells, folder, only=names)
    beside = {
        path.with_name(f"{path.stem}-{name}.csv"): table_csv(
            TABLES[name], cells.tables[name], every_column=True
        )
        for name in names
    }
    write_files(beside)
    return list(beside)


def _texts(rows: list[Row]) -> list[dict[str, str]]:
    return [row.cells for row in rows]


def _patched(layout: Layout, typed: list[Row], before: list[Row], after: list[Row]) -> list[Row]:
    def key(row: Row) -> tuple[str, ...]:
        return tuple(row.cells.get(column, "") for column in layout.key)

    old: dict[tuple[str, ...], list[tuple[Row, Row]]] = {}
    for as_typed, as_read in zip(typed, before, strict=True):
        old.setdefault(key(as_read), []).append((as_typed, as_read))
    rows = []
    for row in after:
        as_typed, as_read = (old.get(key(row)) or [(Row({}), Row({}))]).pop(0)
        cells = dict(as_typed.cells)
        for column in layout.columns:
            if (text := row.cells.get(column.name, "")) != as_read.cells.get(column.name, ""):
                cells[column.name] = text
            # A plant that is set to decimal commas would read 2.035 as thousands.
            numeric = column.kind.holds in ("number", "length")
            if numeric and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cells.get(column.name, "")):
                cells[column.name] += "0"
        rows.append(Row(cells, as_typed.file or layout.name, as_typed.number))
    return rows


def written_text(files: list[Path], plant: Path) -> str:
    """What `update_plant` did, and what is left for the user to do."""
    if not files:
        return "The plant needed no change."
    advice = "" if folder_of(plant) else f" {plant.name} is unchanged: paste each over its sheet."
    return f"Wrote {' and '.join(map(str, files))}.{advice}"
