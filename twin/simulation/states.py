"""From stretches to states: what each machine and person was at, at every moment.

Nothing is read but the plant and the records, so these may be simulated, replayed or live.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cache
from itertools import chain

import numpy as np

from twin.calendars import Calendars, merged
from twin.jit import Array
from twin.operations import Key, Operation
from twin.plant import Outage, Plant, Span
from twin.schedule import Schedule, Stretch

Need = tuple[str, int]  # a skill, and how many people


class Activity(IntEnum):
    RUNNING = 0
    SETUP = 1
    MAINTENANCE = 2
    DOWN = 3
    STARVED = 4
    NO_PEOPLE = 5
    IDLE = 6
    OFF_SHIFT = 7


_AT_WORK = {
    "run": Activity.RUNNING,
    "setup": Activity.SETUP,
    "maintenance": Activity.MAINTENANCE,
    "service": Activity.MAINTENANCE,
}


class Course:
    """One machine's or person's states from 0 to `until`: `states[n]` begins at `edges[n]`."""

    def __init__(self, layers: Sequence[tuple[Activity, Array]], until: int) -> None:
        """Where layers overlap, the first counts. Time in none of them is idle."""
        cuts = np.concatenate([[0, until], *(edges for _, edges in layers)])
        self.edges = np.unique(np.clip(cuts, 0, until))
        self.states = np.full(len(self.edges), Activity.IDLE)
        for state, edges in reversed(layers):
            self.states[_inside(edges, self.edges)] = state
        self._before = np.zeros((len(self.edges), len(Activity)), np.int64)
        self._before[np.arange(1, len(self.edges)), self.states[:-1]] = np.diff(self.edges)
        np.cumsum(self._before, axis=0, out=self._before)

    @property
    def totals(self) -> list[int]:
        """The seconds in each state."""
        return list(self._before[-1].tolist())

    def between(self, start: int, end: int) -> list[int]:
        """The seconds in each state, from one moment to another."""
        return list((self._up_to(end) - self._up_to(start)).tolist())

    def _up_to(self, moment: int) -> Array:
        place = self.edges.searchsorted(moment, "right") - 1
        seconds = self._before[place].copy()
        seconds[self.states[place]] += moment - self.edges[place]
        return seconds


class Roster:
    """A plant's calendars up to `until`, in the form that courses are made from."""

    def __init__(self, plant: Plant, stops: Iterable[Outage], until: int) -> None:
        calendars = Calendars(plant, until)
        self.plant, self.until = plant, until

        @cache
        def off_shift(shifts: tuple[str, ...]) -> Array:
            return np.concatenate([[0], _edges(calendars.rostered(shifts)), [until]])

        out: dict[str, list[Span]] = defaultdict(list)
        for outage in (*plant.outages, *stops):
            out[outage.resource].append((outage.start, outage.end))
        shifts = {name: row.shifts for name, row in plant.machines.items()}
        shifts |= {name: row.shifts for name, row in plant.operators.items()}
        self.off_shift = {name: off_shift(names) for name, names in shifts.items()}
        self.out = {name: _edges(out[name]) for name in shifts}


