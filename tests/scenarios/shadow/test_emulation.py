import csv
import os
import select
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from rich.console import Console

from optimizers import Stop, solve
from scenarios.shadow.emulator.emulating import Emulator
from scenarios.shadow.emulator.rehearsing import Boards, rehearse
from scenarios.shadow.running import shadow
from scenarios.shadow.screen import screen
from scenarios.shadow.store.reading import reading
from scenarios.shadow.view import status, timeline
from tests.boards import Cable, Listener
from tests.broker import until
from tests.builders import at, plant, random_plant, step, way
from tests.cli import run
from tests.playing import typed
from tests.shadow_cases import IN_STEP, PLAN, SHOP, changed, frames_of, recording, written
from twin.operations import operations
from twin.plant import Order, Reliability, Sensor
from twin.sources.recordings import read_recording
from twin.sources.stream import Stream

WATCHING = replace(IN_STEP, advising=False, forecast_every=at(days=2), forecast_pause=at(days=1))


def wearing_out():
    """A press that fails after close to 100 hours of running, in 150 hours of work."""
    shop = plant(
        {"P": [step("1", way("PRESS", 30))]},
        [Order(f"O{n}", "P", 4, due=at(hours=2 * n + 6), late_cost=50) for n in range(75)],
        reliability=[Reliability("PRESS", 100, 600, shape=30, repair_cost=900, service=3600)],
    )
    return shop, typed({"PRESS": [f"run O{n} {2 * n}-{2 * n + 2}" for n in range(75)]})


def repairs(emulator):
    return [s for s in emulator.stage.happened.stretches if s.kind == "repair"]


def test_emulate_shadow_status_export_fit_and_import(tmp_path):
    shop, plan = wearing_out()
    folder, schedule = written(tmp_path, shop, plan)
    source, store, out = tmp_path / "week.rec", tmp_path / "s.db", tmp_path / "out"
    sent = run("emulate", folder, "--schedule", schedule, "--to", source, "--json").json
    assert sent["finished"]
    assert sent["sent"] > 150 * 60
    options = "--store", store, "--source", source, "--json", "--no-advice", "--in-step"
    kept = run("shadow", folder, "--schedule", schedule, *options, "--forecast-every", 3000).json
    assert (kept["stored"], kept["missing"]) == (sent["sent"], 0)
    assert run("status", "--store", store, "--json").json["forecast"]["orders"] == []

    said = run("book", "finish", "--order", "O7", "--step", "9", "--store", store)
    assert (said.code, "has no step '9'" in said.stderr) == (2, True)
    assert run("export", "--store", store, "--out", out).code == 0
    with (out / "stops.csv").open(encoding="utf-8") as file:
        assert [row["type"] for row in csv.DictReader(file)] == ["breakdown"]
    assert run("fit", out / "stops.csv", "--json").json["machines"][0]["failures"] == 1
    options = "--schedule", schedule, "--log", out / "stops.csv", "--out", tmp_path / "replayed"
    assert run("replay", folder, *options, "--json").json["stops"] == 1
    imported = run("import", out / "events.csv", "--out", tmp_path / "again", "--json")
    assert imported.json["machines"] == 1


def test_wear_is_seen_before_the_failure_and_advice_that_is_followed_averts_it(tmp_path):
    shop, plan = wearing_out()
    ignored, followed = Emulator(shop, plan), Emulator(shop, plan)
    rehearse(shop, plan, tmp_path / "ignored.db", Boards(ignored), WATCHING)
    with reading(tmp_path / "ignored.db") as rows:
        (alert,), (repair,) = rows.alerts(), repairs(ignored)
    assert alert.time - shop.clock.epoch < repair.start - at(hours=10)
    assert repair.end < alert.updated - shop.clock.epoch < repair.end + at(hours=1)
    assert alert.over

    settings = replace(IN_STEP, forecast_every=at(days=1), advise_every=at(days=30))
    rehearse(shop, plan, tmp_path / "followed.db", Boards(followed), settings, accepting=True)
    assert repairs(followed) == []
    assert followed.stage.happened.finishes.keys() == shop.orders.keys()
    assert status(tmp_path / "followed.db").alerts == ()


