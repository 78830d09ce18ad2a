"""What a serial port, a broker and a recording have in common."""

import threading
from collections import deque
from typing import Generic, NamedTuple, Protocol, TypeVar

from firmware.frames import Frame
from twin.sources.events import Event

MAX_WAITING = 20_000

T = TypeVar("T")


class Received(NamedTuple):
    """A frame and when it came, before it has a wall time of its own."""

    frame: Frame
    time: float


class Relayed(NamedTuple):
    """Values from another maker's topic. They are `stamped` if the sender gave the time."""

    board: str
    time: float
    stamped: bool
    values: dict[str, float]
    faults: dict[str, str]


Arrival = Received | Relayed | Event


class Source(Protocol):
    @property
    def finished(self) -> bool:
        """Whether nothing more will ever come."""

    def poll(self) -> list[Arrival]:
        """What has come since the last call. It never waits."""

    def acknowledge(self) -> None:
        """Everything polled so far is safe, so the sender may forget it."""

    def close(self) -> None: ...


class Inbox(Generic[T]):
    """Carries arrivals from a link's thread to the consumer. When full, it holds the link back."""

    def __init__(self) -> None:
        self.closed = threading.Event()
        self._waiting: deque[T] = deque()  # Its ends are safe across threads, and need no lock.

    def put(self, arrival: T) -> None:
        while len(self._waiting) >= MAX_WAITING:
            if self.closed.wait(0.01):
                return
        self._waiting.append(arrival)

    def take(self) -> list[T]:
        return [self._waiting.popleft() for _ in range(len(self._waiting))]
