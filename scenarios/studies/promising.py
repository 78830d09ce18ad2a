"""A date to promise for a new order, and whom it would hurt."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import binom

from scenarios.studies.builders import rush_order
from scenarios.studies.effects import Effect, Plans, best_of, effect, paid_until
from scenarios.studies.scenario import Variant
from scenarios.studies.searching import (
    USUAL,
    Bench,
    Effort,
    OnProgress,
    bench_for,
    borrowed,
    hastened,
)
from scenarios.studies.slotting import slotted
from scenarios.studies.study import heading
from twin.clock import MINUTE
from twin.jit import Array
from twin.plant import Order, Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule
from twin.simulation import Forecast

_SLOTS = (0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1)  # of the way from its release to the plan's end
_MOST_OFFERS = 3
_SURE = 0.95  # that the futures sampled were not just lucky ones


@dataclass(frozen=True)
class Way:
    """A plan that keeps a date, and what it does to the other orders."""

    forecast: Forecast
    on_time: float
    effect: Effect

    def to_json(self) -> dict[str, Any]:
        return {
            "on_time": self.on_time,
            "hurts": [order.order for order in self.effect.losers],
            "difference": self.effect.to_json(),
        }


@dataclass(frozen=True)
class Offer:
    """A date, kept by slotting the order into today's plan or, if a search held it, replanned."""

    date: int
    kept: Way
    replanned: Way | None = None

    @property
    def best(self) -> Way:
        """Everything is replanned only where that clearly does less harm."""
        if self.replanned and self.replanned.effect.deciding.high < self.kept.effect.deciding.low:
            return self.replanned
        return self.kept


@dataclass(frozen=True, repr=False)
class Promise:
    """`offers` has the soonest date first; each later one does less harm. `plant` has the order."""

    plant: Plant
    order: Order
    confidence: float
    offers: tuple[Offer, ...]
    effort: Effort

    def __repr__(self) -> str:
        return f"<Promise of {self.order.name!r}: {self.plant.clock.moment(self.date)}>"

    @property
    def date(self) -> int:
        return self.offers[0].date

    def to_json(self) -> dict[str, Any]:
        offers = [
            {
                "date": self.plant.clock.moment(offer.date).isoformat(),
                **offer.best.to_json(),
                "needs_replanning": offer.best is offer.replanned,
                "kept": offer.kept.to_json(),
                "replanned": offer.replanned and offer.replanned.to_json(),
            }
            for offer in self.offers
        ]
        return heading(self.plant, self.effort) | {
            "order": self.order.name,
            "product": self.order.product,
            "quantity": self.order.quantity,
            "confidence": self.confidence,
            **{key: offers[0][key] for key in ("date", "on_time", "hurts")},
            "offers": offers,
        }


