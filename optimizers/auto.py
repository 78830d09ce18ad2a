"""The default solver for plants that are more than a job shop: annealing from the best rule."""

from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from optimizers.annealing.annealer import Annealer, fixed_jobs
from optimizers.annealing.seating import Seating, seating
from optimizers.annealing.terms import Terms, terms_of
from optimizers.bounds import cost_bound, makespan_bound
from optimizers.case import Case, Played
from optimizers.maintenance import on_time
from optimizers.papers import lanes
from optimizers.papers.neuro_tabu import neuro_tabu
from optimizers.papers.tabu import tabu
from optimizers.search import Search
from optimizers.starts import first_plan, retimed
from twin.engine.plan import Plan

# Due dates are blurred at first, by this share of a typical order's time in the shop. Else the
# fee for being late is a wall that no order, once on time, ever crosses to let another by.
_BLUR, _SHARP_FROM = 0.25, 0.8

_ANNEALED = 0.985  # the share of the budget; the rest is for the last touches
_CENT = 0.005


class _Relay(NamedTuple):
    """A search that takes over from annealing, and plays every candidate in the engine."""

    method: lanes.Method
    after: float  # that share of the budget
    also_afresh: bool  # whether every other lane starts from the due-date rule instead


# Patchy seats are too rough a guide to the end. Elsewhere, annealing a cost gains little past a few
# hundred moves a job, and what is left lies in details of who works when that only the engine sees.
_WHERE_PATCHY = _Relay(tabu, 0.25, also_afresh=True)
_WITH_TIME_TO_SPARE = _Relay(neuro_tabu, 0.35, also_afresh=False)
_AMPLE_MOVES_A_JOB, _MOVES_A_TABU_STEP = 400, 100


def auto(case: Case, search: Search) -> Plan:
    effort, terms = _Effort(case, search), terms_of(case)
    if fixed_jobs(case)[effort.best.order].all():
        return effort.best.plan
    if not terms.by_makespan:
        if not effort.anneal(terms, cost_bound(case) + _CENT):
            return retimed(case, effort.best).plan
        # No plan can cost less, so the shorter makespan wins, and no second is worth a cent.
        dear = effort.best.makespan / _CENT
        terms = terms._replace(by_makespan=True, per_cost=dear, per_second=1.0)
    effort.anneal(terms, makespan_bound(case))
    return retimed(case, effort.best).plan


class _Effort:
    """The best plan so far, as the engine judges it, and the moves that were spent on it."""

    def __init__(self, case: Case, search: Search) -> None:
        self._case, self._search, self._moves = case, search, 0
        self.best = first_plan(case)
        case.report(search, self.best)

    def anneal(self, terms: Terms, bound: float) -> bool:
        """Search until the budget is spent or the bound is met, and say whether it is."""
        case = self._case
        if self._meets(terms, bound) or self._search.over(self._moves):
            return self._meets(terms, bound)
        blur = 0.0 if terms.by_makespan else _BLUR * _typical_stay(case, self.best)
        terms.promises["blur"] = blur
        seats = seating(case.shop, self.best.makespan)
        annealer = Annealer(case, self._search, seats, terms, self.best)
        annealer.moves = self._moves
        relay = self._relay(annealer, seats, terms)
        for share in annealer.cool(relay.after if relay else _ANNEALED):
            terms.promises["blur"] = blur * max(0.0, 1 - share / _SHARP_FROM)
            self._moves = annealer.moves
            self._offer(case.within_zone(annealer.chain.plan(annealer.best_of_round)))
            if self._meets(terms, bound):
                return True
        if relay:
            self._go_on_by(relay)
        return False

    def _relay(self, annealer: Annealer, seats: Seating, terms: Terms) -> _Relay | None:
        if self._case.change:  # the tabu searches know no price on change
            return None
        if seats.patchy:
            return _WHERE_PATCHY
        has_time = annealer.is_whole and annealer.moves_a_job >= _AMPLE_MOVES_A_JOB
        return _WITH_TIME_TO_SPARE if has_time and not terms.by_makespan else None

    def _go_on_by(self, relay: _Relay) -> None:
        case, iterations = self._case, self._search.stop.iterations or 0
        starts = [case.arranged(self.best.order, self.best.plan.slots["way"])]
        starts += [lanes.starting_plan(case)] if relay.also_afresh else []
        plans = islice(cycle(starts), self._search.lanes)
        rest = self._search.continued(iterations // _MOVES_A_TABU_STEP)
        self._offer(lanes.race([(case, plan) for plan in plans], rest, relay.method, {}).plan)
        self._moves = iterations

    def _offer(self, plan: Plan) -> None:
        case, best = self._case, self.best
        played = case.play(plan)
        if played.overdue > best.overdue and case.but_for_overdue(played) < case.but_for_overdue(
            best
        ):
            played = on_time(case, plan)
        if played.value < best.value:
            self.best = played
            case.report(self._search, played)

    def _meets(self, terms: Terms, bound: float) -> bool:
        figure = self.best.makespan if terms.by_makespan else self.best.cost
        return figure <= bound and not self.best.overdue


def _typical_stay(case: Case, played: Played) -> float:
    """The median seconds from an order's first run to its last."""
    orders = case.shop.jobs["order"][: len(case.model.operations)]
    first = np.full(len(case.shop.orders), np.inf)
    np.minimum.at(first, orders, played.state.times["run_start"][: len(orders)])
    return float(np.median(played.state.orders["finish"] - first)) if len(first) else 0.0
