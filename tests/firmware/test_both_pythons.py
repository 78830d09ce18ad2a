"""The filters and the frame format, on the host and under MicroPython."""

import json
import math
import random
import subprocess

import pytest

from firmware.filters import Adaptive, Median, MovingAverage, peak, rms
from firmware.frames import Frame, FrameError, decode, encode, seal
from tests.boards import program
from tests.places import ROOT

FIELDS = {"board": "saw", "boot": "a1", "seq": 7, "uptime": 35000, "values": {"amps": 4.5}}


def micropython(source):
    command = [program("micropython"), "-X", "heapsize=200K", "-c", source]
    return subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout


def through(stage, values):
    return [stage.update(value) for value in values]


def test_the_median_drops_a_spike():
    assert through(Median(3), [1, 3, 90, 2, 4]) == [1, 2, 3, 3, 4]


def test_the_moving_average_goes_its_share_of_the_way():
    # 10 + 0.25 × 8 = 12; 12 + 0.25 × 6 = 13.5.
    assert through(MovingAverage(0.25), [10, 18, 18]) == [10, 12, 13.5]


def test_the_adaptive_filter_is_slow_on_noise_and_fast_on_a_step():
    # 10 + 0.25 × 2 = 10.5; then 10.5 + 0.75 × 20 = 25.5.
    assert through(Adaptive(gap=2, slow=0.25, fast=0.75), [10, 12, 30.5]) == [10, 10.5, 25.5]


def test_features_are_taken_about_the_mean():
    samples = [1003, 999, 999, 999]  # The mean is 1000: √((9 + 1 + 1 + 1) / 4) = √3.
    assert (rms(samples), peak(samples)) == (math.sqrt(3), 3)


@pytest.mark.parametrize(
    "make", [lambda: Median(0), lambda: MovingAverage(0), lambda: Adaptive(-1)]
)
def test_senseless_settings_are_refused(make):
    with pytest.raises(ValueError, match=r"^a "):
        make()


def test_the_filters_give_the_same_values_under_both_pythons():
    draw = random.Random(1)
    series = [draw.randrange(4096) / 64 + 500 * (draw.random() < 0.05) for _ in range(200)]
    source = f"""
from firmware.filters import *
series = {series}
found = [f.update(x) for f in (Median(5), Median(4), MovingAverage(), Adaptive(30)) for x in series]
found += [rms(series), peak(series)]
"""
    here = {}
    exec(source, here)
    there = json.loads(micropython(source + "print(found)"))
    assert there == pytest.approx(here["found"], rel=1e-14)


def test_each_python_reads_the_frames_of_the_other():
    frame = Frame("Säge", "a1", 70_000, 2**40, {"°C": -1.25}, faults={"x": "clipped"}, dropped=3)
    source = f"from firmware.frames import *\nprint(encode(decode({encode(frame)!r})).decode())"
    assert vars(decode(micropython(source).strip())) == vars(frame)


def test_the_frame_in_the_manual_is_a_frame():
    manual = (ROOT / "docs" / "boards.md").read_bytes().splitlines()
    frame = decode(next(line for line in manual if line.startswith(b"@1 {")))
    assert (frame.board, frame.sequence, frame.values["current"]) == ("saw", 7, 4.5)


def test_any_one_flipped_bit_is_noticed():
    line = seal(FIELDS)
    for bit in range(8 * len(line)):
        damaged = bytearray(line)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(FrameError):
            decode(bytes(damaged))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"values": {"amps": math.nan}}, "finite"),
        ({"values": {"amps": True}}, "finite"),
        ({"values": [1]}, "finite"),
        ({"faults": {"amps": 3}}, "faults"),
        ({"board": "saw\x1b[2J"}, "names"),
        ({"board": "\ud800"}, "names"),
        ({"boot": ""}, "names"),
        ({"seq": -1}, "seq"),
        ({"uptime": 1.5}, "uptime"),
        ({"time": 10**18}, "time"),
        ({"values": {str(n): 1 for n in range(400)}}, "longer than 2048"),
    ],
)
def test_a_frame_with_a_good_checksum_must_still_make_sense(change, reason):
    with pytest.raises(FrameError, match=reason):
        decode(seal(FIELDS | change))


def test_keys_of_later_boards_are_passed_over():
    assert decode(seal(FIELDS | {"signal": -70})).values == {"amps": 4.5}
