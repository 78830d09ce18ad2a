"""Frames from a serial line, which they share with boot banners, tracebacks and noise."""

import re
import threading
import time

import serial

from firmware.frames import MAX_FRAME_BYTES, FrameError, from_fields, unseal
from twin.problems import InputError, Problem
from twin.sources.addresses import Port
from twin.sources.events import Notice, printable
from twin.sources.source import Arrival, Inbox, Received

RETRY_SECONDS = 0.5

_START = re.compile(rb"@\d+ \{")
_END = re.compile(rb"\} \*[0-9a-f]{8}$")


class Scanner:
    """Finds the frames in a stream of bytes, however it is cut into pieces."""

    def __init__(self, link: str) -> None:
        self._link = link
        self._unfinished = b""

    def feed(self, data: bytes, now: float) -> list[Arrival]:
        *lines, unfinished = re.split(rb"[\r\n]", self._unfinished + data)
        self._unfinished = unfinished[-MAX_FRAME_BYTES:]
        found = (self._find(line[-MAX_FRAME_BYTES:], now) for line in lines)
        return [arrival for arrival in found if arrival]

    def _find(self, line: bytes, now: float) -> Arrival | None:
        reason = "it is too long, or its start is missing" if _END.search(line) else ""
        # Noise, or a frame cut short by a reboot, may stand before a whole frame on the same line.
        for start in _START.finditer(line):
            try:
                fields = unseal(line[start.start() :])
                if "log" in fields:
                    board = str(fields.get("board", self._link))
                    return Notice(now, "log", printable(board), printable(str(fields["log"])))
                return Received(from_fields(fields), now)
            except FrameError as error:
                reason = str(error)
        return Notice(now, "rejected", self._link, f"bad frame: {reason}") if reason else None


def open_port(port: Port, *, write_timeout: float | None = None) -> serial.Serial:
    try:
        # Exclusive, since two readers of one port would each get half of the bytes.
        return serial.serial_for_url(
            port.device, port.baud, timeout=0.1, write_timeout=write_timeout, exclusive=True
        )
    except Exception as error:  # By system and call: SerialException, OSError or termios.error.
        advice = "check the cable, your right to use the port, and that no other program has it"
        raise InputError(Problem(f"cannot open the port ({error})", advice, str(port))) from None


class PortSource:
    """Reads a port, and opens it again after it was unplugged. It never writes to the board."""

    finished = False

    def __init__(self, port: Port, *, patient: bool) -> None:
        self._port = port
        self._inbox: Inbox[Arrival] = Inbox()
        try:
            line = open_port(port)
        except InputError as error:
            if not patient:
                raise
            line = None
            self._inbox.put(Notice(time.time(), "disconnected", str(port), error.problems[0].cause))
        self._thread = threading.Thread(target=self._listen, args=[line], daemon=True)
        self._thread.start()

    def poll(self) -> list[Arrival]:
        return self._inbox.take()

    def acknowledge(self) -> None:
        """A serial line sends nothing twice."""

    def close(self) -> None:
        self._inbox.closed.set()
        self._thread.join()

    def _listen(self, line: serial.Serial | None) -> None:
        while True:
            if line:
                self._read(line)
            if self._inbox.closed.wait(RETRY_SECONDS):
                return
            try:
                line = open_port(self._port)
            except InputError:
                line = None

    def _read(self, line: serial.Serial) -> None:
        link = str(self._port)
        scanner = Scanner(link)
        self._inbox.put(Notice(time.time(), "connected", link, "connected"))
        try:
            with line:
                while not self._inbox.closed.is_set():
                    data = line.read(line.in_waiting or 1)
                    for arrival in scanner.feed(data, time.time()):
                        self._inbox.put(arrival)
        except Exception as error:  # As in open_port.
            self._inbox.put(Notice(time.time(), "disconnected", link, f"lost the port ({error})"))
