"""What a walk remembers: the triples of Burduk et al. (2022), each weighed by its age.

A triple says that a job, done in a certain way, stood on a certain side of another job. A lineup
in which that is so again has undone a move. With equal weights this is a tabu list, and with
decaying ones the paper's layer of neurons.
"""

from typing import NamedTuple

import numpy as np

from optimizers.papers.lineup import Lineup
from twin.engine.shop import NONE, record
from twin.jit import Array, Record, inline, kernel

_TRIPLE = record(job=np.int32, way=np.int32, other=np.int32, side=np.int32)


class Memory(NamedTuple):
    triples: Array  # the newest first
    weights: Array  # by age
    gain: float  # the weight of a plan's relative distance from the best
    aspires: bool  # whether a new best plan is free of the weights

    @classmethod
    def of(cls, weights: Array, *, gain: float = 1.0, aspires: bool = False) -> "Memory":
        triples = np.zeros(len(weights), _TRIPLE)
        triples["job"] = NONE
        return cls(triples, np.array(weights, np.float64), float(gain), aspires)


@kernel
def remember(memory: Memory, lineup: Lineup, move: Record) -> None:
    """Note how the lineup stands before a move, and let all else grow a step older."""
    for age in range(len(memory.triples) - 1, 0, -1):
        memory.triples[age] = memory.triples[age - 1]
    if len(memory.triples):
        triple, other = memory.triples[0], lineup.order[move.to]
        triple.job, triple.way, triple.other = move.job, lineup.ways[move.job], other
        triple.side = _side(lineup, move.job, other)


@kernel
def reluctance(memory: Memory, lineup: Lineup, value: float, best: float) -> float:
    """A neuron's output for a lineup of that value. The lowest wins."""
    output = memory.gain * (value - best) / max(best, 1e-12)
    if memory.aspires and value < best:
        return output
    for age in range(len(memory.triples)):
        if _holds(memory.triples[age], lineup):
            output += memory.weights[age]
    return output


@inline
def forget_undone(memory: Memory, lineup: Lineup) -> None:
    """Drop the triples that hold again, which would drive the walk off at any price."""
    for triple in memory.triples:
        if _holds(triple, lineup):
            triple.job = NONE


@inline
def _holds(triple: Record, lineup: Lineup) -> bool:
    if triple.job == NONE or lineup.ways[triple.job] != triple.way:
        return False
    return bool(_side(lineup, triple.job, triple.other) == triple.side)


@inline
def _side(lineup: Lineup, job: int, other: int) -> int:
    return int(np.sign(lineup.place[job] - lineup.place[other]))
