"""One machine's reliability, from its lives and its repairs."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from twin.plant import Reliability
from twin.reliability.laws import (
    FEWEST_ENDED,
    Durations,
    Estimate,
    Law,
    LawName,
    constant_rate,
    fit_laws,
)
from twin.reliability.risk import predicted_failure, risk_period
from twin.reliability.trend import Trend

_STEEPEST, _WIDEST = 100, 10  # the largest shape and variation that a plant may have


@dataclass(frozen=True, eq=False)
class MachineFit:
    machine: str
    failures: int
    hours: float  # for which it was seen to work
    lives: Durations
    laws: dict[LawName, Law]  # the best first; none where no life was seen
    repairs: Durations
    repair_laws: dict[LawName, Law]
    age_hours: float | None = None
    trend: Trend | None = None
    opens_log: bool = False  # the log begins with its first failure, which so ends no time seen
    rounded: bool = False  # whether lives are known too coarsely to trust their shape
    notes: tuple[str, ...] = ()

    @property
    def fallback(self) -> str:
        """Why a constant failure rate stands in for a Weibull fit. Blank where it does not."""
        if "weibull" in self.laws:
            return ""
        if not self.hours:
            return "no working time was seen, so there is no MTBF: give --since and --until"
        if not self.failures:
            return "no failure: the MTBF is only the time seen, and is probably longer"
        if self.lives.events < FEWEST_ENDED:
            return "too few failures to fit a shape: the MTBF is hours over failures"
        return "every life is the same, so no shape can be fitted: the MTBF is hours over failures"

    @property
    def weibull(self) -> Law:
        """The Weibull fit or, as its fallback, the constant rate, which is Weibull with shape 1."""
        return self.laws.get("weibull") or constant_rate(self.hours, self.failures - self.opens_log)

    @property
    def pattern(self) -> str:
        """What the shape's whole interval says of the failures."""
        if self.fallback or self.rounded:
            return "unknown"
        shape = self.weibull.shape
        return "wears out" if shape.low > 1 else "clustered" if shape.high < 1 else "random"

    @property
    def mtbf(self) -> Estimate:
        """The Weibull's mean; but that of bursts hangs on a tail that was never seen.

        For those, where no more than the present life is censored, it is the plain mean.
        """
        if self.pattern != "clustered" or self.lives.censored > 1:
            return self.weibull.mean
        lives = self.lives
        mean = self.laws["exponential"].mean.value
        variance = np.average((lives.hours - mean) ** 2, weights=lives.counts)
        factor = math.exp(1.96 * math.sqrt(variance / lives.events) / mean)
        return Estimate(mean, mean / factor, mean * factor)

    @property
    def mttr_min(self) -> float | None:
        """The mean repair. One that is still open adds its time, and is not counted."""
        repairs = self.repairs
        return 60 * repairs.total_hours / max(repairs.events, 1) if len(repairs.hours) else None

    @property
    def median_repair_min(self) -> float | None:
        finished = self.repairs.hours[self.repairs.ended]
        return 60 * float(np.median(finished)) if len(finished) else None

    @property
    def repair_variation(self) -> float | None:
        """The finished repairs' deviation over their mean."""
        repairs = self.repairs
        if repairs.events < FEWEST_ENDED:
            return None
        hours, counts = repairs.hours[repairs.ended], repairs.counts[repairs.ended]
        mean = np.average(hours, weights=counts)
        return math.sqrt(counts @ (hours - mean) ** 2 / (counts.sum() - 1)) / float(mean)

    def reliability(self, known: Reliability | None = None) -> Reliability | None:
        """A plant's row with what was learned in place of what was known; none if too little.

        Only clear wear keeps its shape. One that chance explains would buy useless services, and
        a shape below 1 would have the twin's machines improve with age.
        """
        if not self.hours:
            return None
        if known is None:
            if self.mttr_min is None:
                return None
            known = Reliability(self.machine, self.hours, self.mttr_min)
        wears = self.pattern == "wears out"
        law = self.weibull if wears or self.fallback else self.laws["exponential"]
        variation = self.repair_variation
        learned = {
            "mtbf_hours": law.mean.value,
            "shape": min(law.shape.value, _STEEPEST),
            "age_hours": self.age_hours,
            "mttr_min": self.mttr_min,
            "repair_variation": variation and min(variation, _WIDEST),
        }
        cells = {name: float(f"{v:.4g}") for name, v in learned.items() if v is not None}
        return replace(known, **cells)  # type: ignore[arg-type]

    @property
    def outlook(self) -> Reliability | None:
        """The machine as the plant would have it, where its present age is known."""
        return None if self.age_hours is None else self.reliability(Reliability(self.machine, 1, 0))

    def to_json(self) -> dict[str, Any]:
        life, trend, now = self.weibull, self.trend, self.outlook
        return {
            "machine": self.machine,
            "failures": self.failures,
            "shape": life.shape.value,
            "scale_hours": life.scale.value,
            "mtbf_hours": self.mtbf.value,
            "mtbf_interval_hours": self.mtbf[1:],
            "mttr_min": self.mttr_min,
            "median_repair_min": self.median_repair_min,
            "hours": self.hours,
            "censored": self.lives.censored,
            "pattern": self.pattern,
            "fallback": self.fallback or None,
            "notes": self.notes,
            "age_hours": self.age_hours,
            "predicted_failure_hours": now and predicted_failure(now),
            "risk_period_hours": now and risk_period(now),
            "lives": [law.to_json() for law in self.laws.values()],
            "repairs": [law.to_json() for law in self.repair_laws.values()],
            "trend": trend and trend.to_json(),
        }


def fit_machine(machine: str, lives: Durations, repairs: Durations | None = None) -> MachineFit:
    """Fit a machine's lives, of which the one under way is censored, and its repairs."""
    repairs = repairs or Durations.of([])
    return MachineFit(
        machine=machine,
        failures=lives.events,
        hours=lives.total_hours,
        lives=lives,
        laws=fit_laws(lives) if len(lives.hours) else {},
        repairs=repairs,
        repair_laws=fit_laws(repairs) if repairs.events else {},
    )
