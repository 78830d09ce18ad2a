"""The default solver for plants that are more than a job shop."""

from optimizers.case import Case
from optimizers.search import Search
from twin.engine.plan import Plan


def auto(case: Case, search: Search) -> Plan:
    plans = [case.dispatched(name) for name in ("edd", "critical-ratio", "least-retooling")]
    played = [case.play(plan) for plan in (*plans, *filter(None, [case.start]))]
    best = min(played, key=lambda candidate: candidate.value)
    case.report(search, best)
    return best.plan
