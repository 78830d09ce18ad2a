"""Running, idle, stopped or unknown, from the channels that have thresholds."""

import math

from twin.clock import MINUTE
from twin.plant import Sensor
from twin.sensors.findings import State, StateChange

HYSTERESIS = 0.1  # a level must fall this share below a threshold to count as below it
DWELL = 5  # seconds, and two readings, for which a new state must hold
MISSED_READINGS = 5  # after which a channel counts as silent
SHORTEST_SILENCE, FIRST_SILENCE = MINUTE, 30 * MINUTE


class _Witness:
    """What one channel says, and for how long that may be believed."""

    def __init__(self) -> None:
        self.says: State = "unknown"
        self.believed_until = -math.inf
        self._heard: float | None = None
        self._interval: float | None = None

    def hear(self, sensor: Sensor, time: float, value: float) -> None:
        if time > self.believed_until:
            self.says = "unknown"
        if _above(value, sensor.running_above, already=self.says == "running"):
            self.says = "running"
        elif _above(value, sensor.idle_above, already=self.says in ("running", "idle")):
            self.says = "idle"
        else:
            self.says = "stopped"
        if self._heard is not None:
            # The longest recent interval. A silence stretches it only as far as was waited.
            gap = min(time, self.believed_until) - self._heard
            self._interval = max(gap, 0.9 * (self._interval or 0))
        patience = FIRST_SILENCE if self._interval is None else MISSED_READINGS * self._interval
        self._heard, self.believed_until = time, time + max(patience, SHORTEST_SILENCE)


def _above(value: float, threshold: float | None, *, already: bool) -> bool:
    return threshold is None or value > threshold - already * HYSTERESIS * abs(threshold)


class MachineState:
    """One machine's state. It runs if any channel says so; silence is unknown, never stopped."""

    def __init__(self, machine: str) -> None:
        self.machine = machine
        self.state: State = "unknown"
        self._witnesses: dict[str, _Witness] = {}
        self._tell_stops: set[str] = set()
        self._proposed: StateChange | None = None
        self.silent_from = -math.inf

    def update(self, sensor: Sensor, time: float, value: float) -> list[StateChange]:
        changes = self.tick(time)
        if sensor.channel not in self._witnesses:
            self._witnesses[sensor.channel] = _Witness()
            if sensor.idle_above is not None:
                self._tell_stops.add(sensor.channel)
        self._witnesses[sensor.channel].hear(sensor, time, value)
        self.silent_from = max(witness.believed_until for witness in self._witnesses.values())
        verdict = self._verdict(time)
        if verdict == self.state:
            self._proposed = None
        elif self._proposed is None or self._proposed.state != verdict:
            self._proposed = StateChange(time, self.machine, verdict)
        elif time - self._proposed.time >= DWELL:
            changes.append(self._proposed)
            self.state, self._proposed = verdict, None
        return changes

    def tick(self, now: float) -> list[StateChange]:
        """Notice silence. The change is dated by the readings, however late this is called."""
        if now <= self.silent_from:
            return []
        was, self.state, self._proposed = self.state, "unknown", None
        return [] if was == "unknown" else [StateChange(self.silent_from, self.machine, "unknown")]

    def _verdict(self, now: float) -> State:
        said = {name: w.says for name, w in self._witnesses.items() if now <= w.believed_until}
        if "running" in said.values():
            return "running"
        of_stops = {says for name, says in said.items() if name in self._tell_stops}
        return "stopped" if of_stops == {"stopped"} else "idle"
