"""The unmodified firmware through a real Mosquitto."""

import random
import select
import signal
import socket

import pytest

from tests.boards import Listener, SimulatedBoard
from tests.broker import Mosquitto, broker, make_certificate, until
from tests.firmware.test_board_sensors import AT_WORK, EVERY_SENSOR
from tests.garbage import mutated
from twin.sources.stream import Stream

__all__ = ["broker"]

ONE_SENSOR = """
format = 1
board = "saw"
interval_seconds = 1
sensors.door = { driver = "digital", pin = 26 }
"""


@pytest.fixture(autouse=True)
def passwords(monkeypatch):
    monkeypatch.setenv("SHOPTWIN_WIFI_PASSWORD", "wifi secret")
    monkeypatch.setenv("SHOPTWIN_MQTT_PASSWORD", "broker sécret")


def network(url, more=""):
    return f'[network]\nwifi = "shop"\nbroker = "{url}"\n{more}'


def numbers(host):
    return [sample.sequence for sample in host.samples]


def test_with_password_and_tls_the_broker_carries_what_the_serial_line_does(tmp_path):
    with (
        Mosquitto(tmp_path / "broker", password="broker sécret", tls=True) as broker,
        Listener(Stream([broker.url])) as host,
        SimulatedBoard(tmp_path, EVERY_SENSOR + network(broker.url)) as board,
    ):
        board.do(AT_WORK + "; dead = {0x53}")
        board.run_until(lambda: host.has(4))
        board.do("wifi = False")  # The heap must also have room for a second handshake.
        board.run(10)
        board.do("wifi = True")
        board.run_until(lambda: host.has(20))
        assert board.ask("date")[0] > 2000  # Or the chip would find every certificate too young.
        printed = board.frames()
    for sample, frame in zip(host.samples, printed, strict=False):
        assert (sample.values, sample.faults) == (frame.values, frame.faults)
    assert len(host.samples[3].values) == 10
    assert b"cret" not in board.printed()
    assert b"Memory" not in board.printed()


@pytest.mark.parametrize("wrong", ["authority", "name", "password"])
def test_the_board_says_why_it_is_not_let_in_and_measures_on(tmp_path, wrong):
    password = "another" if wrong == "password" else "broker sécret"
    with Mosquitto(tmp_path / "broker", password=password, tls=True) as broker:
        url, reason = broker.url, b"refuses the user or the password"
        if wrong == "authority":
            url = url.replace(str(broker.authority), str(make_certificate(tmp_path, "stranger")))
            reason = b"not correctly signed"
        elif wrong == "name":
            url, reason = url.replace("localhost", "127.0.0.1"), b"does not match"
        with SimulatedBoard(tmp_path, ONE_SENSOR + network(url)) as board:
            board.run_until(lambda: reason in board.printed() and len(board.frames()) > 3)
            assert b"connected to the broker" not in board.printed()


def test_a_time_server_sets_the_date(tmp_path, broker):
    settings = ONE_SENSOR + network(broker.url, 'time_server = "clock.shop"')
    with SimulatedBoard(tmp_path, settings) as board:
        board.run_until(lambda: board.ask("date")[0] == 2099)


def test_nothing_is_lost_over_a_broker_restart_a_lost_network_and_a_frozen_broker(tmp_path, broker):
    with (
        Listener(Stream([broker.url], session="test")) as host,
        SimulatedBoard(tmp_path, ONE_SENSOR + network(broker.url)) as board,
    ):

        def outage_of_100_seconds(end, complaint):
            before = len(board.frames())
            board.run(100)
            assert len(board.frames()) - before == pytest.approx(100, abs=1)
            assert complaint in board.printed()
            end()
            board.run_until(lambda: host.has(before + 105))

        board.run_until(lambda: host.has(3))
        broker.stop()
        outage_of_100_seconds(broker.start, b"no link to the broker")
        board.do("wifi = False")
        outage_of_100_seconds(lambda: board.do("wifi = True"), b"cannot join the Wi-Fi")
        broker.process.send_signal(signal.SIGSTOP)
        outage_of_100_seconds(lambda: broker.process.send_signal(signal.SIGCONT), b"not answer")
        assert not board.ask("starved")
    assert numbers(host) == list(range(len(host.samples)))
    assert host.stream.tally.missing == 0


