"""From a stop log to each machine's lives and repairs, in wall time or in working time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from twin.calendars import Calendars
from twin.clock import DAY, HOUR
from twin.logs.stops import StopLog, Stops
from twin.plant import Plant, Span
from twin.reliability.laws import FEWEST_ENDED, Durations, Floats
from twin.reliability.machines import MachineFit, fit_machine
from twin.reliability.trend import failure_trend

# A machine has left the log once it is silent for this many of its longest lives, given that
# enough were seen to know the longest, and for too long to be a holiday.
SILENT_LIVES, KNOWN_LIVES, SILENT_DAYS = 3, 20, 90
ROUNDED_DAYS = 10  # a usual life shorter than this is distorted by rounding to whole days


class _Timesheet:
    """Counts the hours that lie in some spans of seconds from `epoch`."""

    def __init__(self, spans: Sequence[Span], epoch: int = 0) -> None:
        self._edges = epoch + np.array(spans or [(0, 0)], dtype=np.float64).ravel()
        counted = np.diff(self._edges)
        counted[1::2] = 0
        self._seconds = np.concatenate([[0], counted.cumsum()])

    def hours(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        before, after = (
            np.interp(np.asarray(t), self._edges, self._seconds) for t in (starts, ends)
        )
        return np.asarray(np.round(after - before) / HOUR)


def fit_log(
    log: StopLog,
    plant: Plant | None = None,
    *,
    busy: float = 1.0,
    period_hours: float | None = None,
    all_watched: bool = False,
) -> list[MachineFit]:
    """Fit each machine of a log, which runs for the share `busy` of its time between stops.

    Unless `all_watched`, a machine that falls silent for implausibly long is taken to have left.
    """
    fits = []
    sheets = _timesheets(log, plant)
    for machine, stops in log.machines.items():
        working, repairing = sheets[machine]
        ups = busy * working.hours([log.since, *stops.ends], [*stops.starts, log.until])
        repairs = None if log.lengths_assumed else _repairs(stops, ups, repairing)
        fit = _fit(log, machine, ups, repairs, all_watched=all_watched)
        fits.append(replace(fit, trend=failure_trend(fit.lives, period_hours)))
    return fits


def _timesheets(log: StopLog, plant: Plant | None) -> dict[str, tuple[_Timesheet, _Timesheet]]:
    """For each machine, the time in which it ages and the time in which a repair goes on."""
    if plant is None:
        return dict.fromkeys(log.machines, (_Timesheet([(log.since, log.until)]),) * 2)
    epoch = plant.clock.epoch
    calendars = Calendars(plant, log.until - epoch, log.since - epoch)
    sheets = {}
    for machine in log.machines:
        working = _Timesheet(calendars.rostered(plant.machines[machine].shifts), epoch)
        skill = plant.reliability[machine].skill if machine in plant.reliability else ""
        sheets[machine] = working, _Timesheet(calendars.staffed(skill), epoch) if skill else working
    return sheets


def _repairs(stops: Stops, ups: Floats, repairing: _Timesheet) -> Durations:
    """Stops with no working time between them are one failure, and so one repair."""
    failure = np.concatenate([[0], np.cumsum(ups[1:-1] > 0)])
    hours = np.bincount(failure, repairing.hours(stops.starts, stops.ends))
    # A repair wholly outside working hours was evidently done in overtime.
    hours = np.where(hours > 0, hours, np.bincount(failure, (stops.ends - stops.starts) / HOUR))
    return Durations.of(hours, np.arange(len(hours)) < len(hours) - stops.still_open)


def _is_absence(hours: float, seconds: int, lives: Floats) -> bool:
    long_enough = len(lives) >= KNOWN_LIVES and seconds > SILENT_DAYS * DAY
    return bool(long_enough and hours > SILENT_LIVES * lives.max())


def _are_rounded(stops: Stops) -> bool:
    """Whether the log has dates alone, give or take a change of the clocks, for frequent stops."""
    gaps = np.diff(stops.starts)
    whole_days = np.isin(gaps % DAY, (0, HOUR, DAY - HOUR)).all()
    return bool(len(gaps) >= FEWEST_ENDED and whole_days and np.median(gaps) < ROUNDED_DAYS * DAY)


def _fit(
    log: StopLog, machine: str, ups: Floats, repairs: Durations | None, *, all_watched: bool
) -> MachineFit:
    """`ups` are the hours before the first stop, between the stops, and after the last."""
    stops, notes = log.machines[machine], []
    came_late = not all_watched and _is_absence(ups[0], stops.starts[0] - log.since, ups[1:-1])
    left = not all_watched and _is_absence(ups[-1], log.until - stops.ends[-1], ups[1:-1])
    if left:
        notes.append(
            f"no stop in the log's last {ups[-1]:,.0f} hours, over {SILENT_LIVES} times its "
            "longest life, so it is taken to have left the log; if it ran on, give --until"
        )
    if rounded := log.lengths_assumed and _are_rounded(stops):
        notes.append("dates alone hide its short lives, which makes the shape look too high")
    # The time before the first failure is no life: the machine's age at the start is unknown.
    hours = ups[1:-1] if left else ups[1:]
    lives = Durations.of(hours, np.arange(len(hours)) < len(ups) - 2)
    before = 0 if came_late else float(ups[0])
    if joined := len(stops) - lives.events - 1:
        notes.append(
            f"stops that follow another with no working time between, and join it: {joined}"
        )
    return replace(
        fit_machine(machine, lives, repairs),
        failures=lives.events + 1,
        hours=lives.total_hours + before,
        opens_log=not before,
        age_hours=None if left else float(ups[-1]),
        rounded=rounded,
        notes=tuple(notes),
    )
