"""Reading and writing schedules: a row for each stretch of work, or a foreman's outline."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, cast, get_args

from twin.clock import DAY
from twin.files import limits, values
from twin.files.names import Names, near_miss
from twin.files.reading import Reading
from twin.files.table import Table, header_key, read_table
from twin.files.writing import put, workbook, write_csv
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Kind, Schedule, Stretch

_T = TypeVar("_T")

HEADERS = ("kind", "order", "lot", "step", "task", "machine", "operators", "start", "end")
_SYNONYMS = {
    "order": ("job", "work order"),
    "step": ("operation",),
    "machine": ("resource",),
    "operators": ("operator",),
    "start": ("start time", "start date", "begin"),
    "end": ("end time", "end date", "finish"),
}
_MOST_PROBLEMS = 5000


def schedule_rows(schedule: Schedule, plant: Plant) -> list[list[str]]:
    """The cells under `HEADERS`. An outline has no kinds and no ends."""
    return [
        [
            "" if schedule.outline and stretch.kind == "run" else stretch.kind,
            stretch.order,
            str(stretch.lot or ""),
            stretch.step,
            stretch.task,
            stretch.machine,
            "|".join(stretch.operators),
            plant.clock.moment(stretch.start).isoformat(),
            "" if schedule.outline else plant.clock.moment(stretch.end).isoformat(),
        ]
        for stretch in schedule.stretches
    ]


def write_schedule(
    schedule: Schedule, plant: Plant, path: Path | str, inputs: Iterable[Path] = ()
) -> None:
    """Write a CSV file or, where the path ends in .xlsx, a workbook with one sheet."""
    path, rows = Path(path), schedule_rows(schedule, plant)
    if path.suffix.lower() != ".xlsx":
        write_csv(path, HEADERS, rows, inputs)
        return
    with workbook(path, inputs) as book:
        sheet = book.add_worksheet("schedule")
        for line, row in enumerate([list(HEADERS), *rows]):
            for place, cell in enumerate(row):
                put(sheet, line, place, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofit()


def read_schedule(path: Path | str, plant: Plant, reading: Reading | None = None) -> Schedule:
    """Read a schedule of a plant. Its names must be known; its rules are for `twin.checks`.

    One without kinds or without ends is an outline, in which a blank lot means every lot.
    """
    return schedule_in(read_schedule_table(path, reading), plant)[0]


def read_schedule_table(path: Path | str, reading: Reading | None = None) -> Table:
    return read_table(path, reading, expected=HEADERS, sheet="schedule")


def schedule_in(table: Table, plant: Plant) -> tuple[Schedule, dict[Stretch, int]]:
    """The schedule in a table, and the row that each stretch stands in."""
    return _Reader(table, plant).schedule()


class _Reader:
    def __init__(self, table: Table, plant: Plant) -> None:
        self.table, self.plant = table, plant
        self.problems = list(table.shifted)
        self.headers = self._headers()
        filled = {role for role, header in self.headers.items() if any(table.columns[header])}
        self.outline = bool(table.rows) and not {"kind", "end"} <= filled
        elsewhere = "is this the schedule of another plant?"
        self.kinds = Names("kind", get_args(Kind), f"choose from {', '.join(get_args(Kind))}")
        self.machines = Names("machine", plant.machines, elsewhere)
        self.operators = Names("operator", plant.operators, elsewhere)
        self.orders = Names("order", plant.orders, elsewhere)
        self.tasks = Names("maintenance task", plant.tasks, elsewhere)
        self.steps = {
            product: Names(f"step of {product} named", (step.name for step in steps), elsewhere)
            for product, steps in plant.routes.items()
        }

    def _headers(self) -> dict[str, str]:
        table = self.table
        found = table.find_columns({role: _SYNONYMS.get(role, ()) for role in HEADERS})
        absent = [role for role in HEADERS if role not in found]
        problems = []
        for header in table.headers:
            if header not in found.values() and (meant := near_miss(header, absent)):
                absent.remove(meant)
                cause = f"a schedule has no column {header!r}"
                problems.append(Problem(cause, f"did you mean {meant}?", table.source))
        for role in ("order", "step", "machine", "start"):
            if role in absent:
                advice = "a schedule needs at least order, step, machine and start"
                problems.append(Problem("the column is missing", advice, table.source, column=role))
        if problems:
            raise InputError(*problems)
        return found

    def schedule(self) -> tuple[Schedule, dict[Stretch, int]]:
        starts = self._seconds("start")
        ends = starts if self.outline else self._seconds("end")
        stretches, rows = [], {}
        for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
            stretch = self._stretch(index, start, end)
            if not (self.outline and stretch.kind == "setup"):  # the twin works those out
                stretches.append(stretch)
                rows[stretch] = self.table.rows[index]
            if len(self.problems) > _MOST_PROBLEMS:
                break
        if self.problems:
            raise InputError(*sorted(self.problems, key=lambda problem: problem.row or 0))
        return Schedule.of(stretches, outline=self.outline), rows

    def _seconds(self, role: str) -> list[int]:
        header = self.headers.get(role)
        if header is None:
            return []
        # A foreman may give the day in one column and the time in another.
        day = next((h for h in self.table.headers if header_key(h) in ("date", "day")), None)
        apart = day and all(
            len(cell) <= len("12:00:00 PM") and "/" not in cell and "-" not in cell
            for cell in self.table.columns[header]
        )
        zone = self.plant.clock.zone
        parsed = (
            self.table.moments(day, zone, clock=header)
            if day and apart
            else self.table.moments(header, zone)
        )
        self.problems += [replace(problem, column=header) for problem in parsed.problems]
        explained = {problem.row for problem in parsed.problems}
        seconds = [
            0 if unix is None else round(unix) - self.plant.clock.epoch for unix in parsed.values
        ]
        for index, unix in enumerate(parsed.values):
            if unix is None and self.table.rows[index] not in explained:
                self._report(index, role, "the cell is blank", "give a date and a time")
            elif abs(seconds[index]) > limits.HORIZON_DAYS * DAY:
                cause = f"it is more than the limit of {limits.HORIZON_DAYS:,} days from the start"
                self._report(index, role, cause, "check the year")
        return seconds

    def _stretch(self, index: int, start: int, end: int) -> Stretch:
        def cell(role: str) -> str:
            return self.table.columns[self.headers[role]][index] if role in self.headers else ""

        def known(role: str, find: Callable[[str], _T], otherwise: _T, text: str = "") -> _T:
            try:
                if text := text or cell(role):
                    return find(text)
                self._report(index, role, "the cell is blank", "fill it in")
            except LookupError as error:
                self._report(index, role, *error.args)
            return otherwise

        implied = "maintenance" if cell("task") and not cell("order") else "run"
        said = cell("kind").lower() or (implied if self.outline else "")
        kind = cast("Kind", known("kind", self.kinds.find, implied, said))
        machine = known("machine", self.machines.find, "")
        crew = tuple(
            known("operators", self.operators.find, "", name)
            for name in values.names(cell("operators"))
        )
        stretch = Stretch(kind, machine, start, end, task=cell("task"), operators=crew)
        if kind == "maintenance":
            return stretch._replace(task=known("task", self.tasks.find, ""))
        if not stretch.is_production:
            return stretch._replace(
                order=cell("order"),
                step=cell("step"),
                lot=int(cell("lot")) if cell("lot").isdecimal() else 0,
            )
        order = self.plant.orders.get(known("order", self.orders.find, ""))
        if order is None:
            return stretch
        step = known("step", self.steps[order.product].find, "")
        lots = -(-order.quantity // (order.batch or order.quantity))
        if cell("lot") or (lots > 1 and not self.outline):
            lot = known("lot", lambda text: _lot(text, order.name, lots), 0)
        else:
            lot = 0 if self.outline else 1
        return stretch._replace(order=order.name, lot=lot, step=step)

    def _report(self, index: int, role: str, cause: str, advice: str) -> None:
        self.problems.append(self.table.problem(index, self.headers.get(role, role), cause, advice))


def _lot(text: str, order: str, lots: int) -> int:
    try:
        lot = values.number(text)
    except ValueError:
        lot = 0.0
    if not (lot.is_integer() and 1 <= lot <= lots):
        raise LookupError(f"{order} has no lot {values.quoted(text)}", f"its lots are 1 to {lots}")
    return int(lot)
