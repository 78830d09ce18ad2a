"""The `replan` reaction: at each breakdown, a short search against futures mends the plan.

The search sees the shop only through `twin.engine.beliefs`, and so never the future.
"""

import numpy as np

from optimizers.annealing.annealer import Annealer, fixed_jobs
from optimizers.annealing.seating import seating
from optimizers.annealing.terms import terms_of
from optimizers.case import Case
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
from twin.engine.shop import NONE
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
    done = state.finished[: state.totals[0]["finished"]]
    left = np.flatnonzero((plan.slots["way"] != NONE) & (state.times["finish"] == NEVER))
    left = left[np.argsort(plan.slots["rank"][left])].astype(np.int32)
    rest, ways = copy_of(plan)._replace(timed=False), plan.slots["way"].copy()
    arrange(model.shop, rest, left, ways)
    rest.slots["priority"] = plan.slots["priority"]
    kept = case.play(rest)
    if kept.value == np.inf or fixed_jobs(case)[left].all():
        return
    seats, random = seating(model.shop, kept.makespan), np.random.default_rng(len(left))
    risks = rough_risks(case, seats, random)
    search = Search(Stop(iterations=_MOVES), workers=1, lanes=1)
    annealer = Annealer(case, search, seats, terms_of(case)._replace(risks=risks), kept)
    before = annealer.turns
    for _ in annealer.cool(1.0, _WARMTH):
        shuffle(risks, random)
    if annealer.chain.value(annealer.turns) > (1 - _CLEAR_GAIN) * annealer.chain.value(before):
        return
    better = on_paper(case, annealer, kept)
    if better.value == np.inf:
        return
    times, coming = better.state.times, better.order[model.shop.jobs["begun"][better.order] == 0]
    priorities, ways[coming] = plan.slots["priority"].copy(), better.plan.slots["way"][coming]
    arrange(model.shop, plan, np.concatenate([done, better.order]), ways)
    priorities[coming] = plan.slots["setup_from"][coming] = times["start"][coming]
    plan.slots["priority"], plan.slots["run_from"][better.order] = (
        priorities,
        times["run_start"][better.order],
    )
