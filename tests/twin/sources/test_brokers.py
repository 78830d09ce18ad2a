import threading

import pytest

from firmware.frames import Frame
from tests.boards import Listener
from tests.broker import Mosquitto, broker, make_certificate, until
from twin.plant import Sensor
from twin.problems import InputError
from twin.sources.addresses import parse_address
from twin.sources.events import Message, Sample
from twin.sources.mqtt import Link
from twin.sources.senders import open_sender
from twin.sources.stream import Stream
from twin.sources.wiring import Wiring, scaled

__all__ = ["broker"]


def send(broker, numbers, board="saw"):
    with open_sender(broker.url) as sender:
        for number in numbers:
            sender.send(Frame(board, "a", number, 1000 * number, {"amps": 1}))


def publish(broker, *messages, retain=False):
    link = Link(parse_address(broker.url))
    link.open(patient=False)
    for topic, payload in messages:
        link.client.publish(topic, payload, qos=1, retain=retain).wait_for_publish()
    link.close()


def read(stream, count):
    """Reads that many samples, and acknowledges none."""
    samples = []

    def enough():
        samples.extend(event for event in stream.read(0) if isinstance(event, Sample))
        return len(samples) >= count

    until(enough)
    return [sample.sequence for sample in samples]


def test_what_was_not_acknowledged_comes_again_and_what_was_stored_does_not(broker):
    with Stream([broker.url], session="office") as stream:
        send(broker, range(100))
        assert read(stream, 100) == list(range(100))
        memory = stream.memory()  # Stored, and then the consumer dies before it acknowledges.
        send(broker, range(100, 200))
        assert read(stream, 100) == list(range(100, 200))
    broker.stop()
    broker.start()
    with Stream([broker.url], session="office", memory=memory) as stream:
        assert read(stream, 100) == list(range(100, 200))
        assert (stream.tally.duplicates, stream.tally.missing) == (100, 0)


def test_what_was_acknowledged_does_not_come_again(broker):
    with Listener(Stream([broker.url], session="office")) as host:
        send(broker, range(50))
        until(lambda: host.has(50))
    send(broker, [50])
    with Stream([broker.url], session="office") as stream:
        assert read(stream, 1) == [50]


def test_a_backlog_keeps_its_spacing(broker, monkeypatch):
    monkeypatch.setattr("twin.sources.brokers.BACKLOG_QUIET_SECONDS", 3)  # For a busy computer.
    Stream([broker.url], session="office").close()
    send(broker, range(300))
    with Listener(Stream([broker.url], session="office")) as host:
        until(lambda: host.has(300))
    assert host.samples[-1].time - host.samples[0].time == pytest.approx(299, abs=0.01)


def test_a_backlog_larger_than_the_inbox_arrives_whole(broker, monkeypatch):
    monkeypatch.setattr("twin.sources.source.MAX_WAITING", 100)
    Stream([broker.url], session="office").close()
    send(broker, range(150))
    with Stream([broker.url], session="office") as stream:
        assert read(stream, 150) == list(range(150))


def test_sender_and_listener_both_outlast_a_restart_of_the_broker(broker):
    with Listener(Stream([broker.url], session="office")) as host:
        with open_sender(broker.url) as sender:
            for number in range(300):
                sender.send(Frame("Saw/2 #1+", "a", number, 0, {"amps": 1}, time_ms=number))
                if number == 100:
                    broker.stop()
                if number == 200:
                    broker.start()
        until(lambda: host.has(300))
        assert host.notices("disconnected")
    assert sorted(sample.sequence for sample in host.samples) == list(range(300))
    assert host.samples[0].board == "Saw/2 #1+"


def test_a_broker_that_is_away_is_refused_unless_the_stream_is_patient(broker):
    broker.stop()
    with pytest.raises(InputError, match="cannot reach the broker"):
        Stream([broker.url])
    with Listener(Stream([broker.url], patient=True)) as host:
        broker.start()
        until(lambda: host.notices("connected"))
        send(broker, [0])
        until(lambda: host.has(1))


def test_closing_leaves_no_thread_even_while_the_broker_is_away(broker):
    before = threading.active_count()
    with Listener(Stream([broker.url])) as host:
        broker.stop()
        until(lambda: host.notices("disconnected"))
    assert threading.active_count() == before


