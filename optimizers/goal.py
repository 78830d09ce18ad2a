"""What a search minimises: one number, read from the engine's state."""

from typing import NamedTuple

import numpy as np

from twin.clock import NEVER
from twin.engine.core import DONE, WAIT, advance, begin
from twin.engine.futures import Future
from twin.engine.model import Model
from twin.engine.plan import Plan
from twin.engine.shop import Shop
from twin.engine.state import State, cost_so_far
from twin.jit import inline, kernel

# A second of overdue maintenance outweighs any cost, and the lesser aim only breaks ties.
_OVERDUE = 1e6
_TIE_BREAK = 1e-10


class Goal(NamedTuple):
    per_cost: float
    per_second: float  # of makespan
    per_overdue_second: float = _OVERDUE

    @property
    def is_makespan(self) -> bool:
        return self.per_second > self.per_cost


def goal_of(model: Model) -> Goal:
    """The plant's objective. Where nothing can cost anything, the shorter makespan wins."""
    shop = model.shop
    priced = shop.orders["late_cost"] + shop.orders["late_cost_per_second"] > 0
    can_be_late = (priced & (shop.orders["due"] < NEVER)).any()
    retooling_costs = shop.machines["setup_cost"].any() or shop.changeovers["cost"].any()
    if model.plant.objective == "cost" and (can_be_late or retooling_costs):
        return Goal(1.0, _TIE_BREAK)
    return Goal(1e4 * _TIE_BREAK, 1.0)


@inline
def value_so_far(goal: Goal, state: State) -> float:
    totals = state.totals[0]
    rest = goal.per_second * totals.makespan + goal.per_overdue_second * totals.overdue
    return float(goal.per_cost * cost_so_far(state) + rest)


@kernel
def decode(shop: Shop, plan: Plan, future: Future, state: State, goal: Goal) -> float:
    """Play a plan and give its value: infinite where its queues wait for each other."""
    begin(shop, plan, future, state)
    ending = advance(shop, plan, future, state, NEVER, WAIT)
    if ending != DONE or state.totals[0].orders_left:
        return np.inf
    return value_so_far(goal, state)
