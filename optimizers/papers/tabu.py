"""Tabu search on critical blocks, with back-jump tracking (Bożejko and Uchroński 2010)."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from optimizers.causes import MACHINE, PERSON, cause
from optimizers.goal import Goal
from optimizers.papers.lanes import Lane
from optimizers.papers.limits import counts
from optimizers.papers.lineup import ORDER, QUEUES, ROUTE, Lineup, propose
from optimizers.papers.memory import Memory
from optimizers.papers.paths import any_job, draw_critical_jobs
from optimizers.papers.walk import Spot, Walk
from twin.engine.chance import below, uniform
from twin.engine.shop import NONE, Shop
from twin.jit import Array, Record, inline, kernel

# Heavier than any likely loss, but finite: where all moves are forbidden, the best is still made.
_FORBIDDEN = 1e3

# The shares of the sample, added up. The rest are moves to the ends of blocks.
_OTHER_WAYS, _BATCHES, _WHOLE_ORDERS = 0.25, 0.35, 0.55


def tabu(
    lane: Lane,
    *,
    tenure: int = 7,
    patience: int = 10_000,
    patience_after_jump: int = 6_000,
    kept: int = 5,
    epsilon: float = 0.0,
    neighbours: int = 30,
) -> Iterator[None]:
    """Move critical jobs to the ends of their blocks, to other machines, or to like toolings.

    Patience is counted in plans played, since a step plays from one to all of its `neighbours`.
    """
    counts(1, neighbours=neighbours, kept=kept)
    counts(0, tenure=tenure)
    walk = Walk(lane, Memory.of(np.full(tenure, _FORBIDDEN), aspires=True))
    good: deque[tuple[Lineup, Array]] = deque(maxlen=kept)
    best = walk.spot.lineup.copy(), walk.memory.triples.copy()
    jump_at = patience
    while True:
        record = lane.value
        walk.wander(_block_moves, neighbours)
        if walk.value < record * (1 + epsilon):
            good.append((walk.spot.lineup.copy(), walk.memory.triples.copy()))
        if walk.value < record:
            best, jump_at = good[-1], walk.tried + patience
        elif walk.tried >= jump_at:
            lineup, walk.memory.triples[:] = good.pop() if good else best
            walk.go_to(lineup.copy())
            jump_at = walk.tried + patience_after_jump
        yield


def _block_moves(shop: Shop, goal: Goal, spot: Spot, rng: Array, moves: Array) -> None:
    draw_critical_jobs(shop, goal, spot, rng, moves)
    _draw_moves(shop, spot, rng, moves)


@kernel
def _draw_moves(shop: Shop, spot: Spot, rng: Array, moves: Array) -> None:
    """Find a move for each critical job, or for one that holds it up."""
    for move in moves:
        job, kind = move.job, uniform(rng)
        holder, how = cause(shop, spot.plan, spot.state, job)
        has_ways = shop.jobs[job].ways_to - shop.jobs[job].ways_from > 1
        if kind < _OTHER_WAYS and has_ways:
            _to_another_way(shop, spot.lineup, rng, job, move)
        elif _OTHER_WAYS <= kind < _BATCHES:
            # Retooling costs money off the critical paths too.
            anywhere = spot.state.totals[0].retooling > 0 and below(rng, 2)
            _to_like_tooling(shop, spot.lineup, rng, any_job(spot, rng) if anywhere else job, move)
        elif kind < _WHOLE_ORDERS or holder == NONE:
            _with_its_order(spot.lineup, rng, job, move)
        elif how == MACHINE:
            _to_end_of_block(shop, spot, rng, job, move)
        elif how == PERSON:
            _past(spot.lineup, rng, job, holder, move)
        else:
            _with_its_order(spot.lineup, rng, job, move)


@inline
def _to_another_way(shop: Shop, lineup: Lineup, rng: Array, job: int, move: Record) -> None:
    way = shop.jobs[job].ways_from + below(
        rng, shop.jobs[job].ways_to - shop.jobs[job].ways_from - 1
    )
    first = lineup.fixed
    for index in range(shop.jobs[job].before_from, shop.jobs[job].before_to):
        first = max(first, lineup.place[shop.before[index]] + 1)
    to = lineup.place[job] - below(rng, 1 + below(rng, max(1, lineup.place[job] - first + 1)))
    propose(move, job, way + (way >= lineup.ways[job]), to, ROUTE)


@inline
def _to_like_tooling(shop: Shop, lineup: Lineup, rng: Array, job: int, move: Record) -> None:
    """Next to the nearest job, earlier or later, that has the tooling of one of its ways on."""
    way = shop.jobs[job].ways_from + below(rng, shop.jobs[job].ways_to - shop.jobs[job].ways_from)
    step = 2 * below(rng, 2) - 1
    place = lineup.place[job] + step
    while lineup.fixed <= place < len(lineup.order):
        other = shop.ways[lineup.ways[lineup.order[place]]]
        if other.machine == shop.ways[way].machine and other.tooling == shop.ways[way].tooling:
            propose(move, job, way, place - step * below(rng, 2), QUEUES)
            return
        place += step
    _with_its_order(lineup, rng, job, move)


@inline
def _with_its_order(lineup: Lineup, rng: Array, job: int, move: Record) -> None:
    distance = int(len(lineup.order) ** (0.3 + 0.5 * uniform(rng))) * (2 * below(rng, 2) - 1)
    to = max(0, min(lineup.place[job] + distance, len(lineup.order) - 1))
    propose(move, job, lineup.ways[job], to, ORDER)


@inline
def _to_end_of_block(shop: Shop, spot: Spot, rng: Array, job: int, move: Record) -> None:
    """The job and one ahead of it in its block change sides: its neighbour, or the block's head."""
    ahead = spot.plan.slots[job].previous
    for _ in range(below(rng, 2) * len(spot.lineup.order)):
        earlier, how = cause(shop, spot.plan, spot.state, ahead)
        if earlier == NONE or how != MACHINE:
            break
        ahead = earlier
    _past(spot.lineup, rng, job, ahead, move)


@inline
def _past(lineup: Lineup, rng: Array, job: int, other: int, move: Record) -> None:
    mover, passed = (job, other) if below(rng, 2) else (other, job)
    along = QUEUES if below(rng, 2) else ROUTE
    propose(move, mover, lineup.ways[mover], lineup.place[passed], along)
