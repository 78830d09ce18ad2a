"""Failure rates from the breakdown rows, against the hours that each resource really ran."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from twin.calendars import merged
from twin.clock import HOUR
from twin.logs.history import Report, grouped
from twin.plant import Reliability, Span
from twin.reliability.laws import Durations
from twin.reliability.machines import fit_machine


def reliability(
    reports: Sequence[Report], places: Mapping[str, tuple[str, ...]]
) -> dict[str, Reliability]:
    """A row for each machine whose resource has both run and broken down."""
    rows: dict[str, Reliability] = {}
    for resource, own in sorted(grouped(reports, lambda report: report.resource).items()):
        stops = merged((r.start, r.end) for r in own if r.kind == "breakdown")
        runs = grouped((r for r in own if r.kind == "run"), lambda report: report.order).values()
        ran = [span for order in runs for span in merged((r.start, r.end) for r in order)]
        lives, repairs, age = _lives_and_repairs(stops, ran, min(r.start for r in own))
        if not lives:
            continue
        over = [True] * (len(repairs) - 1) + [stops[-1][1] < 0]
        fit = fit_machine(
            resource,
            Durations.of([*lives, age], [True] * len(lives) + [False]),
            Durations.of(repairs, over),
        )
        if row := fit.reliability():
            rows |= {
                machine: replace(row, machine=machine, age_hours=round(age, 1))
                for machine in places[resource]
            }
    return rows


def _lives_and_repairs(
    stops: list[Span], ran: list[Span], since: int
) -> tuple[list[float], list[float], float]:
    """In hours, with the age since the last repair. Stops with no run between are one failure."""
    starts, ends = np.array(ran).reshape(-1, 2).T

    def hours(start: int, end: int) -> float:
        return float(np.sum(ends.clip(start, end) - starts.clip(start, end))) / HOUR

    lives: list[float] = []
    repairs: list[float] = []
    for start, end in stops:
        if life := hours(since, start):
            lives.append(life)
            repairs.append(0.0)
        if repairs:
            repairs[-1] += (end - start) / HOUR
        since = end
    return lives, repairs, hours(since, 0)
