"""As much of MQTT 3.1.1 as a publisher needs, on a socket that never blocks.

The stock `umqtt.simple` can wait for an acknowledgement for ever, and its packet id overflows.
Here whatever must wait is a generator that yields, so the sampling goes on meanwhile.
"""

import select
import socket
from errno import EINPROGRESS
from struct import pack

from firmware.frames import FRAME_TOPIC, STATUS_TOPIC, encode
from firmware.outbox import Outbox
from firmware.uptime import Uptime

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    Waiting = Generator[None, None, None]

KEEPALIVE_S = 60
PATIENCE_MS = 30_000
IN_FLIGHT = 16

_CONNECT, _CONNACK, _PUBLISH, _PUBACK, _PINGREQ = 0x10, 0x20, 0x30, 0x40, 0xC0
_PINGRESP = b"\xd0\x00"
_RETAIN, _QOS_1 = 0x01, 0x02
_CLEAN_WITH_RETAINED_WILL, _PASSWORD, _USER = 0x2E, 0x40, 0x80
_BAD_PASSWORD, _NOT_AUTHORISED = 4, 5


class Connection:
    """One connection to the broker. Any trouble is an OSError, and the end of it."""

    def __init__(self, outbox: Outbox, uptime: Uptime) -> None:
        self._outbox = outbox
        self._uptime = uptime
        self._stream: Any = socket.socket()
        self._received = b""
        self._awaited: list[int] = []  # Sequence numbers, in the order that MQTT acknowledges them.
        self._heard_ms = uptime.ms()

    def open(self, address: "Any", tls: "Any", settings: "dict[str, Any]") -> "Waiting":
        yield from self._reach(address)
        if tls:
            self._stream = tls.wrap_socket(
                self._stream, server_hostname=settings["host"], do_handshake_on_connect=False
            )
            self._stream.setblocking(False)
        status = _field(STATUS_TOPIC.format(self._outbox.board))
        yield from self._send(_CONNECT, _greeting(self._outbox.board, status, settings))
        while not (answer := self._answer()):
            yield from self._wait()
        if answer[0] != _CONNACK or len(answer) != 4:
            raise OSError("it does not speak MQTT")
        if answer[3] in (_BAD_PASSWORD, _NOT_AUTHORISED):
            raise OSError("it refuses the user or the password")
        if answer[3]:
            raise OSError(f"it refuses the connection with code {answer[3]}")
        yield from self._send(_PUBLISH | _RETAIN, status + b"online")

    def publish(self) -> "Waiting":
        """Sends the outbox, from its oldest frame on, for as long as the connection lasts."""
        outbox = self._outbox
        topic = _field(FRAME_TOPIC.format(outbox.board))
        sequence = 0
        pinged_after = -1
        while True:
            self._take_acknowledgements()
            while max(sequence, outbox.first) < outbox.end and len(self._awaited) < IN_FLIGHT:
                sequence = max(sequence, outbox.first)
                line = encode(outbox.get(sequence, self._uptime.ms()))
                self._awaited.append(sequence)
                yield from self._send(_PUBLISH | _QOS_1, topic + _packet_id(sequence) + line)
                sequence += 1
            if self._silence_ms() > PATIENCE_MS // 2 and pinged_after != self._heard_ms:
                pinged_after = self._heard_ms
                yield from self._send(_PINGREQ, b"")
            yield from self._wait()

    def close(self) -> None:
        self._stream.close()

    def _reach(self, address: "Any") -> "Waiting":
        self._stream.setblocking(False)
        try:
            self._stream.connect(address)
        except OSError as error:
            if error.errno != EINPROGRESS:
                raise
        poller = select.poll()
        poller.register(self._stream, select.POLLOUT)
        while not (ready := poller.poll(0)):
            yield from self._wait()
        if ready[0][1] & (select.POLLERR | select.POLLHUP):
            raise OSError("nothing listens at its address")

    def _take_acknowledgements(self) -> None:
        for _ in range(IN_FLIGHT + 1):  # All that can be owed. A flood must not stop the sampling.
            answer = self._answer()
            if not answer:
                return
            if answer == _PINGRESP:
                continue
            if answer[0] != _PUBACK:
                raise OSError("it does not speak MQTT")
            if not self._awaited or answer[2:] != _packet_id(self._awaited[0]):
                raise OSError("it acknowledged out of turn")
            self._outbox.release(self._awaited.pop(0))

    def _answer(self) -> bytes:
        """The next whole packet, if it has come. A publisher gets none longer than four bytes."""
        while len(self._received) < 2 or len(self._received) < 2 + self._received[1]:
            data = self._stream.read(64)
            if data is None:
                return b""
            if not data:
                raise OSError("it closed the connection")
            self._received += data
            self._heard_ms = self._uptime.ms()
        size = 2 + self._received[1]
        packet, self._received = self._received[:size], self._received[size:]
        return packet

    def _send(self, kind: int, body: bytes) -> "Waiting":
        rest = bytes([kind]) + _length(len(body)) + body
        while rest := rest[self._stream.write(rest) or 0 :]:
            yield from self._wait()

    def _wait(self) -> "Waiting":
        # Checked before yielding: the caller has just looked, so a long burst is not to blame.
        if self._silence_ms() > PATIENCE_MS:
            raise OSError("it does not answer")
        yield

    def _silence_ms(self) -> int:
        return self._uptime.ms() - self._heard_ms


def _greeting(board: str, will_topic: bytes, settings: "dict[str, Any]") -> bytes:
    flags = _CLEAN_WITH_RETAINED_WILL
    payload = _field("shoptwin-board-" + board) + will_topic + _field("offline")
    if settings["user"]:
        flags |= _USER | _PASSWORD
        payload += _field(settings["user"]) + _field(settings["password"])
    return _field("MQTT") + pack(">BBH", 4, flags, KEEPALIVE_S) + payload


def _packet_id(sequence: int) -> bytes:
    return pack(">H", sequence % 65535 + 1)


def _field(text: str) -> bytes:
    data = text.encode()
    return pack(">H", len(data)) + data


def _length(size: int) -> bytes:
    return bytes([size]) if size < 128 else bytes([size % 128 | 128]) + _length(size // 128)
