"""Good plans that differ from one another, and new plans on the way between two of them."""

import math
import threading
from typing import NamedTuple

import numpy as np

from optimizers.graph.disjunctive import Graph
from optimizers.graph.shop import Sequencing
from twin.jit import Array, kernel

K = {"spread": 0.5, "mode": 0, "lo": 0.3, "hi": 0.5, "power": 1.0}


class Elite(NamedTuple):
    makespan: int
    plan: Sequencing
    places: Array  # each operation's, in the plan's order
    queues: Array  # the operations, machine by machine

    @classmethod
    def of(cls, graph: Graph) -> "Elite":
        plan = graph.sequencing()
        by_machine = np.argsort(graph.nodes["anchor"][plan.order], kind="stable")
        return cls(graph.makespan, plan, np.argsort(plan.order), plan.order[by_machine])


class Pool:
    """Elites that must keep a distance, which shrinks to nothing as the budget is spent.

    So the search is wide at first and narrow at last, whatever its budget (Constantino and Segura
    2022). Any thread may call any method.
    """

    def __init__(self, machines: Array) -> None:
        self.elites: list[Elite] = []
        self._machines = machines
        self._distances = np.zeros((0, 0))
        self._first_distance = 0.0
        self._lock = threading.Lock()

    def admit(self, newcomer: Elite, size: int, spent: float) -> None:
        with self._lock:
            elites = [newcomer, *self.elites]
            distances = np.full((len(elites), len(elites)), math.inf)
            distances[1:, 1:] = self._distances
            distances[0, 1:] = distances[1:, 0] = [self.distance(newcomer, e) for e in self.elites]
            if len(elites) > max(size, len(self.elites)):
                if not self._first_distance:
                    self._first_distance = distances[np.isfinite(distances)].mean()
                room = K["spread"] * self._first_distance * (1 - spent) ** K["power"]
                leaving = _least_wanted(elites, distances, room)
                del elites[leaving]
                distances = np.delete(np.delete(distances, leaving, 0), leaving, 1)
            self.elites, self._distances = elites, distances

    def distance(self, one: Elite, other: Elite) -> int:
        """The pairs that a machine does in the other order, and the operations done elsewhere."""
        machines = self._machines[one.queues, one.plan.ways[one.queues]]
        stays = (one.plan.ways == other.plan.ways)[one.queues]
        pairs = _inversions(machines[stays], other.places[one.queues][stays])
        return pairs + K.get("w", 1) * int(np.count_nonzero(~stays))


def _least_wanted(elites: list[Elite], distances: Array, room: float) -> int:
    """The worse of the nearest two if they crowd each other, else the worst. Ties go by age."""
    nearest = np.unravel_index(distances.argmin(), distances.shape)
    rivals = map(int, nearest) if distances.min() <= room else range(len(elites))
    return max(rivals, key=lambda index: (elites[index].makespan, index))


def between(one: Elite, other: Elite, random: np.random.Generator) -> Sequencing:
    """A plan part of the way from one to the other. It keeps every order that they share."""
    share = random.uniform(K["lo"], K["hi"])
    size = len(one.places)
    if K["mode"] == 0:
        order = np.argsort((1 - share) * one.places + share * other.places, kind="stable")
    elif K["mode"] == 1:
        order = one.plan.order.copy()
        total = _inversions(np.zeros(size, np.int64), other.places[order])
        _bubble(order, other.places, int(total * share), random.integers(2**31))
    else:
        cut = int(size * random.uniform(0.2, 0.8))
        order = np.argsort(np.where(one.places < cut, one.places, cut + other.places))
        return Sequencing(order, np.where(one.places < cut, one.plan.ways, other.plan.ways))
    return Sequencing(order, np.where(random.random(size) < share, other.plan.ways, one.plan.ways))


@kernel
def _bubble(order, places, swaps, x):
    while swaps > 0:
        x = x * 6364136223846793005 + 1442695040888963407
        i = ((x >> 33) & 0x7FFFFFFF) * (len(order) - 1) >> 31
        if places[order[i]] > places[order[i + 1]]:
            order[i], order[i + 1] = order[i + 1], order[i]
            swaps -= 1


@kernel
def _inversions(machines: Array, places: Array) -> int:
    """Sort each machine's places by insertion, which takes a step for each pair out of order."""
    steps = 0
    for index in range(len(places)):
        place, gap = places[index], index
        while gap and machines[gap - 1] == machines[index] and places[gap - 1] > place:
            places[gap] = places[gap - 1]
            gap -= 1
        places[gap] = place
        steps += index - gap
    return steps
