"""Finish from a log's past, and score the forecast against the same log's future."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from twin.clock import DAY, Clock
from twin.engine.dispatching import Dispatcher, rule
from twin.engine.futures import odds
from twin.engine.model import Model
from twin.files.reading import Reading
from twin.logs.events import EventLog
from twin.logs.importing import Imported, learn
from twin.logs.learning.standing import Standing
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.simulation.simulating import MOST_RUNS

RUNS = 1000


class Finish(NamedTuple):
    """When an order will finish: the median, and the ends of an 80% interval."""

    low: int
    median: int
    high: int


# What the twin says, in effect, of an order that the import took to be over.
ALREADY = Finish(0, 0, 0)


@dataclass(frozen=True)
class Trial:
    """One order's forecasts and what became of it, in seconds from the date."""

    order: str
    product: str
    twin: Finish | None  # none where the import took it for finished or given up
    naive: int
    fact: int | None  # none where the log ends first

    @property
    def forecast(self) -> Finish:
        return self.twin or ALREADY

    @property
    def is_scored(self) -> bool:
        return self.fact is not None and self.fact > 0

    @property
    def is_covered(self) -> bool:
        return self.fact is not None and self.forecast.low <= self.fact <= self.forecast.high


@dataclass(frozen=True)
class Backtest:
    """Scored are all orders that began before the date and that the whole log shows to finish
    after it. So the forecast has no say in which orders it is judged on."""

    name: str
    clock: Clock
    log_end: int
    runs: int
    trials: tuple[Trial, ...]
    constant_rate: int  # the median time left, were all open orders equally likely to finish

    @property
    def scored(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.is_scored]

    @property
    def unfinished(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.fact is None]

    @property
    def missed(self) -> list[Trial]:
        """Scored, though the import took them to be over."""
        return [trial for trial in self.scored if trial.twin is None]

    @property
    def already_finished(self) -> list[Trial]:
        """Held open by the import, though their last piece had passed."""
        return [trial for trial in self.trials if trial.fact is not None and trial.fact <= 0]

    @property
    def error_days(self) -> float:
        return self._error(lambda trial: trial.forecast.median)

    @property
    def naive_error_days(self) -> float:
        return self._error(lambda trial: trial.naive)

    @property
    def constant_rate_error_days(self) -> float:
        return self._error(lambda _: self.constant_rate)

    @property
    def best_constant_error_days(self) -> float:
        """With hindsight. No constant rate, however it is estimated, can do better."""
        best = round(median(trial.fact or 0 for trial in self.scored))
        return self._error(lambda _: best)

    @property
    def covered(self) -> float:
        return fmean(trial.is_covered for trial in self.scored)

    def _error(self, said: Callable[[Trial], int]) -> float:
        return fmean(abs(said(trial) - (trial.fact or 0)) for trial in self.scored) / DAY

    def to_json(self) -> dict[str, object]:
        return {
            "at": self.clock.start,
            "log_end": self.clock.moment(self.log_end),
            "runs": self.runs,
            "orders": len(self.scored),
            "error_days": self.error_days,
            "naive_error_days": self.naive_error_days,
            "constant_rate_error_days": self.constant_rate_error_days,
            "best_constant_error_days": self.best_constant_error_days,
            "covered": self.covered,
            "missed": len(self.missed),
            "unfinished": len(self.unfinished),
            "already_finished": len(self.already_finished),
            "forecasts": [self._row(trial) for trial in self.trials],
        }

    def _row(self, trial: Trial) -> dict[str, object]:
        moment = self.clock.moment
        return {
            "order": trial.order,
            "product": trial.product,
            "taken_as_open": trial.twin is not None,
            **{name: moment(seconds) for name, seconds in trial.forecast._asdict().items()},
            "naive": moment(trial.naive),
            "fact": None if trial.fact is None else moment(trial.fact),
            "scored": trial.is_scored,
        }


def forecast(plant: Plant, runs: int = RUNS, seed: int = 0) -> dict[str, Finish]:
    """Each open order's finish in a shop with no plan, where the first to come is served first."""
    if not plant.orders:
        return {}
    model = Model(plant)
    played = Dispatcher(model).play_futures(
        rule(model, "first-come"), odds(model, seed), range(runs)
    )
    points = np.quantile(played.finishes, [0.1, 0.5, 0.9], axis=0)
    return {name: Finish(*map(round, points[:, n])) for n, name in enumerate(model.orders)}


def backtest(
    path: Path | str,
    at: datetime | date | str,
    reading: Reading | None = None,
    *,
    runs: int = RUNS,
    seed: int = 0,
) -> Backtest:
    """Import the log as of `at`, forecast its open orders in the twin, and see what happened."""
    if not 1 <= runs <= MOST_RUNS:
        raise InputError(Problem(f"{runs:,} runs cannot be made", f"ask for 1 to {MOST_RUNS:,}"))
    log = EventLog(path, reading)
    then, hindsight = learn(log, at), learn(log)
    clock = then.plant.clock
    log_end = hindsight.plant.clock.epoch - clock.epoch
    facts = {
        s.trail.order: s.finish + log_end for s in hindsight.standings if s.state == "finished"
    }
    lead_times = [s.finish - s.trail.start for s in then.standings if s.state == "finished"]
    _require_both_sides(log, then, lead_times, facts, log_end)
    forecasts = forecast(then.plant, runs, seed)
    usual = round(median(lead_times))
    trials = tuple(
        Trial(
            name, trail.product, forecasts.get(name), max(0, trail.start + usual), facts.get(name)
        )
        for trail in (standing.trail for standing in then.standings)
        if (name := trail.order) in forecasts or facts.get(name, 0) > 0
    )
    rate = _constant_rate(then.standings, lead_times)
    return Backtest(log.path.stem, clock, log_end, runs, trials, rate)


def _constant_rate(orders: Sequence[Standing], lead_times: list[int]) -> int:
    """The rate is the orders finished over all the time that orders have spent in the shop."""
    ages = [-standing.trail.start for standing in orders if standing.state == "open"]
    return round(math.log(2) * (sum(lead_times) + sum(ages)) / len(lead_times))


def _require_both_sides(
    log: EventLog, then: Imported, lead_times: list[int], facts: dict[str, int], log_end: int
) -> None:
    clock = then.plant.clock
    if not lead_times:
        cause = f"no order had finished by {clock.start:%Y-%m-%d %H:%M}, so nothing can be learned"
        raise InputError(Problem(cause, "give a later --at", str(log.path)))
    if not any(facts.get(standing.trail.order, 0) > 0 for standing in then.standings):
        cause = f"no order that was open on {clock.start:%Y-%m-%d} finishes within the log"
        advice = f"give an --at well before its end, {clock.moment(log_end):%Y-%m-%d}"
        raise InputError(Problem(cause, advice, str(log.path)))
