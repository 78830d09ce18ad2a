"""Small job shops, and plain arithmetic on them that shares nothing with the kernels."""

import itertools
import random

from optimizers.graph import JobShop
from optimizers.search import Search, Stop
from tests.builders import at, plant, step, way
from twin.plant import Order


def jobs(*routes, **parts):
    """A plant with a job for each route, whose steps map machines to minutes."""
    products = {
        f"J{job}": [
            step(str(number), *itertools.starmap(way, ways.items()))
            for number, ways in enumerate(route)
        ]
        for job, route in enumerate(routes)
    }
    return plant(products, **parts)


def counted(iterations, seed=0, workers=1):
    return Search(Stop(iterations=iterations), seed, workers)


def random_shop(seed, most_jobs=6, most_steps=6):
    """Across seeds: alternatives, recirculation, releases, waits and many lengths of zero."""
    rng = random.Random(seed)
    machines = "ABCD"[: rng.randint(1, 4)]
    choices = rng.choice([1, len(machines)])
    minutes = rng.choice([[0, 0, 1, 2], range(1, 10), range(20)])
    delays = rng.choice([[0], [0, 0, 3, 11]])

    def random_step(name):
        names = rng.sample(machines, rng.randint(1, choices))
        return step(
            name, *(way(m, rng.choice(minutes)) for m in names), wait_min=rng.choice(delays)
        )

    routes = {
        f"J{job}": [random_step(str(number)) for number in range(rng.randint(1, most_steps))]
        for job in range(rng.randint(1, most_jobs))
    }
    orders = [Order(name, name, 1, release=at(minutes=rng.choice(delays))) for name in routes]
    return JobShop.of(plant(routes, orders))


def ends(shop, order, ways):
    """Each operation's end, in units. It fails if the order is not a feasible one."""
    assert sorted(order) == list(range(shop.size))
    ended, free = {-1: 0}, {}
    for operation in map(int, order):
        assert ways[operation] < shop.way_counts[operation]
        machine = shop.machines[operation, ways[operation]]
        start = max(ended[shop.job_before[operation]] + shop.lags[operation], free.get(machine, 0))
        ended[operation] = free[machine] = start + shop.lengths[operation, ways[operation]]
    return [int(ended[operation]) for operation in range(shop.size)]


def seconds(shop, sequencing):
    return max(ends(shop, *sequencing)) * shop.unit


def optimum(shop):
    """The least makespan in seconds, by trying every plan."""
    orders = [
        order
        for order in itertools.permutations(range(shop.size))
        if all(shop.job_before[one] not in order[place:] for place, one in enumerate(order))
    ]
    choices = itertools.product(*map(range, shop.way_counts))
    return min(seconds(shop, (order, ways)) for ways in choices for order in orders)
