"""A search whose memory is a neuron for each place on a machine (Bożejko and Uchroński 2010)."""

from typing import NamedTuple

import numpy as np

from optimizers.graph.disjunctive import Graph, makespan, move
from optimizers.graph.moves import N5, Moves, critical_path, is_safe, list_shifts, passed
from optimizers.graph.shop import NONE
from optimizers.graph.walk import Trail, note_step
from twin.engine.chance import below
from twin.jit import Array, Record, inline, kernel

# A neuron's tabu effect as it stood at a step, from which it has decayed since.
_NEURON = np.dtype([("effect", np.float64), ("step", np.int64)])


class Network(NamedTuple):
    """A neuron stands for swapping the operation in its seat with the next one."""

    neurons: Array
    seats: Array  # each operation's
    decay: float
    gain: float

    @classmethod
    def at_rest(cls, size: int, decay: float, gain: float) -> "Network":
        return cls(np.zeros(size, _NEURON), np.zeros(size, np.intp), float(decay), float(gain))


@kernel
def fire(
    graph: Graph,
    moves: Moves,
    trail: Trail,
    network: Network,
    chance: Array,
    steps: int,
    goal: int,
) -> None:
    """Take that many steps, or stop at a plan as short as `goal`."""
    tally, length, seats = trail.tally[0], makespan(graph), network.seats
    _number_seats(graph, seats)
    for _ in range(steps):
        path = moves.path[: critical_path(graph, moves, length, chance)]
        swaps = moves.listed[: list_shifts(graph, moves, path, N5)]
        left = _weakest(graph, swaps, length, network, tally, chance)
        if left != NONE:
            neuron, right = network.neurons[seats[left]], graph.nodes[left].machine_after
            neuron.effect = _effect(network, left, tally.step + 1) + 1
            neuron.step = tally.step + 1
            seats[left], seats[right] = seats[right], seats[left]
            _swap(graph, left)
        length = note_step(graph, trail)
        if length <= goal:
            return


@inline
def _weakest(
    graph: Graph, swaps: Array, length: int, network: Network, tally: Record, chance: Array
) -> int:
    """The first operation of the swap whose neuron has the least signal, or NONE."""
    least, chosen, ties = np.inf, NONE, 0
    for swap in swaps:
        if not is_safe(graph, swap):
            continue
        other, _, forwards = passed(graph, swap)
        left = swap.operation if forwards else other
        effect = _effect(network, left, tally.step)
        signal = network.gain * (swap.estimate / tally.best - 1) + effect
        if tally.astray:
            signal = 0.0
        elif signal <= least and swap.estimate < length:
            # An estimate is never too high, and is exact unless it promises a shorter plan.
            signal = network.gain * (_tried(graph, left) / tally.best - 1) + effect
        ties = 1 if signal < least else ties + (signal == least)
        if signal <= least and below(chance, ties) == 0:
            least, chosen = signal, left
    return chosen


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
def _effect(network: Network, left: int, step: int) -> Record:
    neuron = network.neurons[network.seats[left]]
    return neuron.effect * network.decay ** (step - neuron.step)


@inline
def _tried(graph: Graph, left: int) -> int:
    """The makespan if the operation changed places with the next on its machine."""
    right = graph.nodes[left].machine_after
    _swap(graph, left)
    length = makespan(graph)
    _swap(graph, right)
    return length


@kernel
def _swap(graph: Graph, left: int) -> None:
    move(graph, left, graph.ways[left], graph.nodes[left].machine_after)
