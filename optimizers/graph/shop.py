"""A plant that is no more than a job shop, flexible or not, as arrays of small whole numbers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from twin.calendars import Calendars
from twin.jit import Array
from twin.operations import Operation, operations
from twin.plant import Plant

NONE = -1
# The graph numbers its nodes in 16 bits, and adds two times in 32.
_MOST_NODES = 2**16 - 2
_MOST_TIME = 2**30


class Sequencing(NamedTuple):
    """A plan without its times: everything starts as soon as its job and its machine allow.

    `order` lists indices into `operations(plant)`, each after those it waits for, and each machine
    works in that order. `ways` has, for each operation, an index into its ways.
    """

    order: Array
    ways: Array


@dataclass(frozen=True, eq=False)
class JobShop:
    """Chains of operations, to be finished as soon as possible. Times count in units.

    `machines` and `lengths` have a row for each operation and a column for each way. An operation
    with fewer ways than there are columns repeats its last one.
    """

    unit: int  # in seconds
    machine_count: int
    machines: Array
    lengths: Array
    way_counts: Array
    job_before: Array  # the operation that comes first, which has a lower index, or NONE
    lags: Array  # the wait after that operation, or else the release

    @classmethod
    def of(cls, plant: Plant) -> "JobShop | None":
        """The plant as a job shop, or None if it has more to it than that."""
        if plant.tasks or _can_cost(plant):
            return None
        work = operations(plant)
        if not 0 < len(work) < _MOST_NODES - len(plant.machines):
            return None
        if not all(map(_is_plain, work)) or any(c.seconds for c in plant.changeovers.values()):
            return None
        chains = _chains(work)
        if chains is None:
            return None
        job_before, lags = chains
        used, machines, lengths = _ways(work)
        horizon = int(lengths.max(axis=1).sum() + lags.sum())
        if horizon >= _MOST_TIME or not _never_stop(plant, used, horizon):
            return None
        unit = int(np.gcd.reduce(np.append(lengths, lags))) or 1
        counts = np.array([len(operation.ways) for operation in work])
        return cls(unit, len(used), machines, lengths // unit, counts, job_before, lags // unit)

    @property
    def size(self) -> int:
        return len(self.lags)

    @property
    def is_flexible(self) -> bool:
        return bool(self.way_counts.max() > 1)


def _can_cost(plant: Plant) -> bool:
    return plant.objective == "cost" and any(
        order.due is not None and (order.late_cost or order.late_cost_per_day)
        for order in plant.orders.values()
    )


def _is_plain(operation: Operation) -> bool:
    """Whether the operation needs a machine and nothing else."""
    ways = operation.ways
    return (
        operation.begun is None
        and not any(way.skill or way.setup for way in ways)
        and len({way.machine for way in ways}) == len(ways)
    )


def _chains(work: list[Operation]) -> tuple[Array, Array] | None:
    """What each operation follows and its lag, or None where jobs are not simple chains."""
    ends: dict[object, int] = {}
    job_before, lags, releases = [], [], list[int]()
    for index, operation in enumerate(work):
        release = operation.earliest
        if operation.after:
            before = ends.pop(operation.after[0], NONE)
            # Routes that split or merge, or a second release in the middle of a chain.
            if before == NONE or len(operation.after) > 1 or release > releases[before]:
                return None
            lag, release = work[before].step.wait, releases[before]
        else:
            before, lag = NONE, release
        ends[operation.key] = index
        job_before.append(before)
        lags.append(lag)
        releases.append(release)
    return np.array(job_before), np.array(lags)


def _ways(work: list[Operation]) -> tuple[list[str], Array, Array]:
    """The machines that have work, and each way's machine and seconds."""
    numbers: dict[str, int] = {}
    width = max(len(operation.ways) for operation in work)
    machines, lengths = [], []
    for operation in work:
        ways = operation.ways
        ways += ways[-1:] * (width - len(ways))
        machines.append([numbers.setdefault(way.machine, len(numbers)) for way in ways])
        lengths.append([operation.run_seconds(way) for way in ways])
    return list(numbers), np.array(machines), np.array(lengths)


def _never_stop(plant: Plant, machines: list[str], horizon: int) -> bool:
    """Whether no shift ends and no outage begins while there may be work."""
    if not (plant.shifts or plant.outages):
        return True
    calendars = Calendars(plant, horizon + 1)
    return all(calendars.producing(machine) == [(0, horizon + 1)] for machine in machines)
