"""Everything that can be said of a plant's files, and of a schedule's, without planning."""

from dataclasses import dataclass, field
from pathlib import Path

from twin.checks.feasibility import check_plant
from twin.checks.findings import Findings
from twin.checks.overdue import Overdue, overdue_tasks
from twin.checks.rules import check_schedule
from twin.costs import Price, price
from twin.files.plants import TABLES, Cells, from_cells, load_cells
from twin.files.reading import Reading
from twin.files.schedules import read_schedule_table, schedule_in
from twin.plant import Plant
from twin.problems import InputError, Problem

_SECOND_LOOK_ROWS = 10_000  # a larger plant is better refused at once
_DECIDE_DUTY = {"shifts", "machines", "operators"}  # without a row of these, work only seems stuck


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
    if found.plant is None and sum(map(len, cells.tables.values())) <= _SECOND_LOOK_ROWS:
        found.faults += _behind(cells, found.faults)
    return found


def _behind(cells: Cells, faults: list[Problem]) -> list[Problem]:
    """What could never be done even without the faulty rows, so that one check tells all."""
    told = {(fault.file, fault.row, fault.column) for fault in faults}
    tables = dict(cells.tables)
    for _ in TABLES:  # dropping a row can orphan others, a table at a time
        bad = {(fault.file, fault.row) for fault in faults if "skill" not in fault.column}
        for name in tables.keys() - _DECIDE_DUTY:
            tables[name] = [row for row in tables[name] if (row.file, row.number) not in bad]
        try:
            rest = check_plant(from_cells(Cells(cells.settings, tables)), cells).faults
        except InputError as error:
            if set(error.problems) <= set(faults):
                break
            faults = list(error.problems)
        else:
            unread = any(row is None for _, row, _ in told)
            return [] if unread else [f for f in rest if (f.file, f.row, f.column) not in told]
    return []
