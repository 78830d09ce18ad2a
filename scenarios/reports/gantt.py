"""The Gantt chart: a row for each machine or person, and a bar for each stretch of work."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from itertools import groupby
from typing import Any, Literal, NamedTuple

import plotly.graph_objects as go

from scenarios.reports import theme, wording
from scenarios.reports.theme import Trace, plain
from scenarios.reports.timeline import TimeAxis
from twin.calendars import Calendars, without
from twin.clock import DAY, HOUR
from twin.plant import Plant, Span
from twin.schedule import Schedule, Stretch

Rows = Literal["machine", "person"]

# A browser stalls on more bars than this. Past it, all work of a colour is one broken line.
_MOST_BARS = 4000
_FADED = 0.25
_MARGINS = {"t": 90, "b": 50}
_WEEK = 7 * DAY
_COLOURS = {
    "Setup": theme.SKY,
    "Run": theme.BLUE,
    "Run of a late order": theme.RED,
    "Maintenance": theme.GREEN,
    "Repair": theme.INK,
}


class _Lane(NamedTuple):
    """Where in its row a schedule is drawn, as shares of the row's height."""

    shift: float
    thickness: float


_WHOLE, _UPPER, _LOWER = _Lane(0, 0.74), _Lane(-0.28, 0.22), _Lane(0.14, 0.54)


class _Bar(NamedTuple):
    row: int
    stretch: Stretch


def gantt(
    plant: Plant,
    schedule: Schedule,
    *,
    by: Rows = "machine",
    follow: str = "",
    against: Schedule | None = None,
    against_name: str = "Planned",
    window: Span | None = None,
) -> go.Figure:
    """Draw a schedule, with off-shift time shaded.

    The order named by `follow` stands out. A second schedule, `against`, is drawn as thin bars
    above the first. The chart opens on the `window`, by default the first week.
    """
    stretches = schedule.stretches + (against.stretches if against else ())
    since = min([0, *(stretch.start for stretch in stretches)])
    until = max([since + HOUR, *(stretch.end for stretch in stretches)])
    drawing = _Drawing(plant, by, dense=len(stretches) > _MOST_BARS, twofold=against is not None)
    work = drawing.coloured(schedule, _LOWER if against else _WHOLE)
    if against:
        work += drawing.traces(against_name, theme.GREY, drawing.bars(against), _UPPER)
    followed = drawing.followed(schedule, follow, _LOWER if against else _WHOLE)
    if followed["y"]:
        work = [trace | {"opacity": _FADED} for trace in work]
    views = _views(since, until)
    axis = drawing.axis
    return theme.figure(
        [drawing.off_shift((since, until)), *drawing.outages((since, until)), *work, followed],
        height=max(1, len(drawing.names)) * drawing.row_height + sum(_MARGINS.values()),
        margin=_MARGINS,
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 10},
        legend={"yref": "container", "y": 1, "yanchor": "top"},
        xaxis=axis.axis(
            range=axis.places(window or views.get("First week", (since, until))), side="top"
        ),
        yaxis=theme.rows_axis(drawing.names),
        shapes=axis.clock_changes(since, until),
        updatemenus=[_buttons(axis, views)] if len(views) > 1 else [],
        meta={"faded": _FADED},
    )


def _views(since: int, until: int) -> dict[str, Span]:
    lengths = {"First day": DAY, "First week": _WEEK}
    shorter = {name: (since, since + n) for name, n in lengths.items() if n < until - since}
    return shorter | {"Everything": (since, until)}


