"""Readings in a CSV file or a sheet: a time column, and a column for each channel."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, tzinfo
from pathlib import Path
from zlib import crc32

from twin.clock import DAY, HOUR, MINUTE
from twin.files import limits
from twin.files.reading import Reading as TableOptions
from twin.files.table import Parsed, Table, header_key, read_table
from twin.problems import InputError, Problem
from twin.sources.events import Notice, Sample
from twin.sources.ledger import MAX_CHANNELS

SUFFIXES = (".csv", ".tsv", ".txt", ".log", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_ROLES = {
    "time": ["timestamp", "datetime", "ts", "t", "zeit", "zeitstempel", "uhrzeit", "created_at"],
    "date": ["day", "datum"],
    "board": ["machine", "device", "asset", "machine_id", "device_id"],
    "channel": ["sensor", "tag", "metric", "entity_id"],
    "value": ["reading", "state"],
}
_ROW_NUMBERS = {"index", "unnamed0", "row", "id", "no", "nr"}
_ELAPSED_UNITS = {"ms|millis.*": 0.001, "min.*": MINUTE, "h|hrs?|hours?": HOUR, "d|days?": DAY}


def read_samples(path: Path, options: TableOptions | None) -> Iterator[Sample | Notice]:
    """A notice for whatever is passed over, then a sample for each row, in time order.

    The board is named as the file, unless a column names it. A long table, with one column for
    the channel and one for the value, is read too.
    """
    table = read_table(path, options)
    roles = table.find_columns(_ROLES)
    problems = list(table.shifted)
    time_headers, times = _times(table, roles, problems)
    others = [
        header for header in table.headers if header not in [*time_headers, roles.get("board")]
    ]
    is_long = "channel" in roles and "value" in roles
    channels = _channels(table, [roles["value"]] if is_long else others, problems)
    rows = sorted((time, index) for index, time in enumerate(times) if time is not None)
    for problem in problems:
        yield Notice(rows[0][0], "rejected", path.name, _passed_over(problem))
    boot = f"table-{crc32(f'{path.name} {rows[0][0]}'.encode()):08x}"
    counts: dict[str, int] = {}
    for time, index in rows:
        board = (table.columns[roles["board"]][index] if "board" in roles else "") or _board(path)
        values = {
            table.columns[roles["channel"]][index] if is_long else header: value
            for header, cells in channels.items()
            if (value := cells[index]) is not None
        }
        counts[board] = counts.get(board, -1) + 1
        yield Sample(board, boot, counts[board], time, values)


def _board(path: Path) -> str:
    """It always ends in one of SUFFIXES, which tells it from a real board."""
    return path.name if path.name.lower().endswith(SUFFIXES) else f"{path.name}.csv"


def _times(
    table: Table, roles: dict[str, str], problems: list[Problem]
) -> tuple[list[str], list[float | None]]:
    """The headers that hold the time, and each row's."""
    named = [roles[role] for role in ("time", "date") if role in roles]
    timelike = [header for header in table.headers if "time" in header_key(header)]
    # A column of plain numbers may look like dates, so it must be named as time to count as such.
    spelled = [header for header in table.headers[:3] if _first_has_marks(table.columns[header])]
    choices = [[roles["date"], roles["time"]]] if len(named) == 2 else []
    for headers in choices + [[header] for header in named + spelled + timelike[:1]]:
        moments = table.moments(headers[0], clock="".join(headers[1:]))
        if _mostly_read(moments) and not _is_elapsed(table, headers[0], moments):
            problems += _first_of(moments.problems)
            return headers + named, _unfolded(moments.values, table.reading.zone)
    for header in named + timelike[:1]:
        if _mostly_read(numbers := table.numbers(header)):
            problems += _first_of(numbers.problems)
            unit = _elapsed_unit(header)
            return [header], [None if n is None else n * unit for n in numbers.values]
    cause = "no column holds times" if len(table) else "it has no rows of readings"
    advice = (
        "it needs a row of headers and times like 2027-03-15 06:00; or give --column time=HEADER"
    )
    raise InputError(Problem(cause, advice, table.source))


def _first_has_marks(cells: list[str]) -> bool:
    return bool(re.search(r"\d[-/:]\w|\d\.\d+\.\d", next(filter(None, cells), "")))


def _is_elapsed(table: Table, header: str, moments: Parsed[float]) -> bool:
    """Seconds counted from 0 pass through the numbers that Excel uses for dates."""
    return bool(moments.problems) and not table.numbers(header).problems


def _elapsed_unit(header: str) -> float:
    words = re.findall(r"[a-z]+", header.lower())
    units = (n for name, n in _ELAPSED_UNITS.items() for word in words if re.fullmatch(name, word))
    return next(units, 1)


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


def _channels(
    table: Table, headers: list[str], problems: list[Problem]
) -> dict[str, list[float | None]]:
    channels = {}
    for header in headers:
        if header_key(header) in _ROW_NUMBERS:
            continue
        numbers = table.numbers(header)
        if _mostly_read(numbers):
            channels[header] = numbers.values
            problems += _first_of(numbers.problems)
        elif numbers.problems:
            problems.append(Problem("it holds text", column=header))
    if not channels:
        advice = "it needs a time column and a column of numbers for each channel"
        raise InputError(Problem("no column holds readings", advice, table.source))
    limits.require(len(channels), MAX_CHANNELS, "channels", table.source)
    return channels


def _mostly_read(column: Parsed[float]) -> bool:
    return sum(value is not None for value in column.values) > len(column.problems)


def _first_of(problems: list[Problem]) -> list[Problem]:
    """One line for a column's unreadable cells."""
    if len(problems) < 2:
        return problems
    cause = f"{problems[0].cause}, nor are {len(problems) - 1:,} more cells below"
    return [replace(problems[0], cause=cause)]


def _passed_over(problem: Problem) -> str:
    return f"passed over {replace(problem, file='', advice='')}"
