"""The report of `health`: the alerts, and each channel against its limits."""

import math
from collections import defaultdict
from itertools import pairwise
from pathlib import PurePath

import numpy as np

from scenarios.reports import theme
from scenarios.reports.page import Block, Chart, KeyFigure, Note, Page, Section, Table
from scenarios.reports.wording import count, duration, listing, moment
from twin.plant import Sensor
from twin.sensors.findings import Alert, Gauge
from twin.sensors.review import Review, Trace

_BUCKETS = 1000
_MOST_CHARTS = 40
_LINES = {
    "level": ("Filtered", theme.BLUE, "solid"),
    "warn": ("Alert level", theme.ORANGE, "dash"),
    "low": ("Low level", theme.ORANGE, "dash"),
    "limit": ("Limit", theme.RED, "solid"),
}


def health_page(review: Review) -> Page:
    first = min(trace.times[0] for trace in review.traces if trace.times)
    last = max(trace.times[-1] for trace in review.traces if trace.times)
    raised = {h[0].sensor: h[0].time for h in reversed(review.histories)}
    traces = [trace for trace in review.traces if trace.times and trace.sensor.kind != "pieces"]
    traces.sort(key=lambda trace: raised.get(trace.sensor, math.inf))
    charts: list[Block] = [_chart(review, trace) for trace in traces[:_MOST_CHARTS]]
    if len(traces) > _MOST_CHARTS:
        charts.append(Note(f"{count(len(traces) - _MOST_CHARTS, 'more channel')} not shown."))
    return Page(
        "Machine health",
        verdict(review),
        [
            KeyFigure("Alerts", f"{len(review.histories):,}"),
            KeyFigure("Channels", f"{len(review.traces):,}"),
            KeyFigure("Recorded", duration(last - first), f"until {_when(review, last)}"),
        ],
        [
            Section("Alerts", [alert_table(review)] if review.histories else []),
            Section("Notes", [Note(note) for note in review.notes]),
            Section("Machine states", _states(review, last)),
            Section("Channels", charts),
        ],
        PurePath(review.source).name,
        "bad" if review.monitor.alerts else "warning" if review.notes else "good",
    )


def verdict(review: Review) -> str:
    if not review.histories:
        return "No alert." + (" See the notes." if review.notes else "")
    first, *later = dict.fromkeys(_name(review, alert.sensor) for alert in review.alerts)
    text = f"{first} raised an alert on {_when(review, review.alerts[0].time)}"
    text += f", and later {listing(later)}." if later else "."
    ends = [alert.safe_until for alert in review.monitor.alerts if alert.safe_until is not None]
    return f"{text} Maintenance is due by {_when(review, min(ends))}." if ends else text


def alert_table(review: Review) -> Table:
    rows = [
        [
            _when(review, first.time),
            _name(review, first.sensor),
            _finding(first),
            _when(review, first.safe_until),
            _standing(review, first, last),
        ]
        for first, last in ((history[0], history[-1]) for history in review.histories)
    ]
    return Table(["Raised", "Channel", "Finding", "Then safe until", "Since then"], rows)


def _finding(alert: Alert) -> str:
    cause = {"wear": "wear", "rejects": "share of rejects", "air": "bad air"}[alert.cause]
    side = "above" if alert.level >= alert.threshold else "below"
    level = f"{alert.level:.4g} {'' if alert.cause == 'rejects' else alert.sensor.unit}".rstrip()
    return f"{cause}: {level}, {side} {alert.threshold:.4g}"


def _standing(review: Review, first: Alert, last: Alert) -> str:
    if last.closed:
        return f"closed from {_when(review, last.closed[0])} to {_when(review, last.closed[1])}"
    if last.over:
        return f"over since {_when(review, last.updated)}"
    moved = last.safe_until != first.safe_until
    return f"brought forward to {_when(review, last.safe_until)}" if moved else "still open"


def _when(review: Review, time: float | None) -> str:
    return "–" if time is None else moment(review.local(time), year=True)


