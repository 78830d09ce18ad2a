"""The papers' formulas, against hand arithmetic."""

import numpy as np
import pytest

from optimizers import Stop, solve
from optimizers.papers.ant_colony import Trails, crawl, reinforce, transition
from optimizers.papers.genetic import cross, roulette
from optimizers.papers.lineup import MOVE, ROUTE, Lineup
from optimizers.papers.memory import Memory, reluctance, remember
from optimizers.papers.neuro_tabu import neurons
from tests.builders import plant, step, way
from twin.engine.chance import generator


def test_partially_matched_crossover():
    # The section 5 4 1 meets 3 4 5. So her 1 outside it becomes 5, which is taken, and then 3.
    mother = np.array([0, 1, 2, 3, 4, 5, 6, 7], np.int32)
    father = np.array([2, 6, 0, 5, 4, 1, 7, 3], np.int32)
    child, room = np.zeros((2, 8), np.int32)
    cross(mother, father, 3, 6, child, room)
    assert child.tolist() == [0, 3, 2, 5, 4, 1, 6, 7]


@pytest.mark.parametrize(
    ("values", "spin", "winner"),
    [
        # The leads over the worst are 30, 0 and 10: three quarters, nothing and a quarter.
        ((100.0, 130.0, 120.0), 0.74, 0),
        ((100.0, 130.0, 120.0), 0.76, 2),
        ((5.0, 5.0, 5.0), 0.5, 1),
    ],
)
def test_the_roulette_favours_the_lower_value(values, spin, winner):
    assert roulette(values, spin) == winner


def test_breeding_stops_on_stagnation():
    shop = plant({name: [step("cut", way("SAW", 5))] for name in "AB"})
    endless = Stop(iterations=10**9)
    result = solve(shop, "genetic", stop=endless, futures=0, parameters={"stagnation": 3})
    assert result.schedule.makespan == 600


def trails(exploitation=0.3):
    pheromone = np.array([[0.1, 0.5, 0.1], [0.1, 0.1, 0.1], [0.3, 0.2, 0.1], [0.2, 0.1, 0.9]])
    return Trails(pheromone, np.array([1.0, 0.5, 1.0]), 0.1, exploitation, 0.5, 0.8, 2)


@pytest.mark.parametrize(
    ("mood", "spin", "chosen"), [(0.3, 0.99, 0), (0.31, 0.74, 0), (0.31, 0.76, 1)]
)
def test_an_ant_exploits_or_explores(mood, spin, chosen):
    # From point 2 the attractions are 0.3 × 1 and 0.2 × 0.5: three quarters and a quarter.
    assert transition(trails(), 2, np.array([0, 1], np.int32), mood, spin) == chosen


def test_an_ant_wears_down_the_trails_that_it_takes():
    # From the nest, 2 is out of reach and 0 beats 1 (0.2 to 0.05). Then 1 beats 2 (0.25 to 0.1).
    colony, tour = trails(exploitation=1.0), np.array([1, 0, 2], np.int32)
    crawl(colony, tour, generator(0))
    assert tour.tolist() == [0, 1, 2]
    expected = trails().pheromone
    expected[3, 0], expected[0, 1] = 0.15, 0.3  # halfway from 0.2 and from 0.5 to 0.1
    assert colony.pheromone == pytest.approx(expected)


def test_the_best_tour_is_reinforced():
    colony = trails()
    reinforce(colony, np.array([2, 0, 1], np.int32), 2.0)
    expected = trails().pheromone
    # 0.2 × the trail + 0.8 × 1/2, for trails of 0.9, 0.3 and 0.5.
    expected[3, 2], expected[2, 0], expected[0, 1] = 0.58, 0.46, 0.5
    assert colony.pheromone == pytest.approx(expected)


def lineup(*order, ways=(0, 1, 2)):
    order = np.array(order, np.int32)
    return Lineup(order, np.argsort(order).astype(np.int32), np.array(ways, np.int32), 0)


def move(job, to):
    return np.array([(job, job, to, ROUTE)], MOVE)[0]


def test_a_neurons_weight_grows_with_use_and_decays():
    memory = neurons(decay=0.6, gain=2.0)
    remember(memory, lineup(0, 1, 2), move(0, 1))  # "0 before 1": 0.6 × (1 + 0) = 0.6
    remember(memory, lineup(1, 0, 2), move(2, 1))  # "0 before 2": 0.6; the first: 0.36
    remember(memory, lineup(0, 1, 2), move(0, 1))  # 0.6 × (1 + 0.36) = 0.816; the second: 0.36
    # A value of 110 against the best of 100 adds 2 × 0.1.
    assert reluctance(memory, lineup(0, 1, 2), 110.0, 100.0) == pytest.approx(0.2 + 0.816 + 0.36)
    assert reluctance(memory, lineup(1, 0, 2), 110.0, 100.0) == pytest.approx(0.2 + 0.36)
    assert reluctance(memory, lineup(2, 1, 0), 110.0, 100.0) == pytest.approx(0.2)
    # Done in another way, job 0 is no longer in its triple. And a new best is not exempt.
    other_way = lineup(0, 1, 2, ways=(3, 1, 2))
    assert reluctance(memory, other_way, 90.0, 100.0) == pytest.approx(-0.2 + 0.36)


def test_a_tabu_ends_after_its_tenure_or_for_a_new_best():
    memory, undone = Memory.of([1000, 1000], aspires=True), lineup(0, 1, 2)
    remember(memory, undone, move(0, 1))
    remember(memory, lineup(2, 1, 0), move(2, 1))
    assert reluctance(memory, undone, 100.0, 100.0) == 1000
    assert reluctance(memory, undone, 50.0, 100.0) == -0.5
    remember(memory, lineup(2, 1, 0), move(2, 1))
    assert reluctance(memory, undone, 100.0, 100.0) == 0
