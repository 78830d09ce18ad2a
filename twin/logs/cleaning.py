"""Seeing through a log's habits: doubled rows, filled-in times, machines in the names of steps."""

import re
from collections import Counter
from dataclasses import replace
from datetime import time
from operator import attrgetter

from twin.clock import DAY, MINUTE, Clock
from twin.logs.events import Past, SetAside
from twin.logs.history import Report, grouped
from twin.logs.names import usual_spellings

_FEWEST_PLACEHOLDERS = 10
_ENOUGH_ORDERS = 5
_PARTS = re.compile(r"\s+[-–@/]\s+|\s*[()]\s*")


def cleaned(past: Past) -> tuple[Past, list[str]]:
    """The log fit to learn from, and what was assumed to make it so."""
    notes = list(past.notes)
    reports, set_aside = _believable(_with_usual_spellings(past.reports, notes))
    reports = _with_plain_steps(reports, notes)
    reports = _with_counts(reports, notes)
    reports = _with_placeholders_marked(reports, past.clock, notes)
    return replace(past, reports=reports, set_aside=sorted(past.set_aside + set_aside)), notes


def _with_usual_spellings(reports: list[Report], notes: list[str]) -> list[Report]:
    for field in ("order", "step", "resource", "product", "worker"):
        name_in = attrgetter(field)
        usual = usual_spellings(map(name_in, reports))
        if odd := [name for name in usual if usual[name] != name]:
            notes.append(
                f"{field.title()}s that differ only in case, spacing or leading zeros are one: "
                f"{odd[0]!r} is {usual[odd[0]]!r}. Such spellings: {len(odd)}."
            )
            reports = [replace(r, **{field: usual[name_in(r)]}) for r in reports]  # type: ignore[arg-type]
    return reports


def _believable(reports: list[Report]) -> tuple[list[Report], list[SetAside]]:
    ended = [report for report in reports if not report.running and report.kind != "breakdown"]
    latest: dict[tuple[str, str], int] = {}
    for report in sorted(ended, key=lambda report: report.start):
        latest["order", report.order] = latest["resource", report.resource] = report.start
    first_row: dict[Report, int] = {}
    kept, set_aside = [], []
    for report in reports:
        original = first_row.setdefault(replace(report, row=0), report.row)
        key = (
            ("resource", report.resource) if report.kind == "breakdown" else ("order", report.order)
        )
        if original != report.row:
            set_aside.append(SetAside(report.row, f"it repeats row {original}"))
        elif report.running and latest.get(key, report.start) > report.start + DAY:
            set_aside.append(SetAside(report.row, "it has not ended, yet work went on days later"))
        else:
            kept.append(report)
    return kept, set_aside


def _with_counts(reports: list[Report], notes: list[str]) -> list[Report]:
    """A lone quantity that changes from row to row of an order counts the pieces of the row."""
    if any(report.done for report in reports):
        return _with_uncounted_steps(reports, notes)
    work = [report for report in reports if report.kind != "breakdown" and not report.running]
    visits = grouped(work, lambda report: (report.order, report.step)).values()
    divided = [own for own in visits if len(own) > 1]
    if 2 * sum(len({report.quantity for report in own}) > 1 for own in divided) <= len(divided):
        notes.append("The log counts no pieces made, so a step is passed when its reports end.")
        return [replace(report, done=None) for report in reports]
    notes.append(
        "The quantity changes within a step, so it is read as the pieces made in that report. "
        "An order's quantity is the most that any of its steps made."
    )
    return [replace(r, quantity=None, done=0 if r.running else r.quantity or 0) for r in reports]


def _with_uncounted_steps(reports: list[Report], notes: list[str]) -> list[Report]:
    uncounted = {
        step
        for step, own in grouped(reports, lambda report: report.step).items()
        if not any(report.done for report in own)
        and len({r.order for r in own if r.kind == "run" and not r.running}) >= _ENOUGH_ORDERS
    }
    if uncounted:
        names = ", ".join(sorted(uncounted))
        notes.append(f"These never count pieces, so are passed when their reports end: {names}.")
    return [replace(r, done=None) if r.step in uncounted else r for r in reports]


def _with_plain_steps(reports: list[Report], notes: list[str]) -> list[Report]:
    """Milling - Machine 4 and Milling - Machine 5 are one step, with two machines."""
    resources = "\n".join(map(_words, {report.resource for report in reports}))
    plain = {step: _less_machine(step, resources) for step in {r.step for r in reports}}
    if changed := sorted(step for step in plain if plain[step] != step):
        notes.append(
            f"{len(changed)} step names hold a machine's name, which is left out: "
            f"{changed[0]!r} is the step {plain[changed[0]]!r}."
        )
    return [replace(report, step=plain[report.step]) for report in reports]


def _less_machine(step: str, resources: str) -> str:
    def names_a_machine(part: str) -> bool:
        numbered = re.search(r"\d", part) and re.search(r"[^\W\d]", part)
        return bool(numbered) and _words(part) in resources

    parts = [part for part in _PARTS.split(step) if part]
    kept = [part for part in parts if not names_a_machine(part)]
    return " - ".join(kept) if 0 < len(kept) < len(parts) else step


def _words(name: str) -> str:
    """The name's words, with a space on each side of each."""
    return re.sub(r"[\W_]+", " ", f" {name.casefold()} ")


def _with_placeholders_marked(
    reports: list[Report], clock: Clock, notes: list[str]
) -> list[Report]:
    """Where only a date was typed, systems fill in midnight, and a length that is always the same.

    A shift that begins at midnight also starts reports then, but with all sorts of lengths.
    """
    ended = [report for report in reports if not report.running]
    at_midnight = {r.row for r in ended if clock.moment(r.start).time() == time()}
    lengths = Counter(report.seconds for report in ended if report.row in at_midnight)
    least = max(_FEWEST_PLACEHOLDERS, len(at_midnight) / 5)
    filled_in = sorted(seconds for seconds, count in lengths.items() if count >= least)
    if not filled_in:
        return reports
    # Away from midnight such a length may be a true one, unless it is far too common to be.
    others = Counter(report.seconds for report in ended if report.row not in at_midnight)
    anywhere = {
        seconds
        for seconds in filled_in
        if others[seconds] > sum(others[seconds + n * MINUTE] for n in range(-3, 4) if n)
    }
    marked = []
    for report in reports:
        date_only = report.row in at_midnight and report.seconds in filled_in
        placeholder = date_only or (not report.running and report.seconds in anywhere)
        marked.append(replace(report, date_only=date_only, placeholder=placeholder))
    minutes = " or ".join(f"{seconds / MINUTE:g}" for seconds in filled_in)
    notes.append(
        f"{sum(report.placeholder for report in marked)} reports last exactly {minutes} minutes, "
        "many of them from midnight, so their times look filled in. Their pieces count. Their "
        "lengths are used only for a step that has no others."
    )
    return marked
