"""Finds the row that a part of the plant came from, so that a message can point at it."""

from twin.files.plant.cells import Cells, Row


class Places:
    def __init__(self, cells: Cells | None) -> None:
        self.tables = cells.tables if cells else {}
        self._indexes: dict[tuple[str, ...], dict[tuple[str, ...], Row]] = {}

    def row(self, table: str, **key: str) -> Row:
        """The first row with these cells. Where there is none, a row that names only the table."""
        if (table, *key) not in self._indexes:
            self._indexes[table, *key] = {
                tuple(row.cells.get(column, "") for column in key): row
                for row in reversed(self.tables.get(table, []))
            }
        return self._indexes[table, *key].get(tuple(key.values()), Row({}, table))
