"""What a sensor would read on a machine in a given state. The levels are invented."""

import math
from random import Random

from scenarios.shadow.emulator.stage import Truth
from twin.clock import HOUR
from twin.plant import Sensor
from twin.sensors.air import USUAL_WARN

NOISE = 0.05  # the deviation of a reading, over its level
SPIKES = 0.002  # the share of the readings that are three times too high
REJECTS = 0.01
WARNING = 40 * HOUR  # of running, over which wear shows before a failure
WORN = 3.0  # the level of a wearing channel at the failure, over its healthy one

_WEARING = ("vibration", "sound", "temperature")


class Signal:
    def __init__(self, sensor: Sensor, *, wears_out: bool, rng: Random) -> None:
        """A machine that does not wear out fails with no warning."""
        self.sensor, self._rng = sensor, rng
        self._wears = wears_out and sensor.kind in _WEARING
        self._levels = _levels(sensor)
        healthy = self._levels["running"]
        self._worn = max(WORN * healthy, sensor.limit or 0, 1.6 * (sensor.warn or 0)) / healthy

    def read(self, truth: Truth, rejects: int) -> float:
        """The raw value, before the sensor's scale and offset."""
        sensor = self.sensor
        if sensor.kind in ("pieces", "rejects"):
            value: float = rejects + (truth.pieces if sensor.kind == "pieces" else 0)
            return (value - sensor.offset) / sensor.scale
        value = self._levels[truth.state] * self._rng.gauss(1, NOISE)
        if self._wears and truth.life_left < WARNING and truth.state == "running":
            value *= math.pow(self._worn, 1 - truth.life_left / WARNING)
        if self._rng.random() < SPIKES:
            value *= 3
        return float(f"{(value - sensor.offset) / sensor.scale:.5g}")


def _levels(sensor: Sensor) -> dict[str, float]:
    """Healthy levels that lie well inside whatever thresholds the sensor has."""
    warn = next((x for x in (sensor.warn, USUAL_WARN.get(sensor.kind), sensor.limit) if x), None)
    least = max(sensor.running_above or 0, sensor.low or 0)
    if warn is not None and warn > least:
        running = min((least + warn) / 2, 2.5 * least or math.inf)
    else:
        running = 2.5 * least or (REJECTS if sensor.kind == "reject_rate" else 1.0)
    if sensor.running_above is not None:
        idle = ((sensor.idle_above or 0) + sensor.running_above) / 2
        return {"running": running, "idle": idle, "stopped": (sensor.idle_above or 0) / 10}
    if sensor.kind in ("vibration", "sound", "current") and sensor.low is None:
        return {"running": running, "idle": running / 5, "stopped": running / 50}
    return dict.fromkeys(("running", "idle", "stopped"), running)
