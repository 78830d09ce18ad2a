"""Calendars as two look-up tables, so that adding working time to a moment takes no search."""

from typing import NamedTuple

import numpy as np

from twin.clock import NEVER
from twin.engine.shop import record
from twin.jit import Array, inline

ALWAYS = 0  # the calendar with no gap

_BUCKETS = 2048
_SPAN = record(start=np.int64, end=np.int64, worked=np.int64, worked_by_end=np.int64)


class WorkingTime(NamedTuple):
    """Past the moment that the tables were made for, every calendar is always open."""

    spans: Array  # of all calendars, one after the other
    by_moment: Array  # [calendar, moment >> shift]: the first span that can hold that moment
    by_work: Array  # the same, by the seconds worked since the start
    shift: int


def working_time(ends: Array, open_periods: list[Array], until: int) -> WorkingTime:
    """Calendar `n` is open in the periods, which end at `ends`, that `open_periods[n]` marks."""
    shift = max(0, (until // _BUCKETS).bit_length())
    edges = np.minimum(np.concatenate([[0], ends]), until)
    buckets = np.arange(_BUCKETS, dtype=np.int64) << shift
    tables, by_moment, by_work, first = [], [], [], 0
    for is_open in open_periods:
        changes = edges[np.flatnonzero(np.diff(is_open, prepend=False, append=False))]
        pairs = changes.reshape(-1, 2)
        pairs = np.vstack([pairs[pairs[:, 0] < pairs[:, 1]], [until, NEVER**2]])
        spans = np.zeros(len(pairs), _SPAN)
        spans["start"], spans["end"] = pairs.T
        spans["worked_by_end"] = np.cumsum(spans["end"] - spans["start"])
        spans["worked"][1:] = spans["worked_by_end"][:-1]
        by_moment.append(first + np.searchsorted(spans["end"], buckets, side="right"))
        by_work.append(first + np.searchsorted(spans["worked_by_end"], buckets))
        tables.append(spans)
        first += len(spans)
    indices = np.array(by_moment, np.int32), np.array(by_work, np.int32)
    return WorkingTime(np.concatenate(tables), *indices, shift)


@inline
def worked_from(time: WorkingTime, calendar: int, moment: int, seconds: int) -> tuple[int, int]:
    """When work of that length starts and ends, if it may begin at `moment`."""
    if calendar == ALWAYS:
        return moment, moment + seconds
    index = time.by_moment[calendar, min(moment >> time.shift, _BUCKETS - 1)]
    while time.spans[index].end <= moment:
        index += 1
    start = max(moment, time.spans[index].start)
    work = time.spans[index].worked + start - time.spans[index].start + seconds
    index = max(index, time.by_work[calendar, min(work >> time.shift, _BUCKETS - 1)])
    while time.spans[index].worked_by_end < work:
        index += 1
    return start, int(time.spans[index].start + work - time.spans[index].worked)


@inline
def worked_by(time: WorkingTime, calendar: int, moment: int) -> int:
    """The working seconds from the start to `moment`."""
    index = time.by_moment[calendar, min(moment >> time.shift, _BUCKETS - 1)]
    while time.spans[index].end <= moment:
        index += 1
    return int(time.spans[index].worked + max(0, moment - time.spans[index].start))
