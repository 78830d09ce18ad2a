"""The Gantt chart: a row for each machine or person, and a bar for each stretch of work."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from typing import Any, Literal, NamedTuple

import plotly.graph_objects as go

from scenarios.reports import theme, wording
from scenarios.reports.theme import Trace, plain
from scenarios.reports.timeline import TimeAxis
from twin.calendars import Calendars, without
from twin.clock import DAY, HOUR
from twin.plant import Outage, Plant, Span
from twin.schedule import Schedule, Stretch

Rows = Literal["machine", "person"]

# A browser stalls on more bars than this. Past it, all work of a colour is one outline.
_MOST_BARS = 4000
_MOST_LABELLED_ROWS = 40
_FADED = 0.25
_MOST_WEEKS = 6  # that have a button
_MARGINS = {"t": 116, "b": 10}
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


_WHOLE, _UPPER, _LOWER = _Lane(0, 0.8), _Lane(-0.32, 0.2), _Lane(0.11, 0.6)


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
    dense = any(len(one.stretches) > _MOST_BARS for one in (schedule, against) if one)
    drawing = _Drawing(plant, by, dense=dense, twofold=against is not None)
    work = drawing.coloured(schedule, _LOWER if against else _WHOLE)
    if against:
        work += drawing.traces(against_name, theme.GREY, drawing.bars(against), _UPPER)
    followed = drawing.followed(schedule, follow, _LOWER if against else _WHOLE)
    if followed["y"]:
        work = [trace | {"opacity": _FADED} for trace in work]
    views = _views(stretches, since, until)
    axis = drawing.axis
    return theme.figure(
        [*drawing.outages((since, until)), *work, followed],
        height=max(1, len(drawing.names)) * drawing.row_height + sum(_MARGINS.values()),
        # Margins that fit themselves would have a large plan drawn several times over.
        margin=_MARGINS | {"l": theme.room_for(drawing.names), "autoexpand": False},
        barmode="overlay",
        showlegend=True,
        hoverdistance=40 if drawing.dense else 20,
        uniformtext={"mode": "hide", "minsize": 9},
        legend={"yref": "container", "y": 1, "yanchor": "top"},
        xaxis=axis.axis(
            range=axis.places(window or views.get("First week", (since, until))), side="top"
        ),
        yaxis={**theme.rows_axis(drawing.names), "automargin": False},
        shapes=[*drawing.off_shift((since, until)), *axis.clock_changes(since, until)],
        updatemenus=[_buttons(axis, views)] if len(views) > 1 else [],
        meta={"faded": _FADED},
    )


def stops_gantt(
    plant: Plant, happened: Schedule, planned: Schedule, stops: Sequence[Outage], since: int = 0
) -> go.Figure:
    """What happened under what was planned, with its stops. It opens on the week `since`."""
    since = max(0, min(since, happened.makespan - _WEEK))
    window = (since, since + _WEEK) if since else None
    figure = gantt(plant, happened, against=planned, window=window)
    stopped = _Drawing(replace(plant, outages=tuple(stops)), "machine", dense=False, twofold=True)
    look = {"name": "Logged stop", "marker": {"color": theme.INK}}
    under = [trace | look for trace in stopped.outages((0, happened.makespan))]
    drawn = figure.to_dict()
    return theme.figure([*under, *drawn["data"]], **drawn["layout"])


def opening(schedule: Schedule, order: str = "") -> Span:
    """A window on the order's work or, with none named, on the work of the first week."""
    work = [s for s in schedule.stretches if (s.order == order if order else s.start < _WEEK)]
    if not work:
        return 0, max(HOUR, schedule.makespan)
    since, until = min(s.start for s in work), max(s.end for s in work)
    margin = (until - since) // 20
    return (max(0, since - margin), until + margin) if order else (0, min(until, _WEEK))


