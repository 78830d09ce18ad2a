"""A shop's past as the log tells it: reports, gathered into each order's visits to its steps.

Moments are seconds from the date of the import, so all of them are zero or less.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Literal, TypeVar

import numpy as np

from twin.calendars import common, merged
from twin.clock import DAY
from twin.plant import Span

Kind = Literal["setup", "run", "breakdown"]
Item = TypeVar("Item")
Name = TypeVar("Name", bound=Hashable)

# Counts drift by scrap that nobody reported, so this share of the pieces stands for all.
NEARLY_ALL = 0.9

_START = attrgetter("start")


@dataclass(frozen=True)
class Report:
    """One row of the log."""

    row: int
    order: str
    step: str
    resource: str
    start: int
    end: int
    kind: Kind = "run"
    product: str = ""
    quantity: int | None = None
    worker: str = ""
    done: int | None = None
    rejected: int = 0
    due: int | None = None
    running: bool = False  # begun, and not over: `end` is the date of the import
    placeholder: bool = False  # its length was filled in, not measured
    date_only: bool = False  # its time of day was, too

    @property
    def seconds(self) -> int:
        return self.end - self.start

    @property
    def likely_end(self) -> int:
        """A date alone stands for its noon."""
        return min(0, self.start + DAY // 2) if self.date_only else self.end

    @property
    def timed(self) -> bool:
        return not self.placeholder


@dataclass(frozen=True)
class Visit:
    """All that one order reported at one step, in order of start."""

    step: str
    reports: tuple[Report, ...]
    quantity: int

    @property
    def start(self) -> int:
        return self.reports[0].start

    @cached_property
    def end(self) -> int:
        """When the last piece passed. A later report of no pieces does not move it."""
        counted = [report for report in self.reports if report.done or report.running]
        return max(report.likely_end for report in counted or self.reports)

    @cached_property
    def done(self) -> int:
        """The good pieces. Where the log counts none, a run that has ended made them all."""
        if any(report.done is not None for report in self.reports):
            return sum(report.done or 0 for report in self.reports)
        last = self.reports[-1]
        return 0 if self.running or last.kind == "setup" else self.quantity

    @cached_property
    def rejected(self) -> int:
        return sum(report.rejected for report in self.reports)

    @cached_property
    def running(self) -> bool:
        return any(report.running for report in self.reports)

    @cached_property
    def first_piece(self) -> Span:
        """Between when its first piece began. A date alone leaves the whole day open."""
        report = next((report for report in self.reports if report.done), self.reports[0])
        return report.start, report.start + (DAY - 1 if report.date_only else 0)

    def precedes(self, other: "Visit") -> bool:
        return self.first_piece[1] < other.first_piece[0]


@dataclass(frozen=True)
class Trail:
    """One order's way through the shop. Visits are keyed by step, in order of start."""

    order: str
    product: str
    quantity: int
    due: int | None
    visits: dict[str, Visit]

    @cached_property
    def reports(self) -> list[Report]:
        return [report for visit in self.visits.values() for report in visit.reports]

    @cached_property
    def start(self) -> int:
        return min(report.start for report in self.reports)

    @cached_property
    def silence(self) -> int:
        """The seconds since its last report."""
        return -max(report.end for report in self.reports)

    @property
    def longest_pause(self) -> int:
        spans = merged((report.start, report.end + 1) for report in self.reports)
        return max((after[0] - before[1] for before, after in pairwise(spans)), default=0)


def grouped(items: Iterable[Item], key: Callable[[Item], Name]) -> dict[Name, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def inside(spans: Sequence[Span], calendar: Sequence[Span]) -> list[Span]:
    """The time of a few merged spans that lies in a long calendar, without walking all of it."""
    if not spans:
        return []
    first, last = (bisect_left(calendar, (edge, edge)) for edge in (spans[0][0], spans[-1][1]))
    return common(spans, calendar[max(0, first - 1) : last])


def trails(reports: Iterable[Report]) -> list[Trail]:
    """Every order's trail, oldest first. Breakdowns are no part of one."""
    work = sorted((r for r in reports if r.kind != "breakdown"), key=lambda r: (r.start, r.row))
    return [_trail(own) for own in grouped(work, lambda report: report.order).values()]


def patience(history: Sequence[Trail]) -> int:
    """A silence longer than 19 in 20 of the gaps between two steps, and at least a day."""
    gaps = [
        max(0, after.start - before.end)
        for trail in history
        for before, after in pairwise(trail.visits.values())
    ]
    return max(DAY, round(np.quantile(gaps, 0.95))) if gaps else DAY


def _trail(reports: list[Report]) -> Trail:
    by_step = grouped(reports, lambda report: report.step)
    counted = max(sum(r.done or 0 for r in own) for own in by_step.values())
    quantity = next((r.quantity for r in reversed(reports) if r.quantity), counted or 1)
    visits = [
        Visit(step if number == 1 else f"{step} ({number})", tuple(part), quantity)
        for step, own in by_step.items()
        for number, part in enumerate(_passes(own, reports, quantity), start=1)
    ]
    visits.sort(key=lambda visit: visit.start)
    return Trail(
        order=reports[0].order,
        product=next((r.product for r in reports if r.product), f"Work from {visits[0].step}"),
        quantity=quantity,
        due=next((r.due for r in reversed(reports) if r.due is not None), None),
        visits={visit.step: visit for visit in visits},
    )


def _passes(own: list[Report], everything: list[Report], quantity: int) -> list[list[Report]]:
    """Split a step's reports where the whole order left for another step and came back."""

    def whole(reports: Sequence[Report], share: float = NEARLY_ALL) -> bool:
        return bool(reports) and Visit("", tuple(reports), quantity).done >= share * quantity

    passes = [[own[0]]]
    for index, (last, report) in enumerate(pairwise(own), start=1):
        since, until = (bisect_left(everything, t, key=_START) for t in (last.end, report.start))
        between = everything[since:until]
        elsewhere = grouped(between, lambda r: r.step).values()
        came_back = any(map(whole, elsewhere)) and whole(passes[-1])
        if came_back and (own[-1].running or whole(own[index:], 1 - NEARLY_ALL)):
            passes.append([])
        passes[-1].append(report)
    return passes
