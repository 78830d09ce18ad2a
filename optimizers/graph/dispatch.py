"""A first plan for a shop too large for insertion, which takes quadratic time."""

from heapq import heapify, heappop, heappush

import numpy as np

from optimizers.graph.shop import NONE, JobShop, Sequencing
from twin.jit import Array

# At the same moment, all work arrives before any machine chooses.
_ARRIVES, _CHOOSES = 0, 1


def dispatched(shop: JobShop, urgencies: Array, tolls: Array) -> Sequencing:
    """Work queues where it would end soonest, toll added. A free machine takes the most urgent."""
    machines, lengths, lags = shop.machines.tolist(), shop.lengths.tolist(), shop.lags.tolist()
    charges, ranks = (shop.lengths + tolls).tolist(), (-urgencies).tolist()
    job_after = {before: after for after, before in enumerate(shop.job_before.tolist())}
    firsts = np.flatnonzero(shop.job_before == NONE).tolist()
    events = [(lags[first], _ARRIVES, first) for first in firsts]
    heapify(events)
    queues: list[list[tuple[float, int]]] = [[] for _ in range(shop.machine_count)]
    booked, idle = [0] * shop.machine_count, set(range(shop.machine_count))
    order, ways = [], [0] * shop.size
    while events:
        now, event, who = heappop(events)
        if event == _ARRIVES:
            choices = zip(machines[who], charges[who], strict=True)
            costs = [max(now, booked[machine]) + charge for machine, charge in choices]
            way = ways[who] = costs.index(min(costs))
            machine = machines[who][way]
            booked[machine] = max(now, booked[machine]) + lengths[who][way]
            heappush(queues[machine], (ranks[who], who))
            if machine in idle:
                idle.remove(machine)
                heappush(events, (now, _CHOOSES, machine))
        elif queues[who]:
            _, operation = heappop(queues[who])
            order.append(operation)
            end = now + lengths[operation][ways[operation]]
            heappush(events, (end, _CHOOSES, who))
            if (following := job_after.get(operation)) is not None:
                heappush(events, (end + lags[following], _ARRIVES, following))
        else:
            idle.add(who)
    return Sequencing(np.array(order), np.array(ways))
