"""From the rows of a stop log to the stops of each machine."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from twin.clock import DAY, HOUR, MINUTE
from twin.files.given import option_moment
from twin.files.limits import HISTORY_DAYS, require
from twin.files.reading import Reading
from twin.files.table import Table, read_table
from twin.logs import headers, limits
from twin.logs.periods import Floats, Periods, read_periods, usual_period
from twin.logs.stops.account import Account, Mask
from twin.logs.stops.choice import filter_rows, keep_breakdowns, name_machines
from twin.logs.units import header_with_unit
from twin.plant import Span
from twin.problems import InputError, Problem

Seconds = NDArray[np.int64]

_SYNONYMS = {
    "machine": f"{headers.MACHINE} turbine turbine_num line device",
    "start": f"{headers.START} time_on down_at down_from failed_at failure_time stop_start "
    "downtime_start malfunction_start timestamp datetime time",
    "end": f"{headers.END} time_off up_at restored restored_at repaired_at stop_end downtime_end "
    "malfunction_end",
    "start_date": f"{headers.START_DATE} failure_date bsc_start_date basic_start_date reported",
    "end_date": f"{headers.END_DATE} bsc_fin_date basic_finish_date",
    "duration": f"{headers.DURATION} downtime length",
    "category": "stop_cat stop_category stop_type report_type event_type work_type order_type "
    "pm_type type kind event status state",
}
ROLES = headers.roles_from(_SYNONYMS)

# A stop that nobody closed would swallow all that follow it.
LONGEST_DAYS = 30
LONGEST_BELIEVED_DAYS = 365  # beyond it, the year was mistyped
SWALLOWED = 5  # clock hours with a new row, inside a stop of over a day


@dataclass(frozen=True)
class StopRules:
    """What a user can say about which rows are stops."""

    only: Sequence[str] = ()  # as HEADER=VALUE, with * and | allowed
    skip: Sequence[str] = ()
    renames: Mapping[str, str] = field(default_factory=dict)  # the plant's name for the log's
    default_min: float = 60.0  # the length of a stop in a log that gives none
    shortest_min: float = 0.0
    longest_days: float | None = None  # none: stops that look left open are refused
    merge_gap_min: float = 0.0  # stops no further apart than this are one
    since: str = ""  # when the log begins and ends; blank: with its rows
    until: str = ""
    believe_ends: bool = False  # whether a stop that has an end never looks left open


@dataclass(frozen=True, eq=False)
class Stops:
    """One machine's stops in Unix seconds: in order, and none touches another."""

    starts: Seconds
    ends: Seconds
    still_open: bool = False  # the last had not ended, and is cut at the log's end

    def __len__(self) -> int:
        return len(self.starts)

    def spans(self, epoch: int = 0) -> list[Span]:
        """The stops in seconds from `epoch`."""
        return list(zip((self.starts - epoch).tolist(), (self.ends - epoch).tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class StopLog:
    source: str
    machines: Mapping[str, Stops]  # those with a stop, in order of name
    unstopped: tuple[str, ...]  # those that the log names only in rows that are not stops
    since: int
    until: int
    lengths_assumed: bool
    account: Account
    notes: tuple[str, ...]  # what was assumed, for the user to read


def read_stops(
    path: Path | str,
    reading: Reading | None = None,
    rules: StopRules | None = None,
    machines: Collection[str] | None = None,
) -> StopLog:
    """Read a stop log. Given a plant's `machines`, rows of any other are refused."""
    table = read_table(path, reading, expected=headers.every_header(ROLES))
    return stops_in(table, rules or StopRules(), machines)


def stops_in(table: Table, rules: StopRules, known: Collection[str] | None = None) -> StopLog:
    roles, account = _roles(table), Account(table)
    notes: list[str] = []
    named = table.columns[roles["machine"]]
    advice = "if that column does not name machines, give --column machine=HEADER"
    require(len(set(named)), limits.STOPPED_MACHINES, "machines", table.source, advice)
    filter_rows(table, roles.get("category"), rules.only, account, keep=True)
    filter_rows(table, roles.get("category"), rules.skip, account, keep=False)
    if "category" in roles and not (rules.only or rules.skip):
        keep_breakdowns(table, roles["category"], account, notes)
    names, machine_of = name_machines(named, rules.renames, known, account)
    assumed = not {"end", "end_date", "duration"} & set(roles)
    times = _times(table, roles, rules.default_min if assumed else None, account)
    since, until = _window(table, rules, times, account)
    _leave_out_short(times, rules, account)
    rows_of = _rows_by_machine(machine_of, times)
    for rows in rows_of.values():
        _refuse_left_open(rows, times, until, rules, account)
    undecided = account.undecided
    if not rules.until:
        until = int(np.nanmax(times.ends[undecided], initial=until))
    notes += times.notes + _check_span(table, times, (since, until), rules)
    machines = {
        names[machine]: _merged(kept, times, (since, until), rules, account)
        for machine, rows in rows_of.items()
        if len(kept := rows[undecided[rows]])
    }
    _require_sense(table, account)
    unstopped = tuple(sorted(set(names) - set(machines)))
    by_name = dict(sorted(machines.items()))
    return StopLog(table.source, by_name, unstopped, since, until, assumed, account, tuple(notes))


def _roles(table: Table) -> dict[str, str]:
    roles = table.find_columns(ROLES, required=["machine"])
    if "start" not in roles and "start_date" not in roles:
        table.find_columns(ROLES, required=["start"])
    words = ("duration", "downtime", "repair", "stop", "length", "dauer", "ttr")
    if header := header_with_unit(table, words, roles.values()):
        roles.setdefault("duration", header)
    return roles


def _times(
    table: Table, roles: Mapping[str, str], assumed_min: float | None, account: Account
) -> Periods:
    """Read the times, and refuse the rows whose times make no sense."""
    times = read_periods(table, roles)
    for role, problems in times.unreadable.items():
        if problems:
            rows = np.isin(table.rows, [problem.row or 0 for problem in problems])
            fault = "is unreadable" if role == "duration" else "is not a date"
            account.settle(rows, "refused", f"its {role} {fault}")
    account.settle(np.isnan(times.starts), "refused", "it has no start")
    if assumed_min is not None:
        times = times._replace(ends=np.round(times.starts + assumed_min * MINUTE))
        times.notes.append(
            f"The log gives no ends or durations, so each stop is taken to last {assumed_min:g} "
            "minutes; set that with --default-minutes."
        )
    account.settle(times.ends < times.starts, "refused", "it ends before it starts")
    return times


def _window(table: Table, rules: StopRules, times: Periods, account: Account) -> Span:
    """The time that the log covers. Filtered rows count, as they show that it was being kept."""
    starts = times.starts[~np.isnan(times.starts)]
    first, last = (int(starts.min()), int(starts.max())) if len(starts) else (0, 0)
    zone, order = table.reading.zone, table.date_order
    since = option_moment(rules.since, "--since", zone, order) if rules.since else first
    until = option_moment(rules.until, "--until", zone, order) if rules.until else max(last, since)
    if until < since and rules.since:
        raise InputError(Problem("--until is before --since", "swap them"))
    account.settle(
        (times.starts < since) & (times.ends <= since), "filtered", "it is before --since"
    )
    if rules.until:
        account.settle(times.starts >= until, "filtered", "it is after --until")
    return min(since, until), until


def _check_span(table: Table, times: Periods, window: Span, rules: StopRules) -> list[str]:
    """Refuse a log of centuries, and give a note on rows whose year may be mistyped."""
    since, until = window
    inside = (times.starts >= since) & (times.starts <= until)
    advice = "correct the year, or give --since and --until"
    if until - since > HISTORY_DAYS * DAY:
        row = None if rules.since or rules.until else table.rows[_farthest(times, window)]
        cause = f"its rows span over {HISTORY_DAYS // 365} years"
        raise InputError(Problem(cause, advice, table.source, row))
    if not inside.any() or (rules.since and rules.until):
        return []
    first, last = usual_period(times.starts[inside])
    strays = np.flatnonzero(inside & ((times.starts < first) | (times.starts > last)))
    return [
        f"Row {table.rows[index]} is dated over a year apart from the rest, and all the time "
        f"between counts as free of stops. If it was not, {advice}."
        for index in strays[:1]
    ]


def _farthest(times: Periods, window: Span) -> int:
    """The row that sets that edge of the window which lies farther from the log's middle."""
    middle = np.nanmedian(times.starts)
    edge = max(window, key=lambda edge: abs(edge - middle))
    return int(np.argmax((times.starts == edge) | (times.ends == edge)))


def _leave_out_short(times: Periods, rules: StopRules, account: Account) -> None:
    lengths = times.ends - times.starts
    account.settle(lengths == 0, "filtered", "it has no length")
    reason = f"it is shorter than {rules.shortest_min:g} minutes"
    account.settle(lengths < rules.shortest_min * MINUTE, "filtered", reason)


def _rows_by_machine(machine_of: NDArray[np.intp], times: Periods) -> dict[int, NDArray[np.intp]]:
    """Each machine's rows by their start, and of those that start together, the longest first."""
    rows = np.flatnonzero((machine_of >= 0) & ~np.isnan(times.starts))
    ends = np.nan_to_num(times.ends[rows], nan=np.inf)
    rows = rows[np.lexsort((-ends, times.starts[rows], machine_of[rows]))]
    machines, firsts = np.unique(machine_of[rows], return_index=True)
    return dict(zip(machines.tolist(), np.split(rows, firsts)[1:], strict=True))


def _refuse_left_open(
    rows: NDArray[np.intp], times: Periods, until: int, rules: StopRules, account: Account
) -> None:
    """`rows` are all of one machine's, as filtered ones too show that it went on working."""
    starts, is_open = times.starts[rows], np.isnan(times.ends[rows])
    ends = np.where(is_open, until, times.ends[rows])

    def refuse(chosen: Mask, reason: str) -> None:
        account.settle(rows[chosen], "refused", f"{reason}; --longest-days sets what is believed")

    usual = LONGEST_BELIEVED_DAYS if rules.believe_ends else LONGEST_DAYS
    days = usual if rules.longest_days is None else rules.longest_days
    refuse(ends - starts > days * DAY, f"it lasts over {days:g} days")
    if rules.longest_days is None:
        refuse(
            is_open & (starts[-1] > starts + DAY), "it has no end, yet its machine has later rows"
        )
    if rules.longest_days is None and not rules.believe_ends:
        hours = np.unique(starts // HOUR)
        later = np.searchsorted(hours, ends // HOUR) - np.searchsorted(hours, starts // HOUR) - 1
        swallows = (ends - starts > DAY) & (later >= SWALLOWED)
        refuse(swallows, "it lasts over a day and spans many later rows, so looks left open")


def _merged(
    rows: NDArray[np.intp], times: Periods, window: Span, rules: StopRules, account: Account
) -> Stops:
    starts, is_open = times.starts[rows], np.isnan(times.ends[rows])
    ends: Floats = np.where(is_open, np.maximum(window[1], starts), times.ends[rows])
    reached = np.maximum.accumulate(ends)
    before = np.concatenate([[-np.inf], reached[:-1]])
    first = starts - before > rules.merge_gap_min * MINUTE
    first[0] = True
    same = np.concatenate([[False], (np.diff(starts) == 0) & (np.diff(ends) == 0)])
    account.settle(rows[first & is_open], "used", "it is a stop that is still open")
    account.settle(rows[first], "used", "it is a stop")
    account.settle(rows[same], "merged", "it has the same times as another row")
    account.settle(rows[ends <= before], "merged", "it lies inside another stop")
    account.settle(rows[starts <= before], "merged", "it overlaps or touches another stop")
    account.settle(rows, "merged", f"it follows another within {rules.merge_gap_min:g} minutes")
    last = np.append(first[1:], True)
    edges = (np.clip(edge, *window).astype(np.int64) for edge in (starts[first], reached[last]))
    return Stops(next(edges), next(edges), bool(is_open.any() or reached[-1] > window[1]))


def _require_sense(table: Table, account: Account) -> None:
    """A log of which nothing but refusals is left was misread, and is not merely empty."""
    counts = account.counts()
    if counts["refused"] and not counts["used"]:
        raise InputError(
            *(
                Problem(
                    tally.reason,
                    f"rows refused for this: {tally.rows:,}",
                    table.source,
                    tally.first_row,
                )
                for tally in account.tallies()
                if tally.fate == "refused"
            )
        )
