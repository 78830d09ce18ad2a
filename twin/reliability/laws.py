"""Exponential, Weibull and lognormal laws, fitted by maximum likelihood to censored durations.

The logarithm of a Weibull or lognormal duration is `location + spread × Z` for a standard Z, so
one Newton search fits both. SciPy's `fit` takes no counts and gives no intervals.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]
LawName = Literal["exponential", "weibull", "lognormal"]

FEWEST_ENDED = 3
_TAIL = 0.025  # on each side of a 95% interval
_TIED = 1e-6  # durations whose logarithms are this near count as equal


@dataclass(frozen=True, eq=False)
class Durations:
    """Lives or repairs. One that has not `ended` is censored: it lasted at least that long."""

    hours: Floats
    ended: NDArray[np.bool_]
    counts: Floats

    @classmethod
    def of(cls, hours: ArrayLike, ended: ArrayLike = True, counts: ArrayLike = 1) -> "Durations":
        """Durations in their given order. Those of no length or no count say nothing, so go."""
        lengths = np.asarray(hours, dtype=np.float64)
        flags = np.broadcast_to(np.asarray(ended, dtype=np.bool_), lengths.shape)
        weights = np.broadcast_to(np.asarray(counts, dtype=np.float64), lengths.shape)
        kept = (lengths > 0) & (weights > 0)
        return cls(lengths[kept], flags[kept], weights[kept])

    @property
    def events(self) -> int:
        return int(self.counts[self.ended].sum())

    @property
    def censored(self) -> int:
        return int(self.counts[~self.ended].sum())

    @property
    def total_hours(self) -> float:
        return float(self.hours @ self.counts)

    @property
    def show_a_spread(self) -> bool:
        """Whether two parameters can be fitted: enough have ended, and not all at the very end."""
        if self.events < FEWEST_ENDED:
            return False
        return math.log(self.hours.max() / self.hours[self.ended].min()) > _TIED

    def kaplan_meier(self) -> tuple[Floats, Floats]:
        """Each length at which some ended, and the share ended by then (the step's midpoint)."""
        lengths, group = np.unique(self.hours, return_inverse=True)
        ended = np.bincount(group, self.counts * self.ended)
        at_risk = np.bincount(group, self.counts)[::-1].cumsum()[::-1]
        after = np.cumprod(1 - ended / at_risk)
        before = np.concatenate([[1.0], after[:-1]])
        return lengths[ended > 0], (1 - (before + after) / 2)[ended > 0]


class Estimate(NamedTuple):
    """A value and its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Law:
    """A fitted law. For the lognormal, `shape` is sigma and `scale` is the median."""

    name: LawName
    shape: Estimate
    scale: Estimate
    mean: Estimate
    log_likelihood: float

    @property
    def aic(self) -> float:
        """Akaike's criterion: the lower, the better the law explains the data for its size."""
        return 2 * (1 if self.name == "exponential" else 2) - 2 * self.log_likelihood

    def share_ended(self, hours: Floats) -> Floats:
        logs = np.log(hours / self.scale.value)
        if self.name == "lognormal":
            return np.asarray(special.ndtr(logs / self.shape.value))
        return np.asarray(-np.expm1(-np.exp(np.minimum(logs * self.shape.value, 700))))

    def to_json(self) -> dict[str, Any]:
        estimates = {"shape": self.shape, "scale_hours": self.scale, "mean_hours": self.mean}
        return {"law": self.name, "aic": self.aic} | {k: v._asdict() for k, v in estimates.items()}


def constant_rate(hours: float, events: int) -> Law:
    """The exponential law, with Garwood's interval. With no event, as if one were just due."""
    hours = hours or math.nan  # no time was seen, so nothing is known
    mean = hours / max(events, 1)
    low = hours / special.gammaincinv(events + 1, 1 - _TAIL)
    high = hours / special.gammaincinv(events, _TAIL) if events else math.inf
    life = Estimate(mean, float(low), float(high))
    likelihood = -events * math.log(mean) - hours / mean
    return Law("exponential", Estimate(1.0, 1.0, 1.0), life, life, likelihood)


def fit_laws(durations: Durations) -> dict[LawName, Law]:
    """Each law that the durations can bear, the best first. There must be a duration."""
    laws = [constant_rate(durations.total_hours, durations.events)]
    if durations.show_a_spread:
        laws += [_fit("weibull", durations), _fit("lognormal", durations)]
    return {law.name: law for law in sorted(laws, key=lambda law: law.aic)}


def _fit(name: LawName, durations: Durations) -> Law:
    logs = np.log(durations.hours)
    top, width = logs.max(), np.ptp(logs)
    likelihood = _Likelihood(name, (logs - top) / width, durations)
    (a, b), height, curvature = likelihood.peak()
    location, spread = top + width * a / b, width / b
    jacobian = np.array([[spread, -spread * a / b], [0, -1 / b]])
    covariance = jacobian @ np.linalg.inv(-curvature) @ jacobian.T  # of location and log(spread)
    # Student's factor, exact for an uncensored lognormal, keeps small samples' intervals honest.
    events = durations.events
    reach = special.stdtrit(events - 1, 1 - _TAIL) * math.sqrt(events / (events - 1))

    def estimate(log_value: float, *gradient: float) -> Estimate:
        margin = reach * math.sqrt(np.array(gradient) @ covariance @ np.array(gradient))
        return Estimate(*(math.exp(min(log_value + side * margin, 700)) for side in (0, -1, 1)))

    if name == "weibull":
        shape = estimate(-math.log(spread), 0, 1)
        mean = estimate(location + math.lgamma(1 + spread), 1, spread * special.digamma(1 + spread))
    else:
        shape = estimate(math.log(spread), 0, 1)
        mean = estimate(location + spread**2 / 2, 1, spread**2)
    in_hours = height - events * math.log(width) - (durations.counts * durations.ended) @ logs
    return Law(name, shape, estimate(location, 1, 0), mean, float(in_hours))


class _Likelihood(NamedTuple):
    """The log-likelihood of `Z = b × log − a`. It is concave in (a, b), so has one peak."""

    name: LawName
    logs: Floats
    durations: Durations

    def peak(self) -> tuple[Floats, float, Floats]:
        point = np.array([0.0, 1.0])
        height, slope, curvature = self._at(point)
        for _ in range(200):
            step = np.linalg.solve(-curvature, slope)
            if slope @ step < 1e-13 * max(1.0, abs(height)):
                break
            while point[1] + step[1] <= 0 or (trial := self._at(point + step))[0] < height:
                step /= 2
            point, (height, slope, curvature) = point + step, trial
        return point, height, curvature

    def _at(self, point: Floats) -> tuple[float, Floats, Floats]:
        (a, b), counts, events = point, self.durations.counts, self.durations.events
        terms = _extreme_value if self.name == "weibull" else _normal
        value, first, second = terms(b * self.logs - a, self.durations.ended)
        by_point = np.stack([np.full_like(self.logs, -1), self.logs])
        slope = by_point @ (counts * first) + [0, events / b]
        curvature = (by_point * (counts * second)) @ by_point.T - np.diag([0, events / b**2])
        return float(counts @ value) + events * math.log(b), slope, curvature


def _extreme_value(z: Floats, ended: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats]:
    """The log of the density where ended, else of the survival, and its two derivatives."""
    hazard = np.exp(np.minimum(z, 300))
    return ended * z - hazard, ended - hazard, -hazard


def _normal(z: Floats, ended: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats]:
    density, survival = -(z**2 + math.log(2 * math.pi)) / 2, special.log_ndtr(-z)
    hazard = np.exp(density - survival)
    return (
        np.where(ended, density, survival),
        np.where(ended, -z, -hazard),
        np.where(ended, -1, hazard * (z - hazard)),
    )
