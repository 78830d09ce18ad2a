"""How fast a level is rising, over minutes or months, in a few dozen numbers."""

from collections import deque
from itertools import pairwise
from statistics import median

_SCALES = 22  # enough for a year of readings a second apart
_POINTS = 4
_DEVIATIONS = 2


class Growth:
    """Keeps the last four means of 1, 2, 4, 8... values each.

    A trend is three rises in a row at one scale. A single jump can make two at most, so it is
    never extended into a forecast.
    """

    def __init__(self) -> None:
        self._scales: list[deque[tuple[float, float]]] = []
        self._added = 0
        self._noise = 0.0

    def add(self, time: float, value: float) -> None:
        """Take a value whose noise is independent of the one before."""
        if self._added:
            step = abs(value - self._scales[0][-1][1])
            self._noise += (step - self._noise) / min(self._added, 100)
        self._added += 1
        for scale in range(_SCALES):
            if scale == len(self._scales):
                self._scales.append(deque(maxlen=_POINTS))
            points = self._scales[scale]
            points.append((time, value))
            if self._added % (2 << scale):
                break
            time, value = (time + points[-2][0]) / 2, (value + points[-2][1]) / 2

    def rate(self, least_rise: float) -> float | None:
        """The rise a second at the shortest scale that shows a trend, if any does."""
        for scale, points in enumerate(self._scales):
            if len(points) < _POINTS:
                break
            least = max(least_rise, _DEVIATIONS * self._noise / 2 ** (scale / 2))
            steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(points)]
            if all(rise > least for _, rise in steps):
                return median(rise / seconds for seconds, rise in steps)
        return None