@pytest.mark.parametrize("seed", range(8))
def test_any_plant_can_be_emulated_and_is_seen_to_finish(tmp_path, seed):
    shop = random_plant(seed)
    plan = solve(shop, "edd", stop=Stop(iterations=1), futures=0).schedule
    emulator, notes = Emulator(shop, plan, seed), []
    boards = Boards(emulator, until=at(days=2))
    rehearse(shop, plan, tmp_path / "s.db", boards, WATCHING, on_note=notes.append)
    assert [note for note in notes if note.kind == "failed"] == []
    seen, truth = timeline(tmp_path / "s.db").happened, emulator.stage.happened
    still_open = {order.order for order in status(tmp_path / "s.db").forecast.orders}
    for order in {operation.key.order for operation in operations(shop)} - still_open:
        assert seen.finishes[order] == pytest.approx(truth.finishes[order], abs=120)
    assert not (emulator.is_over and still_open)


def test_the_plants_own_sensors_are_emulated_with_their_scale(tmp_path):
    amps = Sensor("SAW", "amps", "current", board="b1", scale=0.1, running_above=8, idle_above=1)
    shop = changed(sensors=(amps, Sensor("SAW", "air", "co2", board="b1")))
    source = recording(tmp_path / "a.rec", frames_of(3.5, shop))
    assert {r.board for r in read_recording(source)} == {"b1", "MILL", "SPARE"}
    shadow(shop, PLAN, tmp_path / "s.db", [source], WATCHING)
    with reading(tmp_path / "s.db") as rows:
        states = [(m.time - shop.clock.epoch, m.state) for m in rows.marks() if m.machine == "SAW"]
        assert rows.alerts() == []
    assert states == [
        (0, "idle"),
        (at(hours=1, minutes=1), "running"),
        (at(hours=3, minutes=1), "idle"),
    ]


def test_the_table_fits_its_screen_and_shows_names_as_text(tmp_path):
    names = [f"[red]M{n}" for n in range(30)]
    shop = plant({"P": [step(str(n), way(name, 60)) for n, name in enumerate(names)]})
    plan = solve(shop, "edd", stop=Stop(iterations=1), futures=0).schedule
    rehearse(shop, plan, tmp_path / "s.db", Boards(Emulator(shop, plan), until=600), WATCHING)
    console = Console(width=80, record=True)
    console.print(screen(status(tmp_path / "s.db"), height=24))
    lines = console.export_text().splitlines()
    assert len(lines) <= 24
    assert any(line.startswith("[red]M0") and "running" in line for line in lines)


def test_rehearse_needs_no_broker_and_keeps_an_old_store(tmp_path):
    folder, schedule = written(tmp_path, SHOP, PLAN)
    command = "rehearse", folder, "--schedule", schedule, "--store", tmp_path / "s.db", "--json"
    # Three boards, each minute until the work ends at 06:48, and three minutes more.
    assert run(*command, "--speed", "inf").json["stored"] == 3 * (409 + 3)
    assert "exists already" in run(*command).stderr


def test_emulate_speaks_through_a_serial_line(tmp_path):
    folder, schedule = written(tmp_path)
    (tmp_path / "office").mkdir()
    with (
        Cable(tmp_path) as shop,
        Cable(tmp_path / "office") as office,
        Listener(Stream([office.path])) as host,
        ThreadPoolExecutor() as pool,
    ):
        options = "--schedule", schedule, "--to", shop.path, "--speed", "inf", "--json"
        sending = pool.submit(run, "emulate", folder, *options)

        def carry():
            while select.select([shop.far_end], [], [], 0.01)[0]:
                os.write(office.far_end, os.read(shop.far_end, 4096))
            return sending.done() and host.has(sending.result().json["sent"])

        until(carry)
    # Three boards, each minute until the work ends at 06:48, and three minutes more.
    assert len(host.samples) == 3 * (409 + 3)
    assert (host.stream.tally.rejected, host.stream.tally.missing) == (0, 0)
    assert [s.values["pieces"] for s in host.samples if s.board == "SAW"][-1] == 4 + 4


def test_a_reader_never_sees_a_present_whose_work_is_not_yet_stored(tmp_path, monkeypatch):
    monkeypatch.setattr("scenarios.shadow.service.PULSE_SECONDS", 0)
    store, behind = tmp_path / "s.db", []

    def look():
        seen = timeline(store)
        behind.append(seen.now - max((s.end for s in seen.happened.stretches), default=0))

    # The saw is at work without a pause for the first six hours.
    boards = Boards(Emulator(SHOP, PLAN), until=at(hours=2.5))
    rehearse(SHOP, PLAN, store, boards, WATCHING, on_round=look)
    assert max(behind) <= 120
    assert len(behind) >= 5
