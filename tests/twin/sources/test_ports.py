import os
import random

import pytest

from firmware.frames import Frame, encode
from tests.boards import Cable, Listener, SimulatedBoard
from tests.broker import until
from tests.places import shared
from twin.problems import InputError
from twin.sources.ports import Scanner
from twin.sources.recordings import read_recording
from twin.sources.senders import open_sender
from twin.sources.source import Received
from twin.sources.stream import Stream

CAPTURES = ["coffee_serial_log.txt", "lux_timestamped.txt", "putty_boot_table.log"]


def frame(number):
    return Frame("saw", "a", number, 1000 * number, {"amps": number / 4})


def scanned(data, seed=1):
    """What is found when the bytes come in pieces of any size."""
    scanner, draw, found, at = Scanner("port"), random.Random(seed), [], 0
    while at < len(data):
        size = draw.choice([1, 7, 100, 5000])
        found += scanner.feed(data[at : at + size], 0)
        at += size
    return [one.frame.sequence if isinstance(one, Received) else one.text for one in found]


@pytest.mark.parametrize("name", CAPTURES)
def test_other_programs_output_yields_no_reading(name):
    path = shared(f"data/serial/{name}")
    assert scanned(path.read_bytes() + b"\n") == []
    with pytest.raises(InputError, match=name):
        read_recording(path)


@pytest.mark.parametrize("name", CAPTURES)
def test_frames_put_anywhere_into_it_all_arrive(name):
    noise = shared(f"data/serial/{name}").read_bytes()
    cuts = [0, *sorted(random.Random(2).choices(range(len(noise)), k=200))]
    mixed = b"".join(noise[cuts[n] : cuts[n + 1]] + encode(frame(n)) + b"\r\n" for n in range(200))
    assert scanned(mixed) == list(range(200))


def test_a_frame_arrives_behind_a_torn_one_or_endless_noise():
    noise = random.Random(3).randbytes(50_000).replace(b"\n", b"").replace(b"\r", b"")
    data = encode(frame(0))[:40] + encode(frame(1)) + b"\n" + noise + encode(frame(2)) + b"\n"
    assert scanned(data) == [1, 2]


def test_damaged_and_overlong_frames_are_told():
    long = encode(Frame("saw", "a", 0, 0, {str(n): 1 for n in range(400)}))
    assert scanned(encode(frame(1)).replace(b"saw", b"sew") + b"\n" + long + b"\n") == [
        "bad frame: its checksum is wrong",
        "bad frame: it is too long, or its start is missing",
    ]


def test_the_host_survives_an_unplugged_port_and_the_reboot_that_follows(tmp_path):
    settings = 'format = 1\nboard = "saw"\nsensors.door = { driver = "digital", pin = 26 }'
    with (
        Cable(tmp_path) as cable,
        Listener(Stream([cable.path])) as host,
        SimulatedBoard(tmp_path, settings, cable) as board,
    ):
        board.run(11)
        until(lambda: host.has(3))
        board.stop()
        cable.unplug()
        until(lambda: host.notices("disconnected"))
        cable.plug()
        until(lambda: len(host.notices("connected")) == 2)
        board.start()
        board.run(6)
        until(lambda: host.has(5))
        assert host.notices("rebooted")
        assert host.notices("log") == ["started", "started"]
    assert [sample.sequence for sample in host.samples] == [0, 1, 2, 0, 1]


def test_a_missing_port_is_refused_unless_the_stream_is_patient(tmp_path):
    address = f"serial://{tmp_path / 'port'}?baud=9600"
    with pytest.raises(InputError, match="cannot open the port"):
        Stream([address])
    with Listener(Stream([address], patient=True)) as host, Cable(tmp_path):
        until(lambda: host.notices("connected"))
        with pytest.raises(InputError, match="no other program"):
            Stream([address])


def test_a_sender_writes_frames_to_a_port(tmp_path):
    with Cable(tmp_path) as cable, open_sender(cable.path) as sender:
        sender.send(frame(5))
        assert scanned(os.read(cable.far_end, 1000)) == [5]
