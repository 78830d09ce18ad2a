"""The one place where dates and zones meet the model's whole seconds."""

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

MINUTE = 60
HOUR = 3600
DAY = 86400
NEVER = 2**31 - 1


@dataclass(frozen=True)
class Clock:
    """Counts seconds from the plan's start. `epoch` is that start as a Unix time."""

    epoch: int
    zone: ZoneInfo

    @classmethod
    def starting(cls, start: datetime, zone: ZoneInfo) -> "Clock":
        return cls(cls(0, zone).seconds(start), zone)

    @property
    def start(self) -> datetime:
        return self.moment(0)

    def seconds(self, moment: datetime) -> int:
        """Seconds since the start. A moment with no offset is local to the plant."""
        aware = moment if moment.tzinfo else moment.replace(tzinfo=self.zone)
        return round(aware.timestamp()) - self.epoch

    def moment(self, seconds: float) -> datetime:
        """The local time, with its offset, that many seconds after the start."""
        return datetime.fromtimestamp(self.epoch + round(seconds), self.zone)
