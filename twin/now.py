"""A later moment as a plant of its own, so that planning and replanning are one code path."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from twin.calendars import Calendars
from twin.clock import DAY, HOUR, MINUTE
from twin.costs import Setup, setups
from twin.operations import Key, Operation, operations
from twin.plant import Machine, Outage, Plant, Progress, Reliability, Task
from twin.schedule import Schedule, Stretch

UNDER_REPAIR = "under repair"
_LONGEST_REPAIR = 60 * DAY


def shifted(schedule: Schedule, seconds: int) -> Schedule:
    """The schedule that many seconds later. `-at` puts it on the clock of `plant_at`."""
    moved = (s._replace(start=s.start + seconds, end=s.end + seconds) for s in schedule.stretches)
    return replace(schedule, stretches=tuple(moved))


def plant_at(
    plant: Plant, happened: Schedule, at: int, left: Mapping[Key, int] | None = None
) -> Plant:
    """The plant as it stands at `at`, which becomes its start.

    Work is over once it has no stretch that ends after `at`, so `happened` must show which work
    goes on. Nothing else is read from beyond `at`, nor from before the plant's own start. `left`
    gives the seconds still to run where more is known than the routings say.

    A broken machine is out until its repair should be over. A half-done service becomes a task.
    """
    work = {operation.key: operation for operation in operations(plant)}
    record = Schedule(tuple(s for s in happened.stretches if s.end > 0 or s.start == 0))
    stretches: dict[Key, list[Stretch]] = defaultdict(list)
    for stretch in record.stretches:
        stretches[stretch.key].append(stretch)
    begun = [s for s in setups(plant, record, work) if _has_begun(stretches[s.key][0], at)]
    rows = {(row.order, row.lot, row.step): row for row in plant.progress}
    for setup in begun:
        rows[setup.key] = _progress(plant, work[setup.key], setup, stretches[setup.key], at, left)
    now = replace(
        plant,
        machines=_tooled(plant, begun),
        progress=tuple(rows.values()),
        tasks={task.name: task for task in _open_tasks(plant, record, at)},
    )
    return _restarted(_worn(now, happened, at), at)


def plan_at(plan: Schedule, happened: Schedule, at: int) -> Schedule:
    """The plan that was being followed, made ready to be followed on from `plant_at`.

    Finished operations and tasks are passed over by whoever follows it, but nothing in a plant
    says that a service is done, so those are taken out here.
    """
    planned, real = _services(plan), _services(happened)
    fates = {
        (machine, name): visit
        for machine, visits in planned.items()
        for name, visit in zip(visits, real[machine].values(), strict=False)
        if _has_begun(visit[0], at)
    }
    rest = []
    for stretch in plan.stretches:
        visit = fates.get((stretch.machine, stretch.task)) if stretch.kind == "service" else None
        if visit is None:
            rest.append(stretch)
        elif visit[-1].end > at:
            rest.append(stretch._replace(kind="maintenance", task=visit[0].task))
    return shifted(replace(plan, stretches=tuple(rest)), -at)


def still_to_go(mean: float, variation: float, elapsed: float) -> int:
    """How much longer something lognormal should take, given that it has lasted `elapsed`."""
    spread = math.sqrt(math.log1p(variation**2))
    if not (spread and elapsed > 0 and mean > 0):
        return max(1, round(mean - elapsed))
    passed = math.log(elapsed / mean) / spread + spread / 2
    beyond, weighted = (math.erfc(z / math.sqrt(2)) for z in (passed, passed - spread))
    return max(1, round(mean * weighted / beyond - elapsed if beyond else 0))


def repaired_by(plant: Plant, row: Reliability, worked: int, at: int) -> int:
    """When a repair that has had `worked` seconds by `at` should end, nights included."""
    left = still_to_go(row.mttr_min * MINUTE, row.repair_variation, worked)
    for start, end in Calendars(plant, at + _LONGEST_REPAIR, at).staffed(row.skill):
        if left <= end - start:
            return start + left
        left -= end - start
    return at + _LONGEST_REPAIR


def _has_begun(stretch: Stretch, at: int) -> bool:
    return stretch.start < at or stretch.end <= at


def _worked(stretches: list[Stretch], at: int, since: int = 0) -> int:
    return sum(max(0, min(s.end, at) - max(s.start, since)) for s in stretches)


def _progress(
    plant: Plant,
    operation: Operation,
    setup: Setup,
    stretches: list[Stretch],
    at: int,
    left: Mapping[Key, int] | None,
) -> Progress:
    order, lot, step = operation.key
    size, runs = plant.orders[order].lots[lot - 1], [s for s in stretches if s.kind == "run"]
    if runs and runs[-1].end <= at:
        return Progress(order, step, size, lot, runs[-1].end)
    row = Progress(order, step, size - operation.pieces, lot, machine=setup.way.machine)
    ran, planned = _worked(runs, at), operation.run_seconds(setup.way)
    if not ran:
        setting = [s for s in stretches if s.kind == "setup"]
        goes_on = bool(setting) and setting[-1].end > at
        setup_left = max(1, setup.seconds - _worked(setting, at)) if goes_on else 0
        stated = operation.begun.run_left if operation.begun else None
        return replace(row, setup_left=setup_left, run_left=stated)
    run_left = planned - ran
    if left and operation.key in left:
        run_left = max(1, left[operation.key])
    elif run_left <= 0:
        run_left = still_to_go(planned, operation.step.variation, ran)
    made = operation.pieces * ran // (ran + run_left)
    return replace(row, done=row.done + made, run_left=run_left)


def _tooled(plant: Plant, begun: list[Setup]) -> dict[str, Machine]:
    tooling = {setup.way.machine: setup.way.tooling for setup in begun}
    return {
        name: replace(machine, tooled_for=tooling.get(name, machine.tooled_for))
        for name, machine in plant.machines.items()
    }


def _services(schedule: Schedule) -> dict[str, dict[str, list[Stretch]]]:
    """The stretches of each machine's services, by name and in order."""
    found: dict[str, dict[str, list[Stretch]]] = defaultdict(dict)
    for stretch in schedule.stretches:
        if stretch.kind == "service":
            found[stretch.machine].setdefault(stretch.task, []).append(stretch)
    return found


