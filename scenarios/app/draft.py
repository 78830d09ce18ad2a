"""A plant that is being edited: its tables, what is wrong with them, and the plant if nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from scenarios.examples import PLANTS, TOOLWORKS
from twin.checks.feasibility import check_plant
from twin.checks.review import Review
from twin.files.plants import TABLES, Cells, Row, from_cells, read_cells
from twin.problems import InputError, Problem

SETTINGS = "plant"
FIRST_ROW = 2  # as in a spreadsheet, under the headers


@dataclass(frozen=True)
class Draft:
    """Each row is labelled with its table and its place there, and so is each problem."""

    cells: Cells
    example_name: str = ""

    @classmethod
    def of(cls, cells: Cells, example_name: str = "") -> "Draft":
        tables = {
            name: _numbered(name, (row.cells for row in cells.tables.get(name, ())))
            for name in TABLES
        }
        return cls(Cells(Row(cells.settings.cells, SETTINGS), tables), example_name)

    @classmethod
    def example(cls, name: str = TOOLWORKS.name) -> "Draft":
        return cls.of(read_cells(PLANTS / name), name)

    def with_rows(self, table: str, rows: Iterable[Mapping[str, str]]) -> "Draft":
        tables = self.cells.tables | {table: _numbered(table, rows)}
        return self._with(Cells(self.cells.settings, tables))

    def with_settings(self, settings: Mapping[str, str]) -> "Draft":
        row = Row(_filled(self.cells.settings.cells | dict(settings)), SETTINGS)
        return self._with(Cells(row, self.cells.tables))

    @property
    def name(self) -> str:
        name = self.cells.settings.cells.get("name") or "The plant"
        return f"{name} (an invented example)" if self.example_name else name

    @cached_property
    def review(self) -> Review:
        """It has the plant only if there is no fault."""
        try:
            plant = from_cells(self.cells)
        except InputError as error:
            return Review(faults=list(error.problems))
        found = check_plant(plant, self.cells)
        return Review(found.faults, found.notes, plant=None if found.faults else plant)

    def faults_in(self, table: str) -> list[Problem]:
        return [fault for fault in self.review.faults if fault.file == table]

    def _with(self, cells: Cells) -> "Draft":
        same = cells.tables == self.cells.tables and (
            _filled(cells.settings.cells) == _filled(self.cells.settings.cells)
        )
        return self if same else Draft(cells, self.example_name)


def _numbered(table: str, rows: Iterable[Mapping[str, str]]) -> list[Row]:
    """A row with nothing in it is left out, but counted."""
    numbered = enumerate(map(_filled, rows), start=FIRST_ROW)
    return [Row(cells, table, number) for number, cells in numbered if cells]


def _filled(cells: Mapping[str, str]) -> dict[str, str]:
    return {column: cell for column, cell in cells.items() if cell}
