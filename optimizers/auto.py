"""The default solver for plants that are more than a job shop: annealing from the best rule."""

import numpy as np

from optimizers.annealing.annealer import Annealer
from optimizers.annealing.seating import seating
from optimizers.annealing.terms import Terms, terms_of
from optimizers.bounds import cost_bound, makespan_bound
from optimizers.case import Case, Played
from optimizers.maintenance import on_time
from optimizers.search import Search
from twin.engine.plan import Plan, copy_of
from twin.jit import Array

# Due dates are blurred at first, by this share of a typical order's time in the shop. Else the
# fee for being late is a wall that no order, once on time, ever crosses to let another by.
_BLUR, _SHARP_FROM = 0.25, 0.8

_LAST_TOUCHES = 0.015  # of the budget
_LOOSENINGS = 48
_CENT = 0.005
_CYCLES = 1


def auto(case: Case, search: Search) -> Plan:
    best = _Best(case, search, first_plan(case, search))
    terms = terms_of(case)
    if len(case.model.leading) == case.model.required_jobs:
        return best.played.plan
    if not terms.by_makespan:
        _anneal(case, search, terms, best, cost_bound(case) + _CENT)
    # Where no plan can cost less, the shorter makespan wins.
    if not search.over(best.moves) and (
        terms.by_makespan or best.played.cost <= cost_bound(case) + _CENT
    ):
        dear = terms.per_cost if terms.by_makespan else 1e4 * best.played.makespan
        shortest = terms._replace(by_makespan=True, per_cost=dear, per_second=1.0)
        _anneal(case, search, shortest, best, makespan_bound(case))
    return loosened(case, best.played).plan


def first_plan(case: Case, search: Search) -> Played:
    """The best of the user's schedule and of two dispatch rules."""
    plans = [case.dispatched("edd"), case.dispatched("critical-ratio")]
    given = [] if case.start is None else [case.start]
    first = min((on_time(case, plan) for plan in (*given, *plans)), key=lambda played: played.value)
    case.report(search, first)
    return first


class _Best:
    """The best plan so far, as the engine judges it."""

    def __init__(self, case: Case, search: Search, played: Played) -> None:
        self._case, self._search = case, search
        self.played, self.moves = played, 0

    def offer(self, plan: Plan) -> None:
        played = self._case.play(plan)
        if played.overdue > self.played.overdue and played.cost < self.played.cost:
            played = on_time(self._case, plan)
        if played.value < self.played.value:
            self.played = played
            self._case.report(self._search, played)

    def reaches(self, bound: float, by_makespan: bool) -> bool:
        figure = self.played.makespan if by_makespan else self.played.cost
        return figure <= bound and not self.played.overdue


def _anneal(case: Case, search: Search, terms: Terms, best: _Best, bound: float) -> None:
    if best.reaches(bound, terms.by_makespan):
        return
    blur = 0.0 if terms.by_makespan else _BLUR * typical_stay(case, best.played)
    terms.promises["blur"] = blur
    annealer = Annealer(case, search, seating(case.shop, best.played.makespan), terms, best.played)
    annealer.moves = best.moves
    for cycle in range(1, _CYCLES + 1):
        for share in annealer.cool((1 - _LAST_TOUCHES) * cycle / _CYCLES):
            terms.promises["blur"] = blur * max(0.0, 1 - share / _SHARP_FROM)
            best.offer(annealer.chain.plan(annealer.best_of_round))
            if best.reaches(bound, terms.by_makespan):
                break
    best.moves = annealer.moves


def typical_stay(case: Case, played: Played) -> float:
    """The median seconds from an order's first run to its last."""
    orders: Array = case.shop.jobs["order"][: len(case.model.operations)]
    first = np.full(len(case.shop.orders), np.inf)
    np.minimum.at(first, orders, played.state.times["run_start"][: len(orders)])
    return float(np.median(played.state.orders["finish"] - first)) if len(first) else 0.0


def loosened(case: Case, played: Played) -> Played:
    """The plan with work let start as soon as it can, wherever that does no harm."""
    for jobs in [played.order, *np.array_split(played.order, _LOOSENINGS)]:
        plan = copy_of(played.plan)
        if plan.slots["run_from"][jobs].any():
            plan.slots["setup_from"][jobs] = plan.slots["run_from"][jobs] = 0
            trial = case.play(plan)
            played = trial if trial.value <= played.value else played
    return played