def test_a_full_outbox_drops_the_oldest_and_says_how_many(tmp_path, broker):
    # A frame takes 8 + 4 + 4 + 1 = 17 bytes, so 1,020 bytes hold 60.
    settings = ONE_SENSOR + network(broker.url, "outbox_bytes = 1020")
    with Listener(Stream([broker.url])) as host, SimulatedBoard(tmp_path, settings) as board:
        board.run_until(lambda: host.has(2))
        board.do("wifi = False")
        board.run(200)
        board.do("wifi = True")
        board.run_until(lambda: host.notices("gap") and host.has(70))
    lost = numbers(host)[-1] + 1 - len(host.samples)
    assert host.stream.tally.missing == lost >= 140
    (gap,) = host.notices("gap")
    assert gap.startswith(f"frames missing: {lost}; its outbox has dropped ")
    # It also counts any that had arrived, but were not yet acknowledged when the network went.
    assert lost <= int(gap.split()[-3]) <= lost + 16


def test_the_last_will_tells_of_a_board_that_died_and_its_reboot_is_seen(tmp_path, broker):
    with (
        Listener(Stream([broker.url])) as host,
        SimulatedBoard(tmp_path, ONE_SENSOR + network(broker.url)) as board,
    ):
        board.run_until(lambda: host.has(2) and host.notices("online"))
        board.stop()
        until(lambda: host.notices("offline"))
        board.start()
        board.run_until(lambda: host.notices("rebooted"))
    assert numbers(host).count(0) == 2
    assert (host.stream.tally.duplicates, host.stream.tally.missing) == (0, 0)


def test_70000_messages_arrive_and_the_heap_does_not_grow(tmp_path, broker):
    with (
        Listener(Stream([broker.url])) as host,
        SimulatedBoard(tmp_path, ONE_SENSOR + network(broker.url), interval_ms=1) as board,
    ):
        heaps = []
        for sent in range(500, 70_001, 500):  # More than there are packet ids.
            board.run(0.5)
            until(lambda sent=sent: host.has(sent + 1))
            heaps.append(board.ask("heap()"))
    assert numbers(host) == list(range(70_001))
    assert host.stream.tally.duplicates == 0
    # A leak of one 32-byte block in 2,000 messages would show.
    assert min(heaps[-20:]) - min(heaps[:20]) < 1000


@pytest.mark.parametrize("greeting", [b"", b"\x20\x02\x00\x00"], ids=["at once", "after CONNACK"])
def test_a_broker_that_talks_nonsense_costs_no_measurement(tmp_path, greeting):
    draw = random.Random(1)
    answers = [
        b"\x40\x02\x00\x01" * 2,
        b"\x40\x00",
        b"\xd0\x00" * 5000,
        b"\x30\xff\xff\x7f",
        b"\x20",
    ]
    answers += [b"HTTP/1.1 400 Bad Request\r\n" * 9, b"\x20\x02\x00\x63"]
    answers += [mutated(b"\x40\x02\x00\x01\xd0\x00", draw) for _ in range(8)]
    with socket.create_server(("127.0.0.1", 0)) as server:
        settings = ONE_SENSOR + network(f"mqtt://127.0.0.1:{server.getsockname()[1]}")
        with SimulatedBoard(tmp_path, settings) as board:
            for answer in answers:
                board.run_until(lambda: select.select([server], [], [], 0)[0])
                with server.accept()[0] as line:
                    line.sendall(greeting + answer)
                    board.run(3)
            uptimes = [frame.uptime_ms // 1000 for frame in board.frames()]
            assert uptimes == list(range(len(uptimes)))
            assert b"restarting" not in board.printed()
            assert b"does not speak MQTT" in board.printed()
