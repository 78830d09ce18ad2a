"""All of a plant's sensors behind one call: a reading in, findings out."""

import math
from collections.abc import Iterable

from twin.plant import Sensor
from twin.sensors.air import USUAL_WARN, Air
from twin.sensors.findings import Alert, Finding, Gauge, State, StateChange
from twin.sensors.rejects import Rejects
from twin.sensors.states import MachineState
from twin.sensors.wear import Wear

_LARGEST = 1e30  # instruments report an overload as about 1e38


class _Machine:
    """The watchers of one machine."""

    def __init__(self, name: str, sensors: list[Sensor]) -> None:
        self.state = MachineState(name)
        self.state_known = any(sensor.running_above is not None for sensor in sensors)
        self.wear: dict[str, list[Wear]] = {}
        self.air: dict[str, Air] = {}
        self.rejects: dict[str, Rejects] = {}
        self.heard: dict[str, float] = {}
        for sensor in sensors:
            self.add(sensor)

    def add(self, sensor: Sensor) -> None:
        self.heard[sensor.channel] = -math.inf
        if sensor.kind in USUAL_WARN:
            self.air[sensor.channel] = Air(sensor)
        elif sensor.kind == "rejects":
            self.rejects[sensor.channel] = Rejects(sensor)
        elif sensor.kind != "pieces":
            self.wear[sensor.channel] = [
                Wear(sensor, falling=falling, state_known=self.state_known)
                for falling in _sides(sensor)
            ]

    def update(self, sensor: Sensor, time: float, value: float) -> list[Finding]:
        findings: list[Finding] = []
        if sensor.running_above is None:
            findings += self.state.tick(time)
        else:
            findings += self.state.update(sensor, time, value)
        for wear in self.wear.get(sensor.channel, ()):
            findings += wear.update(time, value, self.state.state)
        if sensor.channel in self.air:
            findings += self.air[sensor.channel].update(time, value)
        for channel, rejects in self.rejects.items():
            if sensor.kind == "pieces" or channel == sensor.channel:
                findings += rejects.count(sensor, time, value)
        return findings

    @property
    def mendable(self) -> list[Wear | Rejects]:
        return [*(side for sides in self.wear.values() for side in sides), *self.rejects.values()]


def _sides(sensor: Sensor) -> list[bool]:
    """For each side of a channel that is watched, whether it is the falling one."""
    if sensor.low is None:
        return [False]
    rises = sensor.warn is not None or (sensor.limit is not None and sensor.limit > sensor.low)
    return [False, True] if rises else [True]


class Monitor:
    """Turns readings into states and alerts. It can be pickled, to go on after a restart."""

    def __init__(self, sensors: Iterable[Sensor] = ()) -> None:
        by_machine: dict[str, list[Sensor]] = {}
        for sensor in sensors:
            by_machine.setdefault(sensor.machine, []).append(sensor)
        self._machines = {name: _Machine(name, rows) for name, rows in by_machine.items()}
        self.skipped = 0  # readings that were no number, or no later than their channel's last

    def update(self, sensor: Sensor, time: float, value: float) -> list[Finding]:
        """Take a reading, already scaled. A sensor not seen before is watched from now on."""
        if sensor.machine not in self._machines:
            self._machines[sensor.machine] = _Machine(sensor.machine, [sensor])
        machine = self._machines[sensor.machine]
        if sensor.channel not in machine.heard:
            machine.add(sensor)
        if not (abs(value) < _LARGEST and machine.heard[sensor.channel] < time < math.inf):
            self.skipped += 1
            return []
        machine.heard[sensor.channel] = time
        return machine.update(sensor, time, value)

    def tick(self, now: float) -> list[StateChange]:
        """Notice the machines that have fallen silent. Call it while no readings come."""
        return [change for machine in self._machines.values() for change in machine.state.tick(now)]

    def serviced(self, machine: str, time: float, task: str | None = None) -> list[Finding]:
        """End a machine's alerts, or those of sensors that call for `task`: the work is done."""
        watchers = self._machines[machine].mendable if machine in self._machines else []
        mended = (watcher for watcher in watchers if task in (None, watcher.sensor.task))
        return [finding for watcher in mended for finding in watcher.serviced(time)]

    def state(self, machine: str) -> State:
        return self._machines[machine].state.state if machine in self._machines else "unknown"

    def silent_from(self, machine: str) -> float:
        """When the machine's state becomes unknown, unless more is heard."""
        return self._machines[machine].state.silent_from

    @property
    def alerts(self) -> list[Alert]:
        """The alerts that are open, oldest first."""
        watchers = (w for m in self._machines.values() for w in (*m.mendable, *m.air.values()))
        return sorted((w.alert for w in watchers if w.alert), key=lambda alert: alert.time)

    def gauge(self, sensor: Sensor) -> Gauge:
        """Where a watched channel stands. For rejects, the level is their recent share."""
        machine, channel = self._machines[sensor.machine], sensor.channel
        if channel in machine.wear:
            first, last = machine.wear[channel][0].gauge, machine.wear[channel][-1].gauge
            return first._replace(low=last.low)
        watcher = machine.air.get(channel) or machine.rejects.get(channel)
        return watcher.gauge if watcher else Gauge(None)
