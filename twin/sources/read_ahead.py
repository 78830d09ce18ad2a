"""A client that asks the system once for many messages, where paho asks five times for each."""

import io
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import MQTTErrorCode

_AHEAD_BYTES = 65_536
_READS_IN_A_ROW = 200  # then acknowledgements and pings get their turn


class _ReadAhead:
    """A socket with bytes in hand. paho already allows for that, as TLS has them too."""

    def __init__(self, socket: Any) -> None:
        self._socket = socket
        self._bytes, self.in_hand = io.BytesIO(), 0

    def recv(self, size: int) -> bytes:
        if not self.in_hand:
            received = self._socket.recv(_AHEAD_BYTES)
            self._bytes, self.in_hand = io.BytesIO(received), len(received)
        taken = self._bytes.read(size)
        self.in_hand -= len(taken)
        return taken

    def pending(self) -> int:
        return self.in_hand or int(getattr(self._socket, "pending", int)())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._socket, name)


class HastyClient(Client):
    """paho has no public way to wrap its socket, so a test holds that this one is still called.

    Should a later paho make its socket elsewhere, this is only as slow as any other client.
    """

    def _create_socket(self) -> Any:
        return _ReadAhead(super()._create_socket())

    def loop_read(self, max_packets: int = 1) -> MQTTErrorCode:
        for _ in range(_READS_IN_A_ROW):
            outcome = super().loop_read(max_packets)
            if outcome or not getattr(self.socket(), "in_hand", 0):
                break
        return outcome
