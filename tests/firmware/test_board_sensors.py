"""The unmodified firmware and its drivers, read from the serial line."""

import subprocess
from itertools import pairwise

import pytest

from tests.boards import Cable, Listener, SimulatedBoard, program
from tests.broker import until
from tests.places import ROOT
from twin.sources.stream import Stream

HEAD = 'format = 1\nboard = "Säge 1"\ninterval_seconds = 2\n[sensors]\n'
EVERY_SENSOR = f"""{HEAD}
spindle = {{ driver = "mpu6050" }}
gearbox = {{ driver = "adxl345", range_g = 4 }}
motor = {{ driver = "ds18b20", pin = 4 }}
current = {{ driver = "sct013", pin = 34, amps_per_volt = 30 }}
sound = {{ driver = "max9814", pin = 35 }}
pressure = {{ driver = "analog", pin = 32, scale = 5, offset = -2.5 }}
door = {{ driver = "digital", pin = 26 }}
pieces = {{ driver = "counter", pin = 27 }}
"""
AT_WORK = "shake_g = 2; volts = {34: (1.3, 0.5, 60), 35: (1.25, 0.2, 500), 32: (1.5, 0.1, 50)}"


@pytest.fixture
def board(tmp_path):
    with SimulatedBoard(tmp_path, EVERY_SENSOR) as board:
        board.do(AT_WORK)
        yield board


def after(board, change):
    board.do(change)
    board.run(2)
    return board.frames()[-1]


def test_every_driver_gives_its_value_through_a_pty(tmp_path):
    with (
        Cable(tmp_path) as cable,
        Listener(Stream([cable.path])) as host,
        SimulatedBoard(tmp_path, EVERY_SENSOR, cable) as board,
    ):
        board.do(AT_WORK + "; celsius = -10.125; levels[26] = 0")
        board.run(5.9)
        until(lambda: host.has(3))
    # A sine's RMS is its amplitude / √2: 2 g → 1.414; 0.5 V × 30 A/V → 10.61; 200 mV → 141.4.
    # The pressure is 1.5 V × 5 − 2.5, with the hum averaged away.
    expected = {"spindle": 1.414, "spindle_peak": 2, "gearbox": 1.414, "gearbox_peak": 2}
    expected |= {"current": 10.61, "current_peak": 15, "sound": 141.4, "sound_peak": 200}
    expected |= {"motor": -10.125, "pressure": 5, "door": 1, "pieces": 0}
    for sample in host.samples[1:]:  # The ticks wrap during the first of these.
        assert (sample.board, sample.faults) == ("Säge 1", {})
        assert sample.values == {
            # Sixteen samples a cycle may miss the crest by 1 − cos(π / 16) = 2%.
            name: pytest.approx(value, rel=0.02 if name.endswith("peak") else 0.002)
            for name, value in expected.items()
        }


def test_dead_sensors_are_reported_while_the_rest_go_on_and_come_back(board):
    board.run(3.9)
    frame = after(board, "dead = {0x68, 4}; volts[34] = (0, 0, 0)")
    assert frame.faults == {"spindle": "no answer", "motor": "no answer", "current": "bad bias"}
    assert set(frame.values) == {
        *("gearbox", "gearbox_peak", "sound", "sound_peak", "pressure", "door", "pieces")
    }
    after(board, "dead = set(); " + AT_WORK)
    frame = after(board, "")
    assert (frame.faults, len(frame.values)) == ({}, 12)


def test_an_accelerometer_that_lost_power_is_woken_and_never_reads_as_still(board):
    board.run(3.9)
    frame = after(board, "registers.clear()")
    assert frame.faults == {"spindle": "no signal", "gearbox": "no signal"}
    assert "spindle" not in frame.values
    assert after(board, "").values["spindle"] == pytest.approx(1.414, rel=2e-3)


def test_clipping_is_flagged_and_the_value_kept(board):
    board.run(3.9)
    frame = after(board, "shake_g = 6; volts[34] = (1.3, 1.3, 50)")
    assert frame.faults == {"gearbox": "clipped", "current": "clipped"}  # The spindle's range is 8.
    assert frame.values["current"] > 20


def test_85_degrees_is_believed_only_of_a_motor_that_was_nearly_there(board):
    board.run(3.9)
    frame = after(board, "celsius = 85")
    assert (frame.faults, "motor" in frame.values) == ({"motor": "no signal"}, False)
    after(board, "celsius = 84")
    assert after(board, "celsius = 85").values["motor"] == 85


def test_the_counter_ignores_bounce_and_glitches(board):
    board.run(1.9)
    bouncing_piece = "(0, 1), (1, 1), (0, 50), (1, 2), (0, 1), (1, 50)"
    broken_piece = "(0, 30), (1, 2), (0, 30), (1, 50)"
    glitch = "(0, 3), (1, 50)"
    frame = after(board, f"pulse(27, {bouncing_piece}, {glitch}, {broken_piece})")
    assert frame.values["pieces"] == 2


def test_filters_apply_in_their_order(tmp_path):
    filters = '[{ type = "median", size = 3 }, { type = "average", coefficient = 0.5 }]'
    settings = f'{HEAD}heat = {{ driver = "ds18b20", pin = 4, filters = {filters} }}'
    with SimulatedBoard(tmp_path, settings) as board:
        board.run(1)
        found = [after(board, f"celsius = {t}").values["heat"] for t in (20, 20, 70, 24, 24)]
    # The medians are 20, 20, 20, 24, 24; the average goes half of the way each time.
    assert found == [20, 20, 20, 22, 23]


def test_uptime_runs_on_through_three_wraps_of_the_ticks(tmp_path):
    settings = HEAD.replace("= 2", "= 3600") + 'pieces = { driver = "counter", pin = 27 }'
    with SimulatedBoard(tmp_path, settings) as board:
        board.run(25 * 86400 + 1, stride=3600)
        frames = board.frames()
    assert frames[-1].uptime_ms == 25 * 86_400_000 > 2 * 2**30
    assert {b.uptime_ms - a.uptime_ms for a, b in pairwise(frames)} == {3_600_000}


def test_the_watchdog_starts_late_is_fed_and_leaves_time_for_an_upload(tmp_path):
    with SimulatedBoard(tmp_path, HEAD + 'door = { driver = "digital", pin = 26 }') as board:
        board.run(25)
        assert board.ask("watchdog_ms") is None
        board.run(100)
        assert board.ask("watchdog_ms, starved") == [60_000, False]
        board.do("interrupt()")
        board.process.wait()
        assert board.printed().endswith(b"watchdog 600000\n")


def test_anything_unforeseen_is_told_and_restarts_the_board(board):
    board.stop()
    (board.flash / "board.json").write_text("{}", encoding="utf-8")
    board.start()
    board.process.stdin.write(b"\n")
    board.process.wait()
    assert b"restarting after KeyError" in board.printed()
    assert board.printed().endswith(b"reset\n")


def test_it_compiles_for_the_chip(tmp_path):
    sources = sorted((ROOT / "firmware").rglob("*.py"))
    assert len(sources) > 10
    for source in sources:
        target = tmp_path / f"{source.parent.name}-{source.stem}.mpy"
        subprocess.run([program("mpy-cross"), "-march=xtensawin", "-o", target, source], check=True)
        assert target.read_bytes().startswith(b"M")