class History:
    """The courses of a plant's machines and people in one record of what happened."""

    def __init__(
        self, roster: Roster, operations: dict[Key, Operation], happened: Schedule, until: int
    ) -> None:
        self.operations = operations
        self.stretches_of: dict[Key, list[Stretch]] = defaultdict(list)
        self._roster, self._plant, self._until = roster, roster.plant, until
        self._shortages: dict[Need, Array] = {}
        work: dict[str, list[Stretch]] = defaultdict(list)
        for stretch in happened.stretches:
            for name in (stretch.machine, *stretch.operators):
                work[name].append(stretch)
            if stretch.is_production:
                self.stretches_of[stretch.key].append(stretch)
        self.operators = {name: self._person(name, work[name]) for name in self._plant.operators}
        self.machines = {name: self._machine(name, work[name]) for name in self._plant.machines}

    def arrival(self, key: Key) -> tuple[int, Key | None]:
        """When a lot reached a step, by the planned waits; and the operation that it came from."""
        operation = self.operations[key]
        moment, source = operation.earliest, None
        for earlier in operation.after:
            if stretches := self.stretches_of.get(earlier):
                passed_on = stretches[-1].end + self.operations[earlier].step.wait
            else:
                passed_on = self._until
            if passed_on >= moment:
                moment, source = passed_on, earlier
        return moment, source

    def _person(self, name: str, work: list[Stretch]) -> Course:
        last = max((stretch.end for stretch in work), default=0)
        layers = [
            *_working(work, repairs=Activity.MAINTENANCE),
            (Activity.OFF_SHIFT, self._roster.off_shift[name]),
            (Activity.DOWN, self._roster.out[name]),
            (Activity.STARVED, _edges([(0, last)])),
        ]
        return Course(layers, self._until)

    def _machine(self, name: str, work: list[Stretch]) -> Course:
        """A gap between two stretches is put down to whatever kept the second from starting."""
        broken, starved = [], []
        wanted: dict[Need, list[Span]] = defaultdict(list)
        since = 0
        for stretch in work:
            if since < stretch.start and stretch.kind == "repair":
                broken.append((since, stretch.start))
            elif since < stretch.start:
                if stretch.is_production and stretch.key in self.operations:
                    starved.append((since, min(stretch.start, self.arrival(stretch.key)[0])))
                wanted[self._need(stretch)].append((self._wanted(stretch, since), stretch.start))
            since = max(since, stretch.end)
        layers = [
            *_working(work, repairs=Activity.DOWN),
            (Activity.OFF_SHIFT, self._roster.off_shift[name]),
            (Activity.DOWN, self._roster.out[name]),
            (Activity.DOWN, _edges(broken)),
            (Activity.STARVED, _edges(starved)),
            *(
                (Activity.NO_PEOPLE, _overlap(_edges(gaps), self._shortage(need)))
                for need, gaps in wanted.items()
                if need[0]
            ),
        ]
        return Course(layers, self._until)

    def _wanted(self, stretch: Stretch, since: int) -> int:
        task = self._plant.tasks.get(stretch.task)
        return max(since, task.earliest) if task else since

    def _need(self, stretch: Stretch) -> Need:
        plant = self._plant
        if not stretch.is_production:
            row = plant.tasks.get(stretch.task) or plant.reliability.get(stretch.machine)
            return row.skill if row else "", 1
        operation, crew = self.operations.get(stretch.key), len(stretch.operators)
        for way in operation.step.ways if operation else ():
            if way.machine == stretch.machine and stretch.kind == "setup":
                return way.setup_skill, 1
            if way.machine == stretch.machine and way.crew == crew:
                return way.skill, crew
        return "", 0

    def _shortage(self, need: Need) -> Array:
        """When too few people with a skill were free."""
        if need not in self._shortages:
            skill, crew = need
            moments, changes = [np.zeros(1, np.int64)], [np.zeros(1, np.int64)]
            for name, course in self.operators.items():
                if skill in self._plant.operators[name].skills:
                    free = (course.states == Activity.STARVED) | (course.states == Activity.IDLE)
                    moments.append(course.edges)
                    changes.append(np.diff(free.astype(np.int64), prepend=0))
            edges, places = np.unique(np.concatenate(moments), return_inverse=True)
            short = np.bincount(places, np.concatenate(changes)).cumsum() < crew
            self._shortages[need] = _where(edges, short)
        return self._shortages[need]


def _working(work: list[Stretch], repairs: Activity) -> list[tuple[Activity, Array]]:
    spans: dict[Activity, list[Span]] = defaultdict(list)
    for stretch in work:
        spans[_AT_WORK.get(stretch.kind, repairs)].append((stretch.start, stretch.end))
    return [(state, _edges(spans[state])) for state in sorted(spans)]


def _edges(spans: Iterable[Span]) -> Array:
    """The spans' starts and ends, in one sorted array."""
    return np.fromiter(chain.from_iterable(merged(spans)), np.int64)


def _inside(edges: Array, moments: Array) -> Array:
    return edges.searchsorted(moments, "right") % 2 == 1


def _where(moments: Array, holds: Array) -> Array:
    """The edges of the time in which something holds, given whether it does from each moment."""
    return moments[np.diff(holds, prepend=False)]


def _overlap(first: Array, second: Array) -> Array:
    moments = np.union1d(first, second)
    return _where(moments, _inside(first, moments) & _inside(second, moments))
