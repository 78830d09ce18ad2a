"""The insertion algorithm of Nowicki and Smutnicki (1996), judged by the engine.

The engine cannot play a route with a step missing. So an operation whose turn has not come stands
where the starting plan has it, and the plan is whole whenever time runs out.
"""

from collections.abc import Iterator

import numpy as np

from optimizers.papers.lanes import Lane
from optimizers.papers.limits import counts
from optimizers.papers.lineup import MOVE, ORDER, ROUTE, Lineup, propose
from optimizers.papers.memory import Memory
from optimizers.papers.walk import Walk
from twin.engine.shop import NONE, Shop
from twin.jit import Array, kernel


def insa(lane: Lane, *, reach: int = 4) -> Iterator[None]:
    """Insert each job once, at its best turn within `reach` turns on any of its machines."""
    counts(1, reach=reach)
    shop, walk = lane.case.shop, Walk(lane, Memory.of([]))
    most_ways = (shop.jobs["ways_to"] - shop.jobs["ways_from"]).max()
    moves = np.zeros(2 * most_ways * (2 * reach + 1), MOVE)
    for job in _longest_first(shop, walk.spot.lineup).tolist():
        walk.step(moves[: _list_turns(shop, walk.spot.lineup, job, reach, moves)], descend=True)
        yield


def _longest_first(shop: Shop, lineup: Lineup) -> Array:
    """The operations of the longest order, then all other jobs by falling length."""
    jobs = lineup.order[lineup.fixed :]
    lengths, orders = shop.ways["run"][lineup.ways[jobs]], shop.jobs["order"][jobs]
    longest = np.bincount(orders + 1, lengths * (orders != NONE)).argmax() - 1
    return jobs[np.lexsort((-lengths, orders != longest))]


@kernel
def _list_turns(shop: Shop, lineup: Lineup, job: int, reach: int, moves: Array) -> int:
    """Write down the turns within reach, and give their number."""
    count = 0
    for way in range(shop.jobs[job].ways_from, shop.jobs[job].ways_to):
        if way != lineup.ways[job]:
            propose(moves[count], job, way, lineup.place[job], ROUTE)
            count += 1
        for step in range(-1, 2, 2):
            place, full = lineup.place[job] + step, count + reach
            while lineup.fixed <= place < len(lineup.order) and count < full:
                if shop.ways[lineup.ways[lineup.order[place]]].machine == shop.ways[way].machine:
                    propose(moves[count], job, way, place, ROUTE)
                    count += 1
                place += step
    if shop.jobs[job].after_from < shop.jobs[job].after_to:
        return count
    # The last step of a route gains little by itself, so it also tries each turn with its order.
    for turn in range(count):
        propose(moves[count + turn], job, moves[turn].way, moves[turn].to, ORDER)
    return 2 * count
