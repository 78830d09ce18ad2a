"""The board's one loop: measure when it is time, and move the network on in between."""

import gc
import json
import os
import sys
from binascii import hexlify
from time import sleep_ms

import machine

from firmware.frames import Frame, encode, seal
from firmware.outbox import Outbox
from firmware.sensors import Sensor
from firmware.uplink import Uplink
from firmware.uptime import Uptime

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NAP_MS = 20
WATCHDOG_MS = 60_000
GRACE_MS = 30_000
UPLOAD_MS = 600_000
RESTART_MS = 10_000


class Board:
    def __init__(self, settings: "dict[str, Any]") -> None:
        self.name = settings["board"]
        self.boot = hexlify(os.urandom(6)).decode()
        self.interval_ms = settings["interval_ms"]
        self.uptime = Uptime()
        self.sequence = 0
        self.watchdog: machine.WDT | None = None
        self.sensors = [Sensor(name, row, self.log) for name, row in settings["sensors"].items()]
        self.uplink = None
        if settings["network"]:
            outbox = Outbox(self.name, self.boot, self.sensors, settings["network"]["outbox_bytes"])
            self.uplink = Uplink(settings["network"], outbox, self.uptime, self.log)

    def log(self, text: str) -> None:
        """Tells whoever listens on the serial line."""
        print(seal({"board": self.name, "log": text[:200]}).decode())

    def work(self) -> None:
        self.log("started")
        due = 0
        while True:
            now = self.uptime.ms()
            if now >= due:
                self._measure(now)
                due = now - now % self.interval_ms + self.interval_ms
            if self.uplink:
                self.uplink.step()
            self._feed_watchdog(now)
            sleep_ms(max(0, min(NAP_MS, due - self.uptime.ms())))

    def _measure(self, now: int) -> None:
        frame = Frame(self.name, self.boot, self.sequence, now, {})
        self.sequence += 1
        for sensor in self.sensors:
            sensor.measure(frame)
        if self.uplink:
            self.uplink.outbox.put(frame)
        frame.waited_ms = self.uptime.ms() - now
        print(encode(frame).decode())

    def _feed_watchdog(self, now: int) -> None:
        # A watchdog cannot be stopped, so it starts late enough for an upload to come first.
        if self.watchdog:
            self.watchdog.feed()
        elif now >= GRACE_MS:
            self.watchdog = machine.WDT(timeout=WATCHDOG_MS)


def run(settings_file: str) -> None:
    """Works until Ctrl-C. Anything unforeseen restarts the board."""
    board = None
    try:
        with open(settings_file) as file:
            settings = json.load(file)
        gc.collect()  # Or what lasts would be strewn among the compiler's leavings.
        board = Board(settings)
        board.work()
    except KeyboardInterrupt:
        if board and board.watchdog:
            machine.WDT(timeout=UPLOAD_MS)
    except Exception as error:
        sys.print_exception(error)
        print(seal({"log": f"restarting after {error!r}"[:200]}).decode())
        sleep_ms(RESTART_MS)
        machine.reset()
