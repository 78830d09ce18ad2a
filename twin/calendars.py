"""When machines and people can work, as sorted, disjoint, half-open spans of seconds."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import cached_property

from twin.clock import DAY
from twin.plant import Plant, Shift, Span


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time, in order, with touching spans joined and empty ones dropped."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        elif start < end:
            joined.append((start, end))
    return joined


def common(first: Sequence[Span], second: Sequence[Span]) -> list[Span]:
    """The time that lies in both. Both must be merged."""
    shared: list[Span] = []
    i = j = 0
    while i < len(first) and j < len(second):
        start, end = max(first[i][0], second[j][0]), min(first[i][1], second[j][1])
        if start < end:
            shared.append((start, end))
        if first[i][1] < second[j][1]:
            i += 1
        else:
            j += 1
    return shared


def without(spans: Sequence[Span], holes: Iterable[Span]) -> list[Span]:
    """The time of merged `spans` that lies in none of the holes."""
    cuts = [edge for hole in merged(holes) for edge in hole]
    if not spans or not cuts:
        return list(spans)
    edges = [spans[0][0], *cuts, spans[-1][1]]
    gaps = zip(edges[::2], edges[1::2], strict=True)
    return common(spans, [(start, end) for start, end in gaps if start < end])


def total(spans: Iterable[Span]) -> int:
    return sum(end - start for start, end in spans)


class Calendars:
    """The working time of a plant's machines and people from `since` to `until`."""

    def __init__(self, plant: Plant, until: int, since: int = 0) -> None:
        self.since, self.until = since, until
        self._plant = plant
        self._whole = merged([(since, until)])
        self._rostered: dict[tuple[str, ...], list[Span]] = {(): self._whole}
        self._outages: dict[str, list[Span]] = defaultdict(list)
        for outage in plant.outages:
            self._outages[outage.resource].append((outage.start, outage.end))

    @classmethod
    def ordinary(cls, plant: Plant, until: int) -> "Calendars":
        """Weeks as they are for good: without holidays, outages, or shifts that come to an end."""
        lasting = tuple(replace(row, first_day=None) for row in plant.shifts if not row.last_day)
        return cls(replace(plant, shifts=lasting, holidays=frozenset(), outages=()), until)

    def producing(self, machine: str) -> list[Span]:
        """When the machine can be set up or run."""
        return without(self.rostered(self._plant.machines[machine].shifts), self._outages[machine])

    def reachable(self, machine: str) -> list[Span]:
        """When the machine can be maintained or repaired, which needs no shift of its own."""
        return without(self._whole, self._outages[machine])

    def on_duty(self, operator: str) -> list[Span]:
        shifts = self._plant.operators[operator].shifts
        return without(self.rostered(shifts), self._outages[operator])

    def staffed(self, skill: str, crew: int = 1) -> list[Span]:
        """When at least `crew` people with the skill are on duty. No skill needs nobody."""
        if not skill:
            return self._whole
        changes = sorted(
            change
            for operator in self._plant.operators.values()
            if skill in operator.skills
            for start, end in self.on_duty(operator.name)
            for change in ((start, 1), (end, -1))
        )
        spans, present, since = [], 0, 0
        for moment, change in changes:
            if present >= crew:
                spans.append((since, moment))
            present, since = present + change, moment
        return merged(spans)

    def rostered(self, shifts: tuple[str, ...]) -> list[Span]:
        """The working time of the named shifts, less their breaks. No shift means always."""
        if shifts not in self._rostered:
            rows = [row for row in self._plant.shifts if row.name in shifts]
            spans = (span for row in rows for day in self.sittings(row) for span in day)
            self._rostered[shifts] = common(merged(spans), self._whole)
        return self._rostered[shifts]

    def sittings(self, shift: Shift) -> list[list[Span]]:
        """For each day on which a shift row is worked, its spans between the breaks."""
        return [
            without(
                merged([self._on(midnight, (shift.start, shift.end))]),
                (self._on(midnight, pause) for pause in shift.breaks),
            )
            for midnight in self._midnights
            if shift.begins_on(midnight.date())
        ]

    @cached_property
    def _midnights(self) -> list[datetime]:
        # A shift that began the day before may still be running.
        first = self._plant.clock.moment(self.since).date() - timedelta(days=1)
        days = (first + timedelta(days=n) for n in range((self.until - self.since) // DAY + 3))
        return [datetime.combine(day, time()) for day in days if day not in self._plant.holidays]

    def _on(self, midnight: datetime, span: Span) -> Span:
        # Added on the wall clock, so a night shift is an hour off when the clocks change.
        start, end = (self._plant.clock.seconds(midnight + timedelta(seconds=s)) for s in span)
        return start, end
