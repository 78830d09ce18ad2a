"""Neuro-tabu search over insert moves and ways of doing a job (Burduk et al. 2022)."""

from collections.abc import Iterator

import numpy as np

from optimizers.goal import Goal
from optimizers.papers.lanes import Lane
from optimizers.papers.limits import counts, shares
from optimizers.papers.lineup import ROUTE, propose
from optimizers.papers.memory import Memory
from optimizers.papers.paths import any_job, draw_critical_jobs
from optimizers.papers.walk import Spot, Walk
from twin.engine.chance import below, uniform
from twin.engine.shop import Shop
from twin.jit import Array, kernel

_FORGOTTEN = 1e-9  # a weight below this is dropped
_LONGEST_MEMORY = 1_000
_CRITICAL = 0.7  # the share of the sample that moves a job of a critical path
_ON_ITS_MACHINE = 0.7  # the share that passes a job of its queue; the rest compete for people


def neuro_tabu(
    lane: Lane, *, decay: float = 0.6, gain: float = 1.0, neighbours: int = 20
) -> Iterator[None]:
    """Take the neighbour whose neuron has the lowest output. The paper's alpha is the `gain`."""
    shares(decay=decay)
    counts(1, neighbours=neighbours)
    walk = Walk(lane, neurons(decay, gain))
    while True:
        walk.wander(_insert_moves, neighbours)
        yield


def neurons(decay: float, gain: float) -> Memory:
    """A step sets ω ← β(1 + ω) for its own triple and ω ← βω for the rest.

    Unrolled, ω is a sum with the term β^(age + 1) for each time that the triple was set.
    """
    weights = decay ** np.arange(1.0, _LONGEST_MEMORY + 1)
    return Memory.of(weights[weights >= _FORGOTTEN], gain=gain)


def _insert_moves(shop: Shop, goal: Goal, spot: Spot, rng: Array, moves: Array) -> None:
    draw_critical_jobs(shop, goal, spot, rng, moves)
    _draw_moves(shop, spot, rng, moves)


@kernel
def _draw_moves(shop: Shop, spot: Spot, rng: Array, moves: Array) -> None:
    """Any job may go to any place in any way, but critical jobs and near places are likelier."""
    lineup = spot.lineup
    for move in moves:
        job = move.job if uniform(rng) < _CRITICAL else any_job(spot, rng)
        ways = shop.jobs[job].ways_to - shop.jobs[job].ways_from
        way = shop.jobs[job].ways_from + below(rng, ways)
        step, to = 2 * below(rng, 2) - 1, int(lineup.place[job])
        by_queue = uniform(rng) < _ON_ITS_MACHINE
        to_pass = int(1 / uniform(rng) ** 0.5) if by_queue else 1 + below(rng, len(shop.machines))
        to_pass -= way != lineup.ways[job]
        while to_pass and lineup.fixed <= to + step < len(lineup.order):
            to += step
            machine = shop.ways[lineup.ways[lineup.order[to]]].machine
            to_pass -= not by_queue or machine == shop.ways[way].machine
        propose(move, job, way, to, ROUTE)
