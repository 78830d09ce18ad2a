import json
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from firmware.frames import Frame
from scenarios.shadow.bookings import Booking, parsed
from scenarios.shadow.desk import accept, book, dismiss
from scenarios.shadow.running import shadow
from scenarios.shadow.store.reading import reading
from scenarios.shadow.view import status, timeline
from tests.broker import Mosquitto, broker, until  # noqa: F401
from tests.builders import at, plant, step, way
from tests.cli import run
from tests.places import shared
from tests.playing import told, typed
from tests.shadow_cases import (
    IN_STEP,
    PLAN,
    SHOP,
    booking,
    changed,
    frames_of,
    lone_frame,
    recording,
    unix,
    with_a_breakdown,
    written,
)
from tests.shadowing import killed_again_and_again, last_frame, service
from twin.plant import Order, Sensor
from twin.problems import InputError
from twin.sources.events import Message
from twin.sources.senders import open_sender
from twin.sources.stream import Stream

WATCHING = replace(IN_STEP, advising=False)


@pytest.fixture
def broken(tmp_path):
    """A store in which the mill has just broken down."""
    source = recording(tmp_path / "day.rec", with_a_breakdown())
    shadow(SHOP, PLAN, tmp_path / "s.db", [source], IN_STEP)
    return tmp_path / "s.db"


def machine_of_b(store):
    return next(s.machine for s in timeline(store).planned.stretches if s.key == ("B", 1, "2"))


def test_a_breakdown_endangers_orders_and_brings_advice(broken):
    found = status(broken)
    assert {o.order: o.why for o in found.forecast.in_danger} == dict.fromkeys("AB", "MILL is down")
    assert "MILL broke down" in found.advice.reason
    assert [(c.work, c.new_machine) for c in found.advice.changes] == [("B step 2", "SPARE")]
    # B is saved its 100, and about a quarter of a day at 1 a day.
    assert found.advice.gain == pytest.approx(100.25, abs=0.1)
    assert machine_of_b(broken) == "MILL"


def test_only_acceptance_changes_the_plan_and_it_outlasts_a_restart(broken, tmp_path):
    number = status(broken).advice.number
    assert accept(broken, number)
    shadow(SHOP, PLAN, broken, [tmp_path / "day.rec"], IN_STEP)
    assert machine_of_b(broken) == "SPARE"
    assert [order.order for order in status(broken).forecast.in_danger] == ["A"]
    with pytest.raises(InputError, match="is accepted"):
        dismiss(broken, number)


def test_dismissed_advice_does_not_come_back_at_a_restart(broken, tmp_path):
    assert run("dismiss", status(broken).advice.number, "--store", broken).code == 0
    shadow(SHOP, PLAN, broken, [tmp_path / "day.rec"], IN_STEP)
    assert (machine_of_b(broken), status(broken).advice) == ("MILL", None)


def test_a_new_schedule_and_a_new_order_are_taken_up_at_a_restart(broken, tmp_path):
    shop = changed(orders={**SHOP.orders, "C": Order("C", "P", 1)})
    plan = typed({"SAW": ["run B 4-6"], "SPARE": ["run B/2 6-6.8"]})
    shadow(shop, plan, broken, [tmp_path / "day.rec"], WATCHING)
    assert machine_of_b(broken) == "SPARE"
    assert told(timeline(broken).happened)["MILL"][0].startswith("run A/2")
    assert "the plan leaves out C" in status(broken).forecast.concerns


def test_forecasts_are_scored_once_their_orders_finish(tmp_path):
    source = recording(tmp_path / "day.rec", frames_of(7))
    shadow(SHOP, PLAN, tmp_path / "s.db", [source], WATCHING)
    score = status(tmp_path / "s.db").forecast.score
    assert (score.forecasts, score.orders, score.covered) == (2, 2, 1)
    assert score.error <= 60  # the time between two frames


def test_bad_frames_silent_boards_and_wild_clocks_are_reported(tmp_path):
    frames = [f for f in frames_of(2) if f.board != "MILL" or f.time_ms < 1000 * unix(1)]
    source = recording(tmp_path / "a.rec", [*frames, lone_frame(0, 10**6, "WILD", x=1)])
    with source.open("ab") as file:
        file.write(b"@1 {damaged} *00000000\n")
    notes = []
    kept = shadow(SHOP, PLAN, tmp_path / "s.db", [source], WATCHING, on_note=notes.append)
    assert (kept.stored, kept.rejected) == (len(frames) + 1, 1)
    assert {("silent", "MILL"), ("wiring", "WILD")} <= {(n.kind, n.subject) for n in notes}
    found = status(tmp_path / "s.db")
    assert found.now == unix(2)
    assert [(t.state, t.is_down) for t in found.tiles[:2]] == [
        ("running", False),
        ("unknown", False),
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("finished!", "no JSON object"),
        ('{"kind": "finsh"}', "did you mean finish"),
        ('{"kind": "finish", "ordre": "A"}', "did you mean order"),
        ('{"kind": "finish", "order": "Z", "step": 1}', "no order 'Z'; choose from A, B"),
        ('{"kind": "start", "order": "A", "step": 1, "machine": "MILL"}', "cannot be done on"),
        ('{"kind": "quantity", "order": "A", "step": 1, "pieces": 5}', "from 0 to 4"),
        ('{"kind": "quantity", "order": "A", "step": 1, "pieces": "few"}', "pieces: "),
        ('{"kind": "stop", "machine": "SAW", "time": "soon"}', "write it like"),
        ('{"kind": "stop", "machine": "SAW", "time": NaN}', "not between 1970"),
        ('{"kind": "breakdown", "machine": "SAW", "time": "2027-02-01"}', "in the future"),
        ('{"kind": "cancel", "number": 7}', "no booking '7'"),
    ],
)
def test_bad_bookings_are_refused(tmp_path, text, complaint):
    source = recording(tmp_path / "a.rec", frames_of(0))
    shadow(SHOP, PLAN, tmp_path / "s.db", [source], WATCHING)
    with pytest.raises(InputError, match=complaint):
        book(tmp_path / "s.db", parsed(SHOP, text))
    assert not status(tmp_path / "s.db").bookings


