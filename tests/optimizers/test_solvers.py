"""Hand-worked shops and random ones, put to every solver."""

from dataclasses import replace

import pytest

from optimizers import Stop, solve
from optimizers.solvers import SOLVERS
from tests.builders import at, plant, random_plant, step, way
from tests.optimizers.soundness import assert_sound, runs
from twin.costs import price
from twin.plant import Machine, Operator, Order, Progress, Reliability, Task
from twin.problems import InputError
from twin.schedule import Schedule, Stretch

WALKS = ["insa", "tabu", "neuro-tabu", "two-stage-tabu"]
SEARCHES = [*WALKS, "genetic", "ant-colony", "two-stage-genetic"]
BRIEF = Stop(iterations=3)


def solved(shop, solver, iterations=20, **options):
    result = solve(shop, solver, stop=Stop(iterations=iterations), futures=0, **options)
    assert_sound(shop, result.schedule)
    return result


@pytest.mark.parametrize("solver", SEARCHES)
def test_the_dearer_order_goes_first_against_its_due_date(solver):
    # By due date, B is 50 minutes late and costs 100. The other way round, only A is late, for 1.
    orders = [
        Order("A", "P", 1, due=at(minutes=60), late_cost=1, late_cost_per_day=0),
        Order("B", "P", 1, due=at(minutes=70), late_cost=100, late_cost_per_day=0),
    ]
    shop = plant({"P": [step("cut", way("SAW", 60))]}, orders)
    assert price(shop, solved(shop, "edd").schedule).total == 100
    assert price(shop, solved(shop, solver).schedule).total == 1


@pytest.mark.parametrize("solver", SEARCHES)
@pytest.mark.parametrize("skill", ["", "fitter"], ids=["job shop", "with people"])
def test_two_machines_in_line_follow_johnsons_rule(solver, skill):
    # Johnson (1954): B (1, 5), C (4, 6), A (7, 2). The mill works from 1 to 12, then A until 14.
    times = {"A": (7, 2), "B": (1, 5), "C": (4, 6)}
    routes = {
        name: [step("1", way("SAW", saw, skill=skill)), step("2", way("MILL", mill))]
        for name, (saw, mill) in times.items()
    }
    shop = plant(routes, objective="makespan", operators=[Operator("Ann", ("fitter",))])
    assert solved(shop, solver).schedule.makespan == at(minutes=14)


@pytest.mark.parametrize("solver", SEARCHES)
def test_like_toolings_are_batched(solver):
    # By due date the press goes red, blue, red: three setups at 10. Two will do, with none late.
    routes = {c: [step("press", way("PRESS", 10, setup_min=5, tooling=c))] for c in ("red", "blue")}
    orders = [Order(f"O{n}", c, 1, due=at(days=n)) for n, c in enumerate(["red", "blue", "red"], 1)]
    shop = plant(routes, orders, machines=[Machine("PRESS", setup_cost=10)])
    assert price(shop, solved(shop, "edd").schedule).total == 30
    assert price(shop, solved(shop, solver).schedule).total == 20


@pytest.mark.parametrize("solver", WALKS)
def test_work_waits_for_the_faster_machine(solver):
    # The rule gives B the idle slow machine, for 50 minutes. After A on the fast one it ends at 20.
    route = [step("cut", way("FAST", 10, skill="cutter"), way("SLOW", 50))]
    people = [Operator("Ann", ("cutter",))]
    shop = plant({"A": route, "B": route}, objective="makespan", operators=people)
    assert solved(shop, "edd").schedule.makespan == at(minutes=50)
    assert solved(shop, solver).schedule.makespan == at(minutes=20)


