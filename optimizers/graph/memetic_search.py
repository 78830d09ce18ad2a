"""The default search for job shops: tabu searches that start between the best plans so far."""

import numpy as np

from optimizers.graph.bounds import lower_bound
from optimizers.graph.disjunctive import TOLL_BITS, Graph
from optimizers.graph.insertion import insert
from optimizers.graph.moves import N7, Moves
from optimizers.graph.pool import Elite, Pool, between
from optimizers.graph.shop import JobShop, Sequencing
from optimizers.graph.walk import Rules, Trail, blank_memory, steps_a_slice, walk
from optimizers.search import Search
from twin.engine.chance import generator, stream_key

K = {"size": 10, "patience": 10000, "rules": (N7, 3, 8, 3, 12), "toll": 0.3}


def memetic(shop: JobShop, search: Search, start: Sequencing | None = None) -> Sequencing:
    """Search on every lane until the budget is spent or a plan meets the lower bound."""
    breeding = _Breeding(shop, search, start)
    if search.stop.iterations is None:
        search.side_by_side(breeding.breed_freely, breeding.lanes)
    else:
        breeding.breed_in_step()
    return min(breeding.pool.elites, key=lambda elite: elite.makespan).plan


class _Lane:
    """What one thread works with."""

    def __init__(self, shop: JobShop, seed: int, number: int, lanes: int, search: Search) -> None:
        self.number = number
        self.graph = Graph.of(shop)
        self.moves = Moves.of(self.graph)
        self.random = np.random.default_rng(stream_key(seed, "parents", number))
        self.chance = generator(seed, number)
        self.steps = 0
        self.allowance = ((search.stop.iterations or 2**62) + number) // lanes


class _Breeding:
    def __init__(self, shop: JobShop, search: Search, start: Sequencing | None) -> None:
        self.shop, self.search, self.start = shop, search, start
        self.pool = Pool(shop.machines)
        self.bound = lower_bound(shop) // shop.unit
        self.lanes = [
            _Lane(shop, search.seed, n, search.lanes, search) for n in range(search.lanes)
        ]
        self.solved = False

    @property
    def spent(self) -> float:
        return self.search.spent(sum(lane.steps for lane in self.lanes))

    @property
    def over(self) -> bool:
        return bool(self.pool.elites) and (self.solved or self.spent >= 1)

    def breed_freely(self, lane: _Lane) -> None:
        """No lane waits for another."""
        while not self.over:
            self._admit(self._child(lane))

    def breed_in_step(self) -> None:
        """The pool changes only between rounds, so the result does not depend on the threads."""
        while not self.over:
            for child in self.search.side_by_side(self._child, self.lanes):
                self._admit(child)

    def _admit(self, child: Elite) -> None:
        self.pool.admit(child, K["size"], self.spent)
        self.solved |= child.makespan <= self.bound

    def _child(self, lane: _Lane) -> Elite:
        elites = self.pool.elites
        lengths = self.shop.lengths
        tolls = (lengths - lengths.min(axis=1, keepdims=True)) * K["toll"] * 2**TOLL_BITS
        if len(elites) < K["size"]:
            graph = Graph.of(self.shop)
            graph.options["toll"] = tolls * K.get("ftoll", 1)
            weights = lengths.min(axis=1) * lane.random.random(self.shop.size)
            insert(graph, np.argsort(-weights), self.search)
            lane.graph.load(graph.sequencing())
        else:
            one, other = lane.random.choice(len(elites), 2, replace=False)
            lane.graph.load(between(elites[one], elites[other], lane.random))
        lane.graph.options["toll"] = tolls
        return self._improved(lane)

    def _improved(self, lane: _Lane) -> Elite:
        graph, search = lane.graph, self.search
        trail, memory = Trail.starting(graph), blank_memory()
        rules = Rules(*K["rules"])
        while True:
            search.improved(0.0, trail.makespan * self.shop.unit, by_makespan=True)
            left = lane.allowance - lane.steps - trail.steps
            steps = min(steps_a_slice(graph), K["patience"] - trail.steps_in_vain, left)
            if steps <= 0 or trail.makespan <= self.bound or self.solved or search.over(0):
                break
            walk(graph, lane.moves, trail, memory, lane.chance, rules, steps, self.bound)
        lane.steps += trail.steps
        graph.load(trail.best)
        return Elite.of(graph)
