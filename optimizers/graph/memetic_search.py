"""The default search for job shops: tabu searches that start between the best plans so far."""

import math

import numpy as np

from optimizers.graph.bounds import lower_bound, prices
from optimizers.graph.disjunctive import TOLL_BITS, Graph
from optimizers.graph.dispatch import dispatched
from optimizers.graph.insertion import insert
from optimizers.graph.moves import N7, Moves
from optimizers.graph.pool import Elite, Pool, between
from optimizers.graph.shop import JobShop, Sequencing
from optimizers.graph.walk import Rules, Trail, blank_memory, steps_a_slice, walk
from optimizers.search import Search
from twin.engine.chance import generator, stream_key
from twin.jit import Array

_RULES = Rules(N7, least=3, most=10, least_rerouted=4, most_rerouted=16)
_SLICES_A_SECOND = 100
_THRIFTS = (0.05, 0.8)
_THRIFT_DRIFT = 0.4
_STEEPEST_TOLL = 30
_STEPS_TO_AFFORD_INSERTION = 100  # for each operation
_URGENCY_NOISE = (0.9, 1.1)


def memetic(shop: JobShop, search: Search, start: Sequencing | None = None) -> Sequencing:
    """Search on every lane until the budget is spent or a plan meets the lower bound.

    An iteration is one move of a tabu search, on whichever lane.
    """
    breeding = _Breeding(shop, search, start)
    if search.stop.iterations is None:
        search.side_by_side(breeding.breed_freely, breeding.lanes)
    else:
        breeding.breed_in_step()
    return min(breeding.pool.elites, key=lambda elite: elite.makespan).plan


class _Lane:
    """What one thread works with."""

    def __init__(self, shop: JobShop, search: Search, number: int) -> None:
        self.graph = Graph.of(shop)
        self.moves = Moves.of(self.graph)
        self.random = np.random.default_rng(stream_key(search.seed, "parents", number))
        self.chance = generator(search.seed, "moves", number)
        self.start: Sequencing | None = None
        self.steps = 0
        self.allowance = ((search.stop.iterations or 2**62) + number) // search.lanes


class _Breeding:
    """A pool, and the lanes that fill it and then raise its children."""

    def __init__(self, shop: JobShop, search: Search, start: Sequencing | None) -> None:
        self.lanes = [_Lane(shop, search, number) for number in range(search.lanes)]
        self.lanes[0].start = start
        # More steps are split between more elites, longer walks and more generations.
        steps = _expected_steps(search, self.lanes[0].graph)
        self.pool = Pool(max(2, round(1.2 * (steps / shop.size) ** 0.25)))
        self._patience = max(round(4 * math.sqrt(steps)), 2 * shop.size)
        self._hurried = steps < _STEPS_TO_AFFORD_INSERTION * shop.size
        self._shop, self._search = shop, search
        self._bound = lower_bound(shop) // shop.unit
        self._tolls = _tolls(shop)
        self._solved = False

    def breed_freely(self, lane: _Lane) -> None:
        """No lane waits for another."""
        while not self._over:
            self._admit(self._child(lane))

    def breed_in_step(self) -> None:
        """The pool changes only between rounds, so the result does not depend on the threads."""
        while not self._over:
            for child in self._search.side_by_side(self._child, self.lanes):
                self._admit(child)

    @property
    def _spent(self) -> float:
        return self._search.spent(sum(lane.steps for lane in self.lanes))

    @property
    def _over(self) -> bool:
        return bool(self.pool.elites) and (self._solved or self._spent >= 1)

    def _admit(self, child: Elite) -> None:
        self.pool.admit(child, self._spent)
        if child.makespan <= self._bound:
            self._solved = True

    def _child(self, lane: _Lane) -> Elite:
        """Thrift is inherited with a drift, so that the pool learns how much this shop needs."""
        random = lane.random
        if self.pool.is_full:
            elites = self.pool.elites
            one, other = (elites[index] for index in random.choice(len(elites), 2, replace=False))
            thrift = math.sqrt(one.thrift * other.thrift) * random.lognormal(0, _THRIFT_DRIFT)
            plan = between(one, other, random)
        else:
            thrift = math.exp(random.uniform(*np.log(_THRIFTS)))
            plan, lane.start = lane.start or self._founder(thrift, random), None
        lane.graph.load(plan)
        self._charge(lane.graph, thrift)
        self._improve(lane)
        return Elite.of(lane.graph, thrift)

    def _founder(self, thrift: float, random: np.random.Generator) -> Sequencing:
        """Insert, roughly the longest first; or dispatch, roughly by the work that follows."""
        graph = Graph.of(self._shop)
        if self._hurried:
            following = (graph.nodes["tail"] - graph.nodes["length"])[: self._shop.size]
            urgencies = following * random.uniform(*_URGENCY_NOISE, len(following))
            return dispatched(self._shop, urgencies, self._tolls * thrift)
        self._charge(graph, thrift)
        weights = self._shop.lengths.min(axis=1) * random.random(self._shop.size)
        insert(graph, np.argsort(-weights, kind="stable"), self._search)
        return graph.sequencing()

    def _charge(self, graph: Graph, thrift: float) -> None:
        graph.options["toll"] = np.minimum(self._tolls * thrift * 2**TOLL_BITS, 2**30)

    def _improve(self, lane: _Lane) -> None:
        """Walk until patience runs out, and leave the best plan of the walk in the graph."""
        graph, search = lane.graph, self._search
        trail, memory, stride = Trail.starting(graph), blank_memory(), steps_a_slice(graph)
        while True:
            search.improved(0.0, trail.makespan * self._shop.unit, by_makespan=True)
            allowed = lane.allowance - lane.steps - trail.steps
            steps = min(stride, self._patience - trail.steps_in_vain, allowed)
            if steps <= 0 or trail.makespan <= self._bound or self._solved or search.over(0):
                break
            walk(graph, lane.moves, trail, memory, lane.chance, _RULES, steps, self._bound)
        lane.steps += trail.steps
        graph.load(trail.best)


def _expected_steps(search: Search, graph: Graph) -> float:
    """A rough guess will do: it only sizes the pool and the walks."""
    stop = search.stop
    slices = (stop.seconds or math.inf) * search.lanes * _SLICES_A_SECOND
    return min(stop.iterations or math.inf, slices * steps_a_slice(graph))


def _tolls(shop: JobShop) -> Array:
    """How much machine time each way wastes, scaled so that the mean is an operation's length.

    A slow way may shorten today's critical path, yet in a busy shop someone pays for its time.
    Estimates cannot see that, so the search adds a toll to them.
    """
    if not shop.is_flexible:
        return np.zeros(shop.lengths.shape)
    costs = shop.lengths * prices(shop)[shop.machines]
    waste = costs - costs.min(axis=1, keepdims=True)
    usual = waste[waste > 0].mean() if waste.any() else 1.0
    return waste * min(shop.lengths.min(axis=1).mean() / usual, _STEEPEST_TOLL)
