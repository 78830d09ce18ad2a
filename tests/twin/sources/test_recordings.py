from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from firmware.frames import Frame
from tests.boards import Listener
from tests.broker import broker, until
from tests.cli import run
from tests.places import shared
from tests.twin.sources.test_brokers import publish, send
from twin.files.reading import Reading
from twin.plant import Sensor
from twin.problems import InputError
from twin.sources import playback
from twin.sources.events import Sample
from twin.sources.recordings import Recorder, read_recording
from twin.sources.senders import open_sender
from twin.sources.stream import Stream
from twin.sources.wiring import Wiring

__all__ = ["broker"]

SIX = datetime(2027, 3, 15, 6, tzinfo=UTC).timestamp()


def played(*paths, **options):
    with Stream(paths, **options) as stream:
        return [event for events in stream.follow() for event in events]


def emulated(path, times, board="saw"):
    with open_sender(path) as sender:
        for number, time in enumerate(times):
            sender.send(Frame(board, "a", number, 0, {"amps": 2.5}, time_ms=1000 * time))
    return path


def table(tmp_path, text, **options):
    (tmp_path / "log.csv").write_text(text, encoding="utf-8")
    readings = read_recording(tmp_path / "log.csv", Reading(**options))
    return [(reading.channel, reading.time - SIX, reading.value) for reading in readings]


def test_a_live_stream_plays_back_identically(tmp_path, broker):
    live = []
    sensors = [Sensor("oven", "heat", topic="oven")]
    with (
        Stream([broker.url], sensors=sensors, listen=["note"]) as stream,
        Recorder(tmp_path / "week") as recorder,
    ):
        send(broker, [3, 4, 4, 9, 6])
        publish(broker, ("note", "two\nlines"), ("oven", "?"), ("oven", "0.1"))
        until(lambda: live.extend(stream.read(0)) or stream.tally.received == 6)
        recorder.write(live)
    with Listener(Stream([tmp_path / "week"])) as again:
        until(lambda: again.listen().stream.finished)
    assert played(tmp_path / "week") == live
    assert again.stream.tally.missing == stream.tally.missing == 3  # 5, 7 and 8


def test_recordings_are_merged_by_time_and_paced(tmp_path, monkeypatch):
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(playback, "time", SimpleNamespace(monotonic=lambda: clock.now))
    paths = emulated(tmp_path / "a", [100, 160]), emulated(tmp_path / "b", [130, 400], "mill")
    with Stream(paths, speed=10) as stream:
        for clock.now, due in [(0, [100]), (2.9, []), (6, [130, 160]), (30, [400])]:
            assert not stream.finished
            assert [sample.time for sample in stream.read(0)] == due
        assert stream.finished


def test_a_recording_played_again_after_a_restart_doubles_nothing(tmp_path):
    path = emulated(tmp_path / "a", range(5))
    with Stream([path]) as stream:
        assert len(stream.read()) == 5
        memory = stream.memory()
    assert played(path, memory=memory) == []


def test_a_torn_line_costs_only_itself_and_recording_goes_on_after_it(tmp_path, caplog):
    path = emulated(tmp_path / "a", [1, 2])
    path.write_bytes(path.read_bytes()[:-20])
    with Recorder(path) as recorder:
        recorder.write([Sample("saw", "a", 2, 3, {"amps": 1})])
    assert [reading.time for reading in read_recording(path)] == [1, 3]
    assert "line 3 is damaged" in caplog.text


def test_other_files_are_never_written_over_and_later_formats_are_refused(tmp_path):
    path = tmp_path / "orders.csv"
    path.write_bytes(b"order\n")
    with pytest.raises(InputError, match="no recording"):
        emulated(path, [1])
    assert path.read_bytes() == b"order\n"
    path.write_bytes(b"shoptwin recording 2\n")
    with pytest.raises(InputError, match="update shoptwin"):
        Stream([path])


