"""A shadow's status as tiles, figures, tables and charts."""

from collections.abc import Sequence
from html import escape

import plotly.graph_objects as go

from scenarios.reports import theme, wording
from scenarios.reports.gantt import gantt
from scenarios.reports.page import Block, KeyFigure, Note, Table
from scenarios.reports.timeline import TimeAxis
from scenarios.shadow import news
from scenarios.shadow.view import Status, Tile, Timeline
from twin.clock import DAY, Clock
from twin.plant import Sensor


def key_figures(status: Status) -> list[KeyFigure]:
    plant, outlook = status.plant, status.forecast
    now = "nothing heard yet" if status.now is None else news.when(plant.clock, status.now)
    frames = f"{wording.count(status.stored, 'message')}, {status.missing:,} missing"
    running = sum(tile.state == "running" for tile in status.tiles)
    down = f"{sum(tile.is_down for tile in status.tiles)} down"
    figures = [
        KeyFigure("Plant time" if status.running else "Stopped at", now, frames),
        KeyFigure("Machines running", f"{running} of {len(status.tiles)}", down),
        KeyFigure("Open alerts", f"{len(status.alerts):,}"),
    ]
    if outlook is None:
        return figures
    drift = f"{wording.duration(abs(outlook.drift))} {'later' if outlook.drift >= 0 else 'sooner'}"
    return [
        *figures,
        KeyFigure("Orders in danger", f"{len(outlook.in_danger)} of {len(outlook.orders)}"),
        KeyFigure("Orders will finish", drift, "than planned, on average"),
        KeyFigure("Cost still to come", wording.money(outlook.cost, plant.currency), "expected"),
    ]


def tiles(status: Status) -> str:
    """As HTML. A state is told in words, and only stressed by its colour."""
    return f'<div class="tiles">{"".join(_tile(status.plant.clock, t) for t in status.tiles)}</div>'


def _tile(clock: Clock, tile: Tile) -> str:
    state, outlook = "down" if tile.is_down else tile.state, tile.outlook
    remarks = [f"⚠ {alert.sensor.channel}" for alert in tile.alerts]
    if outlook and outlook.back_at and tile.is_down:
        remarks.insert(0, f"back {news.when(clock, outlook.back_at)}")
    figures = []
    if outlook and outlook.made is not None:
        figures.append(f"{outlook.made} of {outlook.pieces} pieces")
    if outlook and outlook.oee is not None:
        figures.append(f"OEE {wording.percent(outlook.oee)}")
    return (
        f'<div class="tile {state}"><header><b>{escape(tile.machine)}</b> {state}</header>'
        f"<div>{escape(outlook.work if outlook else '')}</div><div>{' · '.join(figures)}</div>"
        f'<div class="remark">{escape(", ".join(remarks))}</div></div>'
    )


def orders(status: Status) -> list[Block]:
    outlook, clock = status.forecast, status.plant.clock
    if outlook is None:
        return [Note("There is no forecast yet.")]
    rows = [
        [
            order.order,
            wording.deadline(clock, (order.due or 0) - clock.epoch),
            news.when(clock, order.p50),
            wording.percent(order.on_time),
            order.why,
        ]
        for order in outlook.in_danger
    ]
    table = _unfolded(["Order in danger", "Due", "Likely finish", "On time", "Why"], rows)
    proposed = [
        f"{one.row}: {one.column} {one.proposed:g} in place of {one.value:g}, as {one.evidence}."
        for one in outlook.corrections
    ]
    return [
        table if rows else Note("No order is in danger.", tone="good"),
        Note(news.score_text(outlook.score)),
        *([Note("What happened speaks against the plant's tables.", proposed)] if proposed else []),
    ]


def alerts_and_news(status: Status) -> list[Block]:
    plant = status.plant
    alerts = [news.alert_note(plant, alert) for alert in reversed(status.alerts)]
    return [
        _unfolded(
            ["When", "About", what],
            [[news.when(plant.clock, note.time), note.subject, note.text] for note in notes],
        )
        if notes
        else Note(none)
        for what, notes, none in (
            ("Open alert", alerts, "No alert is open."),
            ("News", status.notes, "There is no news."),
        )
    ]


def _unfolded(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    """Each redrawing would fold its rows away again."""
    return Table(headers, rows, shown=len(rows))


def plan_against_actual(timeline: Timeline) -> go.Figure:
    """It opens on the day in hand."""
    plant, now = timeline.plant, timeline.now
    since = max(0, now - DAY // 2) // (DAY // 2) * (DAY // 2)
    window = (since, since + DAY + DAY // 2)
    drawn = gantt(plant, timeline.happened, against=timeline.planned, window=window).to_dict()
    (at,) = TimeAxis(plant.clock).places([now])
    line = {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1}
    drawn["layout"]["shapes"] = [*drawn["layout"].get("shapes", ()), line | {"name": "Now"}]
    return go.Figure(drawn["data"], drawn["layout"], _validate=False)


def sensor_chart(clock: Clock, sensor: Sensor, points: Sequence[tuple[float, float]]) -> go.Figure:
    axis = TimeAxis(clock)
    times = axis.places([time - clock.epoch for time, _ in points])
    line: theme.Trace = {"type": "scatter", "mode": "lines", "x": times}
    traces = [line | {"name": theme.plain(sensor.channel), "y": [value for _, value in points]}]
    for name, level, colour in (
        ("Alert above", sensor.warn, theme.ORANGE),
        ("Limit", sensor.limit, theme.RED),
    ):
        if level is not None:
            ends = {"x": [times[0], times[-1]], "y": [level, level], "name": name}
            traces.append(line | ends | {"line": {"color": colour, "dash": "dash"}})
    hours = axis.axis() | {"tickformatstops": [], "tickformat": "%H:%M"}
    return theme.figure(
        traces, height=200, showlegend=True, xaxis=hours, yaxis=theme.titled(sensor.unit)
    )
