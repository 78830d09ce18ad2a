"""Wear on one channel, against fixed limits or its learned healthy level, and the time left."""

from dataclasses import replace

from firmware.filters import Median, MovingAverage
from twin.clock import DAY, HOUR, MINUTE
from twin.plant import Sensor
from twin.sensors.baseline import MARGINS_TO_LIMIT, MATERIAL_RISE, Baseline, Learner
from twin.sensors.findings import Alert, Finding, Gauge, Remark, State
from twin.sensors.growth import Growth

MEDIAN_OF = 7
SMOOTHING = 0.2
LONGEST_SAFE_PERIOD = 7 * DAY
FURTHEST_FORECAST = 3650 * DAY
SAFE_SHARE = 0.5  # of the time left, because wear speeds up
RECOVERY = DAY  # of healthy running, after which a fault is taken to have been mended
START_UP = 5  # a leap to this many times the first level seen is the machine starting

# Where only `warn` or `low` is set, the limit lies as far beyond it as a learned one would.
_LIMIT_BEYOND = (MARGINS_TO_LIMIT - 1) * MATERIAL_RISE / (1 + MATERIAL_RISE)


class Spell:
    """How long something has been so without a break."""

    def __init__(self) -> None:
        self._readings = 0
        self._since = 0.0

    def lasts(self, time: float, *, so: bool) -> bool:
        """Whether it has lasted too long to be a knock, on a fast channel or a slow one."""
        if not self._readings:
            self._since = time
        self._readings = self._readings + 1 if so else 0
        seconds = time - self._since
        return (self._readings >= 15 and seconds >= 15) or (
            self._readings >= 3 and seconds >= 10 * MINUTE
        )


