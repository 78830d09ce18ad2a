"""Trying a schedule in the twin."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import get_args

import numpy as np

from twin.clock import DAY
from twin.costs import COST_PARTS, wage_bills
from twin.engine.following import Followed, follow
from twin.engine.outcomes import Outcomes
from twin.jit import Array
from twin.plant import Outage, Plant
from twin.problems import InputError, Problem, did_you_mean
from twin.schedule import Schedule
from twin.simulation.accounts import Accounts
from twin.simulation.estimates import Estimate
from twin.simulation.forecast import Forecast, OrderForecast
from twin.simulation.trials import PATIENCE_YEARS, Engine, OwnReaction, Reaction, Trial, odds_of
from twin.simulation.workers import play_all

MOST_RUNS = 1_000_000

# Accounts are kept in Python, so only of the first futures: fewer of them for a larger plant.
_ACCOUNTED_JOBS = 6_000
_FEWEST_ACCOUNTED, _MOST_ACCOUNTED = 3, 50


def simulate(
    plant: Plant,
    schedule: Schedule,
    *,
    runs: int = 1000,
    seed: int = 0,
    react: Reaction | OwnReaction = "wait",
    engine: Engine = "compiled",
    calm: bool = False,
    stops: Iterable[Outage] = (),
    workers: int | None = None,
    executor: Executor | None = None,
    accounted: int | None = None,
    on_progress: Callable[[int], None] | None = None,
) -> Forecast:
    """Follow a schedule in `runs` sampled futures or, if `calm`, once with nothing left to chance.

    `stops` befall their machines in every future, unforeseen. `accounted` is of how many futures
    the time accounts are kept. `on_progress` is told how many futures are done. The result does
    not depend on `workers`, nor on an `executor` that is given in place of this computer's cores.
    """
    stops = tuple(stops)
    _check(plant, runs, react, engine, stops, workers)
    if react == "overtake" and _has_services(schedule):
        cause = "the schedule has services, which have no place where lots overtake"
        raise InputError(Problem(cause, "use the reaction wait or reroute"))
    followed = follow(plant, schedule)
    runs = 1 if calm else runs
    played = runs if plant.has_risks else 1  # without risks, all futures are alike
    if accounted is None:
        affordable = _ACCOUNTED_JOBS // max(1, len(followed.bookings))
        accounted = max(_FEWEST_ACCOUNTED, min(affordable, _MOST_ACCOUNTED))
    trial = Trial(followed, odds_of(followed, None if calm else seed, stops), stops, engine, react)
    batches = play_all(trial, played, accounted, workers, executor, on_progress)
    outcomes = Outcomes.joined([batch.outcomes for batch in batches])
    _require_complete(outcomes)
    outcomes = Outcomes(*(np.repeat(column, runs // played, axis=0) for column in outcomes))

    figures, planned = outcomes.figures, _planned_finishes(followed)
    orders = _orders(followed, outcomes.finishes, planned)
    late = outcomes.finishes > followed.model.shop.orders["due"]
    return Forecast(
        plant=plant,
        schedule=followed.schedule,
        runs=runs,
        seed=seed,
        react=react if isinstance(react, str) else getattr(react, "__name__", "replan"),
        engine=engine,
        calm=calm,
        stops=stops,
        cost=Estimate.of(outcomes.costs),
        cost_parts={part: Estimate.of(figures[part]) for part in COST_PARTS},
        profit=Estimate.of(sum(order.value for order in plant.orders.values()) - outcomes.costs),
        wages=Estimate.of(wage_bills(plant, figures["makespan"].tolist())),
        makespan=Estimate.of(figures["makespan"]),
        failures=Estimate.of(figures["failures"]),
        sr=Estimate.of(figures["drift"]),
        qr=Estimate.of(abs(figures["makespan"] - max(planned.values(), default=0))),
        retoolings=Estimate.of(figures["retoolings"]),
        late_orders=Estimate.of(late.sum(axis=1)),
        overdue=Estimate.of(figures["overdue"]),
        orders={order.order: order for order in orders},
        accounts=Accounts.mean([single for batch in batches for single in batch.accounts]),
        happened=batches[0].happened if played == 1 else None,
    )


def likely_reaction(plant: Plant, schedules: Iterable[Schedule]) -> Reaction:
    """Where nobody knows when a lot will come, no shop keeps a machine idle for it."""
    return "overtake" if plant.waits_vary and not any(map(_has_services, schedules)) else "wait"


def _has_services(schedule: Schedule) -> bool:
    return any(stretch.kind == "service" for stretch in schedule.stretches)


def _check(
    plant: Plant,
    runs: int,
    react: Reaction | OwnReaction,
    engine: Engine,
    stops: tuple[Outage, ...],
    workers: int | None,
) -> None:
    problems = []
    if not 1 <= runs <= MOST_RUNS:
        problems.append(Problem(f"{runs:,} runs cannot be made", f"ask for 1 to {MOST_RUNS:,}"))
    if workers is not None and workers < 1:
        problems.append(Problem(f"{workers} workers can do no work", "ask for at least 1"))
    for what, name, known in (("reaction", react, Reaction), ("engine", engine, Engine)):
        if not callable(name) and name not in get_args(known):
            advice = f"choose {' or '.join(get_args(known))}"
            problems.append(Problem(f"there is no {what} {name!r}", advice))
    if (callable(react) or react == "overtake") and engine == "simpy":
        problems.append(
            Problem("the SimPy engine can only wait or reroute", "use the compiled one")
        )
    for unknown in sorted({stop.resource for stop in stops} - plant.machines.keys()):
        advice = did_you_mean(unknown, plant.machines, "only machines can be stopped")
        problems.append(Problem(f"a stop names {unknown!r}, which is no machine here", advice))
    if problems:
        raise InputError(*problems)


def _require_complete(outcomes: Outcomes) -> None:
    """Leaving out the futures that never end would flatter the schedule as much as any guess."""
    complete = outcomes.figures["complete"]
    if not complete.all():
        share = f"in {np.count_nonzero(~complete):,} of {len(complete):,} futures"
        advice = "run shoptwin check, and look for very long waits, stops or repairs"
        raise InputError(
            Problem(f"the work is not done after {PATIENCE_YEARS} years {share}", advice)
        )


def _planned_finishes(followed: Followed) -> dict[str, int]:
    finishes = followed.schedule.finishes
    return {order: finishes[order] for order in followed.model.orders}


def _orders(followed: Followed, finishes: Array, planned: dict[str, int]) -> list[OrderForecast]:
    found = []
    for name, ends in zip(followed.model.orders, finishes.T, strict=True):
        order = followed.model.plant.orders[name]
        days_late = np.zeros(1) if order.due is None else (ends.astype(float) - order.due) / DAY
        late = days_late > 0
        p50, p90 = np.percentile(ends, [50, 90], method="inverted_cdf").tolist()
        cost = float(np.mean(late * (order.late_cost + order.late_cost_per_day * days_late)))
        on_time = float(np.mean(~late))
        found.append(OrderForecast(name, order.due, planned[name], on_time, p50, p90, cost, ends))
    return found
