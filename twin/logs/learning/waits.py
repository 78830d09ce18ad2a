"""The wait after each step: the time between steps that work, queues and nights do not explain.

The twin adds queues and nights itself, so to learn the bare gaps would count them twice. A gap
gives bounds instead. The lot was not ready while a machine of its next step stood idle on shift,
and it was ready when that step went on. A lot that is still waiting gives only the lower bound.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean

from twin.calendars import merged, total, without
from twin.clock import MINUTE
from twin.logs.history import Report, grouped
from twin.logs.learning.pooling import Bounded, Pooled
from twin.logs.learning.rooms import crowding
from twin.logs.learning.standing import Standing
from twin.plant import Span

# A machine that stands for less than this is between two jobs, not idle.
LEAST_IDLE = 20 * MINUTE
# Waits below this share of the mean are all just short: their logarithms would swamp the rest.
SHORT = 0.1
# After so many of them and no other, a product is taken never to wait long at that step.
ENOUGH_SHORT = 10

# For a product and step, when each of its resources stood idle.
Idle = Callable[[str, str], list[list[Span]]]


def idle_time(reports: Sequence[Report], size: int, worked: Sequence[Span]) -> list[Span]:
    """When a resource of so many places was on shift with one of them free."""
    full = [span for span, orders in crowding(r for r in reports if r.timed) if orders >= size]
    return [(start, end) for start, end in without(worked, full) if end - start >= LEAST_IDLE]


class Waits:
    def __init__(self, orders: Sequence[Standing], idle: Idle) -> None:
        seen = [wait for standing in orders for wait in _waits(standing, idle)]
        self._longest = -min(standing.trail.start for standing in orders)
        self._own = grouped(seen, lambda wait: (wait.product, wait.step))
        self._at_step = grouped(seen, lambda wait: wait.step)
        mean = fmean(wait.least for wait in seen) if seen else 0
        self._short = short = max(MINUTE, SHORT * mean)
        long = [
            wait._replace(least=wait.least if wait.least > short else 0, most=max(wait.most, short))
            for own in self._at_step.values()
            if not self._all_short(own)
            for wait in own
        ]
        self._laws = Pooled(long, mean) if long else None

    def after(self, product: str, step: str) -> tuple[int, float]:
        """The mean wait in seconds, and its deviation over its mean."""
        own = self._own.get((product, step), [])
        seen = own if len(own) >= ENOUGH_SHORT else self._at_step.get(step, [])
        if self._laws is None or (self._all_short(seen) and any(w.most < math.inf for w in seen)):
            mean, variation = fmean([wait.least for wait in seen] or [0]), 0.0
        else:
            mean, variation = self._laws.law(product, step)
        # Where all lots still wait, the law has no upper bound but the length of the log.
        seconds = round(min(mean, self._longest) / MINUTE) * MINUTE
        return seconds, round(variation, 2) if seconds else 0.0

    def _all_short(self, seen: list[Bounded]) -> bool:
        return all(wait.least <= self._short for wait in seen)


def _waits(standing: Standing, idle: Idle) -> Iterator[Bounded]:
    """Follow the order's last piece, so that its waits and work add up to its lead time.

    Time at a step off the route falls into a wait, and a step that was skipped has none.
    """
    trail, since, previous = standing.trail, 0, ""
    skipped: list[str] = []
    # The rest of an order that has been delivered in part may never come.
    is_expected = standing.state == "open" and standing.route[-1] not in trail.visits
    for step in standing.route:
        visit, passed = trail.visits.get(step), not standing.left[step]
        if visit is None and passed:
            skipped.append(step)
            continue
        until = visit.end if visit and passed else 0
        if previous and (passed or is_expected):
            work = [(report.start, report.end) for report in visit.reports] if visit else []
            gaps = without(merged([(since, until)]), work)
            resources = idle(trail.product, step)
            least = sum(max(_unready(gap, spans) for spans in resources) for gap in gaps)
            over = passed or (visit is not None and visit.running)
            yield Bounded(trail.product, previous, least, total(gaps) if over else math.inf)
            yield from (Bounded(trail.product, other, 0, 0) for other in skipped)
        if not passed:
            return
        since, previous, skipped = max(since, until) if previous else until, step, []


def _unready(gap: Span, idle: list[Span]) -> int:
    """The part of a gap up to the last moment at which a machine stood idle."""
    start, end = gap
    before = bisect_left(idle, (end, end))
    return max(0, min(end, idle[before - 1][1]) - start) if before else 0
