"""What the readings have shown."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from twin.plant import Sensor

State = Literal["running", "idle", "stopped", "unknown"]
Cause = Literal["wear", "rejects", "air"]


class StateChange(NamedTuple):
    """A machine has been in `state` since `time`, which is a little before it was confirmed."""

    time: float
    machine: str
    state: State


@dataclass(frozen=True)
class Alert:
    """One developing fault or spell of bad air, as known at `updated`.

    A revision is a new record with the same sensor and `time`.
    """

    sensor: Sensor
    cause: Cause
    time: float
    updated: float
    level: float
    threshold: float  # the level that was passed to raise it
    safe_until: float | None = None  # none: it calls for no task
    limit_at: float | None = None  # when the trend meets the limit; none: there is no trend
    closed: tuple[float, float] | None = None  # when bad air closes the machine
    over: bool = False

    @property
    def key(self) -> tuple[str, str, float]:
        """What all revisions of one alert share."""
        return self.sensor.machine, self.sensor.channel, self.time


class Remark(NamedTuple):
    """Something assumed about a channel that a person may want to correct."""

    time: float
    sensor: Sensor
    text: str


Finding = StateChange | Alert | Remark


class Gauge(NamedTuple):
    """Where a channel stands: its filtered level and the levels that it is held against."""

    level: float | None
    warn: float | None = None
    limit: float | None = None
    low: float | None = None
