import math

import numpy as np
import pytest

from optimizers import Stop, solve
from optimizers.risk.strains import expected_failures
from tests.builders import at, plant, random_plant, step, way
from tests.optimizers.soundness import assert_sound, runs
from tests.places import PLANTS
from twin.engine.shop import MACHINE
from twin.files.plants import read_plant
from twin.plant import Order, Reliability
from twin.problems import InputError
from twin.simulation import compare, simulate

SHORT = Stop(iterations=4000)


def failures_table(shape, age, step_length):
    machine = np.zeros(1, MACHINE)
    machine["scale"], machine["shape"], machine["age"] = 1000, shape, age
    return expected_failures(machine, np.array([step_length]))[0]


def test_exponential_failures_come_at_a_steady_rate_at_any_age():
    aged, new = failures_table(1, 5000, 40)
    assert aged == pytest.approx(np.arange(129) * 0.04, rel=1e-3)
    assert new == pytest.approx(aged, rel=1e-3)


def test_the_renewal_function_nears_its_asymptote():
    # M(t) tends to t / mean + (variation² - 1) / 2. For shape 2, variation² is 4 / π - 1.
    mean = 1000 * math.gamma(1.5)
    assert failures_table(2, 0, 40)[1][-1] == pytest.approx(5120 / mean + 2 / math.pi - 1, rel=1e-3)


def test_an_old_machine_fails_soon():
    # At first only one failure is likely: 1 - exp(-(1.01² - 1)).
    assert failures_table(2, 1000, 10)[0][1] == pytest.approx(-math.expm1(1 - 1.01**2), rel=1e-3)


def worn_shop(shape):
    row = Reliability(
        "M", 100, 600, shape, 150, repair_cost=1000, service=at(hours=1), service_cost=50
    )
    order = Order("A", "P", 4, due=at(days=5), batch=1)
    return plant({"P": [step("1", way("M", 300))]}, [order], reliability=[row])


@pytest.mark.parametrize("solver", ["auto", "edd"])
def test_a_worn_machine_is_serviced_once_and_first(solver):
    # At 1.5 lives it will most likely fail within the 20 hours of work; new, 1 time in 700.
    schedule = solve(worn_shop(4), solver, stop=SHORT).schedule
    assert [what for what, *_ in runs(schedule)] == ["service", "A", "A", "A", "A"]


@pytest.mark.parametrize(("shape", "futures"), [(1, None), (4, 0)])
def test_no_service_where_it_prevents_nothing_or_is_not_asked_for(shape, futures):
    schedule = solve(worn_shop(shape), stop=SHORT, futures=futures).schedule
    assert {stretch.kind for stretch in schedule.stretches} == {"run"}


def test_urgent_work_goes_to_the_slower_machine_that_does_not_break():
    shop = plant(
        {"P": [step("1", way("FAST", 300), way("SAFE", 360))]},
        [Order("A", "P", 1, due=at(hours=7), late_cost=1000)],
        reliability=[Reliability("FAST", 5, 600)],
    )
    # FAST fails within its 5 hours in 1 - 1/e of the futures, and a repair takes 10.
    assert runs(solve(shop, stop=SHORT, futures=0).schedule) == [("A", "FAST", 0, 300)]
    assert runs(solve(shop, stop=SHORT).schedule) == [("A", "SAFE", 0, 360)]


def test_the_worst_tenth_pays_for_safety_that_the_mean_does_not():
    shop = plant(
        {"P": [step("1", way("FAST", 300), way("SAFE", 480))]},
        [Order("A", "P", 1, due=at(hours=6), late_cost_per_day=2400)],
        reliability=[Reliability("FAST", 50, 600, repair_variation=0)],
    )
    # SAFE is 2 hours late for certain: 200. FAST is 9 hours late in 1 future of 10: 90 on average,
    # but about 900 in the worst tenth.
    for aim, machine in (("mean", "FAST"), ("worst-tenth", "SAFE")):
        assert runs(solve(shop, stop=SHORT, aim=aim).schedule)[0][1] == machine


def test_an_unknown_aim_is_refused():
    with pytest.raises(InputError, match="choose mean or worst-tenth"):
        solve(worn_shop(2), aim="best")


@pytest.mark.parametrize("seed", range(30))
def test_plans_against_futures_are_sound(seed):
    shop = random_plant(seed)
    assert_sound(shop, solve(shop, stop=Stop(iterations=600)).schedule)


def test_on_fresh_futures_it_clearly_beats_the_plan_made_on_paper():
    shop = read_plant(PLANTS / "toolworks")
    on_paper, robust = (
        simulate(shop, solve(shop, stop=Stop(iterations=15_000), futures=n).schedule, runs=200)
        for n in (0, None)
    )
    assert robust.cost.high < on_paper.cost.low, compare(on_paper, robust).verdict()
