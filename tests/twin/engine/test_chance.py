import numpy as np
import pytest
from scipy import stats

from twin.engine.chance import below, generator, normal_quantile, uniform
from twin.jit import kernel


@kernel
def quantile(share):
    return normal_quantile(share)


@kernel
def fill(rng, fractions, dice):
    for index in range(len(fractions)):
        fractions[index], dice[index] = uniform(rng), below(rng, 6)


@pytest.mark.parametrize("share", [1e-12, 0.001, 0.024, 0.025, 0.3, 0.5, 0.975, 0.976, 1 - 1e-9])
def test_the_normal_quantile_is_right_to_eight_digits(share):
    assert quantile(share) == pytest.approx(stats.norm.ppf(share), rel=1e-8, abs=1e-12)


def test_draws_are_even_and_named_streams_differ():
    fractions, dice = np.zeros((2, 20_000)), np.zeros((2, 20_000), np.int64)
    for lane in (0, 1):
        fill(generator(7, "lane", lane), fractions[lane], dice[lane])
    assert stats.kstest(fractions.ravel(), "uniform").pvalue > 0.01
    assert stats.chisquare(np.bincount(dice.ravel(), minlength=6)).pvalue > 0.01
    assert abs(np.corrcoef(fractions)[0, 1]) < 3 / np.sqrt(20_000)
