"""Readings in a CSV file or a sheet: a time column, and a column for each channel."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from zlib import crc32

from twin.files import limits
from twin.files.reading import Reading
from twin.files.table import Parsed, Table, read_table
from twin.files.values import header_key
from twin.problems import InputError, Problem
from twin.sources.events import Notice, Sample, printable
from twin.sources.ledger import MAX_BOARDS, MAX_CHANNELS
from twin.sources.times import find_times, mostly_read

_SUFFIXES = (".csv", ".tsv", ".txt", ".log", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_ROLES = {
    "time": ["timestamp", "datetime", "ts", "zeit", "zeitstempel", "uhrzeit", "created_at", "t"],
    "date": ["day", "datum"],
    "board": ["machine", "device", "asset", "machine_id", "device_id"],
    "channel": ["sensor", "tag", "metric", "entity_id"],
    "value": ["reading", "state"],
}
_ROW_NUMBERS = {"index", "unnamed0", "row", "id", "no", "nr"}
_SAMPLE = 100  # cells of a column, looked at for its unit
_WITH_UNIT = re.compile(r"[-+−]?[\d.,' ]*\d ?((?:[^\W\d]|°)\S{0,7})")


def read_samples(path: Path, reading: Reading | None) -> Iterator[Sample | Notice]:
    """A notice for whatever is passed over, then a sample for each row, in time order.

    The board is named as the file, unless a column names it. A long table, with one column for
    the channel and one for the value, is read too.
    """
    table = read_table(path, reading, most_columns=2 * MAX_CHANNELS)
    roles = table.find_columns(_ROLES)
    is_long = "channel" in roles and "value" in roles
    boards = _names(table, roles.get("board"), _board(path), MAX_BOARDS, "boards")
    times = find_times(table, roles.get("date", ""), roles.get("time", ""))
    problems = [*_first_of(table.shifted), *_first_of(times.problems)]
    others = [h for h in table.headers if h not in [*times.headers, roles.get("board")]]
    if is_long:
        names = _names(
            table, roles["channel"], roles["value"], MAX_BOARDS * MAX_CHANNELS, "channels"
        )
        _require_few_channels(table, boards, names)
    channels = _channels(table, [roles["value"]] if is_long else others, problems)
    rows = sorted((time, index) for index, time in enumerate(times.values) if time is not None)
    for problem in problems:
        passed_over = f"passed over {replace(problem, file='', advice='')}"
        yield Notice(rows[0][0], "rejected", printable(path.name), passed_over)
    boot = f"table-{crc32(f'{printable(path.name)} {rows[0][0]}'.encode()):08x}"
    counts: dict[str, int] = {}
    for time, index in rows:
        readings = {
            names[index] if is_long else header: value
            for header, cells in channels.items()
            if (value := cells[index]) is not None
        }
        board = boards[index]
        counts[board] = counts.get(board, -1) + 1
        yield Sample(board, boot, counts[board], time, readings)


def file_stem(board: str) -> str | None:
    """Of a board that is named as a table's file, that name without its suffix."""
    return board.rpartition(".")[0] if board.lower().endswith(_SUFFIXES) else None


def _board(path: Path) -> str:
    """It always ends in one of the suffixes, which tells it from a real board."""
    name = printable(path.name)
    return f"{name}.csv" if file_stem(name) is None else name


def _names(table: Table, header: str | None, blank: str, most: int, what: str) -> list[str]:
    """Each row's name in a column, with `blank` where it has none."""
    cells = table.columns[header] if header else [""] * len(table)
    distinct = set(cells)
    limits.require(len(distinct), most, what, table.source)
    names = {cell: printable(cell) or blank for cell in distinct}
    return [names[cell] for cell in cells]


def _require_few_channels(table: Table, boards: list[str], channels: list[str]) -> None:
    counts = Counter(board for board, _ in set(zip(boards, channels, strict=True)))
    limits.require(max(counts.values()), MAX_CHANNELS, "channels of one board", table.source)


def _channels(
    table: Table, headers: list[str], problems: list[Problem]
) -> dict[str, list[float | None]]:
    filled = [h for h in headers if header_key(h) not in _ROW_NUMBERS and any(table.columns[h])]
    limits.require(len(filled), MAX_CHANNELS, "channels", table.source)
    channels = {}
    for header in filled:
        numbers = _numbers(table, header)
        if mostly_read(numbers):
            channels[printable(header)] = numbers.values
            problems += _first_of(numbers.problems)
        elif numbers.problems:
            problems.append(Problem("it holds text", column=header))
    if not channels:
        advice = "it needs a time column and a column of numbers for each channel"
        raise InputError(Problem("no column holds readings", advice, table.source))
    return channels


def _numbers(table: Table, header: str) -> Parsed[float]:
    """A logger may write its unit after every reading. Another unit than the usual is a problem."""
    cells = table.columns[header]
    sample = [_WITH_UNIT.fullmatch(cell) for cell in islice(filter(None, cells), _SAMPLE)]
    [(unit, _)] = Counter(found[1] if found else "" for found in sample).most_common(1)
    if not unit or re.fullmatch(r"[eE][-+]?\d+", unit):
        return table.numbers(header)
    bare = [cell.removesuffix(unit).strip() for cell in cells]
    return replace(table, columns=table.columns | {header: bare}).numbers(header)


def _first_of(problems: list[Problem]) -> list[Problem]:
    """One line for a column's unreadable cells."""
    if len(problems) < 2:
        return problems
    return [replace(problems[0], cause=f"{problems[0].cause}, and {len(problems) - 1:,} more rows")]
