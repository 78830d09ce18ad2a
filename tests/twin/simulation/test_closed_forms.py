"""The twin against theory. Each band is four standard errors of the sample."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.builders import at, plant, step, way
from tests.playing import typed
from twin.clock import HOUR
from twin.plant import Order, Progress, Reliability
from twin.simulation import simulate

pytestmark = pytest.mark.parametrize(("engine", "runs"), [("compiled", 20_000), ("simpy", 600)])


def forecast(shop, engine, runs, lines=None):
    schedule = typed(lines or {"M": ["run A 0"]})
    return simulate(shop, schedule, runs=runs, engine=engine, workers=1, accounted=0)


def assert_mean(samples, expected):
    error = np.std(samples) / math.sqrt(len(samples))
    assert 0 < error < 0.15 * expected  # else the band is too wide to mean anything
    assert np.mean(samples) == pytest.approx(expected, abs=4 * error)


def test_mean_completion_under_exponential_failures(engine, runs):
    # 10 hours of work meet 10 / 4 failures, of 1.5 hours each: 13.75 hours in all.
    row = Reliability("M", mtbf_hours=4, mttr_min=90, repair_cost=100)
    found = forecast(plant({"A": [step("1", way("M", 600))]}, reliability=[row]), engine, runs)
    assert_mean(found.makespan.samples / HOUR, 13.75)
    assert_mean(found.failures.samples, 2.5)
    assert_mean((found.failures.samples - 2.5) ** 2, 2.5)  # Poisson: the variance is the mean
    assert_mean(found.cost.samples, 250)
    assert_mean(found.qr.samples / HOUR, 3.75)


@pytest.mark.parametrize(("shape", "age"), [(3, 6), (0.7, 2)])
def test_survival_of_a_weibull_machine_of_a_given_age(engine, runs, shape, age):
    law = stats.weibull_min(shape, scale=10 / math.gamma(1 + 1 / shape))
    shop = plant(
        {"A": [step("1", way("M", 240))]},
        [Order("A", "A", 1, due=at(hours=4))],
        reliability=[Reliability("M", 10, 60, shape, age_hours=age)],
    )
    found = forecast(shop, engine, runs)
    assert_mean(found.failures.samples == 0, law.sf(age + 4) / law.sf(age))
    assert found.orders["A"].on_time == np.mean(found.failures.samples == 0)


def test_a_serviced_machine_survives_as_a_new_one(engine, runs):
    row = Reliability("M", 10, 60, shape=3, age_hours=20, service=at(hours=1))
    shop = plant({"A": [step("1", way("M", 480))]}, reliability=[row])
    found = forecast(shop, engine, runs, {"M": ["service s 0", "run A 1"]})
    assert_mean(found.failures.samples == 0, math.exp(-((8 * math.gamma(4 / 3) / 10) ** 3)))


def test_run_times_are_lognormal_around_the_plan(engine, runs):
    shop = plant({"A": [step("1", way("M", 600), variation=0.5)]})
    hours = forecast(shop, engine, runs).makespan.samples / HOUR
    assert_mean(hours, 10)
    assert_mean((hours - 10) ** 2, 25)
    assert_mean(hours < 10 / math.sqrt(1 + 0.5**2), 0.5)  # the median


def test_repairs_are_lognormal_around_their_mean(engine, runs):
    row = Reliability("M", mtbf_hours=1, mttr_min=120, repair_variation=0.75)
    found = forecast(plant({"A": [step("1", way("M", 60))]}, reliability=[row]), engine, runs)
    repairs = found.makespan.samples[found.failures.samples == 1] / HOUR - 1
    assert_mean(repairs, 2)
    assert_mean(repairs < 2 / math.sqrt(1 + 0.75**2), 0.5)


def test_a_running_wait_is_drawn_given_the_time_that_has_passed(engine, runs):
    # A wait of mean 10 hours has lasted 12. For a lognormal,
    # E[W | W > t] = mean * Phi(s - z) / Phi(-z), where z is the standard score of t.
    spread = math.sqrt(math.log(1 + 0.5**2))
    z = (math.log(12 / 10) + spread**2 / 2) / spread
    left = 10 * stats.norm.cdf(spread - z) / stats.norm.cdf(-z) - 12
    route = [step("1", way("N", 60), wait_min=600, wait_variation=0.5), step("2", way("M", 60))]
    shop = plant({"A": route}, progress=[Progress("A", "1", 1, finished=-at(hours=12))])
    found = forecast(shop, engine, runs, {"M": ["run A/2 0"]})
    assert_mean(found.makespan.samples / HOUR - 1, left)
