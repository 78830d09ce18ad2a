"""Frames that are valid and absurd, bookings that are, and stores that are damaged."""

import json
import random
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import pytest

from firmware.frames import Frame
from scenarios.shadow.desk import accept
from scenarios.shadow.export import export
from scenarios.shadow.running import shadow
from scenarios.shadow.screen import screen, status_json
from scenarios.shadow.store.reading import reading
from scenarios.shadow.view import recent_readings, status, timeline
from tests.garbage import ABSURD
from tests.shadow_cases import IN_STEP, PLAN, SHOP, frames_of, lone_frame, recording, unix
from twin.problems import InputError
from twin.sources.events import Message
from twin.sources.recordings import Recorder

WATCHING = replace(IN_STEP, advising=False)
STORED = Path(__file__).with_name("store-1.db")


def look_at(store):
    screen(found := status(store))
    json.dumps(status_json(found))
    timeline(store)
    recent_readings(store, "SAW")
    export(store, store.parent / "out", frames=True)


def shadowed(folder, source, settings=WATCHING):
    notes = []
    kept = shadow(SHOP, PLAN, folder / "s.db", [source], settings, on_note=notes.append)
    look_at(folder / "s.db")
    assert [note for note in notes if note.kind == "failed"] == []
    return kept, [note.text for note in notes]


@pytest.mark.parametrize("seed", range(3))
def test_absurd_frames_among_sound_ones_are_all_stored(tmp_path, seed):
    draw, frames = random.Random(seed), frames_of(4)
    for frame in draw.sample(frames, 100):
        frame.values[draw.choice(list(frame.values))] = draw.choice([-1e29, 1e29, 3e38, 1e-320, -1])
    for frame in draw.sample(frames, 20):
        frame.time_ms = draw.choice([0, 1, 32_503_679_999_000, 1000 * unix(0), 1000 * unix(6)])
    for number, frame in enumerate(draw.sample(frames, 10)):
        frame.sequence = 10**13 + number * 10**12
    assert shadowed(tmp_path, recording(tmp_path / "a", frames))[0].stored == len(frames)


def test_a_counter_that_glitches_finishes_no_lot(tmp_path):
    totals = [0, 1, 2**32 - 1, 1, 2]
    frames = [lone_frame(n, 1 + n / 60, current=10, pieces=total) for n, total in enumerate(totals)]
    _, said = shadowed(tmp_path, recording(tmp_path / "a", frames))
    assert "pieces: it leapt from 1 to 4,294,967,295, which is not counted" in said
    with reading(tmp_path / "s.db") as rows:
        assert sum(mark.pieces for mark in rows.marks()) == 2


def test_a_board_whose_clock_stands_in_1970(tmp_path):
    frames = [Frame("SAW", "a", n, 0, {"current": n % 6}, time_ms=60_000 * n) for n in range(30)]
    assert shadowed(tmp_path, recording(tmp_path / "a", frames))[0].stored == 30


@pytest.mark.parametrize(
    "sound",
    [
        {"kind": "quantity", "order": "A", "step": "1", "lot": 1, "pieces": 1, "time": unix(1)},
        {"kind": "breakdown", "machine": "SAW", "until": unix(9), "reason": "belt", "number": 0},
    ],
)
def test_absurd_bookings_are_each_answered(tmp_path, sound):
    texts = [json.dumps(sound | {key: cell}) for key in sound for cell in ABSURD]
    texts += ["[" * 16_000, '{"kind": "cancel", "number": ' + "[" * 900 + "]" * 900 + "}"]
    with Recorder(recording(tmp_path / "a", frames_of(2))) as recorder:
        recorder.write(Message(unix(2), "shoptwin/bookings", text) for text in texts)
    notes = []
    shadow(SHOP, PLAN, tmp_path / "s.db", [tmp_path / "a"], WATCHING, on_note=notes.append)
    assert sum(note.kind in ("booking", "refused") for note in notes) == len(texts)
    assert [note for note in notes if note.kind == "failed"] == []
    look_at(tmp_path / "s.db")
    with pytest.raises(InputError, match="there is no advice"):
        accept(tmp_path / "s.db", 10**30)


def used(store, more):
    """How many of a reader and a writer refuse the store."""
    refusals = 2
    with suppress(InputError):
        look_at(store)
        refusals -= 1
    with suppress(InputError):
        shadow(SHOP, PLAN, store, [more], replace(WATCHING, keep=0), seconds=20)
        refusals -= 1
    return refusals


@pytest.fixture
def more(tmp_path):
    return recording(tmp_path / "more", [lone_frame(0, 3.7, current=1)])


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE marks",
        "DROP TABLE thinned",
        "DROP TABLE facts",
        "PRAGMA user_version = -1",
        "UPDATE frames SET readings = '{'",
        "UPDATE frames SET time = 'noon'",
        "UPDATE marks SET state = 'asleep'",
        "UPDATE notes SET time = 'noon'",
        "UPDATE boards SET memory = x'ff'",
        "UPDATE facts SET body = 'null'",
        "UPDATE facts SET body = 7",
        "UPDATE plants SET body = substr(body, 1, 99)",
        """UPDATE plants SET body = replace(body, '"machine":"SAW"', '"machine":"SAU"')""",
        "UPDATE sqlite_sequence SET seq = 'x'",
        "DELETE FROM plans",
    ],
)
def test_a_store_with_damaged_rows_is_refused(tmp_path, more, damage):
    store = Path(shutil.copy(STORED, tmp_path))
    with closing(sqlite3.connect(store)) as database:
        database.executescript(damage)
    assert used(store, more) > 0


def test_a_store_that_is_cut_short_or_has_lost_a_page(tmp_path, more):
    whole, page, refusals = STORED.read_bytes(), 4096, 0
    for number, start in enumerate(range(0, len(whole), 3 * page)):
        lost = whole[:start] + random.Random(number).randbytes(page) + whole[start + page :]
        for name, data in (("short", whole[: start + 100]), ("lost", lost)):
            (store := tmp_path / f"{name}{number}.db").write_bytes(data)
            refusals += used(store, more)
    assert refusals > len(whole) // (3 * page)
