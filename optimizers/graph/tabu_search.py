"""The tabu and neuro-tabu searches of Bożejko and Uchroński (2010), with back-jump tracking."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimizers.graph.bounds import lower_bound
from optimizers.graph.disjunctive import Graph, makespan, move
from optimizers.graph.insertion import insa
from optimizers.graph.moves import N5, N6, Moves, critical_path, is_safe, list_shifts, passed
from optimizers.graph.shop import JobShop, Sequencing
from optimizers.graph.walk import Rules, Trail, blank_memory, note_step, steps_a_slice, walk
from optimizers.search import Search
from twin.engine.chance import below, generator
from twin.jit import Array, Record, inline, kernel

# A neuron's tabu effect as it stood at a step, from which it has decayed since.
_NEURON = np.dtype([("effect", np.float64), ("step", np.int64)])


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
    rules = Rules(N6, tenure, tenure, tenure, tenure)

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
    moves, neurons, chance = Moves.of(graph), np.zeros(shop.size, _NEURON), generator(search.seed)
    seats = np.zeros(shop.size, np.intp)

    def advance(trail: Trail, steps: int, goal: int) -> None:
        _fire(graph, moves, trail, neurons, seats, chance, float(decay), float(gain), steps, goal)

    tracking = _Tracking(patience, patience_after_jump, kept, epsilon)
    return _track(shop, search, graph, neurons, advance, tracking)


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
            deadline = done + max(1, tracking.patience_after_jump)
        steps = min(steps_a_slice(graph), deadline - done, (search.stop.iterations or 2**62) - done)
        best, before = trail.makespan, trail.steps
        good = int(np.ceil(best * (1 + tracking.epsilon))) - 1
        advance(trail, steps, good)
        done += trail.steps - before
        if graph.makespan <= good:
            landmarks.append(_Landmark(graph.sequencing(), memory.copy(), trail.steps))
        if trail.makespan < best:
            deadline = done + tracking.patience
            search.improved(0.0, trail.makespan * shop.unit, by_makespan=True)
    graph.load(trail.best)
    return graph.sequencing()


@kernel
def _fire(
    graph: Graph,
    moves: Moves,
    trail: Trail,
    neurons: Array,
    seats: Array,
    chance: Array,
    decay: float,
    gain: float,
    steps: int,
    goal: int,
) -> None:
    """Take that many steps, or stop at a plan as short as `goal`."""
    tally, length = trail.tally[0], makespan(graph)
    _number_seats(graph, seats)
    for _ in range(steps):
        path = moves.path[: critical_path(graph, moves, length, chance)]
        least, left, ties = np.inf, 0, 0
        for swap in moves.listed[: list_shifts(graph, moves, path, N5)]:
            if not is_safe(graph, swap):
                continue
            other, _, forwards = passed(graph, swap)
            first = swap.operation if forwards else other
            effect = _effect(neurons[seats[first]], tally.step, decay)
            signal = gain * (swap.estimate - tally.best) / tally.best + effect
            ties = 1 if signal < least else ties + (signal == least)
            if signal <= least and below(chance, ties) == 0:
                least, left = signal, first
        if ties:
            neuron, right = neurons[seats[left]], graph.nodes[left].machine_after
            neuron.effect, neuron.step = (
                decay * _effect(neuron, tally.step, decay) + 1,
                tally.step + 1,
            )
            seats[left], seats[right] = seats[right], seats[left]
            move(graph, left, graph.ways[left], right)
        length = note_step(graph, trail)
        if length <= goal:
            return


@inline
def _number_seats(graph: Graph, seats: Array) -> None:
    """Each operation's position when the machines' sequences are written one after another."""
    seat = 0
    for anchor in range(len(graph.order), len(graph.nodes)):
        operation = graph.nodes[anchor].machine_after
        while operation != anchor:
            seats[operation] = seat
            operation, seat = graph.nodes[operation].machine_after, seat + 1


@inline
def _effect(neuron: Record, step: int, decay: float) -> Record:
    return neuron.effect * decay ** (step - neuron.step)
