"""From frames to marks and alerts. No clock is read, so a replay shows the same."""

from dataclasses import dataclass, field

from scenarios.shadow.records import Mark, Note, Sighting
from twin.plant import Sensor
from twin.sensors.findings import Alert, Finding, Remark, State, StateChange
from twin.sensors.monitor import Monitor
from twin.sources.events import Sample
from twin.sources.wiring import Wiring, scaled

COUNT_SECONDS = 30  # a fast counter makes a mark no more often, unless the state changes
HEALTHY_READINGS = 15  # in a row after a stop, which show that a fault was mended in it
WELL_BELOW = 0.9  # of an alert's threshold
MOST_COUNTED = 10**7  # between two readings; a larger leap is a glitch, or another counter


@dataclass
class Findings:
    """What has been seen and is not yet stored."""

    marks: list[Mark] = field(default_factory=list)
    alerts: list[Alert] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


@dataclass
class _Machine:
    name: str
    state: State = "unknown"
    since: float | None = None
    heard: float = 0.0
    readings: dict[str, float] = field(default_factory=dict)
    pieces: int = 0  # counted, and in no mark yet
    rejects: int = 0
    counted_at: float | None = None  # none: no counter has been heard
    due: bool = False
    worn: dict[Sensor, Alert] = field(default_factory=dict)
    healthy: dict[Sensor, int] = field(default_factory=dict)  # readings in a row since a stop


class Senses:
    """Can be pickled, to go on after a restart."""

    def __init__(self, sensors: tuple[Sensor, ...]) -> None:
        self._wiring, self._monitor = Wiring(sensors), Monitor(sensors)
        self._machines = {sensor.machine: _Machine(sensor.machine) for sensor in sensors}
        self._feeds: dict[tuple[str, str], list[Sensor]] = {}

    @property
    def alerts(self) -> list[Alert]:
        return self._monitor.alerts

    def sightings(self) -> dict[str, Sighting]:
        return {
            name: Sighting(m.state, m.since, m.heard, self._monitor.silent_from(name), m.readings)
            for name, m in self._machines.items()
            if m.readings
        }

    def take(self, sample: Sample, found: Findings) -> None:
        time, monitor = sample.time, self._monitor
        counters = []
        for channel, raw in sample.values.items():
            sensors = self._feeds.get((sample.board, channel))
            for sensor in self._wire(sample, channel, found) if sensors is None else sensors:
                machine, value = self._machines[sensor.machine], scaled(sensor, raw)
                skipped = monitor.skipped
                findings = monitor.update(sensor, time, value)
                if monitor.skipped != skipped:
                    continue
                if sensor.kind in ("pieces", "rejects"):
                    findings += _count(machine, sensor, time, value)
                    counters.append(machine)
                machine.heard, machine.readings[sensor.channel] = time, value
                if machine.healthy and machine.state == "running" and sensor in machine.healthy:
                    findings += self._mended(machine, sensor, time)
                for finding in findings:
                    _note(machine, finding, found)
        for machine in counters:
            last = machine.counted_at
            if machine.due and (last is None or time - last >= COUNT_SECONDS):
                _mark_count(machine, time, found)

    def _wire(self, sample: Sample, channel: str, found: Findings) -> list[Sensor]:
        sensors = self._feeds[sample.board, channel] = self._wiring.sensors(sample.board, channel)
        if not sensors:
            text = f"{channel} is in no row of the sensors table, so it is only stored"
            found.notes.append(Note(sample.time, "wiring", sample.board, text))
        return sensors

    def _mended(self, machine: _Machine, sensor: Sensor, time: float) -> list[Finding]:
        level, threshold = self._monitor.gauge(sensor).level, machine.worn[sensor].threshold
        well = level is not None and level < threshold - (1 - WELL_BELOW) * abs(threshold)
        machine.healthy[sensor] = machine.healthy[sensor] + 1 if well else 0
        sharing = (other for other in machine.worn if other.task == sensor.task)
        if any(machine.healthy.get(other, 0) < HEALTHY_READINGS for other in sharing):
            return []
        return self._monitor.serviced(machine.name, time, sensor.task)


def _count(machine: _Machine, sensor: Sensor, time: float, total: float) -> list[Finding]:
    """A total that falls has started again from zero. The first one heard counts for nothing."""
    last = machine.readings.get(sensor.channel, total)
    made = int(total) - int(last) if total >= last else max(0, int(total))
    if total < last - MOST_COUNTED:  # The end of a glitch, and no new start.
        made = 0
    if made > MOST_COUNTED:
        return [
            Remark(time, sensor, f"it leapt from {last:,.0f} to {total:,.0f}, which is not counted")
        ]
    if sensor.kind == "pieces":
        machine.pieces += made
        machine.due |= made > 0 or machine.counted_at is None
    elif machine.counted_at is not None:
        machine.rejects += made
        machine.due |= made > 0
    return []


def _mark_count(machine: _Machine, time: float, found: Findings) -> None:
    found.marks.append(Mark(time, machine.name, None, machine.pieces, machine.rejects))
    machine.pieces, machine.rejects, machine.counted_at, machine.due = 0, 0, time, False


def _note(machine: _Machine, finding: Finding, found: Findings) -> None:
    match finding:
        case StateChange(time, _, state):
            if machine.due and machine.state == "running":
                _mark_count(machine, max(time, machine.counted_at or time), found)
            found.marks.append(Mark(time, machine.name, state))
            machine.state, machine.since = state, time
            if state == "stopped":
                rising = (s for s, alert in machine.worn.items() if alert.level >= alert.threshold)
                machine.healthy = dict.fromkeys(rising, 0)
        case Remark(time, sensor, text):
            found.notes.append(Note(time, "sensor", machine.name, f"{sensor.channel}: {text}"))
        case Alert():
            found.alerts.append(finding)
            if finding.over:
                machine.worn.pop(finding.sensor, None)
                machine.healthy.pop(finding.sensor, None)
            elif finding.cause == "wear":
                machine.worn[finding.sensor] = finding
