"""A schedule's bookings and a future's numbers, put back into the shop's words."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle
from typing import NamedTuple

import simpy

from twin.clock import NEVER
from twin.engine.bookings import Booking
from twin.engine.following import Followed
from twin.engine.futures import Future
from twin.engine.model import Model
from twin.operations import Operation
from twin.plant import Span, Task, Way


class Breakdown(NamedTuple):
    endurance: float  # see twin.wear
    repair: int


@dataclass(eq=False, kw_only=True)
class _Turn:
    """A turn on a machine: what was planned, and what has become of it."""

    booking: Booking
    rank: int  # its place in one order that every queue and every route keeps
    release: int
    done: simpy.Event  # its value is the moment
    started: int | None = None  # its setup, or else its run
    run_started: bool = False


@dataclass(eq=False, kw_only=True)
class Upkeep(_Turn):
    """A maintenance task or, with no task, a service."""

    task: Task | None
    seconds: int
    skill: str


@dataclass(eq=False, kw_only=True)
class Lot(_Turn):
    """A lot at one step of its route."""

    operation: Operation
    way: Way
    ways: list[Way]  # all that can be worked
    pace: float  # its run time in this future, over the planned one
    wait: int  # after its run, in this future
    after: list["Lot"] = field(default_factory=list)

    @property
    def run_seconds(self) -> int:
        planned = self.operation.run_seconds(self.way)
        return max(1, int(planned * self.pace + 0.5)) if planned else 0


Job = Lot | Upkeep


def queues(env: simpy.Environment, followed: Followed, future: Future) -> dict[str, list[Job]]:
    """Each machine's jobs, in the order of the schedule."""
    model, luck = followed.model, future.luck.tolist()
    found: dict[str, list[Job]] = {name: [] for name in model.plant.machines}
    lots = {}
    for rank, booking in enumerate(followed.bookings):
        job: Job
        if way := model.routing[booking.way]:
            operation = model.operations[booking.job]
            pace, wait, release = luck[booking.job]
            job = lots[operation.key] = Lot(
                booking=booking,
                rank=rank,
                release=release,
                done=env.event(),
                operation=operation,
                way=way,
                ways=[row for n in model.ways_of(booking.job) if (row := model.routing[n])],
                pace=pace,
                wait=wait,
            )
            job.after = [lots[key] for key in operation.after]
        else:
            job = _upkeep(env, model, booking, rank)
        found[booking.machine].append(job)
    return found


def _upkeep(env: simpy.Environment, model: Model, booking: Booking, rank: int) -> Upkeep:
    if booking.job < model.required_jobs:
        task = model.plant.tasks[model.tasks[booking.job - len(model.operations)]]
        release, seconds, skill = task.earliest, task.seconds, task.skill
    else:
        row = model.plant.reliability[booking.machine]
        task, release, seconds, skill = None, 0, row.service or 0, row.skill
    return Upkeep(
        booking=booking,
        rank=rank,
        release=release,
        done=env.event(),
        task=task,
        seconds=seconds,
        skill=skill,
    )


def breakdowns(model: Model, future: Future, machine: str) -> Iterator[Breakdown]:
    number = model.machine_of[machine]
    first, last = future.breakdowns_from[number : number + 2]
    return cycle(Breakdown(*row) for row in future.breakdowns[first:last].tolist())


def logged_stops(model: Model, future: Future) -> dict[str, list[Span]]:
    edges: dict[str, list[int]] = defaultdict(list)
    for moment, machine, _ in future.stops.tolist():
        if moment != NEVER:
            edges[model.machines[machine]].append(moment)
    return {name: list(zip(some[::2], some[1::2], strict=True)) for name, some in edges.items()}
