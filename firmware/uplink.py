"""Keeps Wi-Fi and the broker connected, one short step at a time."""

import socket
import ssl
from binascii import a2b_base64

import machine
import network

from firmware.mqtt import Connection
from firmware.outbox import Outbox
from firmware.uptime import Uptime

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from firmware.mqtt import Waiting

JOINING_MS = 20_000
FIRST_PAUSE_MS = 1000
LONGEST_PAUSE_MS = 30_000


class Uplink:
    def __init__(
        self,
        settings: "dict[str, Any]",
        outbox: Outbox,
        uptime: Uptime,
        log: "Callable[[str], None]",
    ) -> None:
        self.outbox = outbox
        self._settings = settings
        self._uptime = uptime
        self._log = log
        self._wifi = network.WLAN(network.STA_IF)
        self._tls = _verifying_context(settings) if settings["authority"] else None
        self._address: Any = None
        self._pause_ms = FIRST_PAUSE_MS
        self._steps = self._stay_connected()

    def step(self) -> None:
        next(self._steps)

    def _stay_connected(self) -> "Waiting":
        while True:
            try:
                yield from self._join_wifi()
                yield from self._serve_broker()
            except (OSError, ValueError, RuntimeError, MemoryError) as error:
                # A bad certificate is a ValueError, and the Wi-Fi driver raises RuntimeError.
                self._log(f"no link to the broker: {str(error).strip() or repr(error)}")
            resume = self._uptime.ms() + self._pause_ms
            self._pause_ms = min(2 * self._pause_ms, LONGEST_PAUSE_MS)
            while self._uptime.ms() < resume:
                yield

    def _join_wifi(self) -> "Waiting":
        if self._wifi.isconnected():
            return
        self._wifi.active(True)
        self._wifi.disconnect()  # The driver refuses to connect while it is still trying.
        self._wifi.connect(self._settings["wifi"], self._settings["wifi_password"])
        deadline = self._uptime.ms() + JOINING_MS
        while not self._wifi.isconnected():
            if self._uptime.ms() > deadline:
                raise OSError(f"cannot join the Wi-Fi (status {self._wifi.status()})")
            yield
        self._log("joined the Wi-Fi")

    def _serve_broker(self) -> "Waiting":
        # These two calls block, so they are repeated only when quick retries have not helped.
        if not self._address or self._pause_ms == LONGEST_PAUSE_MS:
            self._ask_the_time()
            host, port = self._settings["host"], self._settings["port"]
            self._address = socket.getaddrinfo(host, port, socket.AF_INET)[0][-1]
        connection = Connection(self.outbox, self._uptime)
        try:
            yield from connection.open(self._address, self._tls, self._settings)
            self._log("connected to the broker")
            self._pause_ms = FIRST_PAUSE_MS
            for _ in connection.publish():
                if not self._wifi.isconnected():
                    raise OSError("lost the Wi-Fi")
                yield
        finally:
            connection.close()

    def _ask_the_time(self) -> None:
        """The date serves only to check certificates: frames carry none."""
        if not self._settings["time_server"]:
            return
        import ntptime

        ntptime.host = self._settings["time_server"]
        try:
            ntptime.settime()
        except (OSError, OverflowError) as error:
            self._log(f"no answer from the time server: {error}")


def _verifying_context(settings: "dict[str, Any]") -> "ssl.SSLContext":
    # The clock starts in 2000, when no certificate is valid yet.
    clock = machine.RTC()
    installed = tuple(settings["installed"])
    if clock.datetime() < installed:
        clock.datetime(installed)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.verify_mode = ssl.CERT_REQUIRED  # type: ignore[attr-defined]  # The stub lacks it.
    context.load_verify_locations(cadata=a2b_base64(settings["authority"]))
    return context
