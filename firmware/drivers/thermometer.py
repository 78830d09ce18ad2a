"""Temperature in °C from one DS18B20 on a pin of its own."""

from struct import unpack_from
from time import ticks_diff, ticks_ms

from ds18x20 import DS18X20
from machine import Pin
from onewire import OneWire

from firmware.drivers import NO_ANSWER, NO_SIGNAL, WRONG_PART, Driver, SensorError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CONVERSION_MS = 750
_FAMILY = 0x28
_POWER_ON_CELSIUS = 85
_BELIEVABLE_STEP = 5


class Ds18b20(Driver):
    """Each reading starts the next conversion, so the loop never waits for one."""

    def __init__(self, row: "dict[str, Any]") -> None:
        self._bus = DS18X20(OneWire(Pin(row["pin"])))
        probes = self._bus.scan()
        if len(probes) != 1 or probes[0][0] != _FAMILY:
            raise SensorError(WRONG_PART if probes else NO_ANSWER)
        self._probe = probes[0]
        self._last = 0.0
        self._convert()

    def _convert(self) -> None:
        self._bus.convert_temp()
        self._started = ticks_ms()

    def read(self) -> tuple[list[float], str]:
        if ticks_diff(ticks_ms(), self._started) < _CONVERSION_MS:
            return [], ""
        scratchpad = self._bus.read_scratch(self._probe)
        if not any(scratchpad):  # A shorted line reads as zeros, which pass the CRC.
            raise SensorError(NO_SIGNAL)
        celsius = unpack_from("<h", scratchpad)[0] / 16
        self._convert()
        # A probe that lost power says 85, and so does a hot motor: but a motor gets there slowly.
        if celsius == _POWER_ON_CELSIUS and abs(celsius - self._last) > _BELIEVABLE_STEP:
            return [], NO_SIGNAL
        self._last = celsius
        return [celsius], ""
