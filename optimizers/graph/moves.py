"""The moves that could shorten a critical path, each with an estimate of the makespan after it.

An estimate is the longest path through the operations that change places, as if all other heads
and tails stood still (Balas and Vazacopoulos 1998). Here it takes constant time for any move.
"""

from typing import NamedTuple

import numpy as np

from optimizers.graph.disjunctive import TOLL_BITS, Graph, may_lead_to, ready, rest
from optimizers.graph.insertion import best_gap
from twin.engine.chance import below
from twin.jit import Array, Record, inline

_MOVE = np.dtype(
    [("estimate", np.int32), ("operation", np.uint16), ("way", np.uint16), ("after", np.uint16)],
    align=True,
)
_INDEX_BITS = 24
_INDEX = 2**_INDEX_BITS - 1
_STRUCK_OFF = 2**63 - 1

# How much of a block is stirred: its outer pairs are swapped (N5), or any of its operations goes
# to one of its ends (N6), or its ends also go to any place inside (N7).
N5, N6, N7 = 5, 6, 7


class Moves(NamedTuple):
    """Room for a neighbourhood. A move's key is its score, then its index."""

    path: Array
    listed: Array
    keys: Array

    @classmethod
    def of(cls, graph: Graph) -> "Moves":
        size = len(graph.order)
        most = 3 * size + graph.options.size
        return cls(np.zeros(size, np.uint16), np.zeros(most, _MOVE), np.zeros(most, np.int64))


class _Run(NamedTuple):
    """Operations in a row on a machine, and the longest paths that come or go by their jobs."""

    length: int
    end: int  # comes by a job and leaves by the machine
    tail: int  # comes by the machine and leaves by a job
    longest: int  # comes and leaves by jobs


@inline
def critical_path(graph: Graph, moves: Moves, makespan: int, chance: Array) -> int:
    """Draw one of the longest paths into `moves.path`, and give its number of operations."""
    nodes, operation, starts = graph.nodes, graph.firsts[0], 0
    for first in graph.firsts:
        if nodes[first].lag + nodes[first].tail == makespan:
            starts += 1
            if starts == 1 or below(chance, starts) == 0:
                operation = first
    size, coins = 0, below(chance, 2**30)
    while operation < len(graph.order):
        moves.path[size] = operation
        node = nodes[operation]
        lead = nodes[node.machine_after].tail - rest(nodes, node) + (coins >> (size & 15) & 1)
        operation = node.machine_after if lead > 0 else node.job_after
        size += 1
    return size


@inline
def list_shifts(graph: Graph, moves: Moves, path: Array, reach: int) -> int:
    """List the moves within the path's blocks, and give their number."""
    nodes = graph.nodes
    count = begin = 0
    for end in range(1, len(path) + 1):
        if end < len(path) and nodes[path[end - 1]].machine_after == path[end]:
            continue
        if end - begin > 1:
            block = path[begin:end]
            # Nothing is gained at the very start of the plan, nor at its very end.
            front = nodes[block[0]].end > nodes[block[0]].length
            if front:
                count = _at_front(graph, moves, count, block, reach)
            if end < len(path) and not (front and len(block) == 2):
                count = _at_back(graph, moves, count, block, reach, front and reach != N5)
        begin = end
    return count


@inline
def list_reroutings(graph: Graph, moves: Moves, path: Array, count: int) -> int:
    """Add the best place on each other machine for each operation of the path."""
    for operation in path:
        options, present = graph.options[operation], graph.ways[operation]
        for other in range(graph.nodes[operation].way_count - 1):
            way = other + (other >= present)
            estimate, after = best_gap(graph, operation, options[way])
            toll = options[way].toll - options[present].toll
            count = _add(moves, count, operation, way, after, estimate, toll)
    return count


@inline
def take_best(moves: Moves, count: int, chance: Array) -> int:
    """Strike off the move with the least score, and give its index. Ties fall at random."""
    salt, least = below(chance, _INDEX + 1), _STRUCK_OFF
    for index in range(count):
        least = min(least, moves.keys[index] ^ salt)
    best = (least ^ salt) & _INDEX
    moves.keys[best] = _STRUCK_OFF
    return int(best)


