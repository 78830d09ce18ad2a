"""Whatever arrives as a voltage: a current clamp, a microphone, any analog input."""

from machine import ADC, Pin

from firmware.drivers import BAD_BIAS, CLIPPED, SAMPLES, Driver, SensorError, burst
from firmware.filters import mean, peak, rms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_VOLTS_PER_COUNT = 125e-6  # So that 3.3 V fits 16 bits.
_LINEAR_VOLTS = (0.15, 2.45)  # Of the ESP32's converter at 11 dB.
_BIAS_VOLTS = (0.8, 1.8)


class _Voltage(Driver):
    samples: int

    def __init__(self, row: "dict[str, Any]") -> None:
        self._row = row
        self._converter = ADC(Pin(row["pin"]), atten=ADC.ATTN_11DB)

    def _take(self, index: int) -> None:
        SAMPLES[index] = self._converter.read_uv() // 125

    def _window(self) -> "tuple[Sequence[int], str]":
        counts = SAMPLES[: burst(self.samples, self._take)]
        low, high = min(counts) * _VOLTS_PER_COUNT, max(counts) * _VOLTS_PER_COUNT
        return counts, CLIPPED if low < _LINEAR_VOLTS[0] or high > _LINEAR_VOLTS[1] else ""

    def _swing(self, per_volt: float) -> tuple[list[float], str]:
        """The RMS and the peak of a signal that swings about a bias."""
        counts, fault = self._window()
        if not _BIAS_VOLTS[0] <= mean(counts) * _VOLTS_PER_COUNT <= _BIAS_VOLTS[1]:
            raise SensorError(BAD_BIAS)  # A broken wire must not pass for a machine at rest.
        scale = per_volt * _VOLTS_PER_COUNT
        return [rms(counts) * scale, peak(counts) * scale], fault


class Sct013(_Voltage):
    """Alternating current in amperes."""

    suffixes = ("", "_peak")
    samples = 400

    def read(self) -> tuple[list[float], str]:
        return self._swing(self._row["amps_per_volt"])


class Max9814(_Voltage):
    """Sound in millivolts. The part's automatic gain makes this a relative level only."""

    suffixes = ("", "_peak")
    samples = 800

    def read(self) -> tuple[list[float], str]:
        return self._swing(1000)


class Analog(_Voltage):
    """Volts × scale + offset, averaged over the window so that mains hum cancels."""

    samples = 40

    def read(self) -> tuple[list[float], str]:
        counts, fault = self._window()
        return [mean(counts) * _VOLTS_PER_COUNT * self._row["scale"] + self._row["offset"]], fault
