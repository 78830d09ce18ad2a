"""Frames, other makers' values and people's messages from an MQTT broker."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from paho.mqtt.client import Client, MQTTMessage, topic_matches_sub
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from firmware.frames import FRAME_TOPIC, STATUS_TOPIC, FrameError, decode
from twin.plant import Sensor
from twin.problems import InputError, Problem
from twin.sources.addresses import Broker
from twin.sources.events import Message, Notice, NoticeKind
from twin.sources.mqtt import ANSWER_SECONDS, LOST, Link
from twin.sources.source import Arrival, Inbox, Received
from twin.sources.topics import relay

# A kept session's backlog is handed over whole, since only its newest frames tell the time.
BACKLOG_QUIET_SECONDS = 0.5
BACKLOG_SECONDS = 3.0
MAX_UNSENT = 1000


class _Receipt(NamedTuple):
    connection: int
    message_id: int


class BrokerSource:
    finished = False

    def __init__(
        self,
        broker: Broker,
        *,
        sensors: Iterable[Sensor],
        listen: Iterable[str],
        session: str,
        patient: bool,
    ) -> None:
        self._name = str(broker)
        self._sensors = _by_topic(sensors)
        self._listen = tuple(listen)
        self._inbox: Inbox[tuple[list[Arrival], _Receipt | None]] = Inbox()
        self._receipts: list[_Receipt] = []
        self._connection = 0
        self._changing = threading.Lock()
        self._up: bool | None = None
        self._subscribed = threading.Event()
        self._resumed_at = self._heard_at = float("-inf")
        self._link = Link(broker, session)
        self._link.on_up = self._connected
        self._link.on_down = self._disconnected
        self._link.client.on_subscribe = self._granted
        self._link.client.on_message = self._received
        self._link.client.max_queued_messages_set(MAX_UNSENT)
        self._link.open(patient=patient)
        if self._up:
            self._subscribed.wait(ANSWER_SECONDS)

    def poll(self) -> list[Arrival]:
        now = time.monotonic()
        if now < min(self._resumed_at + BACKLOG_SECONDS, self._heard_at + BACKLOG_QUIET_SECONDS):
            return []
        taken = self._inbox.take()
        self._receipts += [receipt for _, receipt in taken if receipt]
        return [arrival for arrivals, _ in taken for arrival in arrivals]

    def acknowledge(self) -> None:
        receipts, self._receipts = self._receipts, []
        with self._changing:
            for receipt in receipts:
                # On a later connection the same id may name a message that is not yet stored.
                if receipt.connection == self._connection:
                    self._link.client.ack(receipt.message_id, 1)

    def publish(self, topic: str, text: str, *, retain: bool) -> None:
        self._link.client.publish(topic, text, qos=1, retain=retain)

    def close(self) -> None:
        self._inbox.closed.set()
        self._link.close()

    def _connected(self, resumed: bool) -> None:
        self._up = True
        if resumed:
            self._resumed_at = self._heard_at = time.monotonic()
            self._subscribed.set()  # The new grant may be stuck behind a backlog.
        # A retained value is no new reading, but a retained status still holds.
        fresh = SubscribeOptions(
            1, noLocal=True, retainHandling=SubscribeOptions.RETAIN_DO_NOT_SEND
        )
        topics = [FRAME_TOPIC.format("+"), *self._sensors, *self._listen]
        wanted = [(topic, fresh) for topic in topics]
        self._link.client.subscribe([*wanted, (STATUS_TOPIC.format("+"), SubscribeOptions(1))])

    def _granted(
        self, _client: Client, _data: object, _id: int, reasons: list[ReasonCode], _: object
    ) -> None:
        self._tell("connected", "connected")
        if any(reason.is_failure for reason in reasons):
            self._tell("rejected", "the broker refuses some of our topics; check its access list")
        self._subscribed.set()

    def _disconnected(self, reason: str) -> None:
        with self._changing:
            self._connection += 1
        if self._up is not False or reason != LOST:
            self._tell("disconnected", reason)
        self._up = False

    def _tell(self, kind: NoticeKind, text: str) -> None:
        self._inbox.put(([Notice(time.time(), kind, self._name, text)], None))

    def _received(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        self._heard_at = time.monotonic()
        now = time.time()
        try:
            arrivals = self._understood(message.topic, bytes(message.payload), now)
        except FrameError as error:
            arrivals = [Notice(now, "rejected", message.topic, f"bad frame: {error}")]
        except Exception as error:  # It would end paho's thread, and the link would look alive.
            arrivals = [Notice(now, "rejected", self._name, f"unreadable message: {error!r}")]
        self._inbox.put(
            (arrivals, _Receipt(self._connection, message.mid) if message.qos else None)
        )

    def _understood(self, topic: str, payload: bytes, now: float) -> list[Arrival]:
        if topic in self._sensors:
            return list(relay(self._sensors[topic], payload, now))
        if _board_of(topic, FRAME_TOPIC) is not None:
            return [Received(decode(payload.strip()), now)]
        if (board := _board_of(topic, STATUS_TOPIC)) and payload in (b"online", b"offline"):
            kind: NoticeKind = "online" if payload == b"online" else "offline"
            return [Notice(now, kind, board, kind)]
        if any(topic_matches_sub(pattern, topic) for pattern in self._listen):
            return [Message(now, topic, payload.decode())]
        return []  # A kept session may still hold topics that nobody asks for any more.


def _board_of(topic: str, template: str) -> str | None:
    before, after = template.split("{}")
    matches = topic.startswith(before) and topic.endswith(after)
    return topic[len(before) : -len(after)] if matches else None


def _by_topic(sensors: Iterable[Sensor]) -> dict[str, list[Sensor]]:
    topics = defaultdict(list)
    for sensor in sensors:
        if set(sensor.topic) & set("+#\0"):
            cause = f"the topic {sensor.topic!r} of {sensor.machine} has a wildcard"
            raise InputError(Problem(cause, "write it in full", "sensors", column="topic"))
        if sensor.topic:
            topics[sensor.topic].append(sensor)
    return dict(topics)
