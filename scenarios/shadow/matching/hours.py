"""When a machine could have been worked, tended or mended."""

from bisect import bisect_right
from functools import cache
from operator import itemgetter

from twin.calendars import Calendars, common
from twin.plant import Plant, Span


class Hours:
    def __init__(self, plant: Plant, until: int) -> None:
        self._calendars = Calendars(plant, until)
        self._staffed = cache(self._calendars.staffed)
        self._spans: dict[tuple[str, str, bool], list[Span]] = {}

    def working(self, machine: str, skill: str, start: int, end: int) -> list[Span]:
        """The time between two moments in which the machine is on shift and the skill on duty."""
        return _between(self._all(machine, skill, on_shift=True), start, end)

    def tending(self, machine: str, skill: str, start: int, end: int) -> list[Span]:
        """The same for maintenance, which needs no shift of the machine's."""
        return _between(self._all(machine, skill, on_shift=False), start, end)

    def _all(self, machine: str, skill: str, *, on_shift: bool) -> list[Span]:
        if (machine, skill, on_shift) not in self._spans:
            calendars = self._calendars
            own = calendars.producing(machine) if on_shift else calendars.reachable(machine)
            self._spans[machine, skill, on_shift] = common(own, self._staffed(skill))
        return self._spans[machine, skill, on_shift]


def first_seconds(spans: list[Span], seconds: int) -> list[Span]:
    """As much of the spans as it takes to make up that many seconds."""
    taken = []
    for start, end in spans:
        if seconds > 0:
            taken.append((start, min(end, start + seconds)))
            seconds -= end - start
    return taken


def _between(spans: list[Span], start: int, end: int) -> list[Span]:
    first = bisect_right(spans, start, key=itemgetter(1))
    last = bisect_right(spans, end, key=itemgetter(0))
    return common(spans[first:last], [(start, end)])
