"""The sending side, for whatever stands in for boards: frames to a broker, a port or a file."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Protocol
from urllib.parse import quote

from paho.mqtt.reasoncodes import ReasonCode

from firmware.frames import FRAME_TOPIC, Frame, encode
from twin.problems import InputError, Problem
from twin.sources.addresses import Broker, Port, parse_address
from twin.sources.mqtt import Link
from twin.sources.ports import open_port
from twin.sources.recordings import Recorder

MAX_UNACKNOWLEDGED = 1000
PATIENCE_SECONDS = 120


class Sender(Protocol):
    def send(self, frame: Frame) -> None:
        """Waits while the other side is behind. Raises InputError if it stays away."""

    def flush(self) -> None:
        """Waits until everything sent has been taken."""

    def close(self) -> None: ...


@contextmanager
def open_sender(address: str | Path) -> Iterator[Sender]:
    """On leaving without an error, it waits until every frame has been taken.

    Frames that run faster than the wall clock, and all that go to a file, must state `time_ms`.
    """
    sender: Sender
    match parse_address(address):
        case Broker() as broker:
            sender = _BrokerSender(broker)
        case Port() as port:
            sender = _PortSender(port)
        case Path() as path:
            sender = Recorder(path, append=False)
    with closing(sender):
        yield sender
        sender.flush()


class _BrokerSender:
    """Sends with QoS 1, and again after the broker was away."""

    def __init__(self, broker: Broker) -> None:
        self._unacknowledged = 0
        self._refusal = ""
        self._progress = threading.Condition()
        self._link = Link(broker)
        self._link.client.on_publish = self._taken
        self._link.open(patient=False)

    def send(self, frame: Frame) -> None:
        self._wait_for(MAX_UNACKNOWLEDGED - 1)
        self._count(+1)
        topic = FRAME_TOPIC.format(quote(frame.board, safe=""))
        self._link.client.publish(topic, encode(frame), qos=1)

    def flush(self) -> None:
        self._wait_for(0)

    def close(self) -> None:
        self._link.close()

    def _taken(self, _client: object, _data: object, _id: int, why: ReasonCode, _: object) -> None:
        if why.is_failure:
            self._refusal = f"the broker refuses frames: {why}"
        self._count(-1)

    def _count(self, change: int) -> None:
        with self._progress:
            self._unacknowledged += change
            self._progress.notify()

    def _wait_for(self, most: int) -> None:
        with self._progress:
            if not self._progress.wait_for(lambda: self._unacknowledged <= most, PATIENCE_SECONDS):
                cause = f"the broker has not taken the last {self._unacknowledged} frames"
                raise InputError(Problem(cause, "check that it runs", str(self._link.broker)))
        if self._refusal:
            raise InputError(
                Problem(self._refusal, "check its access list", str(self._link.broker))
            )


class _PortSender:
    def __init__(self, port: Port) -> None:
        self._port = port
        self._line = open_port(port, write_timeout=PATIENCE_SECONDS)

    def send(self, frame: Frame) -> None:
        try:
            self._line.write(encode(frame) + b"\n")
        except OSError as error:
            cause = f"cannot write to the port ({error})"
            raise InputError(Problem(cause, "check its other end", str(self._port))) from None

    def flush(self) -> None:
        """Closing a port drains it."""

    def close(self) -> None:
        self._line.close()