def _views(stretches: Sequence[Stretch], since: int, until: int) -> dict[str, Span]:
    """What the buttons show. A week is shown until its last work ends."""
    views = {"First day": (since, since + DAY)} if until - since > DAY else {}
    ends: dict[int, int] = defaultdict(int)
    for stretch in stretches if until - since > _WEEK else ():
        first, last = ((at - since) // _WEEK for at in (stretch.start, stretch.end - 1))
        for week in range(first, min(last + 1, _MOST_WEEKS)):
            ends[week] = max(ends[week], stretch.end)
    for week, end in sorted(ends.items()):
        start = since + week * _WEEK
        name = f"Week {week + 1}" if week else "First week"
        views[name] = start, min(start + _WEEK, max(start + DAY, end))
    return views | {"Everything": (since, until)}


def _buttons(axis: TimeAxis, views: dict[str, Span]) -> dict[str, Any]:
    buttons = [
        {"label": name, "method": "relayout", "args": [{"xaxis.range": axis.places(span)}]}
        for name, span in views.items()
    ]
    above_the_dates = {"x": 0, "xanchor": "left", "y": 1, "yanchor": "bottom", "pad": {"b": 38}}
    row = {"type": "buttons", "direction": "right", "showactive": False}
    return row | above_the_dates | {"buttons": buttons}


class _Drawing:
    def __init__(self, plant: Plant, by: Rows, *, dense: bool, twofold: bool) -> None:
        self.plant, self.by, self.dense = plant, by, dense
        self.resources = plant.machines if by == "machine" else plant.operators
        self.names = list(self.resources)
        self.labelled = not dense and len(self.names) <= _MOST_LABELLED_ROWS
        self.row_height = (24 if self.labelled else 16) + 8 * twofold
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
        meta = {"orders": orders, "followable": lane is not _UPPER}
        if self.dense:
            meta["seconds"] = [bar.stretch.end - bar.stretch.start for bar in bars]
            return [
                self._outline(bars, lane, colour) | group | {"meta": {"orders": []}},
                self._middles(bars, lane) | group | {"meta": meta},
            ]
        trace = self._boxes(bars, lane, colour) | group | {"meta": meta}
        if self.labelled and name.startswith("Run"):
            labels = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
            font = {"color": "white", "size": 10}
            trace |= labels | {"text": list(map(plain, orders)), "textfont": font}
        return [trace]

    def followed(self, schedule: Schedule, order: str, lane: _Lane) -> Trace:
        bars = [bar for bar in self.bars(schedule) if bar.stretch.order == order] if order else []
        marker = {"color": theme.YELLOW, "line": {"color": theme.INK, "width": 1.5}}
        look = {"name": plain(order), "marker": marker, "hoverinfo": "skip"}
        on_top = {"zorder": 1} if self.dense else {}
        return self._boxes(bars, lane, theme.YELLOW) | look | on_top

    def off_shift(self, span: Span) -> list[dict[str, Any]]:
        """One shape, in which neighbours on the same shifts share their rectangles."""
        calendars = Calendars(self.plant, span[1], span[0])
        rectangles: list[tuple[int, int, float, float]] = []
        top = -0.5
        for shifts, neighbours in groupby(self.resources[name].shifts for name in self.names):
            bottom = top + len(list(neighbours))
            rectangles += [
                (*off, top, bottom) for off in without([span], calendars.rostered(shifts))
            ]
            top = bottom
        if not rectangles:
            return []
        starts, ends, tops, bottoms = zip(*rectangles, strict=True)
        sides = zip(self.axis.places(starts), self.axis.places(ends), tops, bottoms, strict=True)
        # In a path, plotly takes _ for the T of a moment.
        path = "".join("M{0},{2}H{1}V{3}H{0}Z".format(*side) for side in sides).replace("T", "_")
        look = {"fillcolor": theme.SHADE, "line": {"width": 0}, "layer": "below"}
        return [{"type": "path", "path": path, "name": "Off shift", "showlegend": True} | look]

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

    def _outline(self, bars: Sequence[_Bar], lane: _Lane, colour: str) -> Trace:
        """All the bars as one filled square wave, which has no area between them."""
        origin = min(bar.stretch.start for bar in bars)
        corners: list[tuple[int, float]] = []
        for row, in_row in groupby(sorted(bars, key=lambda bar: bar.row), lambda bar: bar.row):
            top, bottom = (round(row + lane.shift + s * lane.thickness / 2, 2) for s in (-1, 1))
            corners.append((origin, bottom))
            for _, stretch in in_row:
                corners += (stretch.start, top), (stretch.end, bottom)
            corners.append((origin, bottom))
        moments, heights = zip(*corners, strict=True)
        return {
            "type": "scatter",
            "mode": "none",
            "x": self.axis.places(moments),
            "y": list(heights),
            "line": {"shape": "hv"},
            "fill": "toself",
            "fillcolor": colour,
            "hoverinfo": "skip",
        }

    def _middles(self, bars: Sequence[_Bar], lane: _Lane) -> Trace:
        """Unseen points that give an outline its details."""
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