def _open_tasks(plant: Plant, record: Schedule, at: int) -> Iterator[Task]:
    tasks = dict(plant.tasks)
    visits: dict[str, list[Stretch]] = defaultdict(list)
    for stretch in record.stretches:
        visits[stretch.task].append(stretch)
        row = plant.reliability.get(stretch.machine)
        if stretch.kind == "service" and row and _has_begun(stretch, at):
            service = Task(stretch.task, row.machine, row.service or 0, skill=row.skill)
            tasks.setdefault(stretch.task, service)
    for name, task in tasks.items():
        own = visits[name]
        if not own or not _has_begun(own[0], at):
            yield task
        elif own[-1].end > at:
            yield replace(task, seconds=max(1, task.seconds - _worked(own, at)))


def _worn(plant: Plant, happened: Schedule, at: int) -> Plant:
    """Each machine's age, and an outage for each that is broken."""
    stretches: dict[str, list[Stretch]] = defaultdict(list)
    for stretch in happened.stretches:
        stretches[stretch.machine].append(stretch)
    rows, outages = {}, list(plant.outages)
    for name, row in plant.reliability.items():
        past = [s for s in stretches[name] if _has_begun(s, at)]
        coming = next((s for s in stretches[name] if s.end > at), None)
        renewed = max((s.end for s in past if s.kind in ("service", "repair")), default=0)
        ran = _worked([s for s in past if s.kind == "run"], at, max(0, renewed))
        age = ran / HOUR + (0 if renewed > 0 else row.age_hours)
        if past and past[-1].end > 0:  # an earlier estimate of a repair has been overtaken
            outages = [o for o in outages if (o.resource, o.reason) != (name, UNDER_REPAIR)]
        if coming and coming.kind == "repair":
            own = [s for s in past if (s.kind, s.task) == ("repair", coming.task)]
            end = repaired_by(plant, row, _worked(own, at, own[0].start) if own else 0, at)
            age, outages = 0, [*outages, Outage(name, at, end, UNDER_REPAIR)]
        rows[name] = replace(row, age_hours=age)
    return replace(plant, reliability=rows, outages=tuple(outages))


def _restarted(plant: Plant, at: int) -> Plant:
    """The same plant, with every moment counted from `at`."""

    def moved(moment: int | None) -> int | None:
        return None if moment is None else moment - at

    return replace(
        plant,
        clock=replace(plant.clock, epoch=plant.clock.epoch + at),
        orders={
            name: replace(order, release=order.release - at, due=moved(order.due))
            for name, order in plant.orders.items()
        },
        progress=tuple(replace(row, finished=moved(row.finished)) for row in plant.progress),
        outages=tuple(
            replace(row, start=row.start - at, end=row.end - at)
            for row in plant.outages
            if row.end > at
        ),
        tasks={
            name: replace(task, earliest=task.earliest - at, latest=moved(task.latest))
            for name, task in plant.tasks.items()
        },
    )
