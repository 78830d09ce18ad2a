"""Features of a window of samples, and filters for a series of such features.

Filter the features, never the raw samples of an alternating signal: that would remove the signal.
This module runs under MicroPython and CPython alike.
"""

from math import sqrt

TYPE_CHECKING = False  # MicroPython has no `typing`.
if TYPE_CHECKING:
    from collections.abc import Sequence


def mean(samples: "Sequence[float]") -> float:
    return sum(samples) / len(samples)


def rms(samples: "Sequence[float]") -> float:
    """The root mean square about the mean, so without gravity or an input's bias."""
    # The bias goes before squaring: the chip's single floats would lose the signal beside it.
    bias = mean(samples)
    return sqrt(sum((sample - bias) * (sample - bias) for sample in samples) / len(samples))


def peak(samples: "Sequence[float]") -> float:
    """The largest distance from the mean."""
    bias = mean(samples)
    return max(max(samples) - bias, bias - min(samples))


class Median:
    """The median of the last `size` values. It removes spikes and lags by half its size."""

    def __init__(self, size: int = 5) -> None:
        if size < 1:
            raise ValueError("a median needs a size of 1 or more")
        self.size = size
        self._recent: list[float] = []

    def update(self, value: float) -> float:
        self._recent.append(value)
        if len(self._recent) > self.size:
            self._recent.pop(0)
        ordered = sorted(self._recent)
        middle = len(ordered) // 2
        return ordered[middle] if len(ordered) % 2 else (ordered[middle - 1] + ordered[middle]) / 2


class MovingAverage:
    """The exponential moving average. A smaller coefficient is smoother and slower."""

    def __init__(self, coefficient: float = 0.2) -> None:
        self.coefficient = _checked(coefficient)
        self.level: float | None = None

    def update(self, value: float) -> float:
        self.level = _toward(value, self.level, self.coefficient)
        return self.level


class Adaptive:
    """A moving average that is `slow` within `gap` of its level and `fast` further away."""

    def __init__(self, gap: float, slow: float = 0.1, fast: float = 0.9) -> None:
        if gap < 0:
            raise ValueError("a gap cannot be negative")
        self.gap = gap
        self.slow = _checked(slow)
        self.fast = _checked(fast)
        self.level: float | None = None

    def update(self, value: float) -> float:
        far = self.level is not None and abs(value - self.level) > self.gap
        self.level = _toward(value, self.level, self.fast if far else self.slow)
        return self.level


def _toward(value: float, level: "float | None", coefficient: float) -> float:
    return value if level is None else level + (value - level) * coefficient


def _checked(coefficient: float) -> float:
    if not 0 < coefficient <= 1:
        raise ValueError("a coefficient must be above 0 and at most 1")
    return coefficient
