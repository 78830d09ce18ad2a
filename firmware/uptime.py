"""Milliseconds since the start, as an integer that never wraps."""

from time import ticks_diff, ticks_ms


class Uptime:
    """The chip's ticks wrap after 12.4 days, so this must be asked at least every 6."""

    def __init__(self) -> None:
        self._ticks = ticks_ms()
        self._ms = 0

    def ms(self) -> int:
        ticks = ticks_ms()
        self._ms += ticks_diff(ticks, self._ticks)
        self._ticks = ticks
        return self._ms
