"""The `replan` reaction: at each breakdown, a short search against futures mends the plan.

The search sees the shop only through `twin.engine.beliefs`, and so never the future.
"""

import numpy as np

from optimizers.annealing.annealer import Annealer, fixed_jobs
from optimizers.annealing.seating import seating
from optimizers.annealing.terms import terms_of
from optimizers.case import Case, Played
from optimizers.goal import goal_of
from optimizers.risk.planner import on_paper
from optimizers.risk.rough import rough_risks, shuffle
from optimizers.search import Search, Stop
from twin.clock import NEVER
from twin.engine.beliefs import believed
from twin.engine.core import BROKE_DOWN, REPLAN, advance, begin, follow_anew
from twin.engine.following import Followed
from twin.engine.futures import Future, calm_future
from twin.engine.plan import Plan, arrange, copy_of
from twin.engine.recording import recorded_by
from twin.engine.shop import NONE, Shop
from twin.engine.state import State
from twin.schedule import Schedule

_MOVES = 1500
_WARMTH = 0.5
_CLEAR_GAIN = 0.01  # in futures that the search has not seen; else the plan stands


def replan(followed: Followed, future: Future) -> Schedule:
    """What happens in a future where the shop plans again whenever a machine goes down."""
    shop = followed.model.shop

    def player(plan: Plan, state: State) -> int:
        begin(shop, plan, future, state)
        while (ending := advance(shop, plan, future, state, NEVER, REPLAN)) == BROKE_DOWN:
            _revise(followed, plan, state)
            follow_anew(shop, plan, state)
        return ending

    return recorded_by(followed.model, followed.plan, player)


def _revise(followed: Followed, plan: Plan, state: State) -> None:
    """Give the work that has not begun new turns and starts, if that is clearly better."""
    model, stops = believed(followed.model, plan, state)
    case = Case(model, goal_of(model), calm_future(model, stops))
    better = _improved(case, case.play(_rest_of(model.shop, plan, state)))
    if better is None or better.value == np.inf:
        return
    slots, order, times = plan.slots, better.order, better.state.times
    coming = order[model.shop.jobs["begun"][order] == 0]
    priorities, ways = slots["priority"].copy(), slots["way"].copy()
    priorities[coming], ways[coming] = times["start"][coming], better.plan.slots["way"][coming]
    done = state.finished[: state.totals[0]["finished"]]
    arrange(model.shop, plan, np.concatenate([done, order]), ways)
    slots["priority"] = priorities
    slots["setup_from"][coming], slots["run_from"][order] = (
        priorities[coming],
        times["run_start"][order],
    )


def _rest_of(shop: Shop, plan: Plan, state: State) -> Plan:
    left = np.flatnonzero((plan.slots["way"] != NONE) & (state.times["finish"] == NEVER))
    order = left[np.argsort(plan.slots["rank"][left])].astype(np.int32)
    rest = copy_of(plan)._replace(timed=False)
    arrange(shop, rest, order, plan.slots["way"].copy())
    rest.slots["priority"] = plan.slots["priority"]
    return rest


def _improved(case: Case, kept: Played) -> Played | None:
    if kept.value == np.inf or fixed_jobs(case)[kept.order].all():
        return None
    seats, random = seating(case.shop, kept.makespan), np.random.default_rng(len(kept.order))
    risks = rough_risks(case, seats, random)
    search = Search(Stop(iterations=_MOVES), workers=1, lanes=1)
    annealer = Annealer(case, search, seats, terms_of(case)._replace(risks=risks), kept)
    before = annealer.turns
    for _ in annealer.cool(1.0, _WARMTH):
        shuffle(risks, random)
    gains = annealer.chain.value(annealer.turns) <= (1 - _CLEAR_GAIN) * annealer.chain.value(before)
    return on_paper(case, annealer, kept) if gains else None
