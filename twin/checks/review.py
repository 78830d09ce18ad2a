"""Everything that can be said of a plant's files, and of a schedule's, without planning."""

from dataclasses import dataclass, field
from pathlib import Path

from twin.checks.feasibility import check_plant
from twin.checks.findings import Findings
from twin.checks.overdue import Overdue, overdue_tasks
from twin.checks.rules import check_schedule
from twin.costs import Price, price
from twin.files.plants import from_cells, load_cells
from twin.files.reading import Reading
from twin.files.schedules import read_schedule_table, schedule_in
from twin.plant import Plant
from twin.problems import InputError


@dataclass
class Review(Findings):
    """`plant` is there if it could be read, and `price` if a full schedule breaks no rule."""

    plant: Plant | None = None
    price: Price | None = None
    overdue: list[Overdue] = field(default_factory=list)


def review(
    plant_path: Path | str, schedule_path: Path | str | None = None, reading: Reading | None = None
) -> Review:
    """Gather every fault. Only a file that cannot be opened at all raises an error."""
    cells, problems = load_cells(plant_path)
    table = read_schedule_table(schedule_path, reading) if schedule_path else None
    found = Review()
    try:
        plant = found.plant = from_cells(cells, problems)
        of_plant = check_plant(plant, cells)
        found.faults, found.notes = of_plant.faults, of_plant.notes
        if table is not None:
            schedule, rows = schedule_in(table, plant)
            found.faults += check_schedule(plant, schedule, file=table.source, rows=rows)
            found.overdue = overdue_tasks(plant, schedule)
            if not (found.faults or schedule.outline):
                found.price = price(plant, schedule)
    except InputError as error:
        found.faults += error.problems
    return found
