"""A recording played through the monitor, with all that it showed on the way."""

import math
import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from twin.files.reading import Reading
from twin.files.values import header_key
from twin.plant import Plant, Sensor, SensorKind
from twin.problems import InputError, Problem, did_you_mean
from twin.sensors.findings import Alert, Remark, StateChange
from twin.sensors.monitor import Monitor
from twin.sources.events import Measurement
from twin.sources.recordings import read_recording
from twin.sources.tables import file_stem
from twin.sources.wiring import Wiring, scaled

# What a channel that no table describes is taken for, by the words of its name.
_KINDS_BY_NAME: dict[SensorKind, str] = {
    "co2": r"co2",
    "dust": r"dust|pm ?(2 ?5|10)",
    "humidity": r"humidity",
    "reject_rate": r"(reject|scrap)s? (rate|share)",
    "rejects": r"rejects",
    "pieces": r"pieces|counter|count|total",
}


@dataclass(frozen=True, eq=False)
class Trace:
    """A channel's readings, and its gauge after each. What was not yet known is NaN."""

    sensor: Sensor
    times: "array[float]" = field(default_factory=lambda: array("d"))
    raw: "array[float]" = field(default_factory=lambda: array("d"))
    gauges: "array[float]" = field(default_factory=lambda: array("d"))  # a Gauge's fields, in turn


@dataclass(frozen=True, eq=False)
class Review:
    source: str
    zone: ZoneInfo
    monitor: Monitor
    traces: list[Trace]
    histories: list[list[Alert]]  # each alert's revisions; the first raised comes first
    states: list[StateChange]
    notes: list[str]

    @property
    def alerts(self) -> list[Alert]:
        """Each alert as it stood at the recording's end."""
        return [history[-1] for history in self.histories]

    def local(self, time: float) -> datetime:
        return datetime.fromtimestamp(round(time), self.zone)


def health(
    path: Path | str,
    plant: Plant | None = None,
    reading: Reading | None = None,
    *,
    machine: str = "",
    since: float = -math.inf,
    until: float = math.inf,
) -> Review:
    """Find the alerts in a recording, using at each moment only what came before it.

    `machine` is what the channels belong to where the plant's sensors table does not say.
    """
    reading = reading or Reading()
    if plant and not reading.timezone:
        reading = replace(reading, timezone=plant.clock.zone.key)
    if plant and machine and machine not in plant.machines:
        advice = did_you_mean(machine, plant.machines, "name one of its machines")
        raise InputError(Problem(f"the plant has no machine {machine!r}", advice))
    readings = [r for r in read_recording(path, reading) if since <= r.time <= until]
    if not readings:
        raise InputError(Problem("it has no readings in the time asked for", file=str(path)))
    notes: list[str] = []
    wiring = _wire(dict.fromkeys((r.board, r.channel) for r in readings), plant, machine, notes)
    sensors = list(dict.fromkeys(sensor for rows in wiring.values() for sensor in rows))
    traces = [Trace(sensor) for sensor in sensors]
    review = Review(str(path), reading.zone, Monitor(sensors), traces, [], [], notes)
    _play(readings, wiring, review)
    if not any(trace.times for trace in traces):
        raise InputError(Problem("every reading is an overload", "check the sensor", str(path)))
    notes += _unjudged(review)
    return review


def _wire(
    channels: Iterable[tuple[str, str]], plant: Plant | None, machine: str, notes: list[str]
) -> dict[tuple[str, str], list[Sensor]]:
    """The sensors that each board's channel feeds: the table's, or else one that is made up."""
    table = Wiring(plant.sensors if plant else ())
    wiring = {channel: table.sensors(*channel) for channel in channels}
    unlisted = [channel for channel, rows in wiring.items() if not rows]
    if unlisted and len(unlisted) < len(wiring) and not machine:
        names = ", ".join(dict.fromkeys(name for _, name in unlisted))
        notes.append(f"Not in the sensors table, so not watched: {names}.")
        return wiring
    for board, name in unlisted:
        owner = machine or _owner(board, name, plant)
        wiring[board, name] = [Sensor(owner, name, _kind(name))]
    return wiring


def _owner(board: str, channel: str, plant: Plant | None) -> str:
    """The machine that the channel, the board or the file is named after, or the only one."""
    board = file_stem(board) or board
    machines = {header_key(name): name for name in plant.machines} if plant else {}
    otherwise = next(iter(machines.values())) if len(machines) == 1 else board
    return machines.get(header_key(channel)) or machines.get(header_key(board), otherwise)


def _kind(channel: str) -> SensorKind:
    words = " ".join(re.findall(r"[^\W_]+", channel.lower()))
    kinds = (kind for kind, name in _KINDS_BY_NAME.items() if re.search(rf"\b({name})\b", words))
    return next(kinds, "other")


def _play(
    readings: list[Measurement], wiring: dict[tuple[str, str], list[Sensor]], review: Review
) -> None:
    traces = {trace.sensor: trace for trace in review.traces}
    feeds = {channel: [traces[sensor] for sensor in rows] for channel, rows in wiring.items()}
    monitor = review.monitor
    histories: dict[tuple[str, str, float], list[Alert]] = {}
    for board, channel, time, raw in readings:
        for trace in feeds[board, channel]:
            sensor, skipped = trace.sensor, monitor.skipped
            value = scaled(sensor, raw)
            for finding in monitor.update(sensor, time, value):
                if isinstance(finding, Alert):
                    histories.setdefault(finding.key, []).append(finding)
                elif isinstance(finding, Remark):
                    when = f"{review.local(time):%Y-%m-%d %H:%M}"
                    review.notes.append(f"{sensor.channel}, {when}: {finding.text}.")
                else:
                    review.states.append(finding)
            if monitor.skipped == skipped:
                trace.times.append(time)
                trace.raw.append(value)
                trace.gauges.extend(math.nan if v is None else v for v in monitor.gauge(sensor))
    review.states.extend(monitor.tick(readings[-1].time))
    review.states.sort()
    review.histories.extend(histories.values())


def _unjudged(review: Review) -> list[str]:
    """No alert is no comfort where nothing could be judged, so that must be said."""
    gauges = {trace.sensor: review.monitor.gauge(trace.sensor) for trace in review.traces}
    blind = [
        sensor.channel
        for sensor, gauge in gauges.items()
        if gauge.warn is None and gauge.low is None and sensor.kind != "pieces"
    ]
    notes = []
    if blind:
        notes.append(
            f"Too few steady readings to learn a healthy level, so not judged: {', '.join(blind)}. "
            "Record for longer, or set warn in the plant's sensors table."
        )
    if review.monitor.skipped:
        notes.append(
            f"Passed over {review.monitor.skipped:,} readings: a repeated time, or no number."
        )
    return notes