def test_the_real_bearing_leads_to_advice_that_holds_its_task(tmp_path):
    source = next(shared("").rglob("ims_test2.csv"))
    shop = plant(
        {"P": [step("1", way("MILL", 60))]},
        [Order(f"O{n}", "P", 10) for n in range(20)],
        start="2004-02-12 10:00",
        sensors=[Sensor("MILL", "spindle", "vibration", column="Bearing 1", task="change bearing")],
    )
    plan = typed({"MILL": [f"run O{n} {10 * n}-{10 * n + 10}" for n in range(20)]})
    store, advised = tmp_path / "s.db", []

    def noted(note):
        if note.kind == "advice":
            advised.append(status(store))

    settings = replace(IN_STEP, forecast_every=at(days=2), advise_every=at(days=30))
    shadow(shop, plan, store, [source], settings, on_note=noted)
    advice, alert = advised[0].advice, advised[0].alerts[0]
    assert advice.tasks == ("change bearing (MILL)",)
    (task,) = [s for s in advice.schedule.stretches if s.kind == "maintenance"]
    failure = datetime(2004, 2, 19, 6, tzinfo=UTC).timestamp()
    assert (
        alert.time
        <= advice.time + task.start
        < advice.time + task.end
        <= alert.safe_until
        < failure
    )


def test_kills_and_a_restart_of_the_broker_lose_and_double_nothing(tmp_path, broker):  # noqa: F811
    rounds = ([lone_frame(n, n / 3600, f"B{b}", x=1) for b in range(30)] for n in range(10**6))
    sent, stored = killed_again_and_again(
        broker, *written(tmp_path), tmp_path / "s.db", rounds, kills=3
    )
    assert len(sent) > 30
    assert stored == sent


def test_a_live_run_with_a_password_bookings_advice_and_its_replay(tmp_path, monkeypatch):
    secret, store = "a-secret-word", tmp_path / "s.db"
    monkeypatch.setenv("SHOPTWIN_MQTT_PASSWORD", secret)
    frames, heard = with_a_breakdown(), {}
    for frame in frames:  # The saw's vibration trebles from 02:50.
        if frame.board == "SAW" and frame.time_ms > 1000 * unix(2.7):
            frame.values["vibration"] *= 3
    options = "--iterations", "300", "--frozen", "0"
    with (
        Mosquitto(tmp_path / "broker", password=secret) as mosquitto,
        Stream([mosquitto.url], listen=["shoptwin/shadow/#"]) as listener,
        service(*written(tmp_path), store, mosquitto.url, *options) as running,
    ):

        def published(subject):
            for event in listener.read(0):
                if isinstance(event, Message):
                    heard[event.topic.rpartition("/")[2]] = json.loads(event.text)
            listener.acknowledge()
            return heard.get(subject, {})

        running.wait_for("connected")
        with open_sender(mosquitto.url) as sender:
            for frame in frames:
                sender.send(frame)
            sender.send(Frame("NEW", "boot", 0, 0, {"x": 1}, time_ms=frames[-1].time_ms))
        until(lambda: "MILL broke down" in published("advice").get("reason", ""), "advice")
        assert accept(store, heard["advice"]["number"]) or until(lambda: not status(store).advice)
        assert machine_of_b(store) == "SPARE"
        assert (published("alerts")["machine"], heard["alerts"]["task"]) == ("SAW", "inspect (SAW)")

        stop = '{"kind": "breakdown", "machine": "MILL", "time": "2027-01-04 03:30", "reason": "x"}'
        for text in (stop, stop, "nonsense"):
            listener.publish("shoptwin/bookings", text)
        running.wait_for("no JSON object")
        assert list(status(store).bookings.values()) == [
            Booking("breakdown", unix(3.5), machine="MILL", reason="x")
        ]
        until(lambda: last_frame(store) == len(frames) + 1)
        assert json.loads(running.terminate())["stored"] == len(frames) + 1
        assert secret not in running.said
    assert secret.encode() not in store.read_bytes()

    assert run("export", "--store", store, "--out", tmp_path / "out", "--frames").code == 0
    shadow(SHOP, PLAN, tmp_path / "again.db", [tmp_path / "out" / "frames.rec"], WATCHING)
    with reading(store) as live, reading(tmp_path / "again.db") as replayed:
        assert live.alerts()
        assert (replayed.marks(), replayed.alerts()) == (live.marks(), live.alerts())


def test_a_booking_waits_in_the_store_for_the_next_start(broken, tmp_path):
    assert book(broken, booking("breakdown", 3.5, machine="MILL", until=unix(4)))
    shadow(SHOP, PLAN, broken, [tmp_path / "day.rec"], WATCHING)
    assert status(broken).forecast.in_danger == []
