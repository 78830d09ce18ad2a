import math

import numpy as np
import pytest
from scipy import stats

from tests.places import shared
from twin.plant import Reliability
from twin.reliability.laws import Durations, constant_rate, fit_laws
from twin.reliability.machines import fit_machine
from twin.reliability.risk import chance_of_failure, life_left, predicted_failure, risk_period
from twin.reliability.study import fit
from twin.reliability.trend import failure_trend


@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [("bearingcage", 2.0353, 11792), ("fan", 1.0584, 26297), ("nist_8413", 1.7208, 606.53)],
)
def test_published_weibull_estimates(name, shape, scale):
    (machine,) = fit(shared(f"data/lifetimes/{name}.csv")).machines
    assert machine.weibull.shape.value == pytest.approx(shape, rel=1e-4)
    assert machine.weibull.scale.value == pytest.approx(scale, rel=1e-4)


@pytest.mark.parametrize(("name", "peer"), [("weibull", "weibull_min"), ("lognormal", "lognorm")])
def test_censored_fits_with_counts_agree_with_scipy(name, peer):
    random = np.random.default_rng(1)
    lives, cut, counts = 80 * random.weibull(1.7, 40), 90, random.integers(1, 4, 40)
    hours, ended = np.minimum(lives, cut), lives < cut
    law = fit_laws(Durations.of(hours, ended, counts))[name]
    hours, ended, family = hours.repeat(counts), ended.repeat(counts), getattr(stats, peer)
    shape, _, scale = family.fit(stats.CensoredData.right_censored(hours, ~ended), floc=0)
    theirs = family(shape, scale=scale)
    assert (law.shape.value, law.scale.value) == pytest.approx((shape, scale), rel=1e-4)
    assert law.mean.value == pytest.approx(theirs.mean(), rel=1e-4)
    likelihood = theirs.logpdf(hours[ended]).sum() + theirs.logsf(hours[~ended]).sum()
    assert law.log_likelihood == pytest.approx(likelihood)
    assert law.share_ended(np.array([50.0])) == pytest.approx(theirs.cdf(50), rel=1e-3)


@pytest.mark.parametrize("size", [6, 40])
def test_intervals_hold_the_truth_about_95_times_in_100(size):
    random, held = np.random.default_rng(2), []
    for _ in range(400):
        law = fit_laws(Durations.of(100 * random.weibull(2, size)))["weibull"]
        truths = ((law.shape, 2), (law.scale, 100), (law.mean, 100 * math.gamma(1.5)))
        held.append([estimate.low < truth < estimate.high for estimate, truth in truths])
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=0.035)


def test_the_constant_rate_has_garwoods_interval():
    # The 95% limits on a Poisson count of 10 are 4.795 and 18.39.
    assert constant_rate(1000, 10).mean == pytest.approx(
        (100, 1000 / 18.39, 1000 / 4.795), rel=1e-3
    )


def test_the_comparison_finds_the_law_that_made_the_data():
    random = np.random.default_rng(3)
    assert next(iter(fit_laws(Durations.of(random.weibull(3, 500))))) == "weibull"
    assert next(iter(fit_laws(Durations.of(random.lognormal(0, 1, 500))))) == "lognormal"


def test_awkward_lives_are_fitted_at_a_peak():
    random = np.random.default_rng(4)
    for _ in range(200):
        hours = 10 ** (
            random.uniform(-3, 6) + 10 ** random.uniform(-5, 0.5) * random.normal(size=7)
        )
        ended = np.append([True] * 3, random.random(4) < 0.3)
        laws = fit_laws(Durations.of(hours, ended, np.where(ended, 1, random.integers(1, 9999))))
        # The exponential is one of the Weibulls, so the best Weibull is never worse.
        assert laws["weibull"].log_likelihood >= laws["exponential"].log_likelihood - 1e-9


