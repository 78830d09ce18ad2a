"""A walk from lineup to lineup, in which the engine judges every move."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimizers.case import Played
from optimizers.goal import Goal
from optimizers.papers.confinement import Tenders, judge
from optimizers.papers.lanes import Lane
from optimizers.papers.lineup import MOVE, Lineup, Luggage, make, overwrite
from optimizers.papers.memory import Memory, forget_undone, reluctance, remember
from twin.engine.futures import Future
from twin.engine.plan import Plan, arrange, empty_plan
from twin.engine.shop import NONE, Shop
from twin.engine.state import State, new_state
from twin.jit import Array, inline, kernel

_STEPS_BETWEEN_SORTS = 10


class Spot(NamedTuple):
    """Where a walk stands: a lineup, its queues, and how they played."""

    lineup: Lineup
    plan: Plan
    state: State


# Fills an array with moves from a spot, given the shop, the goal and random numbers.
Neighbourhood = Callable[[Shop, Goal, Spot, Array, Array], None]


class Walk:
    def __init__(self, lane: Lane, memory: Memory) -> None:
        shop, lineup = lane.case.shop, Lineup.of(lane.case, lane.start)
        self.memory = memory
        self.spot = Spot(lineup, empty_plan(shop), new_state(shop))
        self.tried = 0  # plans played
        self._lane = lane
        self._trial, self._luggage = lineup.copy(), Luggage.room_for(shop)
        self.go_to(lineup)

    def go_to(self, lineup: Lineup) -> None:
        case = self._lane.case
        self.spot = _, plan, state = self.spot._replace(lineup=lineup)
        arrange(case.shop, plan, lineup.order, lineup.ways)
        self.value = judge(case.shop, plan, case.future, state, case.goal, self._lane.tenders)
        self._lane.offer(Played(plan, state, self.value))

    def wander(self, neighbourhood: Neighbourhood, size: int) -> None:
        """One iteration of a tabu search, on a sample of the neighbourhood."""
        case, moves = self._lane.case, np.zeros(size, MOVE)
        neighbourhood(case.shop, case.goal, self.spot, self._lane.rng, moves)
        self.step(moves, descend=False)

    def step(self, moves: Array, *, descend: bool) -> None:
        """Make one of the moves. A descent tries them all, and makes none that is no gain."""
        case, lane = self._lane.case, self._lane
        self.value, tried = _step(
            case.shop, case.future, case.goal, lane.tenders, self.spot, self._trial, self._luggage,
            self.memory, moves, self.value, lane.value, descend,
        )  # fmt: skip
        self.tried += tried
        lane.offer(Played(self.spot.plan, self.spot.state, self.value))
        lane.iterations += 1
        if lane.iterations % _STEPS_BETWEEN_SORTS == 0:
            self._sort_by_time()

    def _sort_by_time(self) -> None:
        """Keep near in the lineup what is near in time, unless people are then worse used."""
        (lineup, _, state), value = self.spot, self.value
        by_time = lineup.copy()
        free = by_time.order[lineup.fixed :]
        free[:] = free[np.argsort(state.times["run_start"][free], kind="stable")]
        by_time.place[by_time.order] = np.arange(len(by_time.order))
        self.go_to(by_time)
        if self.value > value:
            self.go_to(lineup)


@kernel
def _step(
    shop: Shop,
    future: Future,
    goal: Goal,
    tenders: Tenders,
    spot: Spot,
    trial: Lineup,
    luggage: Luggage,
    memory: Memory,
    moves: Array,
    value: float,
    best: float,
    descend: bool,
) -> tuple[float, int]:
    """Go to the neighbour that the memory is least reluctant to. Gives its value and the plays."""
    forget_undone(memory, spot.lineup)
    here, staying = _signature(spot), reluctance(memory, spot.lineup, value, best)
    chosen, least, tried = NONE, staying if descend else np.inf, 0
    while tried < len(moves) and (descend or least >= staying):
        overwrite(trial, spot.lineup)
        make(shop, trial, luggage, moves[tried])
        arrange(shop, spot.plan, trial.order, trial.ways)
        found = judge(shop, spot.plan, future, spot.state, goal, tenders)
        output = reluctance(memory, trial, found, best)
        # A move that changes no time would be a way never to leave a local optimum.
        if output < least and (found != value or _signature(spot) != here):
            chosen, least = tried, output
        tried += 1
    if chosen != NONE:
        remember(memory, spot.lineup, moves[chosen])
        make(shop, spot.lineup, luggage, moves[chosen])
        if chosen == tried - 1:
            return found, tried
    arrange(shop, spot.plan, spot.lineup.order, spot.lineup.ways)
    return judge(shop, spot.plan, future, spot.state, goal, tenders), tried


@inline
def _signature(spot: Spot) -> int:
    total = 0
    for job in spot.lineup.order:
        total += (job + 1) * np.int64(spot.state.times[job].finish)
    return total
