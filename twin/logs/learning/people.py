"""Who can work which resource, and which resources run with nobody standing by."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from twin.calendars import Calendars, common, merged, total
from twin.clock import DAY
from twin.logs.history import Report, grouped
from twin.logs.learning.rooms import crowding
from twin.plant import Plant

GONE_AFTER = 28 * DAY
# One report among many is a stand-in or a slip of the badge.
SKILLED_REPORTS = 3
SKILLED_SHARE = 0.2
# A person stays with a run unless they had other orders going for this share of its time.
TENDED_SHARE = 0.33


class Staffing(NamedTuple):
    """The skills that a resource's runs and setups take. Blank takes nobody."""

    skill: str = ""
    crew: int = 0
    setup_skill: str = ""


def present(reports: Sequence[Report]) -> dict[str, list[Report]]:
    """The reports of each worker who was seen in the log's last four weeks."""
    latest = max(report.end for report in reports)
    by_worker = grouped((report for report in reports if report.worker), lambda r: r.worker)
    return {
        worker: own
        for worker, own in sorted(by_worker.items())
        if max(report.end for report in own) >= latest - GONE_AFTER
    }


def skills(workers: Mapping[str, list[Report]]) -> dict[str, tuple[str, ...]]:
    """A skill is named after its resource. Everyone has at least that of their usual one."""
    everyone = Counter(report.resource for own in workers.values() for report in own)
    found = {}
    for worker, own in workers.items():
        counts = Counter(report.resource for report in own)
        found[worker] = tuple(
            skill_for(resource)
            for rank, (resource, count) in enumerate(counts.most_common())
            if not rank or count >= min(SKILLED_REPORTS, SKILLED_SHARE * everyone[resource])
        )
    return found


def skill_for(resource: str) -> str:
    return resource.replace("|", "/")  # which would split a list


def staffing(reports: Sequence[Report], shop: Plant) -> dict[str, Staffing]:
    """What each resource takes, such that somebody is always there to do it."""
    week = Calendars(shop, until=7 * DAY)
    timed = [report for report in reports if report.timed and report.worker]
    shared = {
        worker: merged(span for span, orders in crowding(own) if orders > 1)
        for worker, own in grouped(timed, lambda report: report.worker).items()
    }
    found = {}
    for resource, own in grouped(reports, lambda report: report.resource).items():
        skill = skill_for(resource)
        if not common(week.staffed(skill), week.producing(resource)):
            found[resource] = Staffing()
            continue
        runs = [r for r in own if r.kind == "run" and r.timed and r.worker]
        spans = {
            worker: merged((report.start, report.end) for report in theirs)
            for worker, theirs in grouped(runs, lambda report: report.worker).items()
        }
        divided = sum(total(common(spans[worker], shared[worker])) for worker in spans)
        tended = divided > TENDED_SHARE * sum(map(total, spans.values()))
        found[resource] = Staffing("", 0, skill) if tended else Staffing(skill, 1, skill)
    return found
