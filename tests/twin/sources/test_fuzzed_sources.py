"""Whatever comes, a parser gives a result, a counted rejection or an InputError."""

import json
import math
import pickle
import random
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from firmware.frames import MAX_FRAME_BYTES, YEAR_3000, FrameError, decode, seal
from tests.broker import make_certificate
from tests.garbage import ABSURD, mutated
from twin.plant import Sensor
from twin.problems import InputError
from twin.sources.addresses import parse_address
from twin.sources.board_file import read_board_file
from twin.sources.events import Sample
from twin.sources.ledger import Ledger
from twin.sources.ports import Scanner
from twin.sources.recordings import Recorder, read_recording
from twin.sources.source import Received
from twin.sources.stream import Stream
from twin.sources.topics import relay

STORED = Path(__file__).with_name("recording-1.rec")
FRAME = {"board": "saw", "boot": "a", "seq": 1, "uptime": 5, "values": {"amps": 1}, "waited": 0}
EVENTS = [
    FRAME | {"time": 1000},
    {"event": "sample", "board": "a", "boot": "b", "sequence": 1, "time": 1, "values": {"x": 1}},
    {"event": "message", "time": 1, "topic": "a", "text": "b"},
    {"event": "notice", "time": 1, "kind": "log", "subject": "a", "text": "b"},
]
BOARD = b"""format = 1
board = "saw"
[sensors]
vibration = { driver = "mpu6050", filters = [{ type = "median", size = 3 }] }
current = { driver = "sct013", pin = 34, amps_per_volt = 30 }
[network]
wifi = "shop"
broker = "mqtt://localhost:1883"
"""
TABLES = [
    b"time,amps,heat\n2027-03-15 06:00,1.5,20\n2027-03-15 06:01,2,21\n",
    b"Datum;Uhrzeit;machine;tag;value\n15.03.2027;06:00;saw;amps;1,5\n15.03.2027;06:01;saw;amps;2\n",
    b"time (ms),amps\n0,1 A\n20,2 A\n",
]


def absurd_lines(fields):
    for key in fields:
        for cell in ABSURD:
            yield seal(fields | {key: cell})
            yield seal(fields | {key: {"amps": cell}})


def can_be_stored(event):
    json.dumps([getattr(event, name) for name in event.__slots__], ensure_ascii=False).encode()
    numbers = [*event.values.values(), event.sequence / 2**63] if isinstance(event, Sample) else []
    return 0 <= event.time < YEAR_3000 and all(map(math.isfinite, numbers))


def test_absurd_frames_and_remarks_on_a_serial_line():
    lines = [*absurd_lines(FRAME), *absurd_lines({"board": "saw", "log": "started"})]
    lines += [seal(FRAME | {"boot": boot, "seq": 9, "waited": 3 * 10**13}) for boot in "xyz"]
    ledger = Ledger()
    events = ledger.admit(Scanner("port").feed(b"\n".join(lines) + b"\n", 1.8e9))
    assert all(map(can_be_stored, events))
    assert min(ledger.tally.received, ledger.tally.rejected) > 0


def test_a_mangled_frame_is_never_taken_for_another():
    line, draw = seal(FRAME), random.Random(1)
    for _ in range(2000):
        with suppress(FrameError):
            assert vars(decode(mutated(line, draw))) == vars(decode(line))


def test_a_serial_line_that_never_ends_takes_no_memory():
    scanner = Scanner("port")
    for _ in range(100):
        assert scanner.feed(b'@1 {"a":' * 10_000, 0) == []
    assert len(pickle.dumps(scanner)) < 2 * MAX_FRAME_BYTES
    (found,) = scanner.feed(seal(FRAME) + b"\n", 0)
    assert isinstance(found, Received)


def test_absurd_lines_of_a_recording(tmp_path):
    lines = [line for fields in EVENTS for line in absurd_lines(fields)]
    (tmp_path / "a").write_bytes(b"\n".join([b"shoptwin recording 1", *lines]))
    with Stream([tmp_path / "a"]) as stream:
        assert all(can_be_stored(event) for events in stream.follow() for event in events)
        assert min(stream.tally.received, stream.tally.rejected) > 0


