"""Playing a plan in many futures, and keeping the figures of each."""

from typing import NamedTuple

import numpy as np

from twin.clock import NEVER
from twin.costs import COST_PARTS
from twin.engine.core import DONE, advance, begin
from twin.engine.futures import Future, Odds, blank, draw
from twin.engine.plan import Plan, copy_of, restore
from twin.engine.shop import OPERATION, Shop, record
from twin.engine.state import State, new_state
from twin.jit import Array, inline, kernel

FIGURES = record(
    complete=np.bool_,  # false where the work outlasted the calendars
    lateness=np.float64,
    retooling=np.float64,
    services=np.float64,
    repairs=np.float64,
    makespan=np.int64,
    failures=np.int64,
    retoolings=np.int64,
    overdue=np.int64,
    drift=np.int64,  # SR: the seconds between planned and real run starts, added up
)


class Outcomes(NamedTuple):
    """A row for each future."""

    figures: Array
    finishes: Array  # [future, order], for the model's orders

    @classmethod
    def room_for(cls, shop: Shop, futures: int) -> "Outcomes":
        return cls(np.zeros(futures, FIGURES), np.zeros((futures, len(shop.orders)), np.int32))

    @classmethod
    def joined(cls, parts: list["Outcomes"]) -> "Outcomes":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    @property
    def costs(self) -> Array:
        return sum(self.figures[part] for part in COST_PARTS)


def play_futures(shop: Shop, plan: Plan, odds: Odds, numbers: range, react: int) -> Outcomes:
    """Follow a timed plan in the futures of those numbers, under `WAIT` or `REROUTE`."""
    outcomes = Outcomes.room_for(shop, len(numbers))
    room = copy_of(plan), blank(odds), new_state(shop)
    _play_futures(shop, plan, odds, numbers.start, react, *room, outcomes)
    return outcomes


@kernel
def _play_futures(
    shop: Shop,
    plan: Plan,
    odds: Odds,
    first: int,
    react: int,
    played: Plan,
    future: Future,
    state: State,
    outcomes: Outcomes,
) -> None:
    for row in range(len(outcomes.figures)):
        draw(odds, first + row, future)
        restore(played, plan)
        begin(shop, played, future, state)
        ending = advance(shop, played, future, state, NEVER, react)
        take_figures(shop, plan, state, ending == DONE, outcomes, row)


@kernel
def take_figures(
    shop: Shop, plan: Plan, state: State, done: bool, outcomes: Outcomes, row: int
) -> None:
    """Write down how a future ended. `plan` is the one that was set out with."""
    totals, figures = state.totals[0], outcomes.figures[row]
    figures.complete = done and not totals.orders_left
    figures.lateness, figures.retooling = totals.lateness, totals.retooling
    figures.services, figures.repairs = totals.services, totals.repairs
    figures.makespan, figures.overdue = totals.makespan, totals.overdue
    figures.failures, figures.retoolings = totals.failures, totals.retoolings
    figures.drift = _drift(shop, plan, state)
    for order in range(len(shop.orders)):
        outcomes.finishes[row, order] = state.orders[order].finish


@inline
def _drift(shop: Shop, plan: Plan, state: State) -> int:
    drift = 0
    for job in range(len(shop.jobs)):
        if shop.jobs[job].kind == OPERATION:
            drift += abs(state.times[job].run_start - plan.slots[job].run_from)
    return drift
