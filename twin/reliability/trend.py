"""The failure rate period by period, its trend, and the rate to expect in the next period."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
from scipy import special

from twin.reliability.laws import Durations, Floats

FEWEST_PERIODS, MOST_PERIODS = 4, 12
_FAILURES_A_PERIOD = 5
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Curve:
    """A least-squares curve through the rates. Periods count from 1; the constant comes first."""

    name: Literal["linear", "quadratic"]
    coefficients: tuple[float, ...]
    r2: float
    sse: float

    def rate(self, period: float) -> float:
        return sum(factor * period**power for power, factor in enumerate(self.coefficients))


@dataclass(frozen=True)
class Trend:
    """Failures an hour in equal periods of running time, of which the last ends now."""

    period_hours: float
    rates: tuple[float, ...]
    linear: Curve
    quadratic: Curve
    chosen: Curve
    clear: bool  # whether the chosen curve beats a constant rate by more than chance would

    @property
    def next_rate(self) -> float:
        """The curve's rate for the next period, but no less than one failure in all the periods."""
        floor = 1 / (self.period_hours * len(self.rates))
        return max(self.chosen.rate(len(self.rates) + 1), floor)

    def chance_of_failure(self, hours: float) -> float:
        """The chance of at least one failure in any interval that long of the next period."""
        return -math.expm1(-self.next_rate * hours)

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"chosen": self.chosen.name, "next_rate": self.next_rate}


def failure_trend(lives: Durations, period_hours: float | None = None) -> Trend | None:
    """The trend of one machine's successive lives, or none if they are too few to show one."""
    total = lives.total_hours
    if period_hours is None:
        periods = min(max(lives.events // _FAILURES_A_PERIOD, FEWEST_PERIODS), MOST_PERIODS)
        period_hours = total / periods
    else:
        periods = min(int(total / period_hours + 1e-9), lives.events)
    if periods < FEWEST_PERIODS or lives.events < 2 * FEWEST_PERIODS:
        return None
    hours_ago = total - np.cumsum(lives.hours * lives.counts)[lives.ended]
    periods_ago = (hours_ago / period_hours + 1e-9).astype(np.int64)
    failures = np.bincount(periods_ago, lives.counts[lives.ended], periods)[:periods][::-1]
    rates = np.asarray(failures / period_hours, dtype=np.float64)
    level = float(((rates - rates.mean()) ** 2).sum())
    linear, quadratic = _curve(rates, 1, level), _curve(rates, 2, level)
    # A quadratic always has the higher R², so it must win by more than chance would give it.
    bends = _better(linear.sse, quadratic.sse, 1, periods - 3, rates)
    chosen, terms = (quadratic, 2) if bends else (linear, 1)
    clear = _better(level, chosen.sse, terms, periods - 1 - terms, rates)
    return Trend(period_hours, tuple(rates.tolist()), linear, quadratic, chosen, clear)


def _curve(rates: Floats, degree: int, level_sse: float) -> Curve:
    powers = np.vander(np.arange(1.0, len(rates) + 1), degree + 1, increasing=True)
    coefficients = np.linalg.lstsq(powers, rates)[0]
    sse = float(((rates - powers @ coefficients) ** 2).sum())
    r2 = max(1 - sse / level_sse, 0.0) if level_sse else 0.0
    return Curve("linear" if degree == 1 else "quadratic", tuple(coefficients.tolist()), r2, sse)


def _better(plain_sse: float, sse: float, terms: int, freedom: int, rates: Floats) -> bool:
    """The F-test of a curve against a plainer one with `terms` fewer."""
    rounding = 1e-12 * float(rates @ rates) + 1e-300
    ratio = (max(plain_sse - sse, 0) / terms) / ((sse + rounding) / freedom)
    return bool(special.fdtrc(terms, freedom, ratio) < _SIGNIFICANCE)
