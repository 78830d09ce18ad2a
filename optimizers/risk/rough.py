"""The plant's risks in the rough form that the sketch plays."""

from collections.abc import Callable

import numpy as np

from optimizers.annealing.delays import CHANCE, DEADLINE, FUTURES, Risks
from optimizers.annealing.seating import Seating
from optimizers.case import Case
from optimizers.risk.strains import strains
from optimizers.risk.trials import Aim
from twin.clock import DAY, NEVER
from twin.jit import Array

_DRAWS = 2048
_USUAL_DRAG, _MOST_DRAG = 0.1, 0.5
_WORST_TENTH_OF_NORMAL = 1.755
_DOWNTIME_SPREAD = 0.6  # a little above a usual repair's, for the wait for a mechanic
_GOLDEN = (5**0.5 - 1) / 2
_USUAL_LATENESS = 6 * DAY
_SAMPLED = 14 * DAY


def rough_risks(case: Case, seats: Seating, random: np.random.Generator) -> Risks:
    shop = case.shop
    calendars = seats.needs["calendar"][seats.of_way["run"]]
    axis = int(np.bincount(calendars, shop.ways["run"] + 1.0).argmax())
    moments, worked = _axis(seats, axis)
    stretch = moments[-2] / worked[-2] if worked[-2] else 1.0  # the last span never ends
    chances = np.zeros(len(shop.jobs), CHANCE)
    chances["variation"][: len(case.model.operations)] = [
        operation.step.variation for operation in case.model.operations
    ]
    chances["drag"] = _USUAL_DRAG
    size = _DRAWS + FUTURES
    repairs = random.lognormal(0, _DOWNTIME_SPREAD, size)
    draws = random.standard_normal(size), np.arange(size) * _GOLDEN % 1, repairs / repairs.mean()
    deadlines = _deadlines(shop.orders, moments, worked)
    usual = _usual_lengths(shop.ways["run"], seats, calendars, (moments, worked))
    tables = *strains(shop, (moments, worked)), chances, deadlines, usual
    risks = Risks(axis, stretch, *tables, *np.array(draws, np.float32))
    shuffle(risks, random)
    return risks


def shuffle(risks: Risks, random: np.random.Generator) -> None:
    """Give every job new luck, so that the search cannot learn its futures by heart."""
    for table in ("normals", "shares", "repairs"):
        risks.chances[f"{table}_from"] = random.integers(_DRAWS, size=len(risks.chances))


class Dial:
    """Sets how harsh the rough futures are, so that they cost what the twin's futures do.

    For the mean, it turns the drag. For the worst tenth it tilts the luck, at most to where each
    job alone has its own worst tenth: ten times the failures, and that tenth's mean run time.
    """

    def __init__(self, risks: Risks, aim: Aim) -> None:
        self._risks, self._aim = risks, aim
        self._shares, self._normals = risks.shares.copy(), risks.normals.copy()
        self._setting = _USUAL_DRAG / _MOST_DRAG
        self._turn_to(self._setting)

    def calibrate(
        self, value: Callable[[], float], wanted: float, random: np.random.Generator
    ) -> None:
        """Go halfway to the setting at which `value` is as wanted."""
        settings, values = np.linspace(0, 1, 8), []
        for setting in settings:
            self._turn_to(setting)
            shuffle(self._risks, random)
            values.append(value())
        fitting = float(np.interp(wanted, np.maximum.accumulate(values), settings))
        self._setting = (self._setting + fitting) / 2
        self._turn_to(self._setting)

    def _turn_to(self, setting: float) -> None:
        if self._aim == "mean":
            self._risks.chances["drag"] = setting * _MOST_DRAG
        else:
            self._risks.shares[:] = self._shares / 10**setting
            self._risks.normals[:] = self._normals + setting * _WORST_TENTH_OF_NORMAL


def _axis(seats: Seating, calendar: int) -> tuple[Array, Array]:
    """The corners of the graph of working seconds against real ones."""
    spans = seats.time.spans[seats.time.by_moment[calendar, 0] :]
    spans = spans[: np.argmax(spans["end"] > NEVER) + 1]
    moments = np.column_stack([spans["start"], spans["end"]]).ravel()
    return moments, np.column_stack([spans["worked"], spans["worked_by_end"]]).ravel()


def _usual_lengths(
    runs: Array, seats: Seating, calendars: Array, axis: tuple[Array, Array]
) -> Array:
    """The mean time on the axis from when each way is ready to when it is done."""
    ready = np.linspace(0, np.interp(_SAMPLED, *axis), 61)[:-1] + 0.5
    moments, usual = np.interp(ready, *axis[::-1]), np.zeros(len(runs), np.float32)
    for calendar in np.unique(calendars):
        own, ways = _axis(seats, calendar), calendars == calendar
        ends = np.interp(np.interp(moments, *own) + runs[ways, None], *own[::-1])
        usual[ways] = (np.interp(ends, *axis) - ready).mean(axis=1)
    return usual


def _deadlines(orders: Array, moments: Array, worked: Array) -> Array:
    """For each order, the straight line that best gives its cost in the days past its date."""
    due = np.interp(orders["due"], moments, worked)
    reach = np.interp(np.maximum(orders["due"], 0) + _USUAL_LATENESS, moments, worked) - due
    shares = np.linspace(0.01, 1, 24)
    finishes = np.interp(due + reach * shares[:, None], worked, moments)
    slope, at_once = np.polyfit(shares, finishes - orders["due"], 1)
    deadlines = np.zeros(len(orders), DEADLINE)
    deadlines["due"] = due
    deadlines["fee"] = orders["late_cost"] + orders["late_cost_per_second"] * np.maximum(at_once, 0)
    deadlines["per_second"] = orders["late_cost_per_second"] * slope / np.maximum(reach, 1)
    return deadlines
