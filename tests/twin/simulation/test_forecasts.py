import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tests.builders import at, plant, shift, step, way
from tests.playing import ENGINES, stop, typed
from twin.clock import HOUR
from twin.engine.recording import recorded
from twin.plant import Machine, Operator, Order, Reliability
from twin.problems import InputError
from twin.simulation import Estimate, compare, simulate, workers

A_FIRST = typed({"M": ["run A 0", "run B 0.01"]})
B_FIRST = typed({"M": ["run B 0", "run A 0.01"]})


def two_orders(**parts):
    """Each takes an hour of setup and two of running. A is due at 4 and B at 6."""
    routes = {name: [step("1", way("M", 120, setup_min=60, skill="op"))] for name in "AB"}
    orders = [
        Order("A", "A", 1, due=at(hours=4), value=500, late_cost=100, late_cost_per_day=240),
        Order("B", "B", 1, due=at(hours=6), value=300),
    ]
    people = [Operator("Ann", ("op",), cost_per_hour=20)]
    return plant(routes, orders, machines=[Machine("M", setup_cost=15)], operators=people, **parts)


RISKY = two_orders(reliability=[Reliability("M", 5, 90, repair_cost=40)])


@pytest.mark.parametrize("engine", ENGINES)
def test_every_figure_of_a_day_with_one_stop(engine):
    found = simulate(two_orders(), A_FIRST, calm=True, stops=[stop("M", 0.5, 2.5)], engine=engine)
    # All is 2 hours late. A ends at 5: 100 + 240 / 24. B ends at 8: 2 / 24. Two setups: 30.
    cost = 110 + 2 / 24 + 30
    data = found.to_json()
    means = {key: value["mean"] for key, value in data.items() if "mean" in str(value)[:8]}
    assert means == pytest.approx(
        {
            "cost": cost,
            "profit": 800 - cost,
            "wages": 8 * 20,
            "makespan_min": 480,
            "failures": 0,
            "sr_min": 120 + 120,
            "qr_min": 120,
            "retoolings": 2,
            "late_orders": 2,
            "overdue_min": 0,
        }
    )
    assert data["cost_parts"]["retooling"]["p90"] == 30
    first = data["orders"][0]
    assert (first["order"], first["on_time"], first["lateness_cost"]) == ("A", 0, 110)
    assert (first["planned"], first["p90"]) == (
        "2027-01-04T03:00:00+00:00",
        "2027-01-04T05:00:00+00:00",
    )
    assert first["when_late"]["breakdown_min"] == data["machines"][0]["down_min"] == 120


def test_the_interval_is_students():
    # The deviation is sqrt(2.5), so the standard error is sqrt(0.5); t(4, 0.975) = 2.776.
    found = Estimate.of([1, 2, 3, 4, 5])
    assert (found.mean, found.p50, found.p90) == (3, 3, 4.6)
    assert (found.low, found.high) == pytest.approx((3 - 1.963, 3 + 1.963), abs=1e-3)


def test_the_result_depends_on_the_seed_but_not_on_the_workers():
    alone = simulate(RISKY, A_FIRST, runs=101, workers=1, accounted=40).to_json()
    assert simulate(RISKY, A_FIRST, runs=101, workers=7, accounted=40).to_json() == alone
    assert simulate(RISKY, A_FIRST, runs=101, seed=1).to_json()["cost"] != alone["cost"]


def test_more_runs_add_futures_and_change_none():
    few, many = (simulate(RISKY, A_FIRST, runs=runs).cost.samples for runs in (10, 50))
    assert np.array_equal(few, many[:10])


def test_simpy_on_two_processes_gives_the_same(monkeypatch):
    monkeypatch.setattr(workers, "_PYTHON_JOBS", 10)
    shared = simulate(RISKY, A_FIRST, runs=10, engine="simpy", workers=2)
    assert shared.cost.samples == pytest.approx(simulate(RISKY, A_FIRST, runs=10).cost.samples)


def test_an_executor_that_sends_work_away_can_stand_in():
    class Posting(ThreadPoolExecutor):
        def submit(self, *call):
            function, *arguments = pickle.loads(pickle.dumps(call))
            return super().submit(lambda: pickle.loads(pickle.dumps(function(*arguments))))

    done = []
    with Posting() as pool:
        sent = simulate(RISKY, A_FIRST, runs=30, workers=3, executor=pool, on_progress=done.append)
    assert done == [10, 20, 30]
    assert sent.to_json() == simulate(RISKY, A_FIRST, runs=30).to_json()


