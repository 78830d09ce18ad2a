"""What the sketch minimises: the goal, smooth enough to anneal, with risk and change priced."""

from typing import NamedTuple

import numpy as np

from optimizers.annealing.delays import Risks, no_risks
from optimizers.case import ANCHOR, Case
from twin.engine.shop import NONE, Shop, record
from twin.jit import Array, Record, inline

# `blur` is how far an order's finish may stray from the plan, either way.
PROMISE = record(
    due=np.float64,
    blur=np.float64,
    late_cost=np.float64,
    late_cost_per_second=np.float64,
    last_steps_from=np.int32,
    last_steps_to=np.int32,
)


class Terms(NamedTuple):
    by_makespan: bool
    per_cost: float
    per_second: float  # of makespan
    per_overdue_second: float
    per_seat_second: float  # so that saving people's time counts before it shortens the plan
    runs: Array  # the seconds of each way
    promises: Array  # for each order
    last_steps: Array  # for each order in turn, the operations that nothing of it comes after
    is_last: Array  # for each job
    holders: Array  # for each machine, the begun job that must go first, or NONE
    free_from: Array  # for each machine
    anchors: Array  # for each job, where the last plan had it; none in a first plan
    risks: Risks


def terms_of(case: Case) -> Terms:
    shop, goal = case.shop, case.goal
    runs = (shop.ways["run"] * case.future.luck["pace"][shop.ways["job"]] + 0.5).astype(np.int32)
    is_last = _is_last(shop)
    last = np.flatnonzero(is_last)
    last = last[np.argsort(shop.jobs["order"][last], kind="stable")]
    bounds = np.searchsorted(shop.jobs["order"][last], np.arange(len(shop.orders) + 1))
    promises = np.zeros(len(shop.orders), PROMISE)
    promises["last_steps_from"], promises["last_steps_to"] = bounds[:-1], bounds[1:]
    for field in ("due", "late_cost", "late_cost_per_second"):
        promises[field] = shop.orders[field]
    weights = goal.is_makespan, goal.per_cost, goal.per_second, 0.0, 0.0
    holders, begun = np.full(len(shop.machines), NONE), np.flatnonzero(shop.jobs["begun"])
    holders[shop.ways["machine"][shop.jobs["ways_from"][begun]]] = begun
    free_from, stops = np.zeros(len(shop.machines), np.int64), case.future.stops[:-1]
    np.maximum.at(free_from, stops["machine"], stops["time"])
    anchors = case.change.anchors if case.change else np.zeros(0, ANCHOR)
    return Terms(*weights, runs, promises, last, is_last, holders, free_from, anchors, no_risks())


def _is_last(shop: Shop) -> Array:
    orders = shop.jobs["order"]
    is_last = orders != NONE
    before = np.repeat(np.arange(len(orders)), shop.jobs["after_to"] - shop.jobs["after_from"])
    is_last[before[orders[before] == orders[shop.after]]] = False
    return is_last


@inline
def expected_lateness(promise: Record, finish: int) -> float:
    """The mean cost of a finish that is spread evenly over the blur. Exact with no blur."""
    beyond = finish - promise.due + promise.blur
    if beyond <= 0:
        return 0.0
    if beyond >= 2 * promise.blur:
        return float(promise.late_cost + promise.late_cost_per_second * (finish - promise.due))
    chance = beyond / (2 * promise.blur)
    return float(chance * (promise.late_cost + promise.late_cost_per_second * beyond / 2))


@inline
def out_of_turn(terms: Terms, job: int, machine: int, previous: int) -> float:
    """The price of a job's going on a machine after `previous`."""
    if previous == NONE and terms.holders[machine] != NONE and terms.holders[machine] != job:
        return np.inf
    if not len(terms.anchors):
        return 0.0
    anchor = terms.anchors[job]
    if anchor.machine != machine:
        return float(2 * anchor.price)
    return float(anchor.price) if anchor.previous != previous else 0.0
