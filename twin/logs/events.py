"""Reading an export of work reports, as it would have stood at a given moment."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from twin.clock import DAY, Clock
from twin.files import dates
from twin.files.reading import Reading
from twin.files.table import Parsed, Table, header_key, read_table
from twin.logs.history import Kind, Report
from twin.problems import InputError, Problem

_SYNONYMS = {
    "order": "case id|case|case concept name|order id|order no|order number|work order|"
    "work order no|production order|shop order|job|job id|job no|job number|wo|mo|auftrag",
    "step": "activity|operation|operation name|op|op no|process|task|concept name|vorgang",
    "machine": "machine id|machine name|resource|work center|work centre|workstation|station|"
    "equipment|asset|org resource|maschine|arbeitsplatz",
    "start": "start timestamp|start time|started|started at|begin|actual start|from|"
    "clock in|beginn",
    "end": "complete timestamp|end timestamp|end time|finish|finished|finish time|ended|ended at|"
    "complete|completed at|actual end|stop|to|clock out|time timestamp|ende",
    "start_date": "",
    "end_date": "finish date",
    "product": "part|part desc|part description|part no|part number|part name|product name|item|"
    "item code|item no|material|article|sku|artikel",
    "quantity": "order quantity|order qty|work order qty|work order quantity|qty ordered|"
    "planned qty|lot size|qty|menge",
    "done": "qty completed|quantity completed|completed qty|good qty|qty good|good|good pieces|"
    "yield|pieces|produced|gutmenge",
    "rejected": "qty rejected|quantity rejected|rejected qty|rejects|scrap|scrap qty|ausschuss",
    "worker": "worker id|operator|operator id|employee|employee id|person|user|mitarbeiter",
    "kind": "report type|type|event type|activity type|time type|entry type",
    "due": "due date|due at|deadline|delivery date|promised|promise date|required date|termin",
}
ROLES = {role: tuple(filter(None, names.split("|"))) for role, names in _SYNONYMS.items()}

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


class EventLog:
    """A log, read once. `columns` gives the header that was taken for each role."""

    def __init__(self, path: Path | str, reading: Reading | None = None) -> None:
        self.path = Path(path)
        expected = [name for role, names in ROLES.items() for name in (role, *names)]
        self._table = table = read_table(path, reading, expected=expected)
        dated = table.find_columns(ROLES)
        times = [edge for edge in ("start", "end") if f"{edge}_date" not in dated]
        self.columns = table.find_columns(ROLES, required=["order", "step", "machine", *times])
        self._parsed = {edge: _moments(table, self.columns, edge) for edge in ("start", "end")}
        for role in self.columns.keys() & {"quantity", "done", "rejected"}:
            self._parsed[role] = table.numbers(self.columns[role])
        if "due" in self.columns:
            self._parsed["due"] = table.moments(self.columns["due"], end_of_day=True)
        self._unreadable = {
            (role, problem.row): f"{problem.column}: {problem.cause}"
            for role, parsed in self._parsed.items()
            for problem in parsed.problems
        }

    def as_of(self, at: datetime | date | str | None = None) -> Past:
        """The reports begun before `at`, by default the log's last moment.

        Of one that had not ended by then, neither its end nor its counts are known.
        """
        clock = self._clock(at)
        set_aside = [SetAside(problem.row or 0, problem.cause) for problem in self._table.shifted]
        reports, kinds, later = [], {}, 0
        for index, row in enumerate(self._table.rows):
            start = self._value("start", index)
            if start is not None and round(start) >= clock.epoch:
                later += 1
            elif fault := next(self._faults(index, clock), ""):
                set_aside.append(SetAside(row, fault))
            else:
                reports.append(self._report(index, clock))
                kinds[self._text("kind", index)] = reports[-1].kind
        if all(report.kind == "breakdown" for report in reports):
            raise InputError(self._nothing_usable(clock, set_aside))
        return Past(clock, reports, set_aside, later, kinds)

    def _clock(self, at: datetime | date | str | None) -> Clock:
        zone = self._table.reading.zone
        if at is None:
            starts, ends = (filter(None, self._parsed[edge].values) for edge in ("start", "end"))
            last = max(starts, default=0)
            # An end far beyond the last start is a slip, or a system's way to say not yet.
            return Clock(round(max([last + 1, *(e for e in ends if e < last + 7 * DAY)])), zone)
        try:
            moment = dates.moment(at, self._table.date_order) if isinstance(at, str) else at
        except ValueError as error:
            raise InputError(Problem(f"--at: {error}", "write it like 2027-03-15 06:00")) from None
        return Clock.starting(dates.instant(moment, zone), zone)

    def _text(self, role: str, index: int) -> str:
        return self._table.columns[self.columns[role]][index] if role in self.columns else ""

    def _value(self, role: str, index: int) -> float | None:
        return self._parsed[role].values[index] if role in self._parsed else None

    def _kind(self, index: int) -> Kind:
        return _KIND_OF.get(header_key(self._text("kind", index)), "run")

    def _faults(self, index: int, clock: Clock) -> Iterator[str]:
        start, end = self._value("start", index), self._value("end", index)
        counts = ["done", "rejected"] if end is not None and end <= clock.epoch else []
        for role in ("start", "end", "quantity", *counts):
            if fault := self._unreadable.get((role, self._table.rows[index])):
                yield fault
        needed = ["machine"] if self._kind(index) == "breakdown" else ["order", "step", "machine"]
        yield from (f"it names no {role}" for role in needed if not self._text(role, index))
        if start is None:
            yield "it has no start"
        elif end is not None and end < start:
            yield "it ends before it starts"
        if any((self._value(role, index) or 0) < 0 for role in ("quantity", *counts)):
            yield "it counts fewer than no pieces"

    def _report(self, index: int, clock: Clock) -> Report:
        def whole(role: str, less: int = 0) -> int | None:
            value = self._value(role, index)
            return None if value is None else round(value) - less

        end = whole("end", clock.epoch)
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
            due=whole("due", clock.epoch),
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
        first = min(filter(None, self._parsed["start"].values), default=None)
        if first is None or first < clock.epoch:
            return Problem("it holds no report of work", "export a longer period", source)
        begins = clock.moment(first - clock.epoch)
        cause = f"no work begins before {clock.start:%Y-%m-%d %H:%M}"
        return Problem(cause, f"give an --at after {begins:%Y-%m-%d %H:%M}", source)


def _moments(table: Table, columns: dict[str, str], edge: str) -> Parsed[float]:
    """The starts or the ends, which may stand in two columns: a date and a time of day."""
    day, moment = columns.get(f"{edge}_date"), columns.get(edge)
    if day and moment and all(len(cell) <= len("12:00:00 AM") for cell in table.columns[moment]):
        return table.moments(day, clock=moment)
    return table.moments(moment or columns[f"{edge}_date"])