@pytest.mark.parametrize(
    ("hours", "ended", "mtbf", "words"),
    [
        ([30, 50, 40], [1, 1, 0], 60, "too few"),
        ([20, 20, 20, 20], 1, 20, "the same"),
        ([70, 30], 0, 100, "no failure"),
    ],
)
def test_few_or_tied_failures_fall_back_on_a_constant_rate(hours, ended, mtbf, words):
    machine = fit_machine("saw", Durations.of(hours, ended))
    assert (machine.weibull.shape.value, machine.weibull.mean.value) == (1, mtbf)
    assert words in machine.fallback


def test_only_clear_wear_keeps_its_shape_in_the_plant():
    random, repairs = np.random.default_rng(5), Durations.of([1, 2, 3])
    worn = fit_machine("saw", Durations.of(random.weibull(3, 300)), repairs).reliability()
    unclear = fit_machine("saw", Durations.of([10, 20, 60]), repairs).reliability()
    assert worn.shape == pytest.approx(3, rel=0.1)
    # 90 hours over 3 failures; repairs of 2 ± 1 hours.
    assert unclear == Reliability("saw", 30, 120, shape=1, repair_variation=0.5)


def test_kaplan_meier_midpoints():
    # Survival falls from 1 to 3/4 at 1 hour and, with two at risk, to 3/8 at 3 hours.
    hours, shares = Durations.of([1, 2, 3, 4], [1, 0, 1, 0]).kaplan_meier()
    assert list(hours) == [1, 3]
    assert shares == pytest.approx([1 / 8, 1 - (3 / 4 + 3 / 8) / 2])


def lives_with(failures):
    """So many failures in each period of 100 hours, evenly spread."""
    moments = [100 * (p + (k + 0.5) / n) for p, n in enumerate(failures) for k in range(n)]
    hours = np.diff([0, *moments, 100 * len(failures)])
    return Durations.of(hours, np.arange(len(hours)) < len(moments))


@pytest.mark.parametrize(
    ("failures", "curve", "following", "clear"),
    [
        ([2, 4, 6, 8, 10], "linear", 12, True),
        ([1, 4, 9, 16, 25], "quadratic", 36, True),
        ([5, 5, 5, 5], "linear", 5, False),
        ([16, 11, 6, 1], "linear", 1 / 4, True),  # the line gives -4; the floor is 1 in 4 periods
    ],
)
def test_the_trend_predicts_the_next_period(failures, curve, following, clear):
    trend = failure_trend(lives_with(failures), period_hours=100)
    assert trend.rates == pytest.approx([count / 100 for count in failures])
    assert (trend.chosen.name, trend.clear) == (curve, clear)
    assert trend.next_rate == pytest.approx(following / 100)
    assert trend.chance_of_failure(10) == pytest.approx(1 - math.exp(-following / 10))


def test_a_few_failures_show_no_trend():
    assert failure_trend(lives_with([1, 1, 1, 2])) is None


def test_a_constant_rate_forgets_the_age():
    row = Reliability("saw", 100, 90, age_hours=500)
    assert predicted_failure(row) == pytest.approx(100)
    assert risk_period(row) == pytest.approx((-100 * math.log(0.7), -100 * math.log(0.3) + 1.5))
    assert chance_of_failure(row, until=50, since=10) == pytest.approx(
        math.exp(-0.1) - math.exp(-0.5)
    )


def test_a_worn_machine_fails_sooner():
    # Shape 2 and scale 100, at age 100: survival of t more hours is exp(1 - (1 + t/100)²).
    row = Reliability("saw", 100 * math.gamma(1.5), 0, shape=2, age_hours=100)
    assert chance_of_failure(row, 100) == pytest.approx(1 - math.exp(-3))
    assert life_left(row, 1 - math.exp(-3)) == pytest.approx(100)
    assert predicted_failure(row) == pytest.approx(50 * math.sqrt(math.pi) * math.e * math.erfc(1))
    assert 0 <= predicted_failure(Reliability("saw", 10, 0, shape=90, age_hours=1e6)) < 1e-6
