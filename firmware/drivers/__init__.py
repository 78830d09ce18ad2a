"""What every driver shares. To add one, subclass Driver and list it in sensors.DRIVERS."""

from array import array
from time import sleep_us, ticks_diff, ticks_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

NO_ANSWER = "no answer"
NO_SIGNAL = "no signal"
WRONG_PART = "wrong part"
BAD_BIAS = "bad bias"
CLIPPED = "clipped"
FAULTS = ("", NO_ANSWER, NO_SIGNAL, WRONG_PART, BAD_BIAS, CLIPPED)

WINDOW_US = 200_000  # Whole cycles of both 50 and 60 Hz.

# Drivers take turns with one buffer, so setting one up again never needs a long stretch of heap.
SAMPLES = memoryview(array("h", bytes(2 * 800)))


class SensorError(Exception):
    """Raised with one of FAULTS where there is no value to give."""


class Driver:
    suffixes: tuple[str, ...] = ("",)  # After the sensor's name, one for each channel.
    whole_numbers = False

    def __init__(self, row: "dict[str, Any]") -> None:
        """Sets the part up from its row in the board's file."""
        raise NotImplementedError

    def read(self) -> tuple[list[float], str]:
        """A value for each channel (or none yet), and a fault that casts doubt on them, or ""."""
        raise NotImplementedError


def burst(count: int, take: "Callable[[int], None]") -> int:
    """Calls take(0), take(1)... evenly over one window, and says how many calls fitted."""
    start = ticks_us()
    for index in range(count):
        elapsed = ticks_diff(ticks_us(), start)
        if elapsed >= WINDOW_US and index:
            return index
        sleep_us(max(0, index * WINDOW_US // count - elapsed))
        take(index)
    return count
