"""When the compiler is at work, for clocks and messages. Importing this does not load numba."""

import time
from collections.abc import Callable


class _Stopwatch:
    """Times the compiler, which holds one lock for all threads."""

    def __init__(self) -> None:
        self.announce: Callable[[], None] | None = None
        self._depth = 0
        # The seconds spent so far, and since when more are being spent: one value for readers.
        self._spent: tuple[float, float | None] = (0.0, None)

    def start(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._spent = (self.seconds(), time.monotonic())
            announce, self.announce = self.announce, None
            if announce:
                announce()

    def stop(self) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._spent = (self.seconds(), None)

    def seconds(self) -> float:
        before, since = self._spent
        return before if since is None else before + time.monotonic() - since


stopwatch = _Stopwatch()


def working_time() -> float:
    """A monotonic clock, in seconds, that stands still while anything is being compiled."""
    return time.monotonic() - stopwatch.seconds()


def on_first_compile(announce: Callable[[], None]) -> None:
    """Have `announce` called once, if a kernel turns out not to be in the cache."""
    stopwatch.announce = announce
