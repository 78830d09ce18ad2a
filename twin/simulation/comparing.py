"""Comparing two schedules future by future, so that the luck they share cancels out."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from twin.clock import HOUR, MINUTE
from twin.problems import InputError, Problem
from twin.simulation.estimates import Estimate
from twin.simulation.forecast import Forecast

_DIGITS = 6  # below this, a difference of costs is only the order in which they were added up


@dataclass(frozen=True)
class Comparison:
    """Each figure is the second's less the first's. `better` is None where that is not clear."""

    cost: Estimate
    makespan: Estimate
    late_orders: Estimate
    sr: Estimate
    measure: Literal["cost", "makespan"]  # the figure that decides
    better: Literal["first", "second"] | None
    currency: str = ""

    @property
    def second_wins(self) -> float:
        """The share of the futures in which the second does strictly better."""
        return float(np.mean(getattr(self, self.measure).samples < 0))

    def verdict(self, first: str = "the first", second: str = "the second") -> str:
        """The outcome in a sentence, with the names given."""
        difference: Estimate = getattr(self, self.measure)
        if self.better is None:
            verdict = f"No clear difference between {first} and {second}"
            if difference.low == difference.high:
                return f"{verdict}."
            low, high = (self._amount(end, "+") for end in (difference.low, difference.high))
            return f"{verdict}: the difference in {self.measure} lies between {low} and {high}."
        winner, loser = (first, second) if self.better == "first" else (second, first)
        gain = self._amount(abs(difference.mean))
        how = f"costs {gain} less" if self.measure == "cost" else f"ends {gain} sooner"
        low, high = map(self._amount, sorted([abs(difference.low), abs(difference.high)]))
        interval = "" if low == high else f" (95% interval: {low} to {high})"
        return f"The better is {winner}: it {how} than {loser}{interval}."

    def _amount(self, value: float, sign: str = "") -> str:
        if self.measure == "cost":
            return f"{value:{sign},.{0 if abs(value) >= 100 else 2}f} {self.currency}".rstrip()
        unit, name = (HOUR, "h") if abs(value) >= 2 * HOUR else (MINUTE, "min")
        return f"{value / unit:{sign},.1f} {name}"

    def to_json(self) -> dict[str, Any]:
        return {
            "cost": self.cost.to_json(),
            "makespan_min": self.makespan.to_json(MINUTE),
            "late_orders": self.late_orders.to_json(),
            "sr_min": self.sr.to_json(MINUTE),
            "measure": self.measure,
            "better": self.better,
            "second_wins": self.second_wins,
        }


def compare(first: Forecast, second: Forecast) -> Comparison:
    """Compare by the first plant's objective. Where costs are equal, the makespan decides."""
    if (first.seed, first.runs, first.calm) != (second.seed, second.runs, second.calm):
        advice = "simulate both with the same seed and number of runs"
        raise InputError(Problem("the two forecasts did not meet the same futures", advice))
    cost, makespan, late_orders, sr = (
        Estimate.of(np.round(getattr(second, name).samples - getattr(first, name).samples, _DIGITS))
        for name in ("cost", "makespan", "late_orders", "sr")
    )
    by_cost = first.plant.objective == "cost" and bool(cost.samples.any())
    deciding = cost if by_cost else makespan
    better: Literal["first", "second"] | None = None
    if first.runs > 1 or (first.is_certain and second.is_certain):  # one draw proves nothing
        better = "first" if deciding.low > 0 else "second" if deciding.high < 0 else None
    measure: Literal["cost", "makespan"] = "cost" if by_cost else "makespan"
    return Comparison(cost, makespan, late_orders, sr, measure, better, first.plant.currency)