def test_a_reaction_can_be_handed_in():
    def sit_it_out(followed, future):
        return recorded(followed.model, followed.plan, future)

    handed = simulate(RISKY, A_FIRST, runs=20, react=sit_it_out, workers=1)
    assert handed.react == "sit_it_out"
    assert handed.cost.samples == pytest.approx(simulate(RISKY, A_FIRST, runs=20).cost.samples)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_future_that_outlasts_the_calendars_is_played_to_its_end(engine):
    shop = two_orders(shifts=[shift("all", "Mon-Sun", "00:00", "24:00")])
    three_years = 3 * 365 * 24
    found = simulate(shop, A_FIRST, calm=True, stops=[stop("M", 0, three_years)], engine=engine)
    assert found.makespan.mean == found.happened.makespan == at(hours=three_years + 6)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_future_that_never_ends_is_not_averaged_in(engine):
    with pytest.raises(InputError, match="not done after 30 years in 3 of 3 futures"):
        simulate(RISKY, A_FIRST, runs=3, stops=[stop("M", 1, 40 * 365 * 24)], engine=engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_plant_with_no_work_left(engine):
    found = simulate(replace(RISKY, orders={}), typed({}), runs=3, engine=engine)
    assert (found.cost.mean, found.makespan.mean, found.orders) == (0, 0, {})


def test_every_bad_argument_is_named():
    with pytest.raises(InputError) as raised:
        simulate(RISKY, A_FIRST, runs=0, react="panic", engine="steam", stops=[stop("m", 0, 1)])
    assert [problem.advice for problem in raised.value.problems] == [
        "ask for 1 to 1,000,000",
        "choose wait or reroute or overtake",
        "choose compiled or simpy",
        "did you mean M?",
    ]


def test_common_futures_give_a_tight_difference():
    first, second = (simulate(RISKY, plan, runs=400) for plan in (B_FIRST, A_FIRST))
    assert np.array_equal(first.failures.samples, second.failures.samples)
    found = compare(first, second)
    assert found.better == "second"
    assert found.cost.mean == pytest.approx(second.cost.mean - first.cost.mean)
    assert found.cost.high - found.cost.low < second.cost.high - second.cost.low
    assert found.verdict("B first", "A first").startswith("The better is A first: it costs")


def test_a_schedule_does_not_differ_from_itself():
    found = compare(*(simulate(RISKY, A_FIRST, runs=50, engine=engine) for engine in ENGINES))
    assert found.verdict() == "No clear difference between the first and the second."


def test_a_difference_within_the_noise_is_not_clear():
    first = simulate(RISKY, A_FIRST, runs=4)
    # Mean -1, deviation sqrt(100 / 3), t(3, 0.975) = 3.182: -1 ± 9.19.
    second = replace(first, cost=Estimate.of(first.cost.samples + np.array([4, -6, 4, -6])))
    assert compare(first, second).verdict("X", "Y") == (
        "No clear difference between X and Y: the difference in cost lies between -10.19 and +8.19."
    )


def test_one_sampled_future_settles_nothing_but_a_calm_one_does():
    assert compare(*(simulate(RISKY, plan, runs=1) for plan in (A_FIRST, B_FIRST))).better is None
    calm = compare(*(simulate(RISKY, plan, calm=True) for plan in (A_FIRST, B_FIRST)))
    assert (calm.better, calm.cost.mean) == ("first", pytest.approx(100 + 240 * 2 / 24))


def test_where_costs_are_equal_the_makespan_decides():
    shop = plant({"A": [step("1", way("M", 60))]})
    found = compare(*(simulate(shop, typed({"M": [f"run A {hour}"]})) for hour in (3, 0)))
    assert (found.better, found.measure, found.makespan.mean) == ("second", "makespan", -3 * HOUR)


def test_forecasts_of_different_futures_are_not_compared():
    with pytest.raises(InputError, match="same futures"):
        compare(*(simulate(RISKY, A_FIRST, runs=5, seed=seed) for seed in (0, 1)))