def test_watch_shows_records_and_counts(tmp_path):
    path = emulated(tmp_path / "a", [int(SIX), int(SIX) + 5])
    shown = run("watch", path, "--record", tmp_path / "b", "--timezone", "Europe/Warsaw")
    assert shown.stdout.splitlines()[1] == "2027-03-15 07:00:05  saw  amps=2.5"
    assert run("watch", tmp_path / "b", "--json").json["received"] == 2
    assert run("watch", tmp_path / "absent").code == 2
    assert run("watch", path, "--record", path).code == 2


@pytest.mark.parametrize(
    "text",
    [
        "time,amps\n2027-03-15 06:00:10,2.5\n2027-03-15 06:00,1\n",
        "Datum;Uhrzeit;amps\n15.03.2027;06:00:00;1\n15.03.2027;06:00:10;2,5\n",
        ",when,amps\n0,2027.03.15.06.00.00,1\n1,2027.03.15.06.00.10,2.5\n",
        f"index,amps,timestamp\n0,1,{SIX:.0f}000\n1,2.5,{SIX + 10:.0f}000\n",
        "time,sensor,value\n2027-03-15T07:00+01:00,amps,1\n2027-03-15T06:00:10Z,amps,2.5\n",
    ],
)
def test_tables_in_many_shapes(tmp_path, text):
    assert table(tmp_path, text) == [("amps", 0, 1), ("amps", 10, 2.5)]


def test_elapsed_time_counts_in_its_headers_unit(tmp_path):
    readings = table(tmp_path, "time (min),amps\n0,1\n30000,2\n40000,3\n")
    assert [time + SIX for _, time, _ in readings] == [0, 1_800_000, 2_400_000]


def test_the_hour_that_repeats_in_autumn_keeps_its_order(tmp_path):
    clock = ["01:40", "02:10", "02:40", "02:10", "02:40", "03:10"]
    text = "time,n\n" + "".join(f"2027-10-31 {at},{n}\n" for n, at in enumerate(clock))
    readings = table(tmp_path, text, timezone="Europe/Warsaw")
    assert [(time - readings[0][1], n) for _, time, n in readings] == [
        (1800 * n, n) for n in range(6)
    ]


def test_what_a_table_passes_over_is_logged(tmp_path, caplog):
    rows = ["06:00,1,ok", "06:01,ERR,ok", "06:02,,ok", "06:03,4,ok", "late,5,ok"]
    text = "time,amps,status\n" + "".join(f"2027-03-15 {row}\n" for row in rows)
    assert table(tmp_path, text) == [("amps", 0, 1), ("amps", 180, 4)]
    for passed_over in ("row 3, column amps", "row 6, column time", "column status"):
        assert passed_over in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a,b\n1,2\n", "no column holds times"), ("time,a\n", "no rows"), ("", "empty")],
)
def test_a_table_that_is_no_recording_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        table(tmp_path, text)


def test_the_ims_bearings_are_read_whole():
    readings = list(read_recording(shared("data/sensors/ims_test2.csv")))
    assert len(readings) == 984 * 4  # The data set's own count of snapshots, and four bearings.
    assert readings[0].time == datetime(2004, 2, 12, 10, 32, 39, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("board", "channel", "machines"),
    [
        ("saw", "amps", ["saw"]),
        ("box", "amps", ["mill"]),
        ("stray", "heat", []),
        ("saw.csv", "amps", ["saw"]),
        ("log.csv", "amps", []),
        ("log.csv", "heat", ["saw"]),
        ("log.csv", "Bearing 1", ["mill"]),
        ("log.csv", "BEARING_1", ["mill"]),
        ("Saw.CSV", "Amps", ["saw"]),
    ],
)
def test_a_reading_finds_its_rows(board, channel, machines):
    sensors = [Sensor("saw", "amps"), Sensor("saw", "heat"), Sensor("mill", "amps", board="box")]
    wiring = Wiring([*sensors, Sensor("mill", "shake", column="Bearing 1")])
    assert [sensor.machine for sensor in wiring.sensors(board, channel)] == machines
