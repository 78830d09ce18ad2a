"""A shop in which people start work only at the posts that they tend.

Work that a break or a change of shift has paused goes on with whoever is free, its tenders first.
The twin would not leave it waiting (rule 6), so a plan that did could not be followed.
"""

from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optimizers.case import Case, Played
from optimizers.goal import Goal, value_so_far
from twin.clock import NEVER
from twin.engine.core import DONE, OUT_OF_TIME, WAIT, advance, begin, is_still
from twin.engine.futures import Future
from twin.engine.plan import NAMED, Plan, copy_of
from twin.engine.recording import recorded_by
from twin.engine.shop import NONE, Shop
from twin.engine.state import WORKING, State, new_state
from twin.engine.timeline import bits
from twin.jit import Array, inline, kernel
from twin.schedule import Schedule

# For each post, which is a machine and a skill, the numbers of the people who tend it.
Spread = dict[tuple[str, str], list[int]]


class Tenders(NamedTuple):
    """Each post is a skill of its own, numbered after the real skills."""

    real_skill: Array  # for each skill
    named: Array  # every post's people
    named_from: Array  # for no skill, then for each skill, and one more to end the last


_NO_TENDERS = Tenders(np.zeros(0, np.int64), np.zeros(0, NAMED), np.zeros(0, np.int64))


@dataclass(frozen=True, kw_only=True)
class Confined(Case):
    tenders: Tenders

    @classmethod
    def to(cls, spread: Spread, case: Case) -> "Confined":
        model, ways, first = copy(case.model), case.shop.ways.copy(), len(case.shop.skills)
        number_of = {post: number for number, post in enumerate(spread, start=first)}
        real_skill = np.arange(first + len(spread), dtype=np.int64)
        for row, way in zip(ways, model.routing, strict=True):
            for field in ("skill", "setup_skill"):
                if way is not None and (skill := getattr(way, field)):
                    post = number_of[way.machine, skill]
                    real_skill[post], row[field] = row[field], post
        tends = np.zeros((len(spread), len(model.people)), np.bool_)
        for flags, people in zip(tends, spread.values(), strict=True):
            flags[people] = True
        skills = np.vstack([case.shop.skills, bits(tends)])
        model.shop = case.shop._replace(ways=ways, skills=skills)
        named = np.array([(person, 0, NEVER) for person in tends.nonzero()[1]], NAMED)
        named_from = np.cumsum([0] * (first + 2) + tends.sum(axis=1).tolist(), dtype=np.int64)
        tenders = Tenders(real_skill, named, named_from)
        return cls(model, case.goal, case.future, case.start, tenders=tenders)

    def play(self, plan: Plan) -> Played:
        state = new_state(self.shop)
        return Played(plan, state, self._play(copy_of(plan), state))

    def recorded(self, plan: Plan) -> Schedule:
        def player(played: Plan, state: State) -> int:
            return DONE if self._play(played, state) < np.inf else OUT_OF_TIME

        return recorded_by(self.model, plan, player)

    def _play(self, plan: Plan, state: State) -> float:
        return judge(self.shop, plan, self.future, state, self.goal, self.tenders)


def tenders_of(case: Case) -> Tenders:
    return case.tenders if isinstance(case, Confined) else _NO_TENDERS


@kernel
def judge(
    shop: Shop, plan: Plan, future: Future, state: State, goal: Goal, tenders: Tenders
) -> float:
    """A plan's value as `decode` gives it, but in a shop that may be confined."""
    confined = len(tenders.named) > 0
    if confined:
        _name_tenders(shop, plan, tenders)
    named = Plan(plan.slots, plan.first, tenders.named, False)
    begin(shop, named, future, state)
    for period in range(len(shop.timeline.ends) - 1 if confined else 0):
        advance(shop, named, future, state, shop.timeline.ends[period] - 1, WAIT)
        if is_still(state):
            break
        for station in state.stations:  # it may be paused in a second, and is then open to all
            if station.status == WORKING and station.skill != NONE:
                station.skill = tenders.real_skill[station.skill]
    if advance(shop, named, future, state, NEVER, WAIT) != DONE or state.totals[0].orders_left:
        return np.inf
    return value_so_far(goal, state)


@inline
def _name_tenders(shop: Shop, plan: Plan, tenders: Tenders) -> None:
    bounds = tenders.named_from
    for slot in plan.slots:
        if slot.way != NONE:
            setup, run = shop.ways[slot.way].setup_skill + 1, shop.ways[slot.way].skill + 1
            slot.setup_names_from, slot.setup_names_to = bounds[setup], bounds[setup + 1]
            slot.run_names_from, slot.run_names_to = bounds[run], bounds[run + 1]
