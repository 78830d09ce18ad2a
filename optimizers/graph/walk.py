"""A tabu search on the graph, which forbids undoing what it has lately done."""

from typing import NamedTuple

import numpy as np

from optimizers.graph.disjunctive import Graph, makespan, move
from optimizers.graph.moves import (
    Moves,
    critical_path,
    is_rerouting,
    is_safe,
    list_reroutings,
    list_shifts,
    passed,
    take_best,
)
from optimizers.graph.shop import Sequencing
from twin.engine.chance import below
from twin.jit import Array, Record, inline, kernel

_TALLY = np.dtype(
    [
        ("step", np.int64),
        ("best", np.int64),
        ("best_step", np.int64),
        ("astray", np.bool_),  # the next move is to be drawn at random
    ],
    align=True,
)
# Few pairs are forbidden at a time, so a small hash table does for a matrix of all pairs.
_PAIR_BITS = 12
_NODES_A_SLICE = 3_000_000
_STEP_OVERHEAD = 200  # in nodes
_NO_MOVE = -1


class Trail(NamedTuple):
    """How far a walk has come, and the best plan on its way."""

    tally: Array
    order: Array
    ways: Array

    @classmethod
    def starting(cls, graph: Graph) -> "Trail":
        tally = np.array([(0, graph.makespan, 0, False)], _TALLY)
        return cls(tally, graph.order.copy(), graph.ways.copy())

    @property
    def steps(self) -> int:
        return int(self.tally["step"][0])

    @property
    def steps_in_vain(self) -> int:
        """The steps since the best plan was found."""
        return self.steps - int(self.tally["best_step"][0])

    @property
    def makespan(self) -> int:
        return int(self.tally["best"][0])

    @property
    def best(self) -> Sequencing:
        return Sequencing(self.order, self.ways)


class Rules(NamedTuple):
    """The neighbourhood, and for how many steps, from `least` to `most`, a move stands."""

    reach: int
    least: int
    most: int
    least_rerouted: int
    most_rerouted: int


def blank_memory() -> Array:
    """For each pair of nodes, the step until which the one must not come before the other."""
    return np.zeros(2**_PAIR_BITS, np.int32)


def steps_a_slice(graph: Graph) -> int:
    """As many steps as take about a hundredth of a second."""
    return 1 + _NODES_A_SLICE // (int(graph.nodes["way_count"].sum()) + _STEP_OVERHEAD)


@kernel
def walk(
    graph: Graph,
    moves: Moves,
    trail: Trail,
    memory: Array,
    chance: Array,
    rules: Rules,
    steps: int,
    goal: int,
) -> None:
    """Take that many steps, or stop at a plan as short as `goal`."""
    tally, length = trail.tally[0], makespan(graph)
    for _ in range(steps):
        path = moves.path[: critical_path(graph, moves, length, chance)]
        count = list_shifts(graph, moves, path, rules.reach)
        if graph.options.shape[1] > 1:
            count = list_reroutings(graph, moves, path, count)
        index = _choose(graph, moves, count, memory, tally, chance)
        if index != _NO_MOVE:
            chosen = moves.listed[index]
            _forbid_undoing(graph, chosen, memory, tally.step, rules, chance)
            move(graph, chosen.operation, chosen.way, chosen.after)
        length = note_step(graph, trail)
        if length <= goal:
            return


@inline
def note_step(graph: Graph, trail: Trail) -> int:
    """Count a step, keep the plan if it is the best so far, and give its makespan."""
    tally, length = trail.tally[0], makespan(graph)
    tally.step, tally.astray = tally.step + 1, False
    if length < tally.best:
        tally.best, tally.best_step = length, tally.step
        for index in range(len(graph.order)):
            trail.order[index], trail.ways[index] = graph.order[index], graph.ways[index]
    return length


@inline
def _choose(
    graph: Graph, moves: Moves, count: int, memory: Array, tally: Record, chance: Array
) -> int:
    """The best move that is allowed or promises a record; else any that is safe."""
    fallback, refused = _NO_MOVE, 0
    for _ in range(count):
        index = take_best(moves, count, chance)
        candidate = moves.listed[index]
        if not is_safe(graph, candidate):
            continue
        record = candidate.estimate < tally.best
        if not tally.astray and (record or not _is_tabu(graph, candidate, memory, tally.step)):
            return index
        refused += 1
        if below(chance, refused) == 0:
            fallback = index
    return fallback


@inline
def _is_tabu(graph: Graph, move: Record, memory: Array, step: int) -> bool:
    operation = move.operation
    if is_rerouting(graph, move):
        return bool(memory[_pair(graph.options[operation, move.way].anchor, operation)] > step)
    other, last, forwards = passed(graph, move)
    while memory[_pair(other, operation) if forwards else _pair(operation, other)] <= step:
        if other == last:
            return False
        other = graph.nodes[other].machine_after
    return True


@inline
def _forbid_undoing(
    graph: Graph, move: Record, memory: Array, step: int, rules: Rules, chance: Array
) -> None:
    operation = move.operation
    if is_rerouting(graph, move):
        until = step + 1 + _tenure(rules.least_rerouted, rules.most_rerouted, chance)
        memory[_pair(graph.nodes[operation].anchor, operation)] = until
        return
    until = step + 1 + _tenure(rules.least, rules.most, chance)
    other, last, forwards = passed(graph, move)
    while True:
        memory[_pair(operation, other) if forwards else _pair(other, operation)] = until
        if other == last:
            return
        other = graph.nodes[other].machine_after


@inline
def _tenure(least: int, most: int, chance: Array) -> int:
    return least + below(chance, most - least + 1)


@inline
def _pair(earlier: int, later: int) -> Record:
    """Fibonacci hashing: the top bits of the product with 2³² over the golden ratio."""
    return (np.int64(earlier) << 16 | later) * 2654435769 >> (32 - _PAIR_BITS) & (2**_PAIR_BITS - 1)
