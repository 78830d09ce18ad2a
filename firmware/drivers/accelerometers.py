"""Vibration in g: the RMS of all three axes together, and the peak of the worst one."""

from math import sqrt
from struct import unpack
from time import sleep_ms

from machine import I2C, Pin

from firmware.drivers import CLIPPED, NO_SIGNAL, SAMPLES, WRONG_PART, Driver, SensorError, burst
from firmware.filters import peak, rms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_RANGES_G = (2, 4, 8, 16)
_WAKING_MS = 50


class _Accelerometer(Driver):
    suffixes = ("", "_peak")
    samples: int  # In one window: the part's own output rate.
    data_register: int
    layout: str

    def __init__(self, row: "dict[str, Any]") -> None:
        self._bus = I2C(row["bus"], sda=Pin(row["sda"]), scl=Pin(row["scl"]), freq=400_000)
        self._address = row["address"]
        self._g_per_count = self._wake(row["range_g"])
        self._clips_at = 0.98 * row["range_g"] / self._g_per_count
        self._raw = bytearray(6)
        self._axes = [SAMPLES[axis * self.samples :] for axis in range(3)]
        sleep_ms(_WAKING_MS)

    def _wake(self, range_g: int) -> float:
        """Starts the part and gives the g of one count."""
        raise NotImplementedError

    def _write(self, register: int, value: int) -> None:
        self._bus.writeto_mem(self._address, register, bytes([value]))

    def _take(self, index: int) -> None:
        self._bus.readfrom_mem_into(self._address, self.data_register, self._raw)
        x, y, z = self._axes
        x[index], y[index], z[index] = unpack(self.layout, self._raw)

    def read(self) -> tuple[list[float], str]:
        count = burst(self.samples, self._take)
        axes = [axis[:count] for axis in self._axes]
        worst = max(peak(axis) for axis in axes)
        if not worst:  # A live part always has noise; one that lost power wakes up asleep.
            raise SensorError(NO_SIGNAL)
        total = sqrt(sum(rms(axis) ** 2 for axis in axes))
        clipped = any(max(max(axis), -min(axis)) >= self._clips_at for axis in axes)
        return [total * self._g_per_count, worst * self._g_per_count], CLIPPED if clipped else ""


class Mpu6050(_Accelerometer):
    samples = 200
    data_register = 0x3B
    layout = ">hhh"

    def _wake(self, range_g: int) -> float:
        self._write(0x6B, 0)  # PWR_MGMT_1: awake
        self._write(0x1A, 0)  # CONFIG: the widest band, 260 Hz
        self._write(0x1C, _RANGES_G.index(range_g) << 3)  # ACCEL_CONFIG
        return range_g / 32768


class Adxl345(_Accelerometer):
    samples = 160
    data_register = 0x32
    layout = "<hhh"

    def _wake(self, range_g: int) -> float:
        if self._bus.readfrom_mem(self._address, 0x00, 1) != b"\xe5":  # DEVID
            raise SensorError(WRONG_PART)
        self._write(0x2C, 0x0D)  # BW_RATE: 800 Hz, the most that I2C at 400 kHz carries
        self._write(0x31, 0x08 | _RANGES_G.index(range_g))  # DATA_FORMAT: full resolution
        self._write(0x2D, 0x08)  # POWER_CTL: measure
        return 1 / 256
