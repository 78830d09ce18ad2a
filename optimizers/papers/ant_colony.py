"""The ant colony of Paprocka, Krenczyk and Burduk (2021). An ant's tour ranks the lots."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizers.papers.lanes import Lane
from optimizers.papers.limits import counts, shares
from optimizers.papers.priorities import Decoder
from twin.clock import NEVER
from twin.engine.chance import uniform
from twin.jit import Array, kernel

_MOST_POINTS = 2_000  # beyond this, lots share points, or the trails would fill the memory


class Trails(NamedTuple):
    pheromone: Array  # [from, to]; the last row leads out of the nest
    appeal: Array  # eta to the power of beta, for each point
    floor: float  # tau_0
    exploitation: float  # q_0
    local_evaporation: float  # rho
    evaporation: float  # alpha
    neighbours: int


def ant_colony(
    lane: Lane,
    *,
    ants: int = 25,
    exploitation: float = 0.3,
    evaporation: float = 0.8,
    local_evaporation: float = 0.8,
    beta: float = 1.0,
    neighbours: int = 2,
) -> Iterator[None]:
    """Each iteration sends out all the ants, then strengthens the best tour so far."""
    counts(1, ants=ants, neighbours=neighbours)
    shares(exploitation=exploitation, evaporation=evaporation, local_evaporation=local_evaporation)
    if not lane.case.model.operations:
        return
    lots = _Lots(lane)
    best = np.arange(lots.count, dtype=np.int32)
    shortest = lots.length(best)
    floor = 1 / (neighbours * shortest)
    pheromone = np.full((lots.count + 1, lots.count), floor)
    appeal = (lots.distance.min() / lots.distance) ** beta
    rates = exploitation, local_evaporation, evaporation
    trails = Trails(pheromone, appeal, floor, *rates, neighbours)
    while True:
        for _ in range(ants):
            tour = best.copy()
            crawl(trails, tour, lane.rng)
            if (length := lots.length(tour)) <= shortest:
                best, shortest = tour, length
            yield
        reinforce(trails, best, shortest)
        lane.iterations += 1
        yield


class _Lots:
    """The points that ants visit, numbered by the due-date rule or as the start has them."""

    def __init__(self, lane: Lane) -> None:
        model, self._decoder = lane.case.model, Decoder(lane)
        work = model.shop.jobs[: len(model.operations)]
        urgency = min(self._decoder.first_urgencies(), key=self._decoder.value)
        numbers: dict[tuple[str, int], int] = {}
        for job in np.argsort(urgency[: len(work)], kind="stable"):
            numbers.setdefault(model.operations[job].key[:2], len(numbers))
        self.count = min(len(numbers), _MOST_POINTS)
        lots = np.array([numbers[operation.key[:2]] for operation in model.operations])
        self._points = lots * self.count // len(numbers)

        left = self._decoder.by_due_date.work_left
        self._within_lot = -left / (1 + left.max())
        due = model.shop.orders["due"][work["order"]]
        deadline = np.maximum(work["release"] + left[: len(work)], np.where(due < NEVER, due, 0))
        self.distance = np.ones(self.count)
        np.maximum.at(self.distance, self._points, deadline)

    def length(self, tour: Array) -> float:
        urgency = self._within_lot.copy()
        urgency[: len(self._points)] += np.argsort(tour)[self._points]
        return max(self._decoder.value(urgency), 1e-12)


@kernel
def crawl(trails: Trails, tour: Array, rng: Array) -> None:
    """Turn a vector of points into an ant's tour, wearing down each trail that it takes."""
    here = len(tour)
    for place in range(len(tour)):
        near = tour[place : place + trails.neighbours]
        chosen = place + transition(trails, here, near, uniform(rng), uniform(rng))
        point = tour[chosen]
        for later in range(chosen, place, -1):
            tour[later] = tour[later - 1]
        tour[place] = point
        wear = trails.local_evaporation * (trails.pheromone[here, point] - trails.floor)
        trails.pheromone[here, point] -= wear
        here = point


@kernel
def transition(trails: Trails, here: int, near: Array, mood: float, spin: float) -> int:
    """Which of the near points comes next: the most attractive, or one drawn by attraction."""
    total, strongest, favourite = 0.0, 0.0, 0
    for index in range(len(near)):
        attraction = trails.pheromone[here, near[index]] * trails.appeal[near[index]]
        total += attraction
        if attraction > strongest:
            strongest, favourite = attraction, index
    if mood > trails.exploitation:
        left = spin * total
        for index in range(len(near)):
            left -= trails.pheromone[here, near[index]] * trails.appeal[near[index]]
            if left < 0:
                return index
    return favourite


@kernel
def reinforce(trails: Trails, tour: Array, length: float) -> None:
    """The global update, along the best tour."""
    here = len(tour)
    for point in tour:
        trail = trails.pheromone[here, point]
        trails.pheromone[here, point] = trail + trails.evaporation * (1 / length - trail)
        here = point
