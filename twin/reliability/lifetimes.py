"""A table of lifetimes: a length, whether it ended in a failure, and how many units share it."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from twin.clock import HOUR
from twin.files import values
from twin.files.table import Table, header_key
from twin.logs.stops.times import unit_in
from twin.problems import InputError, Problem
from twin.reliability.laws import Durations
from twin.reliability.machines import MachineFit, fit_machine
from twin.reliability.trend import failure_trend

_IN_SEQUENCE = ["tbf", "tbf_hours", "time_between_failures", "hours_between_failures"]
ROLES = {
    "hours": [
        *_IN_SEQUENCE,
        *("life", "lifetime", "life_hours", "lifetime_hours", "ttf", "time_to_failure"),
        *("running_hours", "age_hours", "age", "time", "days", "minutes", "duration"),
    ],
    "event": ["failed", "status", "failure", "state", "observed"],
    "censored": ["suspended", "censor", "censoring"],
    "count": ["counts", "quantity", "qty", "n", "frequency", "weight"],
    "machine": ["asset", "equipment", "resource"],
    "repair_min": ["ttr_min", "repair_minutes", "repair_hours", "ttr_hours"],
}
_YES, _NO = ("1", "1.0", "true", "yes", "y"), ("0", "0.0", "false", "no", "n")
_FAILED = ("f", "fail", "failed", "failure", "event", "dead", "exact")
_CENSORED = (
    *("c", "s", "censored", "right censored", "right", "suspended", "suspension"),
    *("running", "survived", "alive", "ok", "working"),
)
_LONGEST_HOURS = 1e12


def fit_lifetimes(
    table: Table, period_hours: float | None = None
) -> tuple[list[MachineFit], tuple[str, ...]]:
    """A fit for each machine, or one for all rows where none is named, and what was assumed."""
    roles = table.find_columns(ROLES, required=["hours"])
    problems = list(table.shifted)
    hours = _lengths(table, roles["hours"], problems, required=True)
    ended, counts = _ended(table, roles, problems), _counts(table, roles.get("count"), problems)
    repairs = _lengths(table, roles["repair_min"], problems) if "repair_min" in roles else None
    if not len(table):
        problems.append(Problem("it has no rows", "give one for each life", table.source))
    if problems:
        raise InputError(*sorted(problems, key=lambda problem: problem.row or 0))
    whole = PurePath(table.source).stem
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(table.columns.get(roles.get("machine", "")) or [""] * len(table)):
        rows_of.setdefault(name or whole, []).append(row)
    in_sequence = header_key(roles["hours"]) in map(header_key, _IN_SEQUENCE)
    fits = []
    for name, rows in rows_of.items():
        lives = Durations.of(np.take(hours, rows), np.take(ended, rows), np.take(counts, rows))
        fit = fit_machine(name, lives, Durations.of(np.take(repairs, rows)) if repairs else None)
        fits.append(replace(fit, trend=failure_trend(lives, period_hours)) if in_sequence else fit)
    notes = [f"Lives are read from the column {roles['hours']!r}."]
    if not {"event", "censored"} & set(roles):
        notes.append("No column tells failed from censored, so every life counts as a failure.")
    return fits, tuple(notes)


def _lengths(
    table: Table, header: str, problems: list[Problem], *, required: bool = False
) -> list[float]:
    """A column in hours. Bare numbers are in its header's unit, else hours for a life."""
    unit = unit_in(header) or (HOUR if required else 60)
    parsed = table.durations(header, unit)
    problems += parsed.problems
    reported = {problem.row for problem in parsed.problems}
    hours = [(value or 0) * unit / HOUR for value in parsed.values]
    problems += [
        table.problem(index, header, "a life must be above 0", "correct or delete the row")
        for index, length in enumerate(hours)
        if required and not 0 < length < _LONGEST_HOURS and table.rows[index] not in reported
    ]
    return hours


def _ended(table: Table, roles: dict[str, str], problems: list[Problem]) -> list[bool]:
    header = roles.get("event") or roles.get("censored")
    if header is None:
        return [True] * len(table)
    yes, no = (_YES, _NO) if "event" in roles else (_NO, _YES)
    meanings = dict.fromkeys((*yes, *_FAILED), True) | dict.fromkeys((*no, *_CENSORED), False)
    if "event" not in roles:
        meanings[""] = True
    cells = table.columns[header]
    advice = "write failed or censored"
    problems += [
        table.problem(index, header, f"{values.quoted(cell)} is no outcome of a life", advice)
        for index, cell in enumerate(cells)
        if cell.lower() not in meanings
    ]
    return [meanings.get(cell.lower(), False) for cell in cells]


def _counts(table: Table, header: str | None, problems: list[Problem]) -> list[float]:
    if header is None:
        return [1.0] * len(table)
    parsed = table.numbers(header)
    counts = [1.0 if count is None else count for count in parsed.values]
    problems += parsed.problems + [
        table.problem(index, header, "a count must be a whole number from 1", "correct it")
        for index, count in enumerate(counts)
        if not (1 <= count < 1e12 and count.is_integer())
    ]
    return counts
