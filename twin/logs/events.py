"""Reading an export of work reports, as it would have stood at a given moment."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from twin.clock import DAY, Clock
from twin.files import dates
from twin.files.given import option_moment
from twin.files.limits import HORIZON_DAYS, require
from twin.files.names import has_lost_digits
from twin.files.reading import Reading
from twin.files.table import Table, read_table
from twin.files.values import header_key, is_failed_formula
from twin.logs import headers, limits
from twin.logs.history import Kind, Report
from twin.logs.periods import read_periods, usual_period
from twin.logs.units import header_with_unit
from twin.problems import InputError, Problem

_SYNONYMS = {
    "order": "case_id case case_concept_name order_id order_no order_number work_order "
    "work_order_no production_order shop_order job job_id job_no job_number wo mo auftrag",
    "step": "activity operation operation_name op op_no process task concept_name vorgang",
    "machine": headers.MACHINE,
    "start": headers.START,
    "end": f"{headers.END} time_timestamp",
    "start_date": headers.START_DATE,
    "end_date": headers.END_DATE,
    "duration": headers.DURATION,
    "product": "part part_desc part_description part_no part_number part_name product_name item "
    "item_code item_no material article sku artikel",
    "quantity": "order_quantity order_qty work_order_qty work_order_quantity qty_ordered "
    "planned_qty lot_size qty menge",
    "done": "qty_completed quantity_completed completed_qty good_qty qty_good good good_pieces "
    "yield pieces produced gutmenge",
    "rejected": "qty_rejected quantity_rejected rejected_qty rejects scrap scrap_qty ausschuss",
    "worker": "worker_id operator operator_id employee employee_id person user mitarbeiter",
    "kind": "report_type type event_type activity_type time_type entry_type",
    "due": "due_date due_at deadline delivery_date promised promise_date required_date termin",
}
ROLES = headers.roles_from(_SYNONYMS)

_KINDS: dict[Kind, str] = {
    "setup": "s|setup|setting|changeover|retooling|rüsten",
    "breakdown": "b|breakdown|down|downtime|failure|fault|repair|störung",
    "run": "|d|p|r|run|running|production|produce|work|direct|process|produktion",
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split("|")}


class SetAside(NamedTuple):
    """A row of the log that was not used."""

    row: int
    reason: str


@dataclass(frozen=True)
class Past:
    """What the log held at `clock.start`."""

    clock: Clock
    reports: list[Report]
    set_aside: list[SetAside]
    later_rows: int
    kinds: dict[str, Kind]  # how each word of the kind column was read
    notes: list[str]  # what was assumed in reading it


class EventLog:
    """A log, read once. `columns` gives the header that was taken for each role."""

    def __init__(self, path: Path | str, reading: Reading | None = None) -> None:
        self.path = Path(path)
        expected = headers.every_header(ROLES)
        self._table = table = read_table(
            path, reading, expected=expected, most_rows=limits.WORK_REPORTS
        )
        self.columns = _columns(table)
        self._periods = periods = read_periods(table, self.columns)
        counts = self.columns.keys() & {"quantity", "done", "rejected"}
        parsed = {role: table.numbers(self.columns[role]) for role in counts}
        if "due" in self.columns:
            parsed["due"] = table.moments(self.columns["due"], end_of_day=True)
        self._values = {role: column.values for role, column in parsed.items()}
        for role, times in (("start", periods.starts), ("end", periods.ends)):
            self._values[role] = [None if math.isnan(unix) else unix for unix in times.tolist()]
        unreadable = periods.unreadable | {role: column.problems for role, column in parsed.items()}
        self._unreadable = {
            (role, problem.row): f"{problem.column}: {problem.cause}"
            for role, problems in unreadable.items()
            for problem in problems
        }

    def as_of(self, at: datetime | date | str | None = None) -> Past:
        """The reports begun before `at`, by default the log's last moment.

        Of one that had not ended by then, neither its end nor its counts are known.
        """
        clock, (first, last) = self._clock_and_period(at)
        set_aside = [SetAside(problem.row or 0, problem.cause) for problem in self._table.shifted]
        reports, kinds, later = [], {}, 0
        for index, row in enumerate(self._table.rows):
            start = self._value("start", index)
            if start is not None and start >= clock.epoch and at is not None:
                later += 1
            elif start is not None and not first <= start <= last:
                set_aside.append(SetAside(row, "it is dated over a year apart from the rest"))
            elif fault := next(self._faults(index, clock), ""):
                set_aside.append(SetAside(row, fault))
            else:
                reports.append(self._report(index, clock))
                kinds[self._text("kind", index)] = reports[-1].kind
        if all(report.kind == "breakdown" for report in reports):
            raise InputError(self._nothing_usable(clock, set_aside))
        oldest = min(reports, key=lambda report: report.start)
        if -oldest.start > limits.WORK_DAYS * DAY:
            cause = f"it begins over {limits.WORK_DAYS:,} days before {clock.start:%Y-%m-%d}"
            advice = "check the years of the log and of --at, or export a shorter period"
            raise InputError(Problem(cause, advice, self._table.source, oldest.row))
        return Past(clock, reports, set_aside, later, kinds, self._periods.notes)

    def _clock_and_period(
        self, at: datetime | date | str | None
    ) -> tuple[Clock, tuple[float, float]]:
        """The date of the import, and the first and the last start before it that are no strays."""
        zone, starts, ends = self._table.reading.zone, self._periods.starts, self._periods.ends
        epoch = None
        if isinstance(at, str):
            epoch = option_moment(at, "--at", zone, self._table.date_order)
        elif at:
            epoch = round(dates.instant(at, zone).timestamp())
        known = starts[starts < (np.inf if epoch is None else epoch)]
        first, last = usual_period(known) if len(known) else (0, 0)
        if epoch is None:
            # An end far beyond the last start is a slip, or a system's way to say not yet.
            epoch = round(ends[ends < last + 7 * DAY].max(initial=last + 1))
        return Clock(epoch, zone), (first, last)

    def _text(self, role: str, index: int) -> str:
        cell = self._table.columns[self.columns[role]][index] if role in self.columns else ""
        return "" if is_failed_formula(cell) else cell

    def _value(self, role: str, index: int) -> float | None:
        return self._values[role][index] if role in self._values else None

    def _kind(self, index: int) -> Kind:
        return _KIND_OF.get(header_key(self._text("kind", index)), "run")

    def _faults(self, index: int, clock: Clock) -> Iterator[str]:
        start, end = self._value("start", index), self._value("end", index)
        counts = ["done", "rejected"] if end is not None and end <= clock.epoch else []
        for role in ("start", "end", "duration", "quantity", *counts):
            if fault := self._unreadable.get((role, self._table.rows[index])):
                yield fault
        needed = ["machine"] if self._kind(index) == "breakdown" else ["order", "step", "machine"]
        yield from (f"it names no {role}" for role in needed if not self._text(role, index))
        if has_lost_digits(self._text("order", index)):
            yield "a spreadsheet has rounded its order's number; export that column as text"
        if start is None:
            yield "it has no start"
        elif end is not None and end < start:
            yield "it ends before it starts"
        pieces = [self._value(role, index) or 0 for role in ("quantity", *counts)]
        if min(pieces) < 0:
            yield "it counts fewer than no pieces"
        if max(pieces) > limits.PIECES:
            yield f"it counts over {limits.PIECES:,} pieces"

    def _report(self, index: int, clock: Clock) -> Report:
        def whole(role: str, less: int = 0) -> int | None:
            value = self._value(role, index)
            return None if value is None else round(value) - less

        end, due = whole("end", clock.epoch), whole("due", clock.epoch)
        begun = Report(
            row=self._table.rows[index],
            order=self._text("order", index),
            step=" ".join(self._text("step", index).replace("|", "/").split()),
            resource=self._text("machine", index),
            start=whole("start", clock.epoch) or 0,
            end=0,
            kind=self._kind(index),
            product=self._text("product", index),
            quantity=whole("quantity"),
            worker=self._text("worker", index),
            done=0 if "done" in self.columns else None,
            # Systems fill in 1970 or 2099 for no date.
            due=due if abs(due or 0) <= HORIZON_DAYS * DAY else None,
            running=True,
        )
        if end is None or end > 0:
            return begun
        done = whole("done") or begun.done
        return replace(begun, end=end, done=done, rejected=whole("rejected") or 0, running=False)

    def _nothing_usable(self, clock: Clock, set_aside: list[SetAside]) -> Problem:
        source = self._table.source
        if set_aside:
            ((reason, _),) = Counter(row.reason for row in set_aside).most_common(1)
            row = next(row.row for row in set_aside if row.reason == reason)
            advice = "check which column is which, and name any with --column ROLE=HEADER"
            return Problem(f"no row can be used, most often because {reason}", advice, source, row)
        first = min(filter(None, self._values["start"]), default=None)
        if first is None or first < clock.epoch:
            return Problem("it holds no report of work", "export a longer period", source)
        begins = clock.moment(first - clock.epoch)
        cause = f"no work begins before {clock.start:%Y-%m-%d %H:%M}"
        return Problem(cause, f"give an --at after {begins:%Y-%m-%d %H:%M}", source)


def _columns(table: Table) -> dict[str, str]:
    """The header for each role. Durations stand in for ends only in a log that has none."""
    found = table.find_columns(ROLES)
    if found.keys() & {"end", "end_date"}:
        found.pop("duration", None)
    elif header := header_with_unit(table, ["duration", "elapsed", "dauer"], found.values()):
        found.setdefault("duration", header)
    dated = "start_date" in found and found.keys() & {"end", "end_date"}
    times = [] if dated else ["start"]
    times += [] if found.keys() & {"end_date", "duration"} else ["end"]
    table.find_columns(ROLES, required=["order", "step", "machine", *times])
    for role in found.keys() & limits.NAMES.keys():
        advice = f"if {found[role]!r} does not name the {role}, give --column {role}=HEADER"
        names = len(set(table.columns[found[role]]))
        require(names, limits.NAMES[role], f"{role}s", table.source, advice)
    return found
