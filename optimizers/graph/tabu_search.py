"""The tabu and neuro-tabu searches of Bożejko and Uchroński (2010), with back-jump tracking."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from optimizers.graph.bounds import lower_bound
from optimizers.graph.disjunctive import Graph
from optimizers.graph.insertion import insa
from optimizers.graph.moves import N6, Moves
from optimizers.graph.neurons import Network, fire
from optimizers.graph.shop import JobShop, Sequencing
from optimizers.graph.walk import Rules, Trail, blank_memory, steps_a_slice, walk
from optimizers.search import Search
from twin.engine.chance import generator
from twin.jit import Array

_FOREVER = 2**30  # steps; the memory counts them in 32 bits


class _Tracking(NamedTuple):
    patience: int
    patience_after_jump: int
    kept: int
    epsilon: float


class _Landmark(NamedTuple):
    """A good plan to jump back to, and what the search remembered there."""

    plan: Sequencing
    memory: Array
    step: int


def tabu(
    shop: JobShop,
    search: Search,
    start: Sequencing | None = None,
    *,
    tenure: int = 8,
    patience: int = 10_000,
    patience_after_jump: int = 6_000,
    kept: int = 5,
    epsilon: float = 0.0,
) -> Sequencing:
    """Move critical operations to the ends of their blocks, or to other machines.

    A move may not be undone for `tenure` steps. After `patience` steps with no better plan, the
    search jumps back to the latest of `kept` plans that were within `epsilon` of the best.
    """
    graph = _starting(shop, search, start)
    moves, memory, chance = Moves.of(graph), blank_memory(), generator(search.seed)
    rules = Rules(N6, *[min(tenure, _FOREVER)] * 4)

    def advance(trail: Trail, steps: int, goal: int) -> None:
        walk(graph, moves, trail, memory, chance, rules, steps, goal)

    tracking = _Tracking(patience, patience_after_jump, kept, epsilon)
    return _track(shop, search, graph, memory, advance, tracking)


def neuro_tabu(
    shop: JobShop,
    search: Search,
    start: Sequencing | None = None,
    *,
    decay: float = 0.6,
    gain: float = 1.0,
    patience: int = 10_000,
    patience_after_jump: int = 6_000,
    kept: int = 5,
    epsilon: float = 0.0,
) -> Sequencing:
    """Swap the outer pairs of critical blocks, with a neuron for each place on a machine.

    The neuron fires that has the least sum of `gain` × the relative change of the makespan and its
    tabu effect, which rises by one when it fires and shrinks by the factor `decay` at each step.
    Operations stay on the machines on which they start. Back-jumps are those of `tabu`.
    """
    graph = _starting(shop, search, start)
    moves, chance = Moves.of(graph), generator(search.seed)
    network = Network.at_rest(shop.size, decay, gain)

    def advance(trail: Trail, steps: int, goal: int) -> None:
        fire(graph, moves, trail, network, chance, steps, goal)

    tracking = _Tracking(patience, patience_after_jump, kept, epsilon)
    return _track(shop, search, graph, network.neurons, advance, tracking)


def _starting(shop: JobShop, search: Search, start: Sequencing | None) -> Graph:
    graph = Graph.of(shop)
    graph.load(insa(shop, search) if start is None else start)
    return graph


def _track(
    shop: JobShop,
    search: Search,
    graph: Graph,
    memory: Array,
    advance: Callable[[Trail, int, int], None],
    tracking: _Tracking,
) -> Sequencing:
    """Walk on, and jump back to a landmark whenever patience runs out."""
    trail, bound = Trail.starting(graph), lower_bound(shop) // shop.unit
    landmarks = deque([_Landmark(graph.sequencing(), memory.copy(), 0)], max(1, tracking.kept))
    done, deadline = 0, tracking.patience
    search.improved(0.0, trail.makespan * shop.unit, by_makespan=True)
    while trail.makespan > bound and not search.over(done):
        if done >= deadline:
            landmark = landmarks.pop() if len(landmarks) > 1 else landmarks[0]
            graph.load(landmark.plan)
            memory[:], trail.tally["step"] = landmark.memory, landmark.step
            trail.tally["astray"] = True  # or it would only retrace its steps
            deadline = done + max(1, tracking.patience_after_jump)
        steps = min(steps_a_slice(graph), deadline - done, (search.stop.iterations or 2**62) - done)
        best, before = trail.makespan, trail.steps
        good = math.ceil(best * (1 + min(tracking.epsilon, 1))) - 1
        advance(trail, steps, good)
        done += trail.steps - before
        if graph.makespan <= good:
            landmarks.append(_Landmark(graph.sequencing(), memory.copy(), trail.steps))
        if trail.makespan < best:
            deadline = done + tracking.patience
            search.improved(0.0, trail.makespan * shop.unit, by_makespan=True)
    graph.load(trail.best)
    return graph.sequencing()
