"""How short a plan could possibly be."""

import heapq
import math

import numpy as np

from optimizers.graph.disjunctive import Graph
from optimizers.graph.shop import JobShop
from twin.jit import Array

_MOST_GROUPS = 16
_PRICING_ROUNDS = 200
_PRICING_CELLS = 2_000_000


def lower_bound(shop: JobShop) -> int:
    """Seconds that no plan can beat: the longest job, or the work of a machine or of a group."""
    heads, lengths, tails = _unhindered(shop)
    bounds = [int((heads + lengths + tails).max())]
    for machine in range(shop.machine_count):
        own = (shop.way_counts == 1) & (shop.machines[:, 0] == machine)
        bounds.append(_preemptive(heads[own], lengths[own], tails[own]))
    if shop.is_flexible:
        for group in _groups(shop):
            own = np.isin(shop.machines, group).all(axis=1)
            bounds.append(_shared(heads[own], lengths[own], tails[own], len(group)))
        bounds.append(_priced(shop)[0])
    return max(bounds) * shop.unit


def prices(shop: JobShop) -> Array:
    """What time on each machine is worth, by how scarce it is. The mean is 1."""
    return _priced(shop)[1] * shop.machine_count


def _unhindered(shop: JobShop) -> tuple[Array, Array, Array]:
    """The least time before, in and after each operation, were its job alone in the shop."""
    jobs, lengths = Graph.of(shop), shop.lengths.min(axis=1)
    return jobs.heads.astype(np.int64), lengths, jobs.nodes["tail"][: shop.size] - lengths


def _preemptive(heads: Array, lengths: Array, tails: Array) -> int:
    """One machine that may interrupt its work, always for the longest tail (Jackson's rule)."""
    coming = sorted(zip(heads.tolist(), lengths.tolist(), tails.tolist(), strict=True))[::-1]
    waiting: list[tuple[int, int]] = []
    now = bound = 0
    while coming or waiting:
        if not waiting:
            now = max(now, coming[-1][0])
        while coming and coming[-1][0] <= now:
            _, length, tail = coming.pop()
            heapq.heappush(waiting, (-tail, length))
        priority, left = heapq.heappop(waiting)
        worked = min(left, coming[-1][0] - now) if coming else left
        now += worked
        if worked < left:
            heapq.heappush(waiting, (priority, left - worked))
        else:
            bound = max(bound, now - priority)
    return bound


def _groups(shop: JobShop) -> list[Array]:
    """All the machines, and the sets of alternatives that most operations have."""
    rows = np.sort(shop.machines[shop.way_counts > 1], axis=1)
    sets, counts = np.unique(rows, axis=0, return_counts=True)
    commonest = sets[np.argsort(-counts, kind="stable")[:_MOST_GROUPS]]
    return [np.arange(shop.machine_count), *map(np.unique, commonest)]


def _shared(heads: Array, lengths: Array, tails: Array, machines: int) -> int:
    """Work split evenly. Each machine that takes some idles for one head and for one tail."""
    idle = np.cumsum(np.sort(heads)[:machines] + np.sort(tails)[:machines])
    used = np.arange(1, len(idle) + 1)
    return int((-(-(lengths.sum() + idle) // used)).min())


def _priced(shop: JobShop) -> tuple[int, Array]:
    """A weighted mean of the machines' busy times, which the makespan is at least, and the weights.

    Given the weights, the mean is least when each operation takes its cheapest way. The weights
    of the machines that this overloads are then raised (a Lagrangian relaxation).
    """
    heads, _, tails = _unhindered(shop)
    machines = range(shop.machine_count)
    eligible = [(shop.machines == machine).any(axis=1) for machine in machines]
    idle = np.array([heads[own].min() + tails[own].min() for own in eligible])
    weights = best = np.full(shop.machine_count, 1 / shop.machine_count)
    rows, bound = np.arange(shop.size), 0.0
    for done in range(min(_PRICING_ROUNDS, _PRICING_CELLS // shop.lengths.size + 1)):
        cheapest = rows, (weights[shop.machines] * shop.lengths).argmin(axis=1)
        busy = idle + np.bincount(shop.machines[cheapest], shop.lengths[cheapest], len(idle))
        if weights @ busy > bound:
            bound, best = weights @ busy, weights
        weights = weights * np.exp(busy / max(busy.max(), 1) * 3 / (done + 3))
        weights /= weights.sum()
    return math.ceil(bound * (1 - 1e-12)), best  # a rounding error must not add a unit
