"""What the kernels keep up move by move must equal what is worked out afresh."""

import numpy as np
import pytest

from optimizers.graph import JobShop, Sequencing, insa
from optimizers.graph.disjunctive import Graph
from optimizers.graph.moves import N5, N6, N7, Moves
from optimizers.graph.pool import Elite, Pool, between, distance
from optimizers.graph.walk import Rules, Trail, blank_memory, walk
from tests.optimizers.graph.shops import counted, ends, jobs, random_shop
from twin.engine.chance import generator


def loaded(shop, plan):
    graph = Graph.of(shop)
    graph.load(plan)
    return graph


def wander(shop, seed, reach, steps):
    """The graph and the trail after each step of a tabu search."""
    graph = loaded(shop, insa(shop, counted(1)))
    moves, trail, memory = Moves.of(graph), Trail.starting(graph), blank_memory()
    chance = generator(seed)
    for _ in range(steps):
        walk(graph, moves, trail, memory, chance, Rules(reach, 2, 9, 2, 9), 1, 0)
        yield graph, trail


@pytest.mark.parametrize("seed", range(90))
def test_links_ends_and_tails_stay_true(seed):
    shop, lengths = random_shop(seed), []
    for graph, trail in wander(shop, seed, (N5, N6, N7)[seed % 3], 60):
        assert graph.nodes["end"][: shop.size].tolist() == ends(shop, graph.order, graph.ways)
        assert (graph.nodes == loaded(shop, Sequencing(graph.order, graph.ways)).nodes).all()
        lengths.append(graph.makespan)
        assert max(ends(shop, *trail.best)) == trail.makespan <= min(lengths)


def test_a_block_is_stirred_at_both_ends_with_exact_estimates():
    # Between a run of 1 on A and one of 1 on C, B does runs of 2, 3 and 4: 11 in all.
    shop = JobShop.of(jobs([{"A": 1}, {"B": 2}], [{"B": 3}], [{"B": 4}, {"C": 1}]))
    graph = loaded(shop, Sequencing(range(5), [0] * 5))
    moves, trail = Moves.of(graph), Trail.starting(graph)
    walk(graph, moves, trail, blank_memory(), generator(0), Rules(N7, 1, 1, 1, 1), 1, 0)
    assert [(m["operation"], m["estimate"]) for m in moves.listed[:4]] == [
        (2, 10),  # 3 2 4: B starts at once, and C ends at 9 + 1
        (3, 9),  # 4 2 3: and C is out of the way
        (1, 9),  # 3 4 2: likewise
        (2, 10),  # 2 4 3: B starts at 1
    ]
    assert graph.makespan == 9


def elite(order, ways=(0, 0, 0, 0)):
    """Four jobs of a minute on A, where the last may also take two minutes on B."""
    shop = JobShop.of(jobs(*[[{"A": 1}]] * 3, [{"A": 1, "B": 2}]))
    return Elite.of(loaded(shop, Sequencing(order, ways)), 1.0)


def test_distance_counts_swapped_pairs_and_moved_operations():
    assert distance(elite([0, 1, 2, 3]), elite([3, 2, 1, 0])) == 6  # every pair of four
    assert distance(elite([0, 1, 2, 3]), elite([3, 1, 0, 2], [0, 0, 0, 1])) == 1 + 1


@pytest.mark.parametrize(("spent", "kept"), [(0.0, [5, 9]), (1.0, [5, 6])])
def test_the_pool_prefers_variety_at_first_and_quality_at_last(spent, kept):
    # The distances are 1, 6 and 5, so at first elites must be more than 4 / 2 apart.
    pool = Pool(2)
    for makespan, order in (5, [0, 1, 2, 3]), (9, [3, 2, 1, 0]), (6, [1, 0, 2, 3]):
        pool.admit(elite(order)._replace(makespan=makespan), spent)
    assert sorted(one.makespan for one in pool.elites) == kept


@pytest.mark.parametrize("seed", range(30))
def test_a_plan_between_two_is_feasible_and_on_a_shortest_way(seed):
    shop = random_shop(seed)
    one, *_, other = (Elite.of(graph, 1.0) for graph, _ in wander(shop, seed, N7, 40))
    plan = between(one, other, np.random.default_rng(seed))
    child = Elite.of(loaded(shop, plan), 1.0)
    assert child.makespan == max(ends(shop, *plan))
    if not shop.is_flexible:
        assert distance(one, child) + distance(child, other) == distance(one, other)