def test_the_password_and_the_certificate_are_checked(tmp_path, monkeypatch):
    with Mosquitto(tmp_path / "broker", password="right one", tls=True) as broker:
        monkeypatch.setenv("SHOPTWIN_MQTT_PASSWORD", "wrong one")
        with pytest.raises(InputError, match="set SHOPTWIN_MQTT_PASSWORD") as refusal:
            Stream([broker.url], patient=True)
        assert "wrong one" not in str(refusal.value)
        monkeypatch.setenv("SHOPTWIN_MQTT_PASSWORD", "right one")
        bare = broker.url.partition("?")[0]
        stranger = f"{bare}?ca={make_certificate(tmp_path, 'stranger')}"
        for url in (bare, stranger, broker.url.replace("localhost", "127.0.0.1")):
            with pytest.raises(InputError, match="its certificate fails"):
                Stream([url], patient=True)
        with pytest.raises(InputError, match="whether it needs mqtts"):
            Stream([f"mqtt://127.0.0.1:{broker.port}"])
        with Stream([broker.url]) as stream:
            send(broker, [4])
            assert read(stream, 1) == [4]


def test_bad_frames_are_counted_told_once_and_stop_nothing(broker):
    with Listener(Stream([broker.url])) as host:
        publish(broker, *[("shoptwin/boards/saw/frames", b"\xff\x00")] * 5)
        send(broker, [0])
        until(lambda: host.has(1))
        assert host.notices("rejected") == ["bad frame: its checksum is wrong"]
        assert host.stream.tally.rejected == 5


def test_overlong_messages_are_withheld_and_stop_nothing(broker):
    with Listener(Stream([broker.url], session="office")) as host:
        publish(broker, *[("shoptwin/boards/saw/frames", b"x" * 20_000)] * 3)
        send(broker, [0])
        until(lambda: host.has(1))
        assert host.stream.tally.rejected == 0


def test_messages_go_both_ways(broker):
    with (
        Listener(Stream([broker.url], listen=["shop/#"])) as one,
        Listener(Stream([broker.url], listen=["shop/#"])) as other,
    ):
        one.stream.publish("shop/bookings", "Säge fertig")
        (message,) = until(lambda: [e for e in other.listen().others if isinstance(e, Message)])
    assert (message.topic, message.text) == ("shop/bookings", "Säge fertig")


def test_esphome_tasmota_and_plain_json_topics_feed_their_rows(broker):
    plug = "tele/plug/SENSOR"
    sensors = [
        Sensor("oven", "heat", topic="oven/sensor/heat/state"),
        Sensor("oven", "door", topic="oven/binary_sensor/door/state"),
        Sensor("saw", "power", topic=plug, path="ENERGY.Power", scale=0.001),
        Sensor("saw", "amps", topic=plug, path="ENERGY.Current.1"),
        Sensor("booth", "dust", topic=plug, path="PMS5003.PM2.5"),
        Sensor("press", "bar", topic="uns/press", path="value", offset=-1),
    ]
    publish(broker, ("oven/sensor/heat/state", "999"), retain=True)
    with Listener(Stream([broker.url], sensors=sensors)) as host:
        publish(
            broker,
            ("oven/sensor/heat/state", "nan"),
            ("oven/sensor/heat/state", "181.5"),
            ("oven/binary_sensor/door/state", "ON"),
            (plug, '{"ENERGY": {"Power": 1500, "Current": [1, 6.5]}, "PMS5003": {"PM2.5": 12}}'),
            ("uns/press", '{"timestamp_ms": 1800000000500, "value": 7}'),
        )
        until(lambda: host.has(6))
        assert host.notices("fault") == ["heat: no number on oven/sensor/heat/state"]
    readings = [reading for sample in host.samples for reading in sample.measurements()]
    placed = [
        (sensor.machine, sensor.channel, scaled(sensor, reading.value))
        for reading in readings
        for sensor in Wiring(sensors).sensors(reading.board, reading.channel)
    ]
    assert placed == [
        ("oven", "heat", 181.5),
        ("oven", "door", 1),
        ("saw", "power", 1.5),
        ("saw", "amps", 6.5),
        ("booth", "dust", 12),
        ("press", "bar", 6),
    ]
    assert readings[-1].time == 1_800_000_000.5


def test_paho_still_makes_its_socket_where_we_read_ahead(broker):
    link = Link(parse_address(broker.url))
    link.open(patient=False)
    socket = link.client.socket()
    link.close()
    assert hasattr(socket, "in_hand"), "see whether this paho needs twin/sources/read_ahead.py"
