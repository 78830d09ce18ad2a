"""Contacts and light barriers: their state, or how often they have closed."""

from time import ticks_diff, ticks_ms

from machine import Pin

from firmware.drivers import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Digital(Driver):
    """1 while the input is active, else 0."""

    whole_numbers = True

    def __init__(self, row: "dict[str, Any]") -> None:
        pull: Any = {"up": Pin.PULL_UP, "down": Pin.PULL_DOWN, "none": None}[row["pull"]]
        self._pin = Pin(row["pin"], Pin.IN, pull)
        self._active_level = 1 if row["active"] == "high" else 0

    def _is_active(self) -> bool:
        return self._pin.value() == self._active_level

    def read(self) -> tuple[list[float], str]:
        return [int(self._is_active())], ""


class Counter(Digital):
    """Pulses since the start: a total, so that a lost frame loses no piece.

    A level counts only once it has held for `debounce_ms`. That is known at the edge that ends it,
    so a piece is counted as it leaves.
    """

    def __init__(self, row: "dict[str, Any]") -> None:
        super().__init__(row)
        self._debounce_ms = row["debounce_ms"]
        self._total = 0
        self._active = self._settled = self._is_active()
        self._since = ticks_ms()
        self._pin.irq(self._edge, Pin.IRQ_RISING | Pin.IRQ_FALLING)

    def _edge(self, _: Pin) -> None:
        now = ticks_ms()
        # After days with no edge, the ticks have wrapped and the difference may be negative.
        if not 0 <= ticks_diff(now, self._since) < self._debounce_ms:
            if self._active and not self._settled:
                self._total += 1
            self._settled = self._active
        self._active = self._is_active()
        self._since = now

    def read(self) -> tuple[list[float], str]:
        return [self._total], ""
