"""Laying a stop log over a plan: as it stands, or moved by whole weeks."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from twin.clock import DAY, HOUR, Clock
from twin.logs.stops import StopLog
from twin.plant import Outage

WEEK = 7 * DAY

_REASON = "Logged stop"
_SILENT_GAPS = 10
_CLOCK_CHANGE = 2 * HOUR  # no zone's clocks move by more


@dataclass(frozen=True)
class Window:
    """The log, moved `weeks` later. A stop keeps its weekday, its time of day and its length."""

    log: StopLog
    clock: Clock
    weeks: int = 0
    spared: frozenset[Outage] = frozenset()  # stops that do not happen after all

    @property
    def begins(self) -> datetime:
        """The moment of the log that falls on the plan's start."""
        return self.logged(0)

    def logged(self, seconds: int) -> datetime:
        """The moment of the log that falls on a moment of the plan."""
        return _later(self.clock.moment(seconds), -self.weeks)

    def stops(self, until: int) -> list[Outage]:
        """Those that hold a machine between the plan's start and `until`, in order of start."""
        first, last = (self.logged(edge).timestamp() for edge in (0, until))
        found = []
        for machine, stops in self.log.machines.items():
            near = (stops.ends > first - _CLOCK_CHANGE) & (stops.starts < last + _CLOCK_CHANGE)
            logged = zip(stops.starts[near].tolist(), stops.ends[near].tolist(), strict=True)
            for start, end in logged:
                moved = self._moved(start)
                found.append(Outage(machine, moved, moved + end - start, _REASON))
        inside = (stop for stop in found if max(0, stop.start) < stop.end and stop.start < until)
        return sorted(
            set(inside) - self.spared, key=lambda stop: (stop.start, stop.resource, stop.end)
        )

    def _moved(self, unix: int) -> int:
        return self.clock.seconds(_later(datetime.fromtimestamp(unix, self.clock.zone), self.weeks))


def windows_of(log: StopLog, clock: Clock, length: int) -> list[Window]:
    """A window for each week of the log in which a plan of that length could start, oldest first.

    A log does not say when it begins and ends, so its first and its last week count as whole,
    unless stops come so often that their absence there shows that it was not being kept.
    """
    if not log.machines:
        return [Window(log, clock)]
    first, last = _week_of(clock, log.since), _week_of(clock, max(log.since, log.until - 1))
    final = max(first, last - (max(1, length) - 1) // WEEK)
    fitting = [Window(log, clock, -week) for week in range(first, final + 1)]
    usual_gap = (log.until - log.since) / sum(map(len, log.machines.values()))
    silence = max(DAY, _SILENT_GAPS * usual_gap)

    def is_kept(window: Window) -> bool:
        begins, ends = window.begins.timestamp(), window.logged(length).timestamp()
        return log.since - silence < begins and log.since < ends < log.until + silence

    return list(filter(is_kept, fitting)) or fitting


def main_window(windows: list[Window], length: int) -> Window:
    """The log as it stands if it is from the plan's own period, else the first with a stop."""
    log, clock = windows[0].log, windows[0].clock
    if log.until > clock.epoch and log.since < clock.epoch + max(length, WEEK):
        return Window(log, clock)
    return next((window for window in windows if window.stops(length)), windows[0])


def thinned(windows: list[Window], most: int) -> list[Window]:
    """No more than so many, evenly spread."""
    places = np.linspace(0, len(windows) - 1, min(most, len(windows))).round().astype(int)
    return [windows[place] for place in places]


def _week_of(clock: Clock, unix: int) -> int:
    """Which week of the plan a moment lies in. Two times of one zone subtract on the wall clock."""
    return (datetime.fromtimestamp(unix, clock.zone) - clock.start) // timedelta(weeks=1)


def _later(moment: datetime, weeks: int) -> datetime:
    # Adding even no time would forget which of autumn's two equal hours was meant.
    return moment + timedelta(weeks=weeks) if weeks else moment
