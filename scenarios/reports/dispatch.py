"""Dispatch lists: what each machine, person and shift does, in order."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import NamedTuple

from scenarios.reports import wording
from twin.calendars import Calendars, common, merged, without
from twin.clock import HOUR
from twin.plant import Plant, Span
from twin.schedule import Schedule, Stretch

# A person who takes up the same work again within this time has had a break, not a night.
_LONGEST_BREAK = 2 * HOUR


@dataclass
class Job:
    """A line of a list: stretches of one operation or task that follow one another."""

    stretches: list[Stretch]

    @property
    def first(self) -> Stretch:
        return self.stretches[0]

    @property
    def end(self) -> int:
        return self.stretches[-1].end

    @property
    def work(self) -> str:
        """Setup, Run, Setup + run, Maintenance ..."""
        return " + ".join(dict.fromkeys(s.kind for s in self.stretches)).capitalize()

    @property
    def people(self) -> list[str]:
        return list(dict.fromkeys(name for s in self.stretches for name in s.operators))

    def seconds(self, *kinds: str) -> int:
        return sum(s.end - s.start for s in self.stretches if s.kind in kinds)


Lists = dict[str, list[Job]]


def by_machine(plant: Plant, schedule: Schedule) -> Lists:
    """A line for each operation, however often it pauses."""
    work: dict[str, list[Stretch]] = {name: [] for name in plant.machines}
    for stretch in schedule.stretches:
        work[stretch.machine].append(stretch)
    return {name: _jobs(stretches) for name, stretches in work.items() if stretches}


def by_person(plant: Plant, schedule: Schedule) -> Lists:
    """A line for each time that a person takes up some work."""
    work: dict[str, list[Stretch]] = {name: [] for name in plant.operators}
    for stretch in schedule.stretches:
        for name in stretch.operators:
            work[name].append(stretch)
    return {name: _jobs(stretches, _LONGEST_BREAK) for name, stretches in work.items() if stretches}


def by_shift(plant: Plant, schedule: Schedule) -> Lists:
    """For each shift of each day, the part of every operation that falls in it, by machine."""
    rota = _Rota(plant, schedule)
    work: dict[_Sitting, list[Stretch]] = defaultdict(list)
    for stretch in schedule.stretches:
        for sitting, (start, end) in rota.shares(stretch):
            is_whole = (start, end) == (stretch.start, stretch.end)
            work[sitting].append(stretch if is_whole else stretch._replace(start=start, end=end))
    rank = {name: place for place, name in enumerate(plant.machines)}
    return {
        sitting.title(plant): _jobs(sorted(stretches, key=lambda s: (rank[s.machine], s.start)))
        for sitting, stretches in sorted(work.items(), key=lambda it: (it[0].day, it[1][0].start))
    }


def _jobs(stretches: Iterable[Stretch], longest_pause: float = float("inf")) -> list[Job]:
    jobs: list[Job] = []
    for stretch in stretches:
        goes_on = jobs and _subject(jobs[-1].first) == _subject(stretch)
        if goes_on and stretch.start - jobs[-1].end <= longest_pause:
            jobs[-1].stretches.append(stretch)
        else:
            jobs.append(Job([stretch]))
    return jobs


def _subject(stretch: Stretch) -> tuple[object, ...]:
    return stretch.machine, stretch.order, stretch.lot, stretch.step, stretch.task


class _Sitting(NamedTuple):
    day: date  # on which it begins
    shift: str  # blank: the part of the day that no shift covers

    def title(self, plant: Plant) -> str:
        day = wording.day(self.day, year=self.day.year != plant.clock.start.year)
        return f"{day}, {self.shift or 'no shift'}" if plant.shifts else day


class _Rota:
    """Says whose shift a stretch of work belongs to."""

    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self._plant = plant
        calendars = Calendars(plant, max((s.end for s in schedule.stretches), default=0))
        self._sittings: dict[str, list[Span]] = defaultdict(list)
        for row in plant.shifts:
            days = filter(None, calendars.sittings(row))
            self._sittings[row.name] += [(day[0][0], day[-1][1]) for day in days]
        for spans in self._sittings.values():
            spans.sort()
        self._crewed = [name for person in plant.operators.values() for name in person.shifts]
        self._shifts_of = cache(self._shifts)
        self._day_of = cache(lambda seconds: plant.clock.moment(seconds).date())

    def shares(self, stretch: Stretch) -> Iterator[tuple[_Sitting, Span]]:
        left = merged([(stretch.start, stretch.end)])
        for shift in self._shifts_of(stretch.machine, stretch.operators):
            spans = self._sittings[shift]
            place = bisect_right(spans, stretch.start, key=lambda span: span[1])
            while left and place < len(spans) and spans[place][0] < stretch.end:
                start, end = spans[place]
                sitting = _Sitting(self._day_of(start), shift)
                if start <= left[0][0] and left[-1][1] <= end:  # as nearly all work does
                    yield from ((sitting, part) for part in left)
                    return
                yield from ((sitting, part) for part in common(left, [(start, end)]))
                left, place = without(left, [(start, end)]), place + 1
        for span in left:
            yield from self._by_day(*span)

    def _shifts(self, machine: str, crew: tuple[str, ...]) -> list[str]:
        """Its own people's come first. Work that needs nobody goes to the people who are there."""
        own = [shift for name in crew for shift in self._plant.operators[name].shifts]
        return list(dict.fromkeys([*own, *self._crewed, *self._plant.machines[machine].shifts]))

    def _by_day(self, start: int, end: int) -> Iterator[tuple[_Sitting, Span]]:
        clock = self._plant.clock
        while start < end:
            day = self._day_of(start)
            midnight = clock.seconds(datetime.combine(day + timedelta(days=1), time()))
            yield _Sitting(day, ""), (start, min(end, midnight))
            start = midnight
