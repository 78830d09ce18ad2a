"""A chart's time axis in the plant's zone.

Plotly knows no zones, and reads a number in the browser's own. So moments go to it as text on the
plant's wall clock. When the clocks go back, the two hours that share their names are drawn in the
room of one, so that work keeps its order and no bar runs backwards.
"""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scenarios.reports import theme
from twin.clock import DAY, Clock

_MILLISECONDS = 1000
_TICKS = [
    {"dtickrange": [None, DAY * _MILLISECONDS - 1], "value": "%a %-d %b<br>%H:%M"},
    {"dtickrange": [DAY * _MILLISECONDS, 27 * DAY * _MILLISECONDS], "value": "%a %-d %b"},
]


class _Change(NamedTuple):
    at: int
    before: int  # the zone's offsets, in seconds
    after: int


@dataclass(frozen=True)
class TimeAxis:
    clock: Clock

    def places(self, seconds: ArrayLike) -> list[str]:
        """Where moments of the model lie on the axis."""
        return _spelled(self._wall(seconds))

    def bars(self, starts: ArrayLike, ends: ArrayLike) -> theme.Trace:
        """The part of a trace that draws a level bar from each start to its end."""
        left, right = self._wall(starts), self._wall(ends)
        lengths = ((right - left) * _MILLISECONDS).tolist()
        return {"type": "bar", "orientation": "h", "base": _spelled(left), "x": lengths}

    def axis(self, **more: Any) -> dict[str, Any]:
        """The layout of the axis."""
        ticks = {"tickformatstops": _TICKS, "ticklabelmode": "period"}  # a day's name is over it
        return {"type": "date", "hoverformat": "%a %-d %b %H:%M", **ticks, **more}

    def clock_changes(self, since: int, until: int) -> list[dict[str, Any]]:
        """Shapes that mark the hour that is skipped, or that comes twice."""
        return [self._mark(change) for change in self._changes(since, until)]

    def _mark(self, change: _Change) -> dict[str, Any]:
        left, right = _spelled(self.clock.epoch + change.at + np.sort(change[1:]))
        text = "clocks go forward" if change.after > change.before else "clocks go back"
        return {
            "type": "rect",
            "x0": left,
            "x1": right,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "line": {"color": theme.GREY, "width": 1, "dash": "dot"},
            "label": {"text": text, "textposition": "top left", "font": {"size": 11}},
        }

    def _wall(self, seconds: ArrayLike) -> NDArray[np.int64]:
        moments: NDArray[np.int64] = np.rint(np.asarray(seconds, dtype=float)).astype(np.int64)
        if not moments.size:
            return moments
        since, until = int(moments.min()) - DAY, int(moments.max()) + DAY
        knots = [(since, self._offset(since))]
        for at, before, after in self._changes(since, until):
            repeated = max(0, before - after)
            knots += [(at - (repeated or 1), before), (at + repeated, after)]
        offsets = np.interp(moments, *np.transpose(knots))
        return np.asarray(np.floor(self.clock.epoch + moments + offsets), dtype=np.int64)

    def _changes(self, since: int, until: int) -> list[_Change]:
        changes = []
        for start in range(since, until, DAY):
            end = min(start + DAY, until)
            before, after = self._offset(start), self._offset(end)
            if before != after:
                changes.append(_Change(self._first_with(after, range(start, end)), before, after))
        return changes

    def _first_with(self, offset: int, span: range) -> int:
        return span.start + bisect_left(span, True, key=lambda at: self._offset(at) == offset)

    def _offset(self, seconds: int) -> int:
        offset = self.clock.moment(seconds).utcoffset()
        return round(offset.total_seconds()) if offset else 0


def _spelled(wall: NDArray[np.int64]) -> list[str]:
    return list(np.datetime_as_string(wall.astype("datetime64[s]")).tolist())
