"""A driver with its filters, fenced off so that its failure costs no other sensor a reading."""

from firmware.drivers import NO_ANSWER, Driver, SensorError
from firmware.drivers.accelerometers import Adxl345, Mpu6050
from firmware.drivers.analog import Analog, Max9814, Sct013
from firmware.drivers.digital import Counter, Digital
from firmware.drivers.thermometer import Ds18b20
from firmware.filters import Adaptive, Median, MovingAverage
from firmware.frames import Frame, is_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

DRIVERS: "dict[str, type[Driver]]" = {
    "adxl345": Adxl345,
    "analog": Analog,
    "counter": Counter,
    "digital": Digital,
    "ds18b20": Ds18b20,
    "max9814": Max9814,
    "mpu6050": Mpu6050,
    "sct013": Sct013,
}
FILTERS = {"adaptive": Adaptive, "average": MovingAverage, "median": Median}


def rounded(value: float) -> float:
    """Six digits, which survive the outbox's single floats. Counts stay exact."""
    return value if isinstance(value, int) else float(f"{value:.6g}")


class Sensor:
    def __init__(self, name: str, row: "dict[str, Any]", log: "Callable[[str], None]") -> None:
        self.name = name
        self.kind = DRIVERS[row["driver"]]
        self.channels = [name + suffix for suffix in self.kind.suffixes]
        self._row = row
        self._log = log
        self._filters = [FILTERS[kind](**options) for kind, options in row["filters"]]
        self._driver: Driver | None = None
        self._error = ""

    def measure(self, frame: Frame) -> None:
        """Adds this sensor's values to the frame, or its fault, or both."""
        try:
            self._driver = self._driver or self.kind(self._row)
            values, fault = self._driver.read()
        except Exception as error:  # The stock 1-Wire driver raises a bare Exception.
            values, fault = [], self._failed(error)
        else:
            self._error = ""
        if fault:
            frame.faults[self.name] = fault
        if values:
            for stage in self._filters:
                values[0] = stage.update(values[0])
        for channel, value in zip(self.channels, values):
            if is_number(value):
                frame.values[channel] = rounded(value)

    def _failed(self, error: Exception) -> str:
        self._driver = None  # It may have lost power, so the next reading sets it up afresh.
        if repr(error) != self._error:
            self._error = repr(error)
            self._log(f"{self.name} failed with {self._error}")
        return error.args[0] if isinstance(error, SensorError) else NO_ANSWER