class Wear:
    """Watches one side of a channel. A fall below `low` is watched as a rise of the negative."""

    def __init__(self, sensor: Sensor, *, falling: bool = False, state_known: bool = False) -> None:
        self.sensor = sensor
        self.alert: Alert | None = None
        self._sign = -1 if falling else 1
        self._may_be_off = not state_known and sensor.kind != "reject_rate"
        self._warn, self._limit = _fixed_levels(sensor, falling=falling)
        fixed = falling or sensor.warn is not None
        self._learner = None if fixed else Learner(may_be_off=self._may_be_off)
        self._baseline: Baseline | None = None
        self._has_seen_off = False
        self._last_time: float | None = None
        self._readings = 0
        self._forget_readings()

    @property
    def gauge(self) -> Gauge:
        level, warn, limit = (
            None if value is None else self._sign * value
            for value in (self._smooth.level, self._warn, self._limit)
        )
        return Gauge(level, warn, limit) if self._sign > 0 else Gauge(level, None, limit, warn)

    def update(self, time: float, raw: float, state: State) -> list[Finding]:
        """Take a reading. Where no channel tells the machine's state, it is `unknown`."""
        elapsed = 0.0 if self._last_time is None else min(time - self._last_time, HOUR)
        self._last_time = time
        resting = state in ("idle", "stopped")
        if resting and (self.sensor.warn is None or self._sign < 0):
            return []
        value = self._median.update(self._sign * raw)
        if state != "running" and self._baseline and self._is_off(self._baseline, value):
            self._above.lasts(time, so=False)
            return []
        level = self._smooth.update(value)
        self._readings += 1
        if self._readings % MEDIAN_OF == 0 and not resting:
            self._growth.add(time, value)
        if self._learner and not self.alert and (state == "running" or self._learns_blind):
            self._learn(self._learner, time, raw, value)
        if self._warn is None:
            return []
        # The median falls at once after a burst, and the average is slow to rise in noise.
        held = min(value, level)
        if self.alert is None:
            lasting = self._above.lasts(time, so=held > self._warn)
            return self._raise(time, held, self._warn) if lasting else []
        return self._follow(self.alert, time, held, 0 if resting else elapsed)

    def serviced(self, time: float) -> list[Finding]:
        """End the alert, if there is one. What was learned of the healthy level stands."""
        alert, self.alert = self.alert, None
        self._forget_readings()
        return [replace(alert, updated=time, over=True)] if alert else []

    @property
    def _learns_blind(self) -> bool:
        return self._may_be_off or self.sensor.kind == "reject_rate"

    def _forget_readings(self) -> None:
        self._median, self._smooth = Median(MEDIAN_OF), MovingAverage(SMOOTHING)
        self._growth, self._above, self._beyond = Growth(), Spell(), Spell()
        self._healthy_for = 0.0

    def _is_off(self, baseline: Baseline, value: float) -> bool:
        off = self.sensor.kind != "reject_rate" and baseline.is_off(value)
        self._has_seen_off |= off
        return off

    def _learn(self, learner: Learner, time: float, raw: float, value: float) -> None:
        baseline = learner.update(time, raw, value)
        if baseline is None:
            return
        self._has_seen_off |= learner.has_seen_off
        self._baseline, self._learner = baseline, None
        self._warn = baseline.level + baseline.margin
        if self.sensor.limit is None:
            self._limit = baseline.level + MARGINS_TO_LIMIT * baseline.margin
        else:
            halfway = (baseline.level + self.sensor.limit) / 2
            self._warn = min(self._warn, halfway, self.sensor.limit)

    def _raise(self, time: float, level: float, warn: float) -> list[Finding]:
        if self._baseline and self._is_start_up(self._baseline, level):
            text = (
                f"its level leapt from {self._baseline.level:.3g} to {level:.3g}, which "
                "is taken for the machine starting; if it was already running, inspect it now"
            )
            self._baseline, self._learner = None, Learner(may_be_off=True)
            self._warn, self._limit = _fixed_levels(self.sensor, falling=False)
            self._has_seen_off = True
            self._forget_readings()
            return [Remark(time, self.sensor, text)]
        beyond = self._limit is not None and level >= self._limit
        limit_at = time if beyond else self._limit_at(time, level)
        safe_until = self._safe_until(time, limit_at)
        shown, threshold = self._sign * level, self._sign * warn
        self.alert = Alert(self.sensor, "wear", time, time, shown, threshold, safe_until, limit_at)
        return [self.alert]

    def _is_start_up(self, baseline: Baseline, level: float) -> bool:
        if not self._may_be_off or self._has_seen_off:
            return False
        within_limit = self.sensor.limit is None or level < self.sensor.limit
        return within_limit and START_UP * abs(baseline.level) < level

    def _follow(self, alert: Alert, time: float, level: float, elapsed: float) -> list[Finding]:
        """Revise an open alert. Wear can seem to heal, so its safe period only ever shrinks."""
        self._count_healthy_time(level, self._sign * alert.threshold, elapsed)
        if self._healthy_for >= RECOVERY:
            return self.serviced(time)
        if self._beyond.lasts(time, so=self._limit is not None and level >= self._limit):
            limit_at: float | None = time
        elif self._readings % MEDIAN_OF == 0:
            limit_at = self._limit_at(time, level)
        else:
            return []
        safe_until, promised = self._safe_until(time, limit_at), alert.safe_until or time
        # A change of less than a fifth of what remains is not worth a new plan.
        if promised <= time or safe_until > promised - (promised - time) / 5:
            return []
        self.alert = replace(
            alert, updated=time, level=self._sign * level, safe_until=safe_until, limit_at=limit_at
        )
        return [self.alert]

    def _count_healthy_time(self, level: float, warn: float, elapsed: float) -> None:
        healthy = (self._baseline.level + warn) / 2 if self._baseline else warn
        if level > healthy:
            self._healthy_for = 0
        elif not (self._may_be_off and not self._baseline and 0 <= START_UP * level < warn):
            self._healthy_for += elapsed

    def _limit_at(self, time: float, level: float) -> float | None:
        if self._limit is None or self._warn is None or level >= self._limit:
            return None
        rate = self._growth.rate(least_rise=(self._limit - self._warn) / 25)
        left = (self._limit - level) / rate if rate else None
        return time + left if left and left < FURTHEST_FORECAST else None

    def _safe_until(self, time: float, limit_at: float | None) -> float:
        left = LONGEST_SAFE_PERIOD if limit_at is None else SAFE_SHARE * (limit_at - time)
        return time + max(min(left, LONGEST_SAFE_PERIOD), self.sensor.task_seconds)


def _fixed_levels(sensor: Sensor, *, falling: bool) -> tuple[float | None, float | None]:
    """The alert level and the limit that the table sets for one side, mirrored if it falls."""
    limit_is_low = sensor.low is not None and sensor.limit is not None and sensor.limit < sensor.low
    sign, warn = (-1, sensor.low) if falling else (1, sensor.warn)
    limit = sign * sensor.limit if sensor.limit is not None and limit_is_low == falling else None
    if warn is None:
        return limit, limit
    return sign * warn, sign * warn + _LIMIT_BEYOND * abs(warn) if limit is None else limit
