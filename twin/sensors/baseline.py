"""A channel's healthy level, learned from its first steady readings while the machine runs."""

from collections import deque
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from twin.clock import DAY, HOUR

# A rise must be both beyond chance and large enough to matter. Noise alone would not do: a
# healthy machine wanders by several per cent, which on a quiet sensor is many deviations.
DEVIATIONS = 6
MATERIAL_RISE = 0.25
MARGINS_TO_LIMIT = 4  # so a quiet channel meets its limit when it has doubled

READINGS, FEWEST_READINGS = 100, 30  # the fewer will do where they span a day
_CLOSEST = 0.9  # seconds; a faster channel is learned from about one reading a second
_EVERY = 10  # readings between attempts
_STEADY_SHARE = 1 / 8  # of a material rise: the most that a steady window gains between its halves


class Baseline(NamedTuple):
    level: float
    deviation: float

    @property
    def margin(self) -> float:
        """How far above the healthy level an alert begins."""
        return max(DEVIATIONS * self.deviation, MATERIAL_RISE * abs(self.level))

    def is_off(self, value: float) -> bool:
        """Whether a value is so far below this level that the machine cannot be working."""
        return value < min(self.level / 2, self.level - DEVIATIONS * self.deviation)


class _Sample(NamedTuple):
    time: float
    raw: float
    value: float  # without spikes


class Learner:
    """Gathers readings until they show a steady level. `may_be_off`: nothing says if it runs."""

    def __init__(self, *, may_be_off: bool) -> None:
        self.has_seen_off = False
        self._may_be_off = may_be_off
        self._samples: deque[_Sample] = deque(maxlen=READINGS)
        self._working: Baseline | None = None
        self._taken = 0

    def update(self, time: float, raw: float, value: float) -> Baseline | None:
        if self._samples and time - self._samples[-1].time < _CLOSEST:
            return None
        if self._working and self._working.is_off(value):
            self.has_seen_off = True
            return None
        self._samples.append(_Sample(time, raw, value))
        self._taken += 1
        if self._taken % _EVERY or len(self._samples) < FEWEST_READINGS:
            return None
        if self._may_be_off:
            self._drop_off_readings()
        enough = FEWEST_READINGS if time - self._samples[0].time >= DAY else READINGS
        if len(self._samples) < enough:
            return None
        ordered = sorted(sample.value for sample in self._samples)
        spread = (_quantile(ordered, 0.84) - _quantile(ordered, 0.16)) / 2
        baseline = Baseline(median(ordered), max(spread, self._noise()))
        return baseline if self._is_steady(baseline) else None

    def _drop_off_readings(self) -> None:
        # The middle of the highest thirty, so that a surge at start-up is not taken for work.
        ordered = sorted(sample.value for sample in self._samples)
        self._working = Baseline(ordered[-FEWEST_READINGS // 2], 2 * self._noise())
        kept = [sample for sample in self._samples if not self._working.is_off(sample.value)]
        self.has_seen_off |= len(kept) < len(self._samples)
        self._samples = deque(kept, maxlen=READINGS)

    def _noise(self) -> float:
        """The deviation left after the median, from steps between readings, which ignore drift.

        Of normal noise, three quarters of the steps are within 1.63 deviations, and a median of
        seven leaves 0.46 of a deviation. This quartile is not zero on a coarse sensor.
        """
        steps = sorted(abs(b.raw - a.raw) for a, b in pairwise(self._samples))
        return _quantile(steps, 0.75) / 1.63 * 0.46

    def _is_steady(self, baseline: Baseline) -> bool:
        """Not while it warms up, has just jumped, or only ever counts upwards."""
        samples = list(self._samples)
        steps = [b.raw - a.raw for a, b in pairwise(samples) if b.raw != a.raw]
        if len(steps) > 2 and min(steps) > 0:
            return False
        if samples[-1].value > baseline.level + baseline.margin:
            return False
        early, late = samples[: len(samples) // 2], samples[len(samples) // 2 :]
        rise = median(s.value for s in late) - median(s.value for s in early)
        hours = (late[0].time - early[0].time) / HOUR
        # Held against the level and not the margin, which a rise itself would widen.
        slight = MATERIAL_RISE * abs(baseline.level) * min(hours, _STEADY_SHARE)
        return rise <= max(self._noise(), slight)


def _quantile(ordered: list[float], share: float) -> float:
    return ordered[round(share * (len(ordered) - 1))]
