"""The calendars of a whole shop as one table: who and what can work between any two changes."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twin.calendars import Calendars, common, total
from twin.clock import DAY
from twin.jit import Array
from twin.operations import Operation
from twin.plant import Plant, Span

# What a machine's calendar allows. Each level allows all that the one before does.
CLOSED, OFF_SHIFT, ON_SHIFT = 0, 1, 2

_FORTNIGHT = 14 * DAY
_YEAR = 365 * DAY
_LONGEST_HORIZON = 30 * _YEAR


class Timeline(NamedTuple):
    """Period `p` lasts until `ends[p]`. The last one ends at the horizon."""

    ends: Array
    access: Array  # [period, machine]: CLOSED, OFF_SHIFT or ON_SHIFT
    duty: Array  # [period, word]: a bit for each person on duty


def timeline(plant: Plant, people: Sequence[str], until: int) -> Timeline:
    calendars = Calendars(plant, until if plant.shifts else _LONGEST_HORIZON)
    reachable = [_edges(calendars.reachable(name)) for name in plant.machines]
    producing = [_edges(calendars.producing(name)) for name in plant.machines]
    on_duty = [_edges(calendars.on_duty(name)) for name in people]
    edges = np.unique(np.concatenate([[0, calendars.until], *reachable, *producing, *on_duty]))
    starts = edges[:-1]
    access = _inside(reachable, starts).astype(np.int8) + _inside(producing, starts)
    return Timeline(edges[1:].copy(), np.ascontiguousarray(access), bits(_inside(on_duty, starts)))


def bits(flags: Array) -> Array:
    """Rows of flags, packed into rows of 64-bit words, the first flag lowest."""
    words = max(1, -(-flags.shape[1] // 64))
    padded = np.zeros((len(flags), words * 64), np.bool_)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").astype(np.int64)


def _edges(spans: list[Span]) -> Array:
    return np.array(spans, np.int64).reshape(-1)


def _inside(calendars: list[Array], moments: Array) -> Array:
    inside = np.zeros((len(moments), len(calendars)), np.bool_)
    for column, edges in enumerate(calendars):
        inside[:, column] = np.searchsorted(edges, moments, side="right") % 2
    return inside


class Shares:
    """The share of an ordinary week in which a machine and a crew can work together."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._calendars = Calendars.ordinary(plant, _FORTNIGHT)
        self._known: dict[tuple[tuple[str, ...], str, int], float] = {}

    def of(self, machine: str, skill: str, crew: int) -> float:
        key = (self._plant.machines[machine].shifts, skill, crew)
        if key not in self._known:
            together = common(
                self._calendars.rostered(key[0]), self._calendars.staffed(skill, crew)
            )
            self._known[key] = total(together) / _FORTNIGHT
        return self._known[key]


def horizon(plant: Plant, operations: Sequence[Operation], shares: Shares) -> int:
    """A moment that no sensible plan, nor any likely future of it, goes past."""
    loads: dict[str, float] = defaultdict(float)
    waits: dict[str, float] = defaultdict(float)
    for operation in operations:
        for step in (operation.step, *(wait.step for wait in operation.waits)):
            waits[operation.key.order] += step.wait * (1 + 3 * step.wait_variation)
        for way in operation.ways:
            if share := shares.of(way.machine, way.skill, way.crew):
                seconds = (way.setup + operation.run_seconds(way)) / share / len(operation.ways)
                loads[way.machine] += seconds
    dates = [operation.earliest for operation in operations]
    dates += [max(task.earliest, task.latest or 0) for task in plant.tasks.values()]
    dates += [outage.end for outage in plant.outages]
    today = plant.clock.start.date()
    dates += [(row.first_day - today).days * DAY for row in plant.shifts if row.first_day]
    one_at_a_time = sum(loads.values()) + sum(waits.values())
    side_by_side = max(loads.values(), default=0) + max(waits.values(), default=0)
    work = min(3 * one_at_a_time + _YEAR / 2, max(2 * _YEAR, 8 * side_by_side))
    return min(max([0, *dates]) + round(work), _LONGEST_HORIZON)