def test_endless_lines_and_endless_damage_in_a_recording(tmp_path, caplog):
    header, rest = STORED.read_bytes().split(b"\n", 1)
    (tmp_path / "a").write_bytes(b"\n".join([header, b"x" * 10**6, b"torn", rest]))
    assert len(list(read_recording(tmp_path / "a"))) == 4
    assert "line 3 is damaged" in caplog.text
    (tmp_path / "a").write_bytes(header + b"\nx" * 20_000)
    with pytest.raises(InputError, match="10,000 lines in a row are damaged"):
        read_recording(tmp_path / "a")


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")]
)
def test_a_recording_of_version_1_is_read_however_it_was_saved_again(tmp_path, encoding, line_end):
    text = STORED.read_text(encoding="utf-8")
    (tmp_path / "a").write_text(text, encoding=encoding, newline=line_end)
    six = 1_805_090_400  # 15 March 2027, 06:00 UTC: 20,892 days and 6 hours
    assert list(read_recording(tmp_path / "a")) == [
        ("Säge", "current", six, 4.5),
        ("Säge", "pieces", six, 12),
        ("Säge", "current", six + 5.25, 0.5),
        ("oven", "heat", six + 8, -3.5),
    ]
    with Stream([tmp_path / "a"]) as stream:
        sample, _, message, notice, _ = (e for events in stream.follow() for e in events)
    assert (sample.sequence, message.text, notice.kind) == (7, "two\nlines", "offline")


def test_nothing_is_added_to_a_recording_in_another_encoding(tmp_path):
    (tmp_path / "a").write_text(STORED.read_text(encoding="utf-8"), encoding="utf-16")
    with pytest.raises(InputError, match="UTF-16"):
        Recorder(tmp_path / "a")


@pytest.mark.parametrize("clean", [*TABLES, BOARD], ids=["wide", "long", "elapsed", "board"])
def test_mangled_files(tmp_path, clean):
    read, draw, results = read_board_file if clean is BOARD else read_recording, random.Random(2), 0
    for _ in range(300):
        (tmp_path / "a").write_bytes(mutated(clean, draw))
        with suppress(InputError):
            results += bool(list(read(tmp_path / "a")))
    assert 0 < results < 300


def test_a_board_file_in_utf16_or_nested_without_end_or_with_a_damaged_certificate(tmp_path):
    path = tmp_path / "saw.toml"
    path.write_text(BOARD.decode().replace(" =", "\xa0="), encoding="utf-16")
    assert read_board_file(path)["sensors"]["current"]["pin"] == 34
    path.write_bytes(b"a = " + b"[" * 5000)
    with pytest.raises(InputError, match="nested too deeply"):
        read_board_file(path)
    lines = make_certificate(tmp_path, "shop").read_bytes().splitlines(keepends=True)
    path.write_bytes(BOARD.replace(b"mqtt://localhost:1883", b"mqtts://localhost?ca=shop.pem"))
    for lost in (b"", b"A\n"):
        (tmp_path / "shop.pem").write_bytes(b"".join([*lines[:2], lost, *lines[3:]]))
        with pytest.raises(InputError, match="certificate is damaged"):
            read_board_file(path)


@given(
    st.sampled_from(["", "mqtt://", "mqtts://a?ca=", "serial://", "COM", "mqtt://["]),
    st.text() | st.text("a1.:@/?=%[]&#0"),
)
@example("", "x" * 5000)
@example("mqtts://a?ca=", "%00")
def test_any_address(start, rest):
    with suppress(InputError):  # It is only parsed: nothing is opened.
        assert "\0" not in repr(parse_address(start + rest)).replace("\\x00", "\0")


def test_any_message_on_another_makers_topic():
    sensors = [Sensor("saw", str(n), topic="t", path=p) for n, p in enumerate(["", "a.0", "a.b"])]
    documents = [[c, {"a": [c]}, {"a": {"b": 1}, "timestamp_ms": c}] for c in ABSURD]
    payloads = [json.dumps(one).encode() for some in documents for one in some]
    for payload in [*payloads, b"[" * 16_000, b"9" * 16_000, b"\xff"]:
        (relayed,) = relay(sensors, payload, 1.8e9)
        assert len(relayed.values) + len(relayed.faults) == len(sensors)
        assert all(map(math.isfinite, relayed.values.values()))
        assert 0 <= relayed.time < YEAR_3000
