"""When each row of a stop log begins and ends, however its columns say so."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.clock import DAY, HOUR, MINUTE
from twin.files.table import Parsed, Table
from twin.logs.stops.account import Account, Mask
from twin.problems import InputError, Problem

Floats = NDArray[np.float64]

_CLOCK = re.compile(r"\d\d?:\d\d[\d:.]*( ?[ap]\.?m\.?)?", re.IGNORECASE)
_UNITS = {"s|secs?|seconds?": 1, "m|mins?|minutes?": MINUTE, "h|hrs?|hours?": HOUR, "d|days?": DAY}


class Times(NamedTuple):
    """Unix times in whole seconds. A start is NaN where it is unreadable, an end where open."""

    starts: Floats
    ends: Floats
    assumed: bool  # whether the log gives no lengths, so that each is the default


def unit_in(header: str) -> int | None:
    """The seconds in the unit that a header names, as `Downtime (h)` and `RepairHours` do."""
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", header)]
    units = (n for word in words[::-1] for name, n in _UNITS.items() if re.fullmatch(name, word))
    return next(units, None)


def read_times(
    table: Table, roles: Mapping[str, str], default_min: float, account: Account, notes: list[str]
) -> Times:
    """Read the times, and refuse the rows whose times make no sense."""
    starts, unreadable = _moments(table, roles.get("start"), roles.get("start_date"))
    account.settle(unreadable, "refused", "its start is not a date")
    account.settle(np.isnan(starts), "refused", "it has no start")
    ends = _ends(table, roles, starts, account)
    if "duration" in roles and np.isnan(ends[account.undecided]).any():
        header = roles["duration"]
        unit = unit_in(header)
        lengths, unreadable = _floats(table, table.durations(header, unit or MINUTE))
        account.settle(unreadable & np.isnan(ends), "refused", "its duration is unreadable")
        ends = np.where(np.isnan(ends), starts + np.minimum(lengths, 1e9) * (unit or MINUTE), ends)
        if unit is None:
            notes.append(f"Bare numbers under {header!r} are read as minutes.")
    assumed = not {"end", "end_date", "duration"} & set(roles)
    if assumed:
        ends = starts + default_min * MINUTE
        notes.append(
            f"The log gives no ends or durations, so each stop is taken to last {default_min:g} "
            "minutes; set that with --default-minutes."
        )
    account.settle(ends < starts, "refused", "it ends before it starts")
    return Times(np.round(starts), np.round(ends), assumed)


def _ends(table: Table, roles: Mapping[str, str], starts: Floats, account: Account) -> Floats:
    end, end_date = roles.get("end"), roles.get("end_date")
    if not (end or end_date):
        return np.full(len(table), np.nan)
    day = end_date or roles.get("start_date")
    ends, unreadable = _moments(table, end, day, is_end=True)
    account.settle(unreadable, "refused", "its end is not a date")
    zone = table.reading.zone
    past_midnight = end and not end_date and _holds_clock_times(table, end)
    for row in np.flatnonzero(ends < starts):
        local = datetime.fromtimestamp(ends[row], zone)
        # In the hour that repeats in autumn, an end can read earlier than its start.
        ends[row] = local.replace(fold=1).timestamp()
        if past_midnight and ends[row] < starts[row]:
            ends[row] = (local + timedelta(days=1)).timestamp()
    return ends


def _moments(
    table: Table, header: str | None, day: str | None, *, is_end: bool = False
) -> tuple[Floats, Mask]:
    if header and _holds_clock_times(table, header):
        if day is None:
            advice = "name the column of dates with --column start_date=HEADER"
            raise InputError(
                Problem("it has times but no dates", advice, table.source, None, header)
            )
        parsed = table.moments(day, clock=header)
        cells = table.columns[header]
        if is_end:
            values = [at if cell else None for at, cell in zip(parsed.values, cells, strict=True)]
            parsed = replace(parsed, values=values)
        return _floats(table, parsed)
    header = header or day or ""
    # A sheet gives midnight as a bare date, which among times of day is not that day's end.
    midnights = not table.separator and any(":" in cell for cell in table.columns[header])
    return _floats(table, table.moments(header, end_of_day=is_end and not midnights))


def _holds_clock_times(table: Table, header: str) -> bool:
    sample = list(islice(filter(None, table.columns[header]), 50))
    return 2 * sum(bool(_CLOCK.fullmatch(cell)) for cell in sample) > len(sample)


def _floats(table: Table, parsed: Parsed[float]) -> tuple[Floats, Mask]:
    """A column with NaN for what is missing, and which of its cells were unreadable."""
    unreadable = np.zeros(len(table), dtype=np.bool_)
    if parsed.problems:
        unreadable = np.isin(table.rows, [problem.row or 0 for problem in parsed.problems])
    return np.array(parsed.values, dtype=np.float64), unreadable