def promise(
    plant: Plant,
    product: str,
    quantity: int,
    *,
    confidence: float = 0.9,
    order: str = "New order",
    release: object = None,
    batch: int | None = None,
    schedule: Schedule | None = None,
    effort: Effort = USUAL,
    workers: int | None = None,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> Promise:
    """Dates by which a new order is done with that confidence. `release` is a date or its text.

    With no `schedule`, today's plan is made first.
    """
    rank = _rank(confidence, effort.runs)
    # It has no due date, so that all the lateness which it adds is that of other orders.
    changed = _with_order(plant, order, product, quantity, release=release, batch=batch)
    with bench_for(plant, effort, workers, executor, on_progress) as bench:
        today = bench.today(plant, schedule)
        first = max(0, changed.orders[order].release)
        span = max(0, today.schedule.makespan - first)
        moments = sorted({first + round(share * span) for share in _SLOTS})
        jobs = [
            partial(slotted, changed, today.schedule, order, at, bench.effort) for at in moments
        ]
        slots = bench.run("Slotting the order in", jobs)
        offers = _worth_offering([_offer(today, slot, order, rank) for slot in slots])
        offers = _replanned(bench, today, offers, order, rank)
    return Promise(changed, changed.orders[order], confidence, tuple(offers), bench.effort)


def _rank(confidence: float, runs: int) -> int:
    """Which of the sorted finishes is a safe bound on that quantile, whatever their law."""
    if not 0 < confidence < 1:
        cause = f"a confidence of {confidence:g} is not between 0 and 1"
        raise InputError(Problem(cause, "give 0.9 for nine times in ten"))
    if (rank := int(binom.ppf(_SURE, runs, confidence))) >= runs:
        needed = int(np.ceil(np.log(1 - _SURE) / np.log(confidence)))
        cause = f"{runs:,} futures are too few for a confidence of {confidence:g}"
        raise InputError(Problem(cause, f"ask for at least {needed:,}"))
    return rank


def _with_order(plant: Plant, order: str, product: str, quantity: int, **cells: object) -> Plant:
    try:
        return rush_order(plant, order, product, quantity, None, **cells).apply(plant)
    except InputError as error:
        raise InputError(*(replace(p, file="the new order") for p in error.problems)) from None


def _finishes(forecast: Forecast, order: str) -> Array:
    return np.sort(forecast.orders[order].finishes)


def _offer(today: Forecast, slot: Forecast, order: str, rank: int) -> Offer:
    date, until = -(-int(_finishes(slot, order)[rank]) // MINUTE) * MINUTE, paid_until(today)
    return Offer(date, _way(Plans(today, until), Plans(slot, until), order, date))


def _way(without: Plans, plans: Plans, order: str, date: int) -> Way:
    on_time = float(np.mean(_finishes(plans.best, order) <= date))
    return Way(plans.best, on_time, effect(without, plans))


def _without(schedule: Schedule, order: str) -> Schedule:
    return Schedule.of(stretch for stretch in schedule.stretches if stretch.order != order)


def _worth_offering(offers: Sequence[Offer]) -> list[Offer]:
    """The soonest, then later dates that clearly do less harm: the least, and one between."""
    worthy: list[Offer] = []
    for offer in sorted(offers, key=lambda offer: (offer.date, offer.kept.effect.cost.mean)):
        last = worthy[-1].kept.effect.cost if worthy else None
        if last is None or (last.low > 0 and offer.kept.effect.cost.high < last.low):
            worthy.append(offer)
    if len(worthy) <= _MOST_OFFERS:
        return worthy
    return [worthy[0], worthy[len(worthy) // 2], worthy[-1]]


def _replanned(
    bench: Bench, today: Forecast, offers: Sequence[Offer], order: str, rank: int
) -> list[Offer]:
    """Search around each slot that does harm, and give the plant without the order as much."""
    harmful = [offer for offer in offers if offer.kept.effect.cost.low > 0]
    if not harmful:
        return list(offers)
    slots = [offer.kept.forecast for offer in harmful]
    groups = [
        bench.searches(Variant(today.plant), today.schedule),
        *(bench.searches(Variant(_firm(slot, order)), slot.schedule, slot.plant) for slot in slots),
    ]
    without, *found = bench.run_groups("Replanning around it", groups)
    until, held = paid_until(today), {}
    for offer, searches in zip(harmful, found, strict=True):
        if holding := [one for one in searches if _finishes(one, order)[rank] <= offer.date]:
            held[offer.date] = Plans(best_of(holding), until, tuple(searches))
    # The plant may have these plans without the order too, or a lucky search would be its gain.
    jobs = [
        partial(way, today.plant, _without(plans.best.schedule, order), bench.effort)
        for plans in held.values()
        for way in (borrowed, hastened)
    ]
    lent = bench.run("Trying the new plans without it", jobs)
    base = Plans(best_of([today, *without, *lent]), until, tuple(without))
    ways = {date: _way(base, plans, order, date) for date, plans in held.items()}
    return [replace(offer, replanned=ways.get(offer.date)) for offer in offers]


def _firm(slot: Forecast, order: str) -> Plant:
    """The order is due when its slot likely ends, and dearer to delay than all the others.

    Due at the slot's end on paper, it would be late in most futures, and so hurried at any price.
    """
    plant = slot.plant
    dear = sum(other.late_cost + other.late_cost_per_day for other in plant.orders.values())
    due = slot.orders[order].p50
    firm = replace(plant.orders[order], due=due, late_cost=0, late_cost_per_day=dear)
    return replace(plant, orders={**plant.orders, order: firm})