@inline
def is_rerouting(graph: Graph, move: Record) -> Record:
    return move.way != graph.ways[move.operation]


@inline
def passed(graph: Graph, move: Record) -> tuple[Record, Record, bool]:
    """The first and last operations that a shift passes, and whether it goes forwards."""
    node, after = graph.nodes[move.operation], graph.nodes[move.after]
    if after.place > node.place:
        return node.machine_after, move.after, True
    return after.machine_after, node.machine_before, False


@inline
def is_safe(graph: Graph, move: Record) -> bool:
    """Whether the move is sure to close no cycle."""
    if is_rerouting(graph, move):
        return True
    nodes, node = graph.nodes, graph.nodes[move.operation]
    first, last, forwards = passed(graph, move)
    if forwards:
        return node.job_after >= len(graph.order) or not may_lead_to(nodes, node.job_after, last)
    return not may_lead_to(nodes, first, node.job_before)


@inline
def _at_front(graph: Graph, moves: Moves, count: int, block: Array, reach: int) -> int:
    """Bring each operation to the front of the block, and put the first behind each."""
    nodes, first = graph.nodes, block[0]
    before = nodes[first].machine_before
    opening = ahead = _alone(nodes, first)
    inner = _Run(0, 0, 0, 0)
    for operation in block[1 : 2 if reach == N5 else len(block)]:
        this = _alone(nodes, operation)
        end, tail = nodes[before].end, nodes[nodes[operation].machine_after].tail
        estimate = _between(end, _joined(this, ahead), tail)
        count = _add(moves, count, operation, graph.ways[operation], before, estimate, 0)
        ahead, inner = _joined(ahead, this), _joined(inner, this)
        estimate = _between(end, _joined(inner, opening), tail)
        _add(moves, count, first, graph.ways[first], operation, estimate, 0)
        count += (operation != block[1]) & ((reach == N7) | (operation == block[-1]))
    return count


@inline
def _at_back(graph: Graph, moves: Moves, count: int, block: Array, reach: int, inside: bool) -> int:
    """The mirror image. With `inside`, the moves from end to end are already listed."""
    nodes, last = graph.nodes, block[-1]
    tail = nodes[nodes[last].machine_after].tail
    closing = behind = _alone(nodes, last)
    inner = _Run(0, 0, 0, 0)
    for index in range(len(block) - 2, len(block) - 3 if reach == N5 else inside - 1, -1):
        operation = block[index]
        this, before = _alone(nodes, operation), nodes[operation].machine_before
        estimate = _between(nodes[before].end, _joined(behind, this), tail)
        count = _add(moves, count, operation, graph.ways[operation], last, estimate, 0)
        behind, inner = _joined(this, behind), _joined(this, inner)
        estimate = _between(nodes[before].end, _joined(closing, inner), tail)
        _add(moves, count, last, graph.ways[last], before, estimate, 0)
        count += (index != len(block) - 2) & ((reach == N7) | (index == 0))
    return count


@inline
def _alone(nodes: Array, operation: int) -> _Run:
    node = nodes[operation]
    length, end = int(np.int64(node.length)), ready(nodes, node) + node.length
    return _Run(length, end, length + rest(nodes, node), end + rest(nodes, node))


@inline
def _joined(one: _Run, following: _Run) -> _Run:
    return _Run(
        one.length + following.length,
        max(one.end + following.length, following.end),
        max(one.tail, one.length + following.tail),
        max(one.longest, following.longest, one.end + following.tail),
    )


@inline
def _between(end: int, run: _Run, tail: int) -> int:
    """The longest path through a run whose machine is free at `end` and then has `tail` to do."""
    return max(run.longest, end + run.tail, max(run.end, end + run.length) + tail)


@inline
def _add(
    moves: Moves, count: int, operation: int, way: Record, after: int, estimate: int, toll: int
) -> int:
    move = moves.listed[count]
    move.operation, move.way, move.after, move.estimate = operation, way, after, estimate
    moves.keys[count] = ((estimate << TOLL_BITS) + toll) << _INDEX_BITS | count
    return count + 1
