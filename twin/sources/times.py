"""Which columns of a table of readings hold its times, and how they are meant."""

import re
from datetime import datetime, tzinfo
from typing import NamedTuple

from firmware.frames import YEAR_3000
from twin.clock import DAY, HOUR, MINUTE
from twin.files import dates, values
from twin.files.table import Parsed, Table
from twin.files.values import header_key
from twin.problems import InputError, Problem

_SAMPLE = 20  # cells of a column, looked at for what it holds
_UNITS = {
    "ns|nanos.*": 1e-9,
    "us|[µμ]s|micros.*": 1e-6,
    "ms|millis.*": 1e-3,
    "s|secs?|seconds?": 1,
    "min.*": MINUTE,
    "h|hrs?|hours?": HOUR,
    "d|days?": DAY,
}
_LENGTH_OF_TIME = re.compile(r"\d+:\d\d(:\d\d([.,]\d+)?)?")


class Times(NamedTuple):
    """Each row's Unix time, or None where it has none."""

    headers: list[str]
    values: list[float | None]
    problems: list[Problem]


def find_times(table: Table, day: str, clock: str) -> Times:
    """`day` and `clock` are the headers that are named as a date and as a time, or blank."""
    if not len(table):
        raise _no_times(table, "it has no rows of readings")
    if day and clock and not _is_reading(table, clock):
        moments = table.moments(day, clock=clock)
        if mostly_read(moments):
            return _checked(table, [day, clock], moments)
        if _needs_clock(table, day, clock):
            cause = f"the times under {clock} cannot be joined to the dates under {day}"
            raise _no_times(table, cause, *moments.problems[:1])
    named = [header for header in (clock, day) if header]
    timelike = [header for header in table.headers if "time" in header_key(header)][:1]
    # A column of plain numbers may look like dates, so it must be named as time to count as such.
    spelled = [h for h in table.headers[:3] if any(map(_is_spelled, table.columns[h][:_SAMPLE]))]
    for header in named + spelled + timelike:
        if _is_spelled(header):
            raise _no_times(table, "its first row holds readings, not headers")
        moments = table.moments(header)
        if mostly_read(moments) and not _is_elapsed(table, header, moments):
            others = [other for other in named if not _is_reading(table, other)]
            return _checked(table, [header, *others], moments)
    for header in named + timelike:
        if mostly_read(elapsed := _elapsed(table, header)):
            return _checked(table, [header], elapsed)
    causes = (problem for header in named + timelike for problem in table.moments(header).problems)
    raise _no_times(table, "no column holds times", *list(causes)[:1])


def mostly_read(column: Parsed[float]) -> bool:
    return sum(value is not None for value in column.values) > len(column.problems)


def _no_times(table: Table, cause: str, *details: Problem) -> InputError:
    advice = (
        "it needs a row of headers and times like 2027-03-15 06:00; or give --column time=HEADER"
    )
    return InputError(Problem(cause, advice, table.source), *details)


def _first(table: Table, header: str) -> str:
    return next(filter(None, table.columns[header]), "")


def _is_reading(table: Table, header: str) -> bool:
    """Beside a date, a column T of plain numbers is a temperature."""
    return header_key(header) == "t" and mostly_read(table.numbers(header))


def _is_spelled(text: str) -> bool:
    """Whether it is a date that could not be taken for a plain number."""
    try:
        return not re.fullmatch(r"\d+([.,]\d+)?", text) and bool(dates.moment(text))
    except ValueError as error:
        return isinstance(error, values.AmbiguousError)


def _needs_clock(table: Table, day: str, clock: str) -> bool:
    """Whether the dates alone would put all of a day's readings at its midnight."""
    stands_alone = any(_has_time_of_day(table, header) for header in (day, clock))
    return any(table.columns[clock]) and not stands_alone and mostly_read(table.moments(day))


def _has_time_of_day(table: Table, header: str) -> bool:
    cells = table.columns[header][:_SAMPLE]
    timed = any(re.search(r":|^\d+[.,]\d+$|\d{10}", c.removesuffix(" 00:00:00")) for c in cells)
    return timed and mostly_read(table.moments(header))


def _unit(table: Table, header: str) -> float | None:
    """The seconds in the unit that a header names, or the row of units below it."""
    header = f"{table.units.get(header, '')} {header}"
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header).lower())
    return next((n for name, n in _UNITS.items() for w in words if re.fullmatch(name, w)), None)


def _is_elapsed(table: Table, header: str, moments: Parsed[float]) -> bool:
    """Seconds counted from 0 pass through the numbers that Excel uses for dates."""
    counted = bool(moments.problems) or _unit(table, header) not in (None, DAY)
    return counted and not table.numbers(header).problems


def _elapsed(table: Table, header: str) -> Parsed[float]:
    """Seconds from a count in the header's unit, from 1.5 s, or from a clock with no date."""
    unit, decimal = _unit(table, header) or 1, table.decimal(header)

    def seconds(text: str) -> float:
        if ":" in text and not _LENGTH_OF_TIME.fullmatch(text):
            return values.clock_time(text)
        try:
            return unit * values.number(text, decimal)
        except values.AmbiguousError:
            raise
        except ValueError:
            return values.duration(text, 1, decimal)

    elapsed = table.parsed(header, seconds)
    if ":" in _first(table, header):
        _pass_midnights(elapsed.values)
    return elapsed


def _pass_midnights(times: list[float | None]) -> None:
    """A clock that falls back by more than half a day has begun the next."""
    days, last = 0, 0.0
    for index, time in enumerate(times):
        if time is not None:
            days += time < last - DAY / 2
            times[index], last = time + days * DAY, time


def _checked(table: Table, headers: list[str], found: Parsed[float]) -> Times:
    header, times, problems = headers[0], found.values, list(found.problems)
    told = {problem.row for problem in problems}
    for index, time in enumerate(times):
        if time is not None and not 0 <= time < YEAR_3000:
            cause, advice = "its time is not between 1970 and 3000", "mend it, or count from 0"
            raise InputError(table.problem(index, header, cause, advice))
        if time is None and table.rows[index] not in told:
            problems.append(table.problem(index, header, "it has no time"))
    return Times(headers, _unfolded(times, table.reading.zone), problems)


def _unfolded(times: list[float | None], zone: tzinfo) -> list[float | None]:
    """Moves the second pass through the hour that repeats in autumn to where it belongs."""
    known = [time for time in times if time is not None]
    if known[0] > known[-1]:
        return _unfolded(times[::-1], zone)[::-1]
    latest = known[0]
    for index, time in enumerate(times):
        if time is not None:
            if time < latest:
                time = datetime.fromtimestamp(time, zone).replace(fold=1).timestamp()
            times[index] = latest = time
    return times
