"""What a change does, told apart from the luck of the futures and of the search."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from twin.clock import HOUR, MINUTE
from twin.costs import wage_bills
from twin.jit import Array
from twin.simulation import Estimate, Forecast

Measure = Literal["cost", "makespan"]
FIGURES = ("cost", "makespan", "late_orders", "profit", "wages", "cost_and_wages")

_DIGITS = 6  # below this, a difference of costs is only the order in which they were added up

# An order is named if its chance of being on time, or its mean lateness, moves by this much.
_CHANCE, _LATENESS = 0.05, 4 * HOUR
_STANDARD_ERRORS = 3  # more than the usual two, because many orders are looked at


@dataclass(frozen=True)
class Plans:
    """One plant's plan, and the plans of all the searches that it was chosen from, if any.

    Wages count until `paid_until` at least, so that a plan's last hour does not decide them.
    """

    best: Forecast
    paid_until: int
    searches: tuple[Forecast, ...] = ()

    def samples(self, figure: str, forecast: Forecast | None = None) -> Array:
        """The figure in each future: of the best plan, unless another is given."""
        forecast = forecast or self.best
        if figure == "cost_and_wages":
            return forecast.cost.samples + self.samples("wages", forecast)
        if figure == "wages":
            ends = np.maximum(forecast.makespan.samples, self.paid_until).astype(int)
            return np.array(wage_bills(forecast.plant, ends.tolist()))
        return getattr(forecast, figure).samples

    def mean(self, figure: str) -> float:
        return Estimate.of(self.samples(figure)).mean

    def search_variance(self, figure: str) -> float:
        """How much the figure of the chosen plan would vary, were the searches run again."""
        means = np.round([self.samples(figure, one).mean() for one in self.searches], _DIGITS)
        if len(means) < 2 or not np.ptp(means):
            return 0.0
        decides = figure == self.best.plant.objective
        return float(means.var(ddof=1)) * (_variance_of_least(len(means)) if decides else 1)


def paid_until(today: Forecast) -> int:
    return round(today.makespan.p90)


def merit(forecast: Forecast) -> tuple[float, ...]:
    """What the plant minimises, and then what settles a tie."""
    aims = round(forecast.cost.mean, _DIGITS), forecast.makespan.mean
    return aims if forecast.plant.objective == "cost" else aims[::-1]


def best_of(forecasts: Sequence[Forecast]) -> Forecast:
    return min(forecasts, key=merit)


@dataclass(frozen=True)
class Difference:
    """With the change less without it. `low` and `high` bound it with 95% confidence.

    `search_noise` is the margin that the search's luck would call for by itself.
    """

    mean: float
    low: float
    high: float
    search_noise: float = 0.0

    @property
    def is_clear(self) -> bool:
        return self.low > 0 or self.high < 0

    def within(self, others: Sequence["Difference"]) -> "Difference":
        """Narrowed to the span of the others, as far as the futures' own margin lets it be."""
        by_futures = math.sqrt(max(0.0, (self.high - self.mean) ** 2 - self.search_noise**2))
        low = min(self.mean - by_futures, *(other.low for other in others))
        high = max(self.mean + by_futures, *(other.high for other in others))
        return replace(self, low=max(self.low, low), high=min(self.high, high))

    def allowing_for(self, other: "Difference") -> "Difference":
        """Widened to reach another measure of the same effect, if that finds less of it."""
        if self.mean > 0:
            return replace(self, low=min(self.low, other.low))
        return replace(self, high=max(self.high, other.high))

    def to_json(self, unit: float = 1) -> dict[str, Any]:
        figures = {name: value / unit for name, value in vars(self).items()}
        return figures | {"clear": self.is_clear}


class OrderEffect(NamedTuple):
    """An order that gains or loses. Each pair is without the change, then with it."""

    order: str
    gains: bool
    on_time: tuple[float, float]
    finish: tuple[int, int]  # in half of the futures
    lateness_cost: tuple[float, float]


