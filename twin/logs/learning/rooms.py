"""Resources that hold several orders at once are rooms, with a machine for each place."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, count, islice

from twin.calendars import merged
from twin.logs.history import Report, grouped
from twin.plant import Span

# A room has as many places as were enough for this share of its busy time.
ENOUGH = 0.9


def crowding(reports: Iterable[Report]) -> Iterator[tuple[Span, int]]:
    """Each stretch of time in which reports ran, and how many orders they were for."""
    changes = sorted(
        change
        for own in grouped(reports, lambda report: report.order).values()
        for start, end in merged((report.start, report.end) for report in own)
        for change in ((start, 1), (end, -1))
    )
    present, since = 0, 0
    for moment, change in changes:
        if present and moment > since:
            yield (since, moment), present
        present, since = present + change, moment


def places(reports: Sequence[Report]) -> dict[str, tuple[str, ...]]:
    """The machines that stand for each resource. The first keeps the log's own name."""
    by_resource = grouped(reports, lambda report: report.resource)
    found = {}
    for resource in sorted(by_resource):
        names = (f"{resource} #{number}" for number in count(2))
        unused = (name for name in names if name not in by_resource)
        found[resource] = (resource, *islice(unused, _size(by_resource[resource]) - 1))
    return found


def _size(reports: list[Report]) -> int:
    work = [report for report in reports if report.kind != "breakdown"]
    seconds: Counter[int] = Counter()
    for (start, end), orders in crowding([r for r in work if r.timed] or work):
        seconds[orders] += end - start
    enough = accumulate(seconds[orders] for orders in count(1))
    needed = ENOUGH * seconds.total()
    return next(size for size, held in enumerate(enough, start=1) if held >= needed)
