"""When each row of a log begins and ends, however its columns say so."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.clock import DAY, MINUTE
from twin.files import dates, values
from twin.files.table import Parsed, Table
from twin.logs.units import lengths, unit_of
from twin.problems import InputError, Problem

Floats = NDArray[np.float64]

_SAMPLE_CELLS = 50
_LONGEST_SECONDS = 1e10  # any more is as absurd, and would overflow
_YEAR = 365 * DAY


class Periods(NamedTuple):
    """Unix times in whole seconds, with NaN for each that is missing or unreadable."""

    starts: Floats
    ends: Floats
    unreadable: dict[str, list[Problem]]  # by role: start, end or duration
    notes: list[str]


def read_periods(table: Table, roles: Mapping[str, str]) -> Periods:
    """The roles are start and end, each with or without its date apart, and duration."""
    start, day = _filled(table, roles.get("start"), roles.get("start_date"))
    end, end_day = _filled(table, roles.get("end"), roles.get("end_date"))
    notes = []
    parsed = _moments(table, start, day)
    starts, unreadable = _floats(parsed), {"start": parsed.problems}
    ends = np.full(len(table), np.nan)
    if "start" not in roles and (clock := _unused_clock(table, roles)):
        advice = f"If {clock!r} holds the time of day, give --column start={clock!r}."
        notes.append(f"Only dates are read for the starts, each as its midnight. {advice}")
    if end:
        if _holds_clock_times(table, end) and not _has_times(table, start):
            cause = "the ends have a time of day, but no column is recognised as that of the starts"
            raise InputError(Problem(cause, "name it with --column start=HEADER", table.source))
        parsed = _moments(table, end, end_day or day or start, is_end=True)
        ends, unreadable["end"] = _floats(parsed), parsed.problems
        _mend_early_ends(table, end, starts, ends, has_date=bool(end_day))
    if (header := roles.get("duration")) and (np.isnan(ends) & ~np.isnan(starts)).any():
        parsed = lengths(table, header, MINUTE)
        unended = {table.rows[index] for index in np.flatnonzero(np.isnan(ends)).tolist()}
        unreadable["duration"] = [problem for problem in parsed.problems if problem.row in unended]
        seconds = _floats(parsed).clip(-_LONGEST_SECONDS, _LONGEST_SECONDS)
        ends = np.where(np.isnan(ends), starts + seconds, ends)
        if unit_of(table, header) is None:
            notes.append(f"Bare numbers under {header!r} are read as minutes.")
    return Periods(starts, ends, unreadable, notes)


def usual_period(starts: Floats) -> tuple[float, float]:
    """The first and last of some starts, less strays such as a mistyped year makes.

    Strays are at most a tenth at either end, and lie beyond a silence that is longer than a year
    and than the time that the middle eight tenths cover.
    """
    times = np.sort(starts)
    first, last = len(times) // 10, len(times) - 1 - len(times) // 10
    silences = np.flatnonzero(np.diff(times) > max(_YEAR, times[last] - times[first]))
    first = silences[silences < first].max(initial=-1) + 1
    last = silences[silences >= last].min(initial=len(times) - 1)
    return float(times[first]), float(times[last])


def _filled(table: Table, header: str | None, day: str | None) -> tuple[str, str | None]:
    """The column to read for a start or an end, and that of its date if there are two."""
    if header and (day is None or any(table.columns[header])):
        return header, day
    return day or "", None


def _moments(table: Table, header: str, day: str | None, *, is_end: bool = False) -> Parsed[float]:
    if not _holds_clock_times(table, header):
        # Spreadsheets and databases give midnight as a bare date, so among times of day it is that.
        return table.moments(header, end_of_day=is_end and not _has_times(table, header))
    if day is None:
        advice = "name the column of dates with --column start_date=HEADER"
        raise InputError(Problem("it has times but no dates", advice, table.source, None, header))
    parsed = table.moments(day, clock=header)
    # Beside a date, a blank time of day is no fault: it is how a row that has not ended looks.
    blank = {row for row, clock in zip(table.rows, table.columns[header], strict=True) if not clock}
    return Parsed(parsed.values, [p for p in parsed.problems if p.row not in blank])


def _mend_early_ends(
    table: Table, header: str, starts: Floats, ends: Floats, *, has_date: bool
) -> None:
    """Where an end reads earlier than its start and has a later reading, take that."""
    past_midnight = _holds_clock_times(table, header) and not has_date
    midnights = _has_times(table, header)
    for index in np.flatnonzero(ends < starts):
        local = datetime.fromtimestamp(ends[index], table.reading.zone)
        ends[index] = local.replace(fold=1).timestamp()  # in the hour that repeats in autumn
        whole_day = midnights and _kind_of(table, table.columns[header][index]) is date
        if ends[index] < starts[index] and (past_midnight or whole_day):
            ends[index] = (local + timedelta(days=1)).timestamp()


def _holds_clock_times(table: Table, header: str) -> bool:
    sample = list(islice(filter(None, table.columns[header]), _SAMPLE_CELLS))
    return 2 * sum(map(_is_clock_time, sample)) > len(sample)


def _is_clock_time(cell: str) -> bool:
    try:
        values.clock_time(cell)
    except ValueError:
        return False
    return not cell.isdigit()  # which may as well count minutes


def _unused_clock(table: Table, roles: Mapping[str, str]) -> str | None:
    unused = (header for header in table.headers if header not in roles.values())
    return next((header for header in unused if _holds_clock_times(table, header)), None)


def _has_times(table: Table, header: str) -> bool:
    cells = (cell for cell, _ in groupby(table.columns[header]))
    return _holds_clock_times(table, header) or any(_kind_of(table, c) is datetime for c in cells)


def _kind_of(table: Table, cell: str) -> type[date] | None:
    order = table.date_order
    try:
        return type(dates.moment(cell, order)) if cell else None
    except ValueError:
        return None


def _floats(parsed: Parsed[float]) -> Floats:
    return np.array(parsed.values, dtype=np.float64).round()
