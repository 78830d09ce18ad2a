"""Good plans that differ from one another, and new plans on the way between two of them."""

import math
import threading
from typing import NamedTuple

import numpy as np

from optimizers.graph.disjunctive import Graph
from optimizers.graph.shop import Sequencing
from twin.jit import Array, kernel

# At first, elites keep this share of the mean distance between unrelated good plans.
_ROOM = 0.5
_SHARES_OF_THE_WAY = (0.3, 0.5)


class Elite(NamedTuple):
    makespan: int
    plan: Sequencing
    places: Array  # each operation's, in the plan's order
    queues: Array  # the operations, machine by machine
    machines: Array  # of the operations in `queues`
    thrift: float  # how much the search that found it shunned slow ways

    @classmethod
    def of(cls, graph: Graph, thrift: float) -> "Elite":
        plan, anchors = graph.sequencing(), graph.nodes["anchor"]
        queues = plan.order[np.argsort(anchors[plan.order], kind="stable")]
        return cls(graph.makespan, plan, np.argsort(plan.order), queues, anchors[queues], thrift)


class Pool:
    """Elites that must keep a distance, which shrinks to nothing as the budget is spent.

    So the search is wide at first and narrow at last, whatever its budget. Threads may share it.
    """

    def __init__(self, size: int) -> None:
        self.elites: list[Elite] = []
        self._size = size
        self._distances = np.zeros((0, 0))
        self._room: float | None = None
        self._lock = threading.Lock()

    @property
    def is_full(self) -> bool:
        return len(self.elites) == self._size

    def admit(self, newcomer: Elite, spent: float) -> None:
        """Take a plan in and, if the pool was full, let one go. The best always stays."""
        with self._lock:
            elites = [newcomer, *self.elites]
            distances = np.full((len(elites), len(elites)), math.inf)
            distances[1:, 1:] = self._distances
            distances[0, 1:] = distances[1:, 0] = [distance(newcomer, e) for e in self.elites]
            if self.is_full:
                if self._room is None:
                    self._room = _ROOM * float(distances[np.isfinite(distances)].mean())
                leaving = _least_wanted(elites, distances, self._room * (1 - spent))
                del elites[leaving]
                distances = np.delete(np.delete(distances, leaving, 0), leaving, 1)
            self.elites, self._distances = elites, distances


def _least_wanted(elites: list[Elite], distances: Array, room: float) -> int:
    """The worse of the nearest two if they are too near, else the worst. Of equals, the older."""
    nearest = np.unravel_index(distances.argmin(), distances.shape)
    rivals = map(int, nearest) if distances.min() <= room else range(len(elites))
    return max(rivals, key=lambda index: (elites[index].makespan, index))


def between(one: Elite, other: Elite, random: np.random.Generator) -> Sequencing:
    """A plan part of the way from one to the other.

    A weighted mean of the two orders keeps every precedence that they share, so it has no cycle.
    """
    share = random.uniform(*_SHARES_OF_THE_WAY)
    order = np.argsort((1 - share) * one.places + share * other.places, kind="stable")
    ways = np.where(random.random(len(order)) < share, other.plan.ways, one.plan.ways)
    return Sequencing(order, ways)


def distance(one: Elite, other: Elite) -> int:
    """The pairs that a machine does in the other order, and the operations done elsewhere."""
    stays = (one.plan.ways == other.plan.ways)[one.queues]
    pairs = _inversions(one.machines[stays], other.places[one.queues[stays]])
    return pairs + int(np.count_nonzero(~stays))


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
