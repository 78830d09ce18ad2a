"""Reading and writing schedules: a row for each stretch of work, or a foreman's outline."""

import logging
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import cast, get_args

from twin.clock import DAY
from twin.files import limits, values
from twin.files.names import Names, near_miss
from twin.files.reading import Reading
from twin.files.table import Parsed, Table, read_table
from twin.files.values import header_key
from twin.files.writing import csv_bytes, put, workbook, write_files
from twin.operations import operations
from twin.plant import Order, Plant
from twin.problems import InputError, Problem
from twin.schedule import Kind, Schedule, Stretch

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


def schedule_csv(schedule: Schedule, plant: Plant) -> bytes:
    return csv_bytes(HEADERS, schedule_rows(schedule, plant))


def write_schedule(
    schedule: Schedule, plant: Plant, path: Path | str, inputs: Iterable[Path] = ()
) -> None:
    """Write a CSV file or, where the path ends in .xlsx, a workbook with one sheet."""
    path = Path(path)
    if path.suffix.lower() != ".xlsx":
        write_files({path: schedule_csv(schedule, plant)}, inputs)
        return
    with workbook(path, inputs) as book:
        sheet = book.add_worksheet("schedule")
        for line, row in enumerate([list(HEADERS), *schedule_rows(schedule, plant)]):
            for place, cell in enumerate(row):
                put(sheet, line, place, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofit()


def read_schedule(path: Path | str, plant: Plant, reading: Reading | None = None) -> Schedule:
    """Read a schedule of a plant. Its names must be known; its rules are for `twin.checks`.

    One without kinds or without ends is an outline, in which a blank lot means every lot.
    """
    return schedule_in(read_schedule_table(path, reading), plant)[0]


def read_last_schedule(path: Path | str, plant: Plant, reading: Reading | None = None) -> Schedule:
    """Read a schedule that was made before the plant's tables last changed.

    Rows whose order, step, task or machine is gone are passed over, and so are people who are.
    """
    return _Reader(read_schedule_table(path, reading), plant).schedule(outdated=True)[0]


def read_schedule_table(path: Path | str, reading: Reading | None = None) -> Table:
    return read_table(path, reading, expected=HEADERS, sheet="schedule")


def schedule_in(table: Table, plant: Plant) -> tuple[Schedule, dict[Stretch, int]]:
    """The schedule in a table, and the row that each stretch stands in."""
    return _Reader(table, plant).schedule()


class _Reader:
    def __init__(self, table: Table, plant: Plant) -> None:
        self.table, self.plant = table, plant
        self.problems = list(table.shifted)
        self.gone: list[Problem] = []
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

    def schedule(self, *, outdated: bool = False) -> tuple[Schedule, dict[Stretch, int]]:
        starts = self._seconds("start")
        ends = starts if self.outline else self._seconds("end")
        stretches, numbers, unreadable = [], [], len(self.problems)
        for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
            stretch = self._stretch(index, start, end)
            if outdated and self._is_gone(self.problems[unreadable:]):
                self.gone.append(self.problems[unreadable])
            else:
                stretches.append(stretch._replace(operators=tuple(filter(None, stretch.operators))))
                numbers.append(self.table.rows[index])
            if outdated:
                del self.problems[unreadable:]
            elif len(self.problems) > _MOST_PROBLEMS:
                break
        if self.gone and stretches:
            message = "%d rows no longer fit the plant and are passed over; the first is %s"
            logging.getLogger(__name__).warning(message, len(self.gone), self.gone[0])
        elif self.gone:
            self.problems += self.gone[:_MOST_PROBLEMS]
        if self.problems:
            raise InputError(*sorted(self.problems, key=lambda problem: problem.row or 0))
        if self.outline:
            _number_lots(stretches, self.plant)
        rows = dict(zip(stretches, numbers, strict=True))
        # The twin works out an outline's setups for itself.
        kept = (s for s in stretches if not (self.outline and s.kind == "setup"))
        return Schedule.of(kept, outline=self.outline), rows

    def _is_gone(self, problems: list[Problem]) -> bool:
        return any(problem.column != self.headers.get("operators") for problem in problems)

    def _seconds(self, role: str) -> list[int]:
        if role not in self.headers:  # there are no rows either
            return []
        parsed = self._moments(role)
        self.problems += [replace(p, column=self.headers[role]) for p in parsed.problems]
        explained, epoch = {problem.row for problem in parsed.problems}, self.plant.clock.epoch
        seconds = [0 if unix is None else round(unix) - epoch for unix in parsed.values]
        for index, unix in enumerate(parsed.values):
            if unix is None and self.table.rows[index] not in explained:
                self._report(index, role, "the cell is blank", "give a date and a time")
            elif abs(seconds[index]) > limits.HORIZON_DAYS * DAY:
                cause = f"it is more than the limit of {limits.HORIZON_DAYS:,} days from the start"
                self._report(index, role, cause, "check the year")
        return seconds

    def _moments(self, role: str) -> Parsed[float]:
        table, header, zone = self.table, self.headers[role], self.plant.clock.zone
        # A foreman may give the day in one column and the time in another.
        day = next((h for h in table.headers if header_key(h) in ("date", "day")), None)
        if day and not table.parsed(header, values.clock_time).problems:
            return table.moments(day, zone, clock=header)
        # In a workbook, a date alone is how midnight arrives.
        return table.moments(header, zone, end_of_day=role == "end" and bool(table.separator))

    def _stretch(self, index: int, start: int, end: int) -> Stretch:
        task, said = self._cell(index, "task"), header_key(self._cell(index, "kind"))
        implied = "maintenance" if task and not self._cell(index, "order") else "run"
        kind = self._known(index, "kind", self.kinds, said or implied * self.outline) or implied
        machine = self._known(index, "machine", self.machines)
        people = values.names(self._cell(index, "operators"))
        crew = tuple(self._known(index, "operators", self.operators, name) for name in people)
        if kind == "maintenance":
            task = self._known(index, "task", self.tasks)
        stretch = Stretch(cast("Kind", kind), machine, start, end, task=task, operators=crew)
        if stretch.is_production and (name := self._known(index, "order", self.orders)):
            order = self.plant.orders[name]
            step = self._known(index, "step", self.steps[order.product])
            return stretch._replace(order=name, lot=self._lot(index, order), step=step)
        return stretch

    def _lot(self, index: int, order: Order) -> int:
        text, lots = self._cell(index, "lot"), -(-order.quantity // (order.batch or order.quantity))
        if not text and (self.outline or lots == 1):
            return 0 if self.outline else 1
        with suppress(ValueError):
            if (lot := values.number(text)).is_integer() and 1 <= lot <= lots:
                return int(lot)
        cause = f"{order.name} has no lot {values.quoted(text)}" if text else "the cell is blank"
        self._report(index, "lot", cause, f"its lots are 1 to {lots}")
        return 0

    def _cell(self, index: int, role: str) -> str:
        return self.table.columns[self.headers[role]][index] if role in self.headers else ""

    def _known(self, index: int, role: str, names: Names, text: str = "") -> str:
        """The name in a cell, or in `text`, as the plant spells it. Blank where it has none."""
        try:
            if text := text or self._cell(index, role):
                return names.find(text)
            self._report(index, role, "the cell is blank", "fill it in")
        except LookupError as error:
            self._report(index, role, *error.args)
        return ""

    def _report(self, index: int, role: str, cause: str, advice: str) -> None:
        header = self.headers.get(role, role)
        self.problems.append(self.table.problem(index, header, cause, advice))


def _number_lots(stretches: list[Stretch], plant: Plant) -> None:
    """Where an outline lists a step once for each of its lots, number them in order of start."""
    lots, places = defaultdict(list), defaultdict(list)
    for operation in operations(plant):
        lots[operation.key._replace(lot=0)].append(operation.key.lot)
    for place, stretch in sorted(enumerate(stretches), key=lambda pair: pair[1].start):
        if stretch.kind == "run":
            places[stretch.key].append(place)
    for key, own in places.items():
        if len(own) == len(lots[key]) > 1:
            for place, lot in zip(own, lots[key], strict=True):
                stretches[place] = stretches[place]._replace(lot=lot)