@pytest.mark.parametrize("solver", SOLVERS)
def test_begun_work_stays_first_however_urgent_the_rest(solver):
    orders = [Order("A", "P", 1), Order("B", "P", 1, due=0, late_cost_per_day=1000)]
    begun = Progress("A", "cut", 0, lot=1, machine="SAW", run_left=at(minutes=25))
    shop = plant({"P": [step("cut", way("SAW", 60))]}, orders, progress=[begun])
    assert runs(solved(shop, solver).schedule) == [("A", "SAW", 0, 25), ("B", "SAW", 25, 85)]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("tasks", [[], [Task("oil", "SAW", at(minutes=5))]], ids=["idle", "task"])
def test_a_plant_whose_work_is_all_done(solver, tasks):
    route = [step("cut", way("SAW", 60))]
    shop = plant({"P": route}, progress=[Progress("P", "cut", 1)], tasks=tasks)
    assert len(solved(shop, solver).schedule.stretches) == len(tasks)


@pytest.mark.parametrize("solver", SEARCHES)
def test_a_start_may_hold_a_service(solver):
    wear = Reliability("SAW", 100, 60, shape=2, service=at(minutes=30))
    shop = plant({name: [step("cut", way("SAW", 60))] for name in "AB"}, reliability=[wear])
    start = Schedule.of(
        [
            Stretch("run", "SAW", 0, at(hours=1), "A", 1, "cut"),
            Stretch("service", "SAW", at(hours=1), at(hours=1.5), task="service 1"),
            Stretch("run", "SAW", at(hours=1.5), at(hours=2.5), "B", 1, "cut"),
        ]
    )
    assert solved(shop, solver, start=start).schedule.makespan <= start.makespan


@pytest.mark.parametrize("solver", ["insa", "tabu", "neuro-tabu", "genetic", "ant-colony"])
def test_a_good_start_is_not_lost(solver):
    # One machine, all late at once: the shortest first is best (Smith 1956), not the rule's order.
    routes = {f"P{n}": [step("cut", way("SAW", n))] for n in range(1, 13)}
    orders = [Order(name, name, 1, due=0, late_cost_per_day=1440) for name in routes]
    shop = plant(routes, orders)
    start = solved(shop, "shortest-time").schedule
    # The finishes are 1, 3, 6, … 78, and add up to 12 × 13 × 14 / 6.
    assert price(shop, solved(shop, solver, 1, start=start).schedule).total == pytest.approx(364)


@pytest.mark.parametrize("solver", SOLVERS)
def test_random_plants_under_every_maintenance_policy(solver):
    for seed in range(12):
        shop = random_plant(seed + 100 * list(SOLVERS).index(solver))
        policy = ("free", "early", "late")[seed % 3]
        result = solve(shop, solver, stop=BRIEF, futures=0, maintenance=policy, seed=seed)
        assert_sound(shop, result.schedule)


@pytest.mark.parametrize("solver", SEARCHES)
def test_workers_do_not_change_a_counted_search(solver):
    shop = max(map(random_plant, range(10)), key=lambda shop: len(shop.orders))
    one, three = (solved(shop, solver, 12, workers=count, seed=5) for count in (1, 3))
    assert one.schedule == three.schedule


@pytest.mark.parametrize("solver", SEARCHES)
def test_a_time_limit_ends_the_search(solver):
    shop = replace(random_plant(3), objective="makespan")
    assert_sound(shop, solve(shop, solver, stop=Stop(seconds=0.01), futures=0).schedule)


@pytest.mark.parametrize(
    ("solver", "parameters", "message"),
    [
        ("tabu", {"tenur": 3}, "tenure"),
        ("tabu", {"neighbours": 0}, "neighbours is 0"),
        ("neuro-tabu", {"decay": 1.5}, "from 0 to 1"),
        ("genetic", {"population": 2, "elite": 2}, "population is 2"),
        ("ant-colony", {"ants": 2.5}, "whole number"),
        ("two-stage-genetic", {"cover": 1, "mutation": 2}, "mutation is 2"),
    ],
)
def test_a_bad_parameter_is_named(solver, parameters, message):
    with pytest.raises(InputError, match=message):
        solve(random_plant(1), solver, stop=BRIEF, futures=0, parameters=parameters)
