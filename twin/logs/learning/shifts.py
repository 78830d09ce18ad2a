"""The working week, and the hours of each machine and person, from when they reported work."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twin.clock import DAY, HOUR, Clock
from twin.files.values import WEEKDAYS
from twin.logs.history import Report
from twin.plant import Shift

SLOT = HOUR // 2
SLOTS = DAY // SLOT
# A longer report has run through a night, so says nothing of the hours between its ends.
LONGEST_SITTING = 14 * HOUR
# The quietest half hours, holding up to this share of the work, are overtime...
OVERTIME = 0.04
# ...unless they are this busy, against the busiest.
BUSY = 0.25
FEW_REPORTS = 15
SAME_SHIFT = 3 * SLOT

Profile = NDArray[np.float64]


@dataclass(frozen=True)
class Hours:
    """A daily stretch of work, in seconds from midnight. It may end on the next day."""

    start: int
    end: int

    @property
    def name(self) -> str:
        if self.end - self.start == DAY:
            return "Round the clock"
        kind = "Night" if self.end > DAY + 2 * HOUR else "Day" if self.start < DAY / 2 else "Late"
        edges = self.start, self.end if self.end <= DAY else self.end - DAY
        start, end = (f"{edge // HOUR:02}:{edge % HOUR // 60:02}" for edge in edges)
        return f"{kind} {start}-{end}"

    def is_near(self, other: "Hours") -> bool:
        return max(abs(self.start - other.start), abs(self.end - other.end)) <= SAME_SHIFT


class Roster:
    """The shop's shifts. Machines and people with nearly the same hours share one."""

    def __init__(self, reports: Sequence[Report], clock: Clock) -> None:
        self._clock = clock
        self.weekdays = working_week(reports, clock)
        self.opening = self._opening_hours([report for report in reports if not report.date_only])

    def assign(
        self, people: Mapping[str, list[Report]], machines: Mapping[str, list[Report]]
    ) -> tuple[dict[str, Hours], dict[str, Hours]]:
        """The hours of each person and of each machine. A shift's times suit all who share it."""
        timed = {
            (is_person, name): [report for report in own if report.timed]
            for is_person, group in ((True, people), (False, machines))
            for name, own in group.items()
        }
        pooled: dict[Hours, Profile] = {}
        hours: dict[tuple[bool, str], Hours] = {}
        for key in sorted(timed, key=lambda key: -len(timed[key])):
            profile = self._profile(timed[key])
            if len(timed[key]) >= FEW_REPORTS or not hours:
                profile = _one_sitting(profile) if key[0] else profile
                own = _busy_stretch(profile)
                hours[key] = next(filter(own.is_near, pooled), own)
                pooled[hours[key]] = pooled.get(hours[key], 0) + profile
            else:
                others = (own for other, own in hours.items() if other[0] or not key[0])
                hours[key] = _likeliest(profile, Counter(others) or Counter(hours.values()))
        exact = {key: _busy_stretch(pooled[rough]) for key, rough in hours.items()}
        # The last half hour is often quiet, but open all the same.
        exact |= {key: self.opening for key in exact if exact[key].is_near(self.opening)}
        return {n: exact[True, n] for n in people}, {n: exact[False, n] for n in machines}

    def shifts(self, used: Iterable[Hours]) -> tuple[Shift, ...]:
        rows = sorted(set(used), key=lambda hours: (hours.start, hours.end))
        return tuple(Shift(hours.name, self.weekdays, hours.start, hours.end) for hours in rows)

    def _slot(self, seconds: int) -> int:
        moment = self._clock.moment(seconds)
        return (moment.hour * HOUR + moment.minute * 60) // SLOT

    def _profile(self, reports: Iterable[Report]) -> Profile:
        """How many reports ran in each half hour of the day."""
        profile = np.zeros(SLOTS)
        for report in reports:
            # A report that begins at 06:59 does not open the half hour before seven.
            inset = min(SLOT, report.seconds) // 2
            first, last = report.start + inset, report.end - inset - 1
            between = range(first, last, SLOT) if report.seconds <= LONGEST_SITTING else []
            profile[list({*map(self._slot, (first, *between, last))})] += 1
        since_opening = (np.arange(SLOTS) * SLOT - self.opening.start) % DAY
        return np.where(since_opening < self.opening.end - self.opening.start, profile, 0.0)

    def _opening_hours(self, reports: list[Report]) -> Hours:
        """The day less the hours in which no report ever begins or ends, if some run through."""
        edges = [r.start for r in reports] + [r.end - 1 for r in reports if not r.running]
        return _around_longest_gap(np.isin(np.arange(SLOTS), [*map(self._slot, edges)]))


def working_week(reports: Sequence[Report], clock: Clock) -> frozenset[int]:
    """The weekdays on which at least half as many reports begin as on the median busy one."""
    first = min(report.start for report in reports)
    days = Counter(clock.moment(moment).weekday() for moment in range(first, 0, DAY))
    starts = Counter(clock.moment(report.start).weekday() for report in reports)
    rates = {day: starts[day] / max(1, days[day]) for day in starts}
    usual = np.median(sorted(rates.values())[-5:])
    unseen = {day for day in range(5) if not days[day]}  # in a log shorter than a week
    return frozenset({day for day, rate in rates.items() if rate >= usual / 2} | unseen)


def week_in_words(weekdays: frozenset[int]) -> str:
    firsts = [day for day in weekdays if (day - 1) % 7 not in weekdays]
    if len(firsts) != 1 or len(weekdays) == 1:
        return ", ".join(WEEKDAYS[day].title() for day in sorted(weekdays))
    first, last = WEEKDAYS[firsts[0]], WEEKDAYS[(firsts[0] + len(weekdays) - 1) % 7]
    return f"{first.title()} to {last.title()}"


def _busy_stretch(profile: Profile) -> Hours:
    rising = np.sort(profile)
    least = rising[np.searchsorted(rising.cumsum(), OVERTIME * profile.sum())]
    return _around_longest_gap(profile >= min(least, BUSY * profile.max()))


def _one_sitting(profile: Profile) -> Profile:
    """Someone who takes days and nights in turn keeps the twelve hours that they worked most."""
    hours = _busy_stretch(profile)
    if hours.end - hours.start <= LONGEST_SITTING:
        return profile
    halves = [(np.arange(SLOTS) - first) % SLOTS < SLOTS // 2 for first in range(SLOTS)]
    return max((profile * half for half in halves), key=np.sum)


def _likeliest(profile: Profile, others: Counter[Hours]) -> Hours:
    """Of the shifts that hold most of a few reports, the one that most others work."""
    two_days = np.tile(profile, 2)

    def fit(hours: Hours) -> tuple[float, int]:
        held = two_days[hours.start // SLOT : hours.end // SLOT].sum()
        return min(held, profile.sum() * 2 / 3), others[hours]

    return max(others, key=fit)


def _around_longest_gap(worked: NDArray[np.bool_]) -> Hours:
    """The day less its longest idle stretch. One under three hours is no gap between shifts."""
    slots = np.flatnonzero(worked)
    if not len(slots):
        return Hours(0, DAY)
    gaps = np.diff(slots, append=slots[0] + SLOTS) - 1
    longest = int(gaps.argmax())
    if gaps[longest] * SLOT < 3 * HOUR:
        return Hours(0, DAY)
    start = int(slots[(longest + 1) % len(slots)]) * SLOT
    return Hours(start, start + DAY - int(gaps[longest]) * SLOT)