def _buttons(axis: TimeAxis, views: dict[str, Span]) -> dict[str, Any]:
    buttons = [
        {"label": name, "method": "relayout", "args": [{"xaxis.range": axis.places(span)}]}
        for name, span in views.items()
    ]
    place = {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top", "pad": {"t": 6}}
    return {
        "type": "buttons",
        "direction": "right",
        "showactive": False,
        "buttons": buttons,
    } | place


class _Drawing:
    def __init__(self, plant: Plant, by: Rows, *, dense: bool, twofold: bool) -> None:
        self.plant, self.by, self.dense = plant, by, dense
        self.resources = plant.machines if by == "machine" else plant.operators
        self.names = list(self.resources)
        self.row_height = (16 if len(self.names) > 40 else 20) + 8 * twofold
        self.axis = TimeAxis(plant.clock)
        self._rows = {name: row for row, name in enumerate(self.names)}
        self._when = cache(partial(wording.when, plant.clock))

    def bars(self, schedule: Schedule) -> list[_Bar]:
        return [
            _Bar(self._rows[name], stretch)
            for stretch in schedule.stretches
            for name in ((stretch.machine,) if self.by == "machine" else stretch.operators)
        ]

    def coloured(self, schedule: Schedule, lane: _Lane) -> list[Trace]:
        """The work, in as many groups as there are colours."""
        dues = {name: order.due for name, order in self.plant.orders.items()}
        late = {
            order
            for order, finish in schedule.finishes.items()
            if (due := dues[order]) is not None and finish > due
        }
        groups = defaultdict(list)
        for bar in self.bars(schedule):
            kind = "maintenance" if bar.stretch.kind == "service" else bar.stretch.kind
            is_late = kind == "run" and bar.stretch.order in late
            groups["Run of a late order" if is_late else kind.capitalize()].append(bar)
        return [
            trace
            for name, colour in _COLOURS.items()
            for trace in self.traces(name, colour, groups[name], lane)
        ]

    def traces(self, name: str, colour: str, bars: Sequence[_Bar], lane: _Lane) -> list[Trace]:
        """One group. Its `meta` lets a page pick out an order without coming back here."""
        if not bars:
            return []
        orders = [bar.stretch.order for bar in bars]
        group = {"name": plain(name), "legendgroup": name}
        meta = {"orders": orders, "thickness": lane.thickness, "followable": lane is not _UPPER}
        if self.dense:
            return [
                self._line(bars, lane, colour) | group | {"meta": meta},
                self._hover_points(bars, lane) | group | {"meta": {"orders": orders}},
            ]
        trace = self._boxes(bars, lane, colour) | group | {"meta": meta}
        if name.startswith("Run"):
            labels = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
            trace |= labels | {"text": list(map(plain, orders)), "textfont": {"color": "white"}}
        return [trace]

    def followed(self, schedule: Schedule, order: str, lane: _Lane) -> Trace:
        bars = [bar for bar in self.bars(schedule) if bar.stretch.order == order] if order else []
        marker = {"color": theme.YELLOW, "line": {"color": theme.INK, "width": 1.5}}
        look = {"name": plain(order), "marker": marker, "hoverinfo": "skip", "zorder": 1}
        return self._boxes(bars, lane, theme.YELLOW) | look

    def off_shift(self, span: Span) -> Trace:
        """One filled outline, in which neighbours on the same shifts share their rectangles."""
        calendars = Calendars(self.plant, span[1], span[0])
        moments: list[int] = []
        heights: list[float] = []
        rosters = (self.resources[name].shifts for name in self.names)
        top = -0.5
        for shifts, neighbours in groupby(rosters):
            bottom = top + len(list(neighbours))
            for start, end in without([span], calendars.rostered(shifts)):
                moments += (start, end, end, start)
                heights += (top, top, bottom, bottom)
            top = bottom
        return {
            "type": "scatter",
            "name": "Off shift",
            "x": _broken(self.axis.places(moments), 4),
            "y": _broken(heights, 4),
            "mode": "none",
            "fill": "toself",
            "fillcolor": theme.SHADE,
            "hoverinfo": "skip",
            "zorder": -1,
        }

    def outages(self, span: Span) -> list[Trace]:
        shown = [
            outage
            for outage in self.plant.outages
            if outage.resource in self._rows and outage.start < span[1] and outage.end > span[0]
        ]
        tips = [
            f"<b>{plain(out.reason or 'Outage')}</b><br>{self._times(out.start, out.end)}"
            for out in shown
        ]
        hatching = {"shape": "/", "fgcolor": theme.GREY, "bgcolor": "white", "size": 6}
        trace = self.axis.bars([out.start for out in shown], [out.end for out in shown]) | {
            "name": "Outage" if self.by == "machine" else "Absent",
            "y": [self._rows[outage.resource] for outage in shown],
            "width": 1,
            "marker": {"color": theme.GREY, "pattern": hatching},
            "hovertext": tips,
            "hoverinfo": "text",
        }
        return [trace] if shown else []

    def _boxes(self, bars: Sequence[_Bar], lane: _Lane, colour: str) -> Trace:
        starts, ends = [bar.stretch.start for bar in bars], [bar.stretch.end for bar in bars]
        return self.axis.bars(starts, ends) | {
            "y": [bar.row + lane.shift for bar in bars],
            "width": lane.thickness,
            "marker": {"color": colour, "line": {"color": "white", "width": 0.4}},
            "hovertext": [self._tip(bar.stretch) for bar in bars],
            "hoverinfo": "text",
        }

    def _line(self, bars: Sequence[_Bar], lane: _Lane, colour: str) -> Trace:
        edges = [edge for bar in bars for edge in (bar.stretch.start, bar.stretch.end)]
        return {
            "type": "scatter",
            "mode": "lines",
            "x": _broken(self.axis.places(edges), 2),
            "y": _broken([bar.row + lane.shift for bar in bars for _ in range(2)], 2),
            "line": {"color": colour, "width": lane.thickness * self.row_height},
            "hoverinfo": "skip",
        }

    def _hover_points(self, bars: Sequence[_Bar], lane: _Lane) -> Trace:
        return {
            "type": "scatter",
            "mode": "none",
            "x": self.axis.places([(bar.stretch.start + bar.stretch.end) // 2 for bar in bars]),
            "y": [bar.row + lane.shift for bar in bars],
            "hovertext": [self._tip(bar.stretch) for bar in bars],
            "hoverinfo": "text",
            "showlegend": False,
        }

    def _tip(self, stretch: Stretch) -> str:
        what = stretch.task or stretch.machine
        if stretch.is_production:
            order = self.plant.orders[stretch.order]
            lot = f", lot {stretch.lot}" if order.batch else ""
            what = f"{order.name} ({order.product}){lot}, step {stretch.step}"
        crew = f" by {', '.join(stretch.operators)}" if stretch.operators else ""
        work = f"{stretch.kind.capitalize()} on {stretch.machine}{crew}"
        return f"<b>{plain(what)}</b><br>{plain(work)}<br>{self._times(stretch.start, stretch.end)}"

    def _times(self, start: int, end: int) -> str:
        return f"{self._when(start)} – {self._when(end)}"


def _broken(points: Sequence[object], size: int) -> list[object]:
    """The points with a gap after every `size` of them."""
    broken: list[object] = [None] * (len(points) // size * (size + 1))
    for place in range(size):
        broken[place :: size + 1] = points[place::size]
    return broken
