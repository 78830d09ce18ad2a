"""Futures as data: everything that chance decides, drawn before anything is played.

Each operation and each machine has streams of its own, keyed by name. So future 17 of a seed is
the same for every schedule, for any number of workers, and for a plant with an order more.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from twin.calendars import merged
from twin.clock import MINUTE, NEVER
from twin.engine.chance import as_fraction, normal_quantile, scrambled, stream_key
from twin.engine.model import Model
from twin.engine.shop import record
from twin.jit import Array, inline, kernel
from twin.plant import Outage

LUCK = record(pace=np.float64, wait=np.int32, release=np.int32)  # pace: run time over planned
BREAKDOWN = record(endurance=np.float64, repair=np.int64)
STOP_EDGE = record(time=np.int64, machine=np.int32, down=np.int32)

_JOB_ODDS = record(key=np.uint64, run_spread=np.float64, wait_spread=np.float64)
_MACHINE_ODDS = record(key=np.uint64, repair=np.float64, repair_spread=np.float64)
_RUNNING_WAIT = record(
    key=np.uint64, job=np.int64, since=np.int64, mean=np.float64, spread=np.float64
)

_SPARE_BREAKDOWNS = 12
_MOST_BREAKDOWNS = 20_000
_LONGEST_DRAW = NEVER // 8
# In means. A wide lognormal would now and then wait for years, which no shop lets happen.
_LONGEST_WAIT = 20.0


class Future(NamedTuple):
    luck: Array  # for each job
    breakdowns: Array  # each machine's, in turn; past its last, a machine starts over
    breakdowns_from: Array  # for each machine, and one more to end the last
    stops: Array  # the edges of logged stops, in order, then one at NEVER


class Odds(NamedTuple):
    """What futures are drawn from."""

    calm: Future
    jobs: Array
    machines: Array
    running_waits: Array


def calm_future(model: Model, stops: Iterable[Outage] = ()) -> Future:
    """A future in which all goes to plan, but for the given stops, which nobody sees coming."""
    shop = model.shop
    luck = np.zeros(len(shop.jobs), LUCK)
    luck["pace"], luck["wait"], luck["release"] = 1.0, shop.jobs["wait"], shop.jobs["release"]
    bounds = np.concatenate([[0], np.cumsum(_breakdowns_needed(model))]).astype(np.int64)
    breakdowns = np.zeros(bounds[-1], BREAKDOWN)
    breakdowns["endurance"] = math.inf
    return Future(luck, breakdowns, bounds, _stop_edges(model, list(stops)))


def odds(model: Model, seed: int) -> Odds:
    jobs = np.zeros(len(model.shop.jobs), _JOB_ODDS)
    running_waits = []
    for job, operation in enumerate(model.operations):
        step = operation.step
        spreads = _spread(step.variation), _spread(step.wait_variation if step.wait else 0)
        jobs[job] = (stream_key(seed, *operation.key), *spreads)
        for since, passed in operation.waits:
            if passed.wait and passed.wait_variation:
                key = stream_key(seed, *operation.key[:2], passed.name, "wait")
                running_waits.append((key, job, since, passed.wait, _spread(passed.wait_variation)))
    machines = np.zeros(len(model.machines), _MACHINE_ODDS)
    for name, row in model.plant.reliability.items():
        repair = row.mttr_min * MINUTE, _spread(row.repair_variation)
        machines[model.machine_of[name]] = (stream_key(seed, name), *repair)
    calm = calm_future(model)
    calm.luck["release"][: len(model.operations)] = [
        max([op.release, *(w.since + w.step.wait for w in op.waits if not w.step.wait_variation)])
        for op in model.operations
    ]
    return Odds(calm, jobs, machines, np.array(running_waits, _RUNNING_WAIT))


def blank(odds: Odds) -> Future:
    """Room for `draw` to write a future in."""
    return Future(*(array.copy() for array in odds.calm))


def future(odds: Odds, number: int) -> Future:
    drawn = blank(odds)
    draw(odds, number, drawn)
    return drawn


@kernel
def draw(odds: Odds, number: int, future: Future) -> None:
    """Write the future of that number over `future`."""
    for job in range(len(odds.jobs)):
        chances, planned, luck = odds.jobs[job], odds.calm.luck[job], future.luck[job]
        stream = scrambled(chances.key, number)
        luck.release = planned.release
        if chances.run_spread:
            luck.pace = _lognormal(chances.run_spread, stream, 1)
        if chances.wait_spread:
            factor = _lognormal(chances.wait_spread, stream, 2)
            luck.wait = _seconds(planned.wait * min(factor, _LONGEST_WAIT))
    for wait in odds.running_waits:
        length = _wait_so_far(wait.mean, wait.spread, -wait.since, scrambled(wait.key, number))
        length = min(length, _LONGEST_WAIT * wait.mean - wait.since)
        luck = future.luck[wait.job]
        luck.release = max(luck.release, wait.since + _seconds(length))
    for machine in range(len(odds.machines)):
        chances = odds.machines[machine]
        if chances.key:
            stream, first = scrambled(chances.key, number), future.breakdowns_from[machine]
            for turn in range(future.breakdowns_from[machine + 1] - first):
                breakdown = future.breakdowns[first + turn]
                breakdown.endurance = -math.log(as_fraction(scrambled(stream, 2 * turn + 1)))
                factor = _lognormal(chances.repair_spread, stream, 2 * turn + 2)
                breakdown.repair = max(1, _seconds(chances.repair * factor))


@inline
def _seconds(length: float) -> int:
    return int(min(length + 0.5, _LONGEST_DRAW))


@inline
def _lognormal(spread: float, stream: np.uint64, position: int) -> float:
    """A factor with mean 1."""
    normal = normal_quantile(as_fraction(scrambled(stream, position)))
    return math.exp(spread * normal - spread * spread / 2)


@inline
def _wait_so_far(mean: float, spread: float, elapsed: int, stream: np.uint64) -> float:
    """A lognormal wait, given that it has lasted `elapsed` seconds."""
    middle = math.log(mean) - spread * spread / 2
    passed = (math.log(elapsed) - middle) / spread if elapsed > 0 else -math.inf
    beyond = as_fraction(scrambled(stream, 1)) * math.erfc(passed / math.sqrt(2)) / 2
    if beyond == 0:
        return elapsed
    return max(elapsed, math.exp(middle - spread * normal_quantile(beyond)))


def _spread(variation: float) -> float:
    """The deviation of the logarithm, for a ratio of deviation to mean."""
    return math.sqrt(math.log1p(variation**2))


def _breakdowns_needed(model: Model) -> Array:
    """Far more for each machine than it will meet, were it given all the work that it can do."""
    shop = model.shop
    load = np.bincount(shop.ways["machine"], shop.ways["run"], len(shop.machines))
    lives = load / shop.machines["scale"]
    needed = np.minimum(np.ceil(2 * lives) + _SPARE_BREAKDOWNS, _MOST_BREAKDOWNS)
    return np.where(np.isfinite(shop.machines["scale"]), needed, 1)


def _stop_edges(model: Model, stops: list[Outage]) -> Array:
    edges = [(NEVER, 0, 0)]
    for name in {stop.resource for stop in stops}:
        spans = merged((max(0, stop.start), stop.end) for stop in stops if stop.resource == name)
        for start, end in spans:
            edges += [(start, model.machine_of[name], 1), (end, model.machine_of[name], 0)]
    return np.array(sorted(edges), STOP_EDGE)
