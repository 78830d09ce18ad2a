"""What comes out of a source. Every time is Unix time in seconds."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

_JOINERS = "\u200c\u200d"  # They are part of Persian and Indic spelling.


class Measurement(NamedTuple):
    """One value of one channel."""

    board: str
    channel: str
    time: float
    value: float


@dataclass(frozen=True, slots=True)
class Sample:
    """A frame with its wall time: all that one board measured at one moment.

    Board, boot and sequence name it uniquely. A row of a table or a message on another maker's
    topic is given a boot and a sequence too.
    """

    board: str
    boot: str
    sequence: int
    time: float
    values: dict[str, float]
    faults: dict[str, str] = field(default_factory=dict)

    def measurements(self) -> list[Measurement]:
        return [
            Measurement(self.board, name, self.time, value) for name, value in self.values.items()
        ]


@dataclass(frozen=True, slots=True)
class Message:
    """Text on a topic that the consumer asked to listen to, such as a booking."""

    time: float
    topic: str
    text: str


NoticeKind = Literal[
    "connected", "disconnected", "rejected",  # of a link
    "online", "offline", "rebooted", "gap", "fault", "mended", "log",  # of a board
]  # fmt: skip


@dataclass(frozen=True, slots=True)
class Notice:
    """News of a link or a board. `subject` is the link's address or the board's name."""

    time: float
    kind: NoticeKind
    subject: str
    text: str

    def __str__(self) -> str:
        return printable(f"{self.subject}: {self.text}")


Event = Sample | Message | Notice


def printable(text: str) -> str:
    """One line that is safe for a terminal and can be stored, whatever a board has sent."""
    return "".join(c if c.isprintable() or c in _JOINERS else " " for c in text)
