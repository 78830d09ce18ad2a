import pickle
import shutil
import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from scenarios.shadow import keeper
from scenarios.shadow.boards import sensors_of
from scenarios.shadow.running import shadow
from scenarios.shadow.senses import Senses
from scenarios.shadow.store import codec
from scenarios.shadow.store.reading import reading
from scenarios.shadow.store.writing import Store
from scenarios.shadow.view import recent_readings, status, timeline
from tests.builders import random_plant
from tests.playing import told
from tests.shadow_cases import IN_STEP, PLAN, SHOP, frames_of, lone_frame, recording, unix
from twin.plant import Plant
from twin.problems import InputError
from twin.sources.events import Sample

WATCHING = replace(IN_STEP, advising=False)


def marks(store):
    with reading(store) as rows:
        return rows.marks()


@pytest.mark.parametrize("seed", range(10))
def test_a_plant_comes_back_as_it_was(seed):
    shop = random_plant(seed)
    assert codec.from_text(Plant, codec.as_text(shop)) == shop


def test_one_writer_and_any_readers(tmp_path):
    with Store(tmp_path / "s.db") as store, store.transaction():
        store.add_frames([Sample("SAW", "b", 0, 1.0, {"x": 1})], {})
        with pytest.raises(InputError, match="another shadow writes"):
            Store(tmp_path / "s.db", patience=0)
        with reading(tmp_path / "s.db") as one, reading(tmp_path / "s.db") as two:
            assert not one.frame_ids()
            assert not two.frame_ids()
    with Store(tmp_path / "s.db", patience=0) as store:
        assert len(store.frame_ids()) == 1


@pytest.mark.parametrize(
    ("script", "complaint"),
    [
        ("CREATE TABLE accounts (x)", "another program's database"),
        ("PRAGMA application_id = 0x53485457; PRAGMA user_version = 99", "a later kind"),
        (None, "cannot be used as a store"),
    ],
)
def test_other_files_are_left_alone(tmp_path, script, complaint):
    path = tmp_path / "other"
    if script:
        with closing(sqlite3.connect(path)) as database:
            database.executescript(script)
    else:
        path.write_text("order,quantity\n" * 100, encoding="utf-8")
    before = path.read_bytes()
    for opening in (Store, status):
        with pytest.raises(InputError, match=complaint):
            opening(path)
    assert path.read_bytes() == before


def test_a_store_of_version_1_can_be_read_and_carried_on(tmp_path):
    """It holds the small shop up to a breakdown of the mill, with a booking and open advice."""
    store = Path(shutil.copy(Path(__file__).with_name("store-1.db"), tmp_path))
    found = status(store)
    assert found.plant == SHOP
    assert found.stored == 3 * 221  # three boards, each minute from 00:00 to 03:40
    assert [tile.machine for tile in found.tiles if tile.is_down] == ["MILL"]
    assert found.bookings[1].reason == "spindle"
    assert found.advice.changes[0].new_machine == "SPARE"
    assert told(timeline(store).happened)["MILL"][0].startswith("run A/2 3")
    more = recording(tmp_path / "more.rec", [lone_frame(0, 3.7, "NEW", x=1)])
    assert shadow(SHOP, PLAN, store, [more], WATCHING).stored == 3 * 221 + 1


def test_old_frames_are_thinned_to_quarters_of_an_hour(tmp_path):
    frames = [lone_frame(n, n / 12, current=n) for n in range(7)]  # every five minutes
    source, store = recording(tmp_path / "a.rec", frames), tmp_path / "s.db"
    shadow(SHOP, PLAN, store, [source], WATCHING)
    with Store(store) as kept, kept.transaction():
        assert kept.thin(time.time() - 3600, through=7) == 0
        assert kept.thin(time.time() + 1, through=2) + kept.thin(time.time() + 1, through=6) == 6
        rows = kept.database.execute("SELECT count, low, high FROM thinned").fetchall()
    assert rows == [(3, 0, 2), (3, 3, 5)]
    current = recent_readings(store, "SAW")[sensors_of(SHOP)[0]]
    assert current == [(unix(0), 1), (unix(0.25), 4), (unix(0.5), 6)]
    again = shadow(SHOP, PLAN, store, [source], WATCHING)
    assert (again.stored, again.thinned, again.duplicates) == (1, 6, 7)


def test_a_full_disk_is_reported_and_waited_out(tmp_path, monkeypatch):
    monkeypatch.setattr(keeper, "RETRY_SECONDS", 0)
    samples = [Sample("SAW", "b", n, n, {"current": 1}) for n in range(2000)]
    with Store(tmp_path / "s.db") as store:
        said = []

        def make_room(note):
            said.append(note.text)
            store.database.execute("PRAGMA max_page_count = 100000")

        store.database.execute("PRAGMA max_page_count = 1")
        with pytest.raises(InputError, match="disk is full"):
            keeper.Keeper(store, SHOP, make_room, stopping=lambda: True).keep(samples, {})
        keeper.Keeper(store, SHOP, make_room, stopping=lambda: False).keep(samples, {})
        assert "disk is full" in said[0]
        assert said[1:] == ["can be written again"]
        assert list(store.frames()) == samples
        assert store.database.execute("PRAGMA integrity_check").fetchone() == ("ok",)


@pytest.mark.parametrize("mishap", ["none", "killed", "other version"])
def test_a_restart_goes_on_where_it_stood(tmp_path, mishap):
    frames, whole, parted = frames_of(7), tmp_path / "whole.db", tmp_path / "parted.db"
    shadow(SHOP, PLAN, whole, [recording(tmp_path / "all.rec", frames)], WATCHING)
    shadow(SHOP, PLAN, parted, [recording(tmp_path / "first.rec", frames[:400])], WATCHING)
    rest = frames[400:]
    with Store(parted) as store, store.transaction():
        if mishap == "killed":  # Frames were stored, and no checkpoint followed.
            some, rest = rest[:500], rest[500:]
            store.add_frames(
                (Sample(f.board, f.boot, f.sequence, f.time_ms / 1000, f.values) for f in some), {}
            )
        elif mishap == "other version":
            store.put_fact("senses", b"frozen by other code")
    shadow(SHOP, PLAN, parted, [recording(tmp_path / "rest.rec", rest)], WATCHING)
    assert marks(parted) == marks(whole)


def test_the_senses_thaw_but_nothing_else_does():
    sensors = sensors_of(SHOP)
    good = codec.frozen(Senses(sensors), sensors)
    assert isinstance(codec.thawed(good, sensors), Senses)
    assert codec.thawed(good, sensors[1:]) is None
    foreign = Senses(sensors)
    foreign.extra = Path("a class that the senses never hold")
    assert pickle.loads(pickle.dumps(foreign)).extra == foreign.extra
    assert codec.thawed(codec.frozen(foreign, sensors), sensors) is None


def test_a_store_may_have_any_name(tmp_path):
    path = tmp_path / "Büro #2 & 100%" / "shop %41.db"
    shadow(SHOP, PLAN, path, [recording(tmp_path / "a", [lone_frame(0, 1, x=1)])], WATCHING)
    assert path.is_file()
    assert status(path).stored == 1
