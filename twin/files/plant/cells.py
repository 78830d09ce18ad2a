"""A plant as tables of text: the form in which a scenario patches it and a user edits it."""

from dataclasses import dataclass, field

from twin.files.plant.columns import local_text
from twin.files.plant.tables import FORMAT, TABLES, Layout
from twin.files.values import cell_text
from twin.plant import Plant
from twin.problems import Problem


@dataclass
class Row:
    """Cells by column, with decimal points and ISO dates. An absent cell is blank."""

    cells: dict[str, str]
    file: str = ""  # where it came from, for messages
    number: int | None = None

    def problem(self, column: str, cause: str, advice: str = "") -> Problem:
        return Problem(cause, advice, self.file, self.number, column)


@dataclass
class Cells:
    """A plant's settings, and its rows by the name of their table."""

    settings: Row
    tables: dict[str, list[Row]] = field(default_factory=dict)


def own_headers(layout: Layout, rows: list[Row]) -> list[str]:
    """The columns that a user added."""
    known = set(layout.headers)
    return list(dict.fromkeys(h for row in rows for h in row.cells if h not in known))


def to_cells(plant: Plant) -> Cells:
    """The tables that say exactly this plant, with defaults left blank."""
    settings = {
        "format": str(FORMAT),
        "name": plant.name,
        "timezone": plant.clock.zone.key,
        "start": local_text(plant.clock.start),
        "objective": plant.objective,
        "currency": plant.currency,
        "holidays": cell_text(sorted(plant.holidays)),
    }
    tables = {name: _rows(plant, layout) for name, layout in TABLES.items()}
    return Cells(Row(settings, "plant"), tables)


def _rows(plant: Plant, layout: Layout) -> list[Row]:
    rows = []
    for number, fields in enumerate(
        layout.shape.scatter(getattr(plant, layout.attribute)), start=2
    ):
        cells = {
            column.name: column.kind.spell(fields[column.attribute], plant.clock)
            for column in layout.columns
            if column.attribute in fields
        }
        rows.append(Row(cells, layout.name, number))
    return rows
