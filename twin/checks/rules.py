"""Checks a schedule against rules 1 to 4 of the shop, whoever made it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from twin.calendars import Calendars
from twin.checks.findings import minutes, named, some, when
from twin.costs import Setup, setups
from twin.operations import Key, Operation, operations
from twin.plant import Plant, Span
from twin.problems import Problem
from twin.schedule import Schedule, Stretch

_ROUNDING = 1  # second, by which another program's lengths may differ


def check_schedule(
    plant: Plant,
    schedule: Schedule,
    *,
    planned: bool = True,
    file: str = "",
    rows: Mapping[Stretch, int] | None = None,
) -> list[Problem]:
    """Every rule that a schedule breaks. An overdue task breaks none: see `overdue_tasks`.

    A record of what happened is not `planned`: its runs and waits may have any length.
    `file` and `rows` say where the stretches were read, for the messages.
    """
    check = _Check(plant, schedule, planned, file, rows or {})
    if check.knows_all_names():
        check.completeness()
        if schedule.outline:
            check.order_of_work()
        else:
            check.production()
            check.upkeep()
            check.machines()
            check.people()
    return check.faults


class _Check:
    def __init__(
        self,
        plant: Plant,
        schedule: Schedule,
        planned: bool,
        file: str,
        rows: Mapping[Stretch, int],
    ) -> None:
        self.plant, self.schedule, self.planned = plant, schedule, planned
        self.file, self.rows = file, rows
        self.faults: list[Problem] = []
        self.work = {operation.key: operation for operation in operations(plant)}
        self.calendars = Calendars(plant, max((s.end for s in schedule.stretches), default=0))
        self.lots: dict[Key, list[Stretch]] = defaultdict(list)
        self.visits: dict[tuple[str, str, object], list[Stretch]] = defaultdict(list)
        every_lot = defaultdict(list)
        for key in self.work:
            every_lot[key._replace(lot=0)].append(key)
        own_row = {stretch.key for stretch in schedule.stretches}
        for s in schedule.stretches:
            if not s.is_production:
                self.visits[_visit(s)].append(s)
            elif schedule.outline and not s.lot:
                for key in (key for key in every_lot[s.key] if key not in own_row):
                    self.lots[key].append(s)
            else:
                self.lots[s.key].append(s)

    def fault(self, stretch: Stretch, cause: str, advice: str = "", column: str = "") -> None:
        cause = f"{self.name(stretch)} {cause}"
        self.faults.append(Problem(cause, advice, self.file, self.rows.get(stretch), column))

    def name(self, stretch: Stretch) -> str:
        if stretch.is_production:
            return f"the {stretch.kind} of {named(self.plant, stretch.key)}"
        return f"the {stretch.kind} {stretch.task or 'of ' + stretch.machine}"

    def knows_all_names(self) -> bool:
        for stretch in self.schedule.stretches:
            unknown = [name for name in stretch.operators if name not in self.plant.operators]
            unknown += [stretch.machine] * (stretch.machine not in self.plant.machines)
            if unknown:
                self.fault(stretch, f"names {some(unknown)}, which the plant does not have")
        return not self.faults

    def completeness(self) -> None:
        for key in self.work:
            if not any(stretch.kind == "run" for stretch in self.lots.get(key, ())):
                cause = f"{named(self.plant, key)} is not scheduled"
                self.faults.append(Problem(cause, "add its run, or plan again", self.file))
        for name in () if self.schedule.outline else self.plant.tasks:
            if ("maintenance", "", name) not in self.visits:
                self.faults.append(Problem(f"task {name} is not scheduled", "add it", self.file))
        for key, own in self.lots.items():
            if key in self.work:
                self._placing(self.work[key], own)
            elif not self.schedule.outline:
                self.fault(own[0], "is no work that the plant still has to do", "remove it")
        for stretch in () if self.schedule.outline else self.schedule.stretches:
            if stretch.end < stretch.start:
                self.fault(stretch, "ends before it starts", column="end")
            elif stretch.start < 0:
                self.fault(
                    stretch, f"starts before the plan, {when(self.plant, 0)}", column="start"
                )

    def _placing(self, operation: Operation, own: list[Stretch]) -> None:
        able = list(dict.fromkeys(way.machine for way in operation.ways))
        if moved := next((s for s in own if s.machine != own[0].machine), None):
            cause = f"moves from {own[0].machine} to {moved.machine}"
            self.fault(moved, cause, "keep it on one", "machine")
        elif own[0].machine not in able:
            advice = f"it {'is begun' if operation.begun else 'can be done'} on {some(able)}"
            self.fault(own[0], f"cannot be on {own[0].machine}", advice, "machine")

    def order_of_work(self) -> None:
        """An outline can be followed unless its machines' queues contradict the routes."""
        after = {key: set(operation.after) for key, operation in self.work.items()}
        queues: dict[str, list[Key]] = defaultdict(list)
        rank = {key: n for n, key in enumerate(self.work)}
        listed = [key for key in self.lots if key in self.work]
        for key in sorted(
            listed, key=lambda k: (not self.work[k].begun, self.lots[k][0].start, rank[k])
        ):
            queues[self.lots[key][0].machine].append(key)
        for earlier, later in (pair for queue in queues.values() for pair in pairwise(queue)):
            after[later].add(earlier)
        try:
            TopologicalSorter(after).prepare()
        except CycleError as error:
            circle = " before ".join(named(self.plant, key) for key in error.args[1][:12])
            cause = f"the order of work on the machines contradicts the routes: {circle}"
            self.faults.append(Problem(cause, "start each step after the one before it", self.file))

    def production(self) -> None:
        for setup in setups(self.plant, self.schedule, self.work):
            own = self.lots[setup.key]
            if runs := [stretch for stretch in own if stretch.kind == "run"]:
                self._operation(setup, [s for s in own if s.kind == "setup"], runs)

    def _operation(self, setup: Setup, setting: list[Stretch], runs: list[Stretch]) -> None:
        operation, way = self.work[setup.key], setup.way
        if setting:
            self._length(setting, setup.seconds)
        elif setup.seconds > _ROUNDING:
            self.fault(runs[0], f"lacks its setup of {minutes(setup.seconds)} for {way.tooling}")
        self._crew(setting, way.setup_skill, 1)
        self._crew(runs, way.skill, way.crew)
        if self.planned:
            self._length(runs, operation.run_seconds(way))
        gates = {"the order's release": operation.release}
        gates["the end of its setup"] = max((stretch.end for stretch in setting), default=0)
        for wait in operation.waits:
            gates[f"the wait after step {wait.step.name}"] = (
                wait.since + wait.step.wait * self.planned
            )
        for key in operation.after:
            if key in self.lots:
                pause = self.work[key].step.wait * self.planned
                what = f"the {'wait after' if pause else 'end of'} {named(self.plant, key)}"
                gates[what] = max(stretch.end for stretch in self.lots[key]) + pause
        gate = max(gates, key=gates.__getitem__)
        if runs[0].start < gates[gate] and gates[gate] > 0:
            advice = f"it may start at {when(self.plant, gates[gate])}"
            self.fault(runs[0], f"starts too early, before {gate}", advice, "start")

    def upkeep(self) -> None:
        for own in self.visits.values():
            first = own[0]
            reliability = self.plant.reliability.get(first.machine)
            if first.kind == "maintenance":
                self._task(own)
            elif first.kind == "repair":
                self._crew(own, reliability.skill if reliability else "", 1)
            elif reliability and reliability.service is not None:
                self._length(own, reliability.service)
                self._crew(own, reliability.skill, 1)
            else:
                self.fault(first, f"is on {first.machine}, which has no service_min")

    def _task(self, own: list[Stretch]) -> None:
        task = self.plant.tasks.get(own[0].task)
        if task is None:
            self.fault(own[0], "is not in the plant", "remove it", "task")
            return
        if stray := next((s for s in own if s.machine != task.machine), None):
            self.fault(stray, f"is on {stray.machine}", f"it is for {task.machine}", "machine")
        if own[0].start < task.earliest:
            advice = f"that begins {when(self.plant, task.earliest)}"
            self.fault(own[0], "starts before its safe period", advice, "start")
        self._length(own, task.seconds)
        self._crew(own, task.skill, 1)

    def _length(self, own: list[Stretch], seconds: int) -> None:
        worked = sum(stretch.end - stretch.start for stretch in own)
        if abs(worked - seconds) > _ROUNDING:
            self.fault(own[-1], f"lasts {minutes(worked)}", f"it takes {minutes(seconds)}", "end")

    def _crew(self, own: list[Stretch], skill: str, size: int) -> None:
        needed = size if skill else 0
        for stretch in own:
            crew = stretch.operators
            if len(crew) != needed or len(set(crew)) != needed:
                advice = f"it takes {needed} with the skill {skill}" if skill else "it takes nobody"
                self.fault(stretch, f"has a crew of {len(set(crew))}", advice, "operators")
            elif unable := [n for n in crew if skill not in self.plant.operators[n].skills]:
                cause = f"is given to {some(unable)}, without the skill {skill}"
                self.fault(stretch, cause, column="operators")

    def machines(self) -> None:
        holds: dict[str, list[list[Stretch]]] = defaultdict(list)
        for own in (*self.lots.values(), *self.visits.values()):
            if own[0].kind != "repair":  # which comes in the middle of a run
                holds[own[0].machine].append(own)
        stretches = defaultdict(list)
        for stretch in self.schedule.stretches:
            stretches[stretch.machine].append(stretch)
        for machine, all_work in stretches.items():
            if self._held_by_one(machine, holds[machine]):
                self._one_at_a_time(machine, all_work, "machine")
            producing = self.calendars.producing(machine)
            reachable = self.calendars.reachable(machine)
            for s in all_work:
                gap = _first_gap(producing if s.is_production else reachable, s.start, s.end)
                if gap is not None and gap >= 0:
                    is_out = _first_gap(reachable, gap, gap + 1) is not None
                    state = "has an outage" if is_out else "is off shift"
                    self.fault(s, f"goes on while {machine} {state}, {when(self.plant, gap)}")

    def _held_by_one(self, machine: str, holds: list[list[Stretch]]) -> bool:
        before = len(self.faults)
        last: Stretch | None = None
        for own in sorted(holds, key=lambda own: (own[0].start, own[-1].end)):
            operation = self.work.get(own[0].key)
            if last and own[0].start < last.end:
                until = when(self.plant, last.end)
                self.fault(
                    own[0], f"overlaps {self.name(last)}, which holds {machine} until {until}"
                )
            elif last and last.end > 0 and operation and operation.begun:
                self.fault(own[0], f"is begun work, so nothing may come before it on {machine}")
            last = max([*own, *filter(None, [last])], key=lambda stretch: stretch.end)
        return len(self.faults) == before

    def people(self) -> None:
        work = defaultdict(list)
        for stretch in self.schedule.stretches:
            for name in set(stretch.operators):
                work[name].append(stretch)
        for name in sorted(work):
            duty = self.calendars.on_duty(name)
            for stretch in work[name]:
                gap = _first_gap(duty, stretch.start, stretch.end)
                if gap is not None and gap >= 0:
                    cause = f"goes on while {name} is off duty, {when(self.plant, gap)}"
                    self.fault(stretch, cause, column="operators")
            self._one_at_a_time(name, work[name], "operators")

    def _one_at_a_time(self, name: str, stretches: list[Stretch], column: str) -> None:
        last: Stretch | None = None
        for stretch in (stretch for stretch in stretches if stretch.start < stretch.end):
            if last and stretch.start < last.end:
                cause = f"needs {name} at the same time as {self.name(last)}"
                self.fault(stretch, f"{cause}, {when(self.plant, stretch.start)}", column=column)
            if last is None or stretch.end > last.end:
                last = stretch


def _visit(stretch: Stretch) -> tuple[str, str, object]:
    """What the stretches of one task, service or repair have in common.

    A task is known by its name alone, so that a part of it on a wrong machine is still its part.
    """
    machine = "" if stretch.kind == "maintenance" else stretch.machine
    return stretch.kind, machine, stretch.task or stretch.start


def _first_gap(spans: list[Span], start: int, end: int) -> int | None:
    """The first moment from start to end that lies in none of the spans."""
    index = bisect_right(spans, start, key=lambda span: span[0]) - 1
    covered = max(start, spans[index][1]) if index >= 0 else start
    return covered if covered < end else None
