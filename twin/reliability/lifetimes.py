"""A table of lifetimes: a length, whether it ended in a failure, and how many units share it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from twin.clock import HOUR, MINUTE
from twin.files import values
from twin.files.limits import require
from twin.files.table import Table
from twin.files.values import header_key
from twin.logs import headers, limits
from twin.logs.names import KnownNames, usual_spellings
from twin.logs.units import header_with_unit, lengths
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
    "machine": headers.MACHINE.split(),
    "repair_min": ["ttr_min", "repair_minutes", "repair_hours", "ttr_hours"],
}
_BESIDE_A_UNIT = {
    "repair_min": ("repair", "ttr"),
    "hours": ("life", "tbf", "ttf", "tofailure", "betweenfailures", "running", "operating"),
}
_YES, _NO = ("1", "1.0", "true", "yes", "y"), ("0", "0.0", "false", "no", "n")
_FAILED = ("f", "fail", "failed", "failure", "event", "dead", "exact")
_CENSORED = (
    *("c", "s", "censored", "right censored", "right", "suspended", "suspension"),
    *("running", "survived", "alive", "ok", "working"),
)
_SHORTEST_HOURS, _LONGEST_HOURS = 1e-9, 1e12


def roles_in(table: Table) -> dict[str, str]:
    """The header for each role, also where it adds a unit, as `Time to failure (h)` does."""
    roles = table.find_columns(ROLES)
    for role, words in _BESIDE_A_UNIT.items():
        if role not in roles and (header := header_with_unit(table, words, roles.values())):
            roles[role] = header
    return roles


def fit_lifetimes(
    table: Table, period_hours: float | None = None, machines: Collection[str] = ()
) -> tuple[list[MachineFit], tuple[str, ...]]:
    """A fit for each machine, or one for all rows where none is named, and what was assumed.

    A name that is one of a plant's `machines` gets the plant's spelling.
    """
    roles = roles_in(table)
    if "hours" not in roles:
        table.find_columns(ROLES, required=["hours"])
    problems = list(table.shifted)
    rows_of = _rows_by_machine(table, roles.get("machine"), machines, problems)
    hours = _hours(table, roles["hours"], problems, are_lives=True)
    ended, counts = _ended(table, roles, problems), _counts(table, roles.get("count"), problems)
    repairs = _hours(table, roles["repair_min"], problems) if "repair_min" in roles else None
    if not len(table):
        problems.append(Problem("it has no rows", "give one for each life", table.source))
    if problems:
        raise InputError(*sorted(problems, key=lambda problem: problem.row or 0))
    in_sequence = any(header_key(name) in header_key(roles["hours"]) for name in _IN_SEQUENCE)
    fits = []
    for name, rows in rows_of.items():
        lives = Durations.of(np.take(hours, rows), np.take(ended, rows), np.take(counts, rows))
        fit = fit_machine(name, lives, Durations.of(np.take(repairs, rows)) if repairs else None)
        fits.append(replace(fit, trend=failure_trend(lives, period_hours)) if in_sequence else fit)
    notes = [f"Lives are read from the column {roles['hours']!r}."]
    if not {"event", "censored"} & set(roles):
        notes.append("No column tells failed from censored, so every life counts as a failure.")
    return fits, tuple(notes)


def _rows_by_machine(
    table: Table, header: str | None, machines: Collection[str], problems: list[Problem]
) -> dict[str, list[int]]:
    if header is None or not any(cells := table.columns[header]):
        return {PurePath(table.source).stem: list(range(len(table)))}
    require(len(set(cells)), limits.STOPPED_MACHINES, "machines", table.source)
    known = KnownNames(machines)
    names = {cell: known.find(cell) or usual for cell, usual in usual_spellings(cells).items()}
    rows_of = defaultdict(list)
    for index, cell in enumerate(cells):
        rows_of[names[cell]].append(index)
    advice = "name one in every row"
    problems += [
        table.problem(n, header, "it names no machine", advice) for n in rows_of.get("", ())
    ]
    return rows_of


def _hours(
    table: Table, header: str, problems: list[Problem], *, are_lives: bool = False
) -> list[float]:
    """Bare numbers are in the header's unit, else hours for a life and minutes for a repair."""
    parsed = lengths(table, header, HOUR if are_lives else MINUTE)
    problems += parsed.problems
    reported = {problem.row for problem in parsed.problems}
    hours = [(seconds or 0) / HOUR for seconds in parsed.values]
    what = "a life" if are_lives else "a repair"
    for index, length in enumerate(hours):
        possible = _SHORTEST_HOURS < length < _LONGEST_HOURS or not (length or are_lives)
        if not possible and table.rows[index] not in reported:
            cause = f"{what} must be above 0" if length < 1 else f"{what} cannot be so long"
            problems.append(table.problem(index, header, cause, "correct or delete the row"))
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