def _name(review: Review, sensor: Sensor) -> str:
    several = any(trace.sensor.machine != sensor.machine for trace in review.traces)
    return f"{sensor.machine}: {sensor.channel}" if several else sensor.channel


def _states(review: Review, last: float) -> list[Block]:
    changes = defaultdict(list)
    for time, machine, state in review.states:
        changes[machine].append((time, state))
    states = ("running", "idle", "stopped", "unknown")
    rows = []
    for machine, own in changes.items():
        spells = list(pairwise([*own, (last, "unknown")]))
        seconds = (sum(b[0] - a[0] for a, b in spells if a[1] == state) for state in states)
        rows.append([machine, *map(duration, seconds)])
    return [Table(["Machine", *map(str.capitalize, states)], rows)] if rows else []


def _chart(review: Review, trace: Trace) -> Chart:
    sensor, raw = trace.sensor, np.asarray(trace.raw)
    gauges = np.asarray(trace.gauges).reshape(len(raw), -1)
    # Each bucket's lowest and highest reading, so that thinning hides no spike.
    buckets = np.array_split(np.arange(len(raw)), min(len(raw), _BUCKETS))
    extremes = (b[pick(raw[b])] for b in buckets for pick in (np.argmin, np.argmax))
    shown = sorted({0, len(raw) - 1, *extremes})
    times = [_wall(review, trace.times[index]) for index in shown]
    lines = []
    if sensor.kind != "rejects":
        lines.append(theme.line("Raw", times, raw[shown].tolist(), "#B8C2CC", width=1))
    own = [history for history in review.histories if history[0].sensor == sensor]
    forecasts = [alert for history in own for alert in _forecasts(history)]
    first, last = trace.times[0], trace.times[-1]
    edge = min(max([last, *(alert.limit_at or last for alert in forecasts)]), 2 * last - first)
    for field, values in zip(Gauge._fields, gauges[shown].T, strict=True):
        if not np.isnan(values).all():
            name, colour, dash = _LINES[field]
            onward = None if field == "level" else float(values[-1])
            x, y = [*times, _wall(review, edge)], [*values.tolist(), onward]
            lines.append(theme.line(name, x, y, colour, dash))
    if forecasts:
        lines.append(
            _forecast_line(review, forecasts, review.monitor.gauge(sensor).limit or 0, edge)
        )
    if own:
        lines.append(_marks(review, [history[0] for history in own]))
    unit = "share of pieces" if sensor.kind == "rejects" else sensor.unit
    figure = theme.figure(lines, height=300, xaxis={"type": "date"}, yaxis=theme.titled(unit))
    return Chart(
        figure, f"{_name(review, sensor)}: {count(len(own), 'alert') if own else 'no alert'}"
    )


def _forecasts(history: list[Alert]) -> list[Alert]:
    """An alert's first and last forecast."""
    made = [alert for alert in history if (alert.limit_at or 0) > alert.updated and not alert.over]
    return list(dict.fromkeys(made[:1] + made[-1:]))


def _forecast_line(review: Review, alerts: list[Alert], limit: float, edge: float) -> theme.Trace:
    """From each forecast's level to the limit, or as far as the chart's edge."""
    times: list[str | None] = []
    levels: list[float | None] = []
    for alert in alerts:
        left = (alert.limit_at or math.inf) - alert.updated
        drawn = min(left, edge - alert.updated)
        times += [_wall(review, alert.updated), _wall(review, alert.updated + drawn), None]
        levels += [alert.level, alert.level + (limit - alert.level) * drawn / left, None]
    return theme.line("Forecast", times, levels, theme.INK, "dot")


def _marks(review: Review, alerts: list[Alert]) -> theme.Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Alert",
        "x": [_wall(review, alert.time) for alert in alerts],
        "y": [alert.level for alert in alerts],
        "marker": {"color": theme.RED, "size": 11, "symbol": "diamond"},
    }


def _wall(review: Review, time: float) -> str:
    return review.local(time).replace(tzinfo=None).isoformat(" ")
