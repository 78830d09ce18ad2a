"""Bad air at a machine: an alert and, where the table says so, a time for which it is closed."""

from dataclasses import replace

from firmware.filters import Median
from twin.clock import MINUTE
from twin.plant import Sensor
from twin.sensors.findings import Alert, Finding, Gauge

# Alert levels where the table sets none, in ppm, µg/m³ and per cent. They are no legal limits.
USUAL_WARN = {"co2": 1500.0, "dust": 150.0, "humidity": 80.0}
HYSTERESIS = 0.05
DWELL = MINUTE


class Air:
    """Watches one channel of air, whether or not the machine runs."""

    def __init__(self, sensor: Sensor) -> None:
        self.sensor = sensor
        self.alert: Alert | None = None
        usual = USUAL_WARN[sensor.kind]
        usual = usual if sensor.limit is None else min(usual, sensor.limit)
        self._warn = usual if sensor.warn is None else sensor.warn
        self._median = Median(3)
        self._level: float | None = None
        self._bad_since: float | None = None
        self._closing_since: float | None = None
        self._last_bad = self._last_closing = 0.0

    @property
    def gauge(self) -> Gauge:
        return Gauge(self._level, self._warn, self.sensor.limit, self.sensor.low)

    def update(self, time: float, raw: float) -> list[Finding]:
        level = self._level = self._median.update(raw)
        passed = self._passed(level)
        if passed is None:
            self._bad_since = self._closing_since = None
            return self._end(self.alert, time, level) if self.alert else []
        self._last_bad = time
        self._bad_since = time if self._bad_since is None else self._bad_since
        before = self.alert
        closed = self._closure(time, level)
        if before is None and time - self._bad_since >= DWELL:
            self.alert = Alert(self.sensor, "air", time, time, level, passed, closed=closed)
        elif before and closed != before.closed:
            self.alert = replace(before, updated=time, level=level, closed=closed)
        return [self.alert] if self.alert and self.alert is not before else []

    def _passed(self, level: float) -> float | None:
        """The threshold that the level is beyond, if any."""
        slack = HYSTERESIS if self.alert else 0
        if level > self._warn - slack * abs(self._warn):
            return self._warn
        low = self.sensor.low
        return low if low is not None and level < low + slack * abs(low) else None

    def _closure(self, time: float, level: float) -> tuple[float, float] | None:
        """From when the air passed its limit until it could have been good for long enough."""
        closed = self.alert.closed if self.alert else None
        closes, limit = self.sensor.closes, self.sensor.limit
        if closes is None or (limit is not None and level <= limit):
            self._closing_since = None
            return closed
        self._closing_since = time if self._closing_since is None else self._closing_since
        if time - self._closing_since < DWELL:
            return closed
        self._last_closing = time
        if closed is None:
            return time, time + closes
        # Extended in strides, so that a long spell is not news at every reading.
        return closed if closed[1] - time > closes / 2 else (closed[0], time + closes)

    def _end(self, alert: Alert, time: float, level: float) -> list[Finding]:
        closed = alert.closed
        if closed and self.sensor.closes:
            closed = closed[0], self._last_closing + self.sensor.closes
        over = time - self._last_bad >= DWELL and (closed is None or time >= closed[1])
        if not over and closed == alert.closed:
            return []
        revised = replace(alert, updated=time, level=level, closed=closed, over=over)
        self.alert = None if over else revised
        return [revised]
