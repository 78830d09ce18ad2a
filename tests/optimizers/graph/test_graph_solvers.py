import numpy as np
import pytest

from optimizers.graph import JobShop, Sequencing, insa, lower_bound, memetic, neuro_tabu, tabu
from optimizers.graph.disjunctive import Graph
from optimizers.graph.dispatch import dispatched
from optimizers.graph.moves import Moves
from optimizers.graph.neurons import Network, fire
from optimizers.graph.walk import Trail
from optimizers.search import Search, Stop
from tests.builders import at
from tests.optimizers.graph.shops import counted, jobs, optimum, random_shop, seconds
from tests.places import shared
from twin.engine.chance import generator
from twin.files.plants import read_plant

SOLVERS = [insa, tabu, neuro_tabu, memetic]
# Johnson's rule orders these 1, 2, 0: A ends at 1, 5 and 10, and B at 4, 11 and 13.
TWO_MACHINES = [{"A": 5}, {"B": 2}], [{"A": 1}, {"B": 3}], [{"A": 4}, {"B": 6}]


def public(file):
    return JobShop.of(read_plant(shared(f"data/{file}")))


@pytest.mark.parametrize("solver", SOLVERS)
def test_two_machines_in_johnsons_order(solver):
    shop = JobShop.of(jobs(*TWO_MACHINES))
    as_listed = Sequencing(range(6), [0] * 6)
    assert seconds(shop, solver(shop, counted(100), as_listed)) == at(minutes=13)


@pytest.mark.parametrize("solver", [insa, tabu, memetic])
def test_a_slower_machine_is_taken_when_the_fast_one_is_busy(solver):
    shop = JobShop.of(jobs([{"A": 4}], [{"A": 2, "B": 3}]))
    assert solver(shop, counted(100), Sequencing([0, 1], [0, 0])).ways.tolist() == [0, 1]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(40))
def test_the_plan_is_feasible_and_is_the_one_reported(solver, seed):
    shop, search = random_shop(seed), counted(500, seed)
    assert seconds(shop, solver(shop, search, None)) == search.curve[-1].makespan
    assert search.curve[-1].makespan >= lower_bound(shop)


@pytest.mark.parametrize("seed", range(60))
def test_the_default_finds_the_optimum_of_a_tiny_shop(seed):
    shop = random_shop(seed, most_jobs=3, most_steps=2)
    assert seconds(shop, memetic(shop, counted(2000), None)) == optimum(shop)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_good_start_is_never_lost(solver):
    shop = public("jobshop/ft10.txt")
    start = memetic(shop, counted(20_000), None)
    assert seconds(shop, solver(shop, counted(1), start)) <= seconds(shop, start)


@pytest.mark.parametrize("seed", range(20))
def test_a_counted_search_does_not_depend_on_the_workers(seed):
    shop = random_shop(seed, most_jobs=12, most_steps=8)
    alone, together = (memetic(shop, counted(5001, seed, workers), None) for workers in (1, 2))
    assert np.array_equal(alone, together)


@pytest.mark.parametrize("solver", [tabu, neuro_tabu, memetic])
def test_the_search_ends_at_the_lower_bound(solver):
    # B can start at 1 and has 6 to do.
    shop = JobShop.of(jobs([{"A": 5}, {"B": 1}], [{"A": 1}, {"B": 5}]))
    search = Search(Stop(seconds=10), workers=2)
    assert seconds(shop, solver(shop, search, Sequencing(range(4), [0] * 4))) == at(minutes=7)
    assert not search.over(0)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_cancelled_search_still_gives_a_plan(solver):
    # So many operations that even the insertion is cut short.
    shop = JobShop.of(
        jobs(*[[{f"M{(job + n) % 30}": 1 + n % 7} for n in range(30)] for job in range(90)])
    )
    search = Search(Stop(seconds=60), workers=2)
    search.cancel()
    assert seconds(shop, solver(shop, search, None)) == search.curve[-1].makespan


def test_dispatch_takes_the_most_urgent_and_spills_over_to_a_free_machine():
    # The third job would end at 3 + 2 + 1 on A, and at 4 on B unless B's toll is above 2.
    shop = JobShop.of(jobs([{"A": 3}], [{"A": 2}], [{"A": 1, "B": 4}]))
    urgencies = np.array([1, 3, 2])
    assert np.array_equal(dispatched(shop, urgencies, np.array([0, 1])), [[1, 2, 0], [0, 0, 1]])
    assert np.array_equal(dispatched(shop, urgencies, np.array([0, 3])), [[1, 2, 0], [0, 0, 0]])


def test_a_neuron_that_fires_is_excited_and_its_pair_swapped():
    # The swap on A gives 7, and the swap on B gives 11.
    shop = JobShop.of(jobs([{"A": 5}, {"B": 1}], [{"A": 1}, {"B": 5}]))
    graph = Graph.of(shop)
    graph.load(Sequencing([0, 2, 3, 1], [0] * 4))  # A: 0-5, 5-6; B: 6-11, 11-12
    network, trail = Network.at_rest(4, 0.6, 1.0), Trail.starting(graph)
    fire(graph, Moves.of(graph), trail, network, generator(0), 1, 0)
    assert graph.makespan == 7  # A: 0-1, 1-6; B: 1-6, 6-7
    assert network.neurons["effect"].tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize(
    ("solver", "file", "iterations", "minutes"),
    [
        (tabu, "jobshop/ft06.txt", 20_000, 55),
        (tabu, "flexible/mk01.fjs", 20_000, 40),
        (neuro_tabu, "jobshop/ft06.txt", 20_000, 55),
        (memetic, "jobshop/orb07.txt", 300_000, 397),
        (memetic, "flexible/mk04.fjs", 100_000, 60),
    ],
)
def test_published_optima(solver, file, iterations, minutes):
    shop = public(file)
    assert seconds(shop, solver(shop, counted(iterations), None)) == at(minutes=minutes)
