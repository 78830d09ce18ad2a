"""Costs and makespans that no plan can beat, on any plant."""

from bisect import bisect_left
from functools import cache

import numpy as np

from optimizers.case import Case
from twin.engine.shop import NONE, Shop
from twin.engine.timeline import ON_SHIFT
from twin.jit import Array
from twin.plant import Order


def cost_bound(case: Case) -> float:
    """Each order's lateness if it had the shop to itself, and one setup for each tooling."""
    shop, (_, ends) = case.shop, earliest(case)
    finishes = np.zeros(len(shop.orders), np.int64)
    np.maximum.at(finishes, shop.jobs["order"][: len(ends)], ends)
    orders = (case.model.plant.orders[name] for name in case.model.orders)
    lateness = sum(map(Order.lateness_cost, orders, finishes.tolist()))
    return float(lateness + _least_retooling(case))


def makespan_bound(case: Case) -> int:
    """The longest route, and the time that a machine or a skill needs for what only it can do."""
    shop, count = case.shop, len(case.model.operations)
    if not count:
        return 0
    starts, ends = earliest(case)
    ways = shop.ways[shop.ways["job"] < count]
    first_ways = shop.jobs["ways_from"][:count]
    opens, closes = (np.full(len(shop.machines), np.inf) for _ in range(2))
    np.minimum.at(opens, ways["machine"], starts[ways["job"]])
    np.minimum.at(closes, ways["machine"], _tails(case)[ways["job"]])
    on_shift = shop.timeline.access == ON_SHIFT
    bound = int(ends.max())
    for field, work in (
        ("machine", ways["run"]),
        ("skill", ways["run"] * ways["crew"].astype(int)),
    ):
        least = np.minimum.reduceat(work, first_ways)
        owner = np.minimum.reduceat(ways[field], first_ways)
        owner[owner != np.maximum.reduceat(ways[field], first_ways)] = NONE
        for one in np.setdiff1d(owner, [NONE]):
            own = ways[owner[ways["job"]] == one]
            crews = np.zeros(len(shop.machines))
            np.maximum.at(crews, own["machine"], own["crew"] if field == "skill" else 1)
            most = on_duty(shop, one) if field == "skill" else np.ones(len(on_shift))
            window = on_shift * crews, most, opens, closes
            bound = _time_for(shop, int(least[owner == one].sum()), *window, at_least=bound)
    return bound


def earliest(case: Case) -> tuple[Array, Array]:
    """When each operation could start and end with the shop to itself, and needing no setup."""
    shop, count = case.shop, len(case.model.operations)
    edges = [0, *shop.timeline.ends.tolist()]

    @cache
    def worked_by(machine: int, skill: int, crew: int) -> list[int]:
        is_open = shop.timeline.access[:, machine] == ON_SHIFT
        if skill != NONE:
            is_open &= on_duty(shop, skill) >= crew
        return [0, *np.cumsum(np.diff(edges) * is_open).tolist()]

    def end_of(way: tuple[int, ...], start: int) -> int:
        machine, run, skill, crew = way
        worked = worked_by(machine, skill, crew)
        period = min(bisect_left(edges, start), len(edges) - 1)
        is_open = period and worked[period] > worked[period - 1]
        wanted = worked[period] - is_open * (edges[period] - start) + run
        period = min(bisect_left(worked, wanted), len(edges) - 1)
        return max(start + run, edges[period] - (worked[period] - wanted)) if run else start

    ways = shop.ways[["machine", "run", "skill", "crew"]].tolist()
    starts, ends = shop.jobs["release"][:count].tolist(), []
    for job, row in enumerate(shop.jobs[["ways_from", "ways_to", "wait"]][:count].tolist()):
        ends.append(min(end_of(way, starts[job]) for way in ways[row[0] : row[1]]))
        for later in case.model.after(job):
            starts[later] = max(starts[later], ends[job] + row[2])
    return np.array(starts, np.int64), np.array(ends, np.int64)


def _tails(case: Case) -> Array:
    """The least time from each operation's end to the end of all that comes after it."""
    jobs, count = case.shop.jobs, len(case.model.operations)
    runs = np.minimum.reduceat(case.shop.ways["run"], jobs["ways_from"])
    tails = np.zeros(count, np.int64)
    for job in reversed(range(count)):
        if after := case.model.after(job):
            tails[job] = jobs["wait"][job] + max(tails[later] + runs[later] for later in after)
    return tails


def on_duty(shop: Shop, skill: int) -> Array:
    """How many people with the skill there are in each period."""
    words = (shop.timeline.duty & shop.skills[skill]).view(np.uint64)
    return np.bitwise_count(words).sum(axis=1)


def _time_for(
    shop: Shop, work: int, crews: Array, most: Array, opens: Array, closes: Array, at_least: int
) -> int:
    """The first makespan that leaves room for the work.

    In each period a machine takes `crews` of it a second, and all together no more than `most`. A
    machine has nothing to do until it `opens`, nor in the last `closes` seconds of the plan.
    """
    ends, used = shop.timeline.ends, crews.any(axis=0)
    crews, opens, closes = crews[:, used], opens[used], closes[used]

    def has_room(makespan: int) -> bool:
        edges = np.concatenate([[0, makespan], ends[ends < makespan], opens, makespan - closes])
        edges = np.unique(edges.clip(0, makespan))
        moments, periods = edges[:-1, None], np.searchsorted(ends, edges[:-1], side="right")
        busy = (crews[periods] * ((opens <= moments) & (moments < makespan - closes))).sum(axis=1)
        return bool(np.minimum(busy, most[periods]) @ np.diff(edges) >= work)

    if at_least >= ends[-1] or has_room(at_least):
        return at_least
    return bisect_left(range(int(ends[-1])), True, lo=at_least, key=has_room)


def _least_retooling(case: Case) -> float:
    """Every tooling that some operation must have is set up once, where that is cheapest."""
    plant = case.model.plant
    on_already = {machine.tooled_for for machine in plant.machines.values()}
    on_already |= {way.tooling for op in case.model.operations if op.begun for way in op.ways}
    before: dict[tuple[str, str], list[str]] = {}
    for machine, old, new in plant.changeovers:
        before.setdefault((machine, new), []).append(old)
    cheapest: dict[str, float] = {}
    needed = set()
    for operation in case.model.operations:
        for way in operation.ways:
            olds = ["", *before.get((way.machine, way.tooling), [])]
            cost = min(plant.retooling(old, way)[1] for old in olds if old != way.tooling)
            cheapest[way.tooling] = min(cost, cheapest.get(way.tooling, cost))
        if len(toolings := {way.tooling for way in operation.ways}) == 1:
            needed |= toolings
    return sum(cheapest[tooling] for tooling in needed - on_already)