@dataclass(frozen=True)
class Effect:
    cost: Difference
    makespan: Difference
    late_orders: Difference
    profit: Difference
    wages: Difference
    cost_and_wages: Difference
    measure: Measure  # the figure that decides
    orders: tuple[OrderEffect, ...]  # the largest change of cost first

    @property
    def deciding(self) -> Difference:
        return self.cost if self.measure == "cost" else self.makespan

    @property
    def verdict(self) -> Literal["same", "unclear", "better", "worse"]:
        difference = self.deciding
        if difference.is_clear:
            return "worse" if difference.mean > 0 else "better"
        return "same" if difference.low == difference.high else "unclear"

    @property
    def losers(self) -> list[OrderEffect]:
        return [order for order in self.orders if not order.gains]

    def to_json(self) -> dict[str, Any]:
        figures = {name: getattr(self, name).to_json() for name in FIGURES if name != "makespan"}
        return {
            "verdict": self.verdict,
            "measure": self.measure,
            **figures,
            "makespan_min": self.makespan.to_json(MINUTE),
            "orders": [
                {
                    "order": order.order,
                    "gains": order.gains,
                    "on_time_before": order.on_time[0],
                    "on_time": order.on_time[1],
                    "finish_moved_min": (order.finish[1] - order.finish[0]) / MINUTE,
                    "lateness_cost_change": order.lateness_cost[1] - order.lateness_cost[0],
                }
                for order in self.orders
            ],
        }


def effect(without: Plans, changed: Plans) -> Effect:
    """Compare two plants' plans, which have met the same futures."""
    figures = {figure: difference(without, changed, figure) for figure in FIGURES}
    has_costs = without.best.cost.mean or changed.best.cost.mean
    measure = without.best.plant.objective if has_costs else "makespan"
    orders = sorted(
        _orders(without, changed), key=lambda o: -abs(o.lateness_cost[1] - o.lateness_cost[0])
    )
    return Effect(**figures, measure=measure, orders=tuple(orders))


def difference(without: Plans, changed: Plans, figure: str) -> Difference:
    """The futures' margin and the searches' (by Welch's t) are added as independent errors."""
    paired = Estimate.of(np.round(changed.samples(figure) - without.samples(figure), _DIGITS))
    noise = 0.0
    if not _met_the_same_luck(without, changed, figure):
        parts = [(p.search_variance(figure), len(p.searches) - 1) for p in (without, changed)]
        if variance := sum(part for part, _ in parts):
            freedom = variance**2 / sum(part**2 / degrees for part, degrees in parts if part)
            noise = float(stdtrit(freedom, 0.975)) * math.sqrt(variance)
    margin = math.hypot(paired.high - paired.mean, noise)
    return Difference(paired.mean, paired.mean - margin, paired.mean + margin, noise)


def _met_the_same_luck(without: Plans, changed: Plans, figure: str) -> bool:
    """Whether each search came to the very same result on both plants."""
    ours, theirs = ((plans.best, *plans.searches) for plans in (without, changed))
    return len(ours) == len(theirs) and all(
        np.array_equal(without.samples(figure, one), changed.samples(figure, other))
        for one, other in zip(ours, theirs, strict=True)
    )


@cache
def _variance_of_least(count: int) -> float:
    """The variance of the least of that many standard normal draws."""
    x = np.linspace(-8, 8, 1601)
    density = np.exp(-x * x / 2) * ndtr(-x) ** (count - 1)
    return float(np.cov(x, aweights=density, ddof=0))


def _orders(without: Plans, changed: Plans) -> Iterator[OrderEffect]:
    for name, before in without.best.orders.items():
        after = changed.best.orders.get(name)
        if after is None or before.due is None or after.due is None:
            continue
        ours, theirs = _lateness(without, name), _lateness(changed, name)
        moved = _moved(ours > 0, theirs > 0, _CHANCE) or _moved(ours, theirs, _LATENESS)
        if moved:
            yield OrderEffect(
                name,
                moved < 0,
                (before.on_time, after.on_time),
                (before.p50, after.p50),
                (before.lateness_cost, after.lateness_cost),
            )


def _lateness(plans: Plans, name: str) -> Array:
    """Seconds late: a row for each plan, the chosen one first, and a column for each future."""
    orders = [forecast.orders[name] for forecast in (plans.best, *plans.searches)]
    return np.array([np.maximum(0.0, one.finishes.astype(float) - one.due) for one in orders])


def _moved(before: Array, after: Array, least: float) -> int:
    """1 if every plan with the change lies clearly above every plan without, -1 if below, else 0.

    Clearly is by more than the plans of either plant differ among themselves.
    """
    old, new = before.mean(axis=1), after.mean(axis=1)
    paired = after[0].astype(float) - before[0]
    by_chance = _STANDARD_ERRORS * paired.std(ddof=1) / math.sqrt(len(paired))
    gap = max(least, by_chance, np.ptp(old), np.ptp(new))
    return int(new.min() - old.max() >= gap) - int(old.min() - new.max() >= gap)
