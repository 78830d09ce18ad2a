"""A connection to a broker that comes back by itself, for listeners and senders alike."""

import os
import ssl
import threading
from collections.abc import Callable

from paho.mqtt.client import Client, ConnectFlags, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from twin.problems import InputError, Problem
from twin.sources.addresses import PASSWORD_VARIABLE, Broker
from twin.sources.read_ahead import HastyClient
from twin.sources.source import MAX_WAITING

ANSWER_SECONDS = 30
KEEPALIVE_SECONDS = 60
SESSION_SECONDS = 30 * 86400
MAX_MESSAGE_BYTES = 16_384
LOST = "lost the broker"


class Link:
    """MQTT 5, with manual acknowledgement. Under a `session` name the broker keeps our messages.

    Set `on_up` (told whether a session was resumed), `on_down` (told why) and the client's own
    callbacks, then `open`. They run in the link's thread.
    """

    def __init__(self, broker: Broker, session: str = "") -> None:
        self.broker = broker
        self.on_up: Callable[[bool], None] = lambda _: None
        self.on_down: Callable[[str], None] = lambda _: None
        self.client: Client = HastyClient(
            CallbackAPIVersion.VERSION2, session, protocol=MQTTv5, manual_ack=True
        )
        self.client.on_connect = self._answered
        self.client.on_disconnect = self._dropped
        self.client.reconnect_delay_set(1, 10)
        if broker.user:
            self.client.username_pw_set(broker.user, os.environ.get(PASSWORD_VARIABLE))
        if broker.tls:
            self.client.tls_set_context(_verifying_context(broker))
        self._session = session
        self._answer = threading.Event()
        self._accepted = False
        self._refusal = ""

    def open(self, *, patient: bool) -> None:
        """Connects, or raises InputError. A `patient` link waits for a broker that is away."""
        try:
            self._connect()
        except ssl.SSLCertVerificationError as error:
            advice = "use the host name that it was made for, and name its authority with ?ca=FILE"
            raise self._error(f"its certificate fails: {error.verify_message}", advice) from None
        except OSError as error:
            cause = f"cannot reach the broker ({error.strerror or error})"
            if not patient:
                raise self._error(cause, "check its address and that it runs") from None
            self.on_down(cause)
            self.client.loop_start()
            return
        self.client.loop_start()
        self._answer.wait(ANSWER_SECONDS)
        if self._refusal:
            self.close()
            advice = f"write mqtt://USER@HOST and set {PASSWORD_VARIABLE}; it must speak MQTT 5"
            raise self._error(self._refusal, advice)
        if not self._accepted and not patient:
            self.close()
            raise self._error("no broker answers", "check the port, and whether it needs mqtts://")

    def close(self) -> None:
        self.client.disconnect()
        self.client.loop_stop()

    def _connect(self) -> None:
        terms = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        terms.ReceiveMaximum = MAX_WAITING  # Else Mosquitto stops at 20 unacknowledged messages.
        terms.MaximumPacketSize = MAX_MESSAGE_BYTES
        terms.SessionExpiryInterval = SESSION_SECONDS if self._session else 0
        self.client.connect(
            self.broker.host,
            self.broker.port,
            KEEPALIVE_SECONDS,
            clean_start=not self._session,
            properties=terms,
        )

    def _answered(
        self, _client: Client, _data: object, flags: ConnectFlags, reason: ReasonCode, _: object
    ) -> None:
        if reason.is_failure:
            self._refusal = f"the broker refuses us: {reason}"
            self.on_down(self._refusal)
        else:
            self._accepted = True
            self.on_up(flags.session_present)
        self._answer.set()

    def _dropped(self, *_: object) -> None:
        self.on_down(LOST)
        self._answer.set()

    def _error(self, cause: str, advice: str) -> InputError:
        return InputError(Problem(cause, advice, str(self.broker)))


def _verifying_context(broker: Broker) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=broker.authority)
    except OSError as error:
        cause = f"cannot read the certificate ({error.strerror})"
        advice = "name the authority's certificate in PEM form"
        raise InputError(Problem(cause, advice, str(broker.authority))) from None
