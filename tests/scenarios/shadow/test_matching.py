import random
from dataclasses import replace

import pytest

from optimizers import Stop, solve
from scenarios.shadow.bookings import Booking
from scenarios.shadow.corrections import corrections
from scenarios.shadow.effectiveness import effectiveness
from tests.builders import at, plant, random_plant, shift, step, way
from tests.playing import told, typed
from tests.shadow_cases import SHOP, booking, changed, standing, unix
from twin.operations import operations
from twin.plant import Machine, Operator, Order, Outage, Reliability, Task
from twin.simulation import simulate

QUIET = {"MILL": "0 idle, 0 +0", "SPARE": "0 idle, 0 +0"}
A_CUT = "0 idle, 0 +0, 1 running, 1.5 +1, 2 +1, 2.5 +1, 3 +1, 3 idle"


def row(found, order, name="1"):
    return next((r for r in found.now.progress if (r.order, r.step) == (order, name)), None)


def left(found):
    return {f"{op.key.order}/{op.key.step}": op.pieces for op in operations(found.now)}


def test_counts_give_progress_tooling_and_age(tmp_path):
    found = standing(tmp_path, 3.5, {"SAW": A_CUT, **QUIET})
    assert told(found.happened) == {"SAW": ["setup A 0-1", "run A 1-3", "setup B 3-3.5"]}
    assert row(found, "A").finished == -at(minutes=30)
    assert (row(found, "B").machine, row(found, "B").setup_left) == ("SAW", at(minutes=30))
    assert found.now.reliability["SAW"].age_hours == 2


def test_a_slow_run_is_expected_to_stay_slow(tmp_path):
    found = standing(tmp_path, 3, {"SAW": "0 idle, 0 +0, 1 running, 2 +1, 3 +1", **QUIET})
    # Two pieces of 60 minutes and the routing's 30 make 50 a piece, and two are left.
    assert (row(found, "A").done, row(found, "A").run_left) == (2, at(minutes=100))


def test_a_piece_too_many_does_not_begin_the_next_lot(tmp_path):
    found = standing(tmp_path, 3.2, {"SAW": "0 idle, 0 +0, 1 running, 3 +4, 3.1 +1, 3.1 idle"})
    assert left(found)["B/1"] == 4
    assert row(found, "B").setup_left == at(minutes=54)


def test_with_no_counter_a_run_ends_where_it_pauses_after_its_time(tmp_path):
    saw = "0 idle, 1 running, 1.5 idle, 2 running, 3.45 idle"
    found = standing(tmp_path, 3.5, {"SAW": saw, **QUIET})
    assert told(found.happened)["SAW"][1:3] == ["run A 1-1.5", "run A 2-3.45"]
    assert "A/1" not in left(found)


def test_a_run_cut_short_is_a_breakdown(tmp_path):
    found = standing(tmp_path, 4, {"SAW": "0 idle, 0 +0, 1 running, 1.5 +1, 2 stopped", **QUIET})
    # Two of the repair's ten hours are over.
    assert found.now.outages == (Outage("SAW", 0, at(hours=8), "under repair"),)
    assert found.now.reliability["SAW"].age_hours == 0


def test_a_night_is_no_breakdown(tmp_path):
    shop = changed(
        shifts=(shift("short", "Mon-Fri", "00:00", "02:00"),),
        machines={**SHOP.machines, "SAW": Machine("SAW", ("short",))},
    )
    saw = "0 idle, 0 +0, 1 running, 2 +2, 2.01 stopped, 24.01 running"
    found = standing(tmp_path, 24.5, {"SAW": saw, **QUIET}, shop=shop)
    assert found.floor.tracks["SAW"].stops == []
    assert found.now.reliability["SAW"].age_hours == pytest.approx(1.5)


def test_silence_is_never_a_breakdown_and_the_plan_is_assumed(tmp_path):
    found = standing(tmp_path, 5, {"SAW": "0 idle, 0 +0, 1 running, 1.5 +1, 1.5 unknown"})
    assert found.now.outages == ()
    assert told(found.happened) == {
        "SAW": ["setup A 0-1", "run A 1-3", "setup B 3-4", "run B 4-5"],
        "MILL": ["run A/2 3-3.8"],
    }


def test_a_silent_machine_does_not_work_on_a_lot_that_has_not_come(tmp_path):
    found = standing(tmp_path, 5, {"SAW": "0 idle, 0 +0"})
    assert left(found) == {"A/1": 4, "A/2": 4, "B/1": 4, "B/2": 4}


def test_a_counter_makes_up_for_a_silence(tmp_path):
    saw = "0 idle, 0 +0, 1 running, 1.5 +1, 1.5 unknown, 5 +2, 5 running"
    assert row(standing(tmp_path, 5, {"SAW": saw, **QUIET}), "A").done == 3


def test_a_booked_start_takes_over_the_run_that_was_guessed(tmp_path):
    seen = {"SAW": "0 idle, 0 +0, 1 running, 1.1 +1, 2 +1", **QUIET}
    found = standing(tmp_path, 2, seen, [booking("start", 1.2, "B")])
    assert (row(found, "B").done, row(found, "A")) == (2, None)


def test_a_booking_with_no_time_leaves_the_time_to_the_sensors(tmp_path):
    seen = {"SAW": f"{A_CUT}, 4 running, 4.5 +1, 5 +1", **QUIET}
    late = [booking("start", 2.6, "A", undated=True), booking("finish", 5, "A", undated=True)]
    found = standing(tmp_path, 5, seen, late)
    assert (row(found, "A").finished, row(found, "B").done) == (-at(hours=2), 2)


def test_a_start_on_another_machine(tmp_path):
    seen = {"SAW": A_CUT, "MILL": "0 idle, 0 +0", "SPARE": "0 idle, 0 +0, 3 running, 3.2 +1"}
    found = standing(tmp_path, 3.3, seen, [booking("start", 3.1, "A/2", machine="SPARE")])
    assert (row(found, "A", "2").machine, row(found, "A", "2").done) == ("SPARE", 1)
    assert told(found.happened)["SPARE"] == ["run A/2 3-3.3"]


def test_a_booked_quantity_reopens_a_lot_that_was_counted_as_finished(tmp_path):
    found = standing(
        tmp_path, 3.5, {"SAW": A_CUT, **QUIET}, [booking("quantity", 3.2, "A", pieces=1)]
    )
    assert left(found)["A/1"] == 3


def test_a_booked_finish_ends_a_short_lot_until_it_is_cancelled(tmp_path):
    seen = {"SAW": "0 idle, 0 +0, 1 running, 2 +2, 2 idle", **QUIET}
    early, corrected = booking("finish", 2, "A"), booking("finish", 2.25, "A")
    assert row(standing(tmp_path, 2.5, seen, [early, corrected]), "A").finished == -at(minutes=15)
    assert left(standing(tmp_path, 2.5, seen, [early, Booking("cancel", 0, number=1)]))["A/1"] == 2


def test_a_stop_with_a_reason_is_no_failure(tmp_path):
    seen = {"SAW": "0 idle, 0 +0, 1 running, 2 stopped", **QUIET}
    stop = booking("stop", 2.5, machine="SAW", reason="no bars", until=unix(5))
    found = standing(tmp_path, 3, seen, [stop])
    assert [(o.resource, o.end) for o in found.now.outages] == [("SAW", at(hours=2))]
    assert found.now.reliability["SAW"].age_hours == 1


def test_a_breakdown_can_be_booked_on_a_machine_with_no_board(tmp_path):
    found = standing(tmp_path, 5, {}, [booking("breakdown", 2, machine="SAW", until=unix(4))])
    assert told(found.happened)["SAW"] == ["setup A 0-1", "run A 1-2", "repair 1 2-4", "run A 4-5"]


def test_a_reason_that_is_booked_afterwards_goes_to_the_last_stop(tmp_path):
    seen = {"SAW": "0 idle, 0 +0, 1 running, 1.5 stopped, 2 running", **QUIET}
    found = standing(tmp_path, 3, seen, [booking("stop", 2.2, machine="SAW", reason="no bars")])
    (stop,) = found.floor.tracks["SAW"].stops
    assert (stop.start, stop.reason, stop.breakdown) == (at(hours=1.5), "no bars", False)
    assert found.now.outages == ()


def test_a_booked_start_ends_a_stop_that_no_sensor_would(tmp_path):
    bookings = [booking("breakdown", 2, machine="SAW"), booking("start", 4, "A")]
    assert standing(tmp_path, 3, {}, bookings[:1]).now.outages
    assert not standing(tmp_path, 4.5, {}, bookings).now.outages


def test_an_absence_is_an_outage(tmp_path):
    shop = changed(operators={"Ann": Operator("Ann", ("sawing",))})
    away = booking("absence", 24, operator="Ann", until=unix(48), reason="ill")
    found = standing(tmp_path, 1, {}, [away], shop)
    assert found.now.outages == (Outage("Ann", at(hours=23), at(hours=47), "ill"),)


def test_a_stop_at_the_turn_of_a_task_is_that_task(tmp_path):
    shop = changed(tasks={"oil": Task("oil", "MILL", at(hours=2))})
    plan = typed({"SAW": ["run A 1-3"], "MILL": ["maintenance oil 1-3", "run A/2 3-3.8"]})

    def tasks(hours, mill):
        found = standing(tmp_path, hours, {"SAW": "0 idle, 0 +0", "MILL": mill}, (), shop, plan)
        return [task.seconds for task in found.now.tasks.values()]

    assert tasks(4, "0 idle") == [at(hours=2)]
    assert tasks(2, "0 idle, 1.5 stopped") == [at(hours=1.5)]
    assert tasks(4, "0 idle, 1.5 stopped, 3.5 idle") == []
    assert tasks(4, "0 idle, 1.5 stopped, 3 idle, 3.5 running") == []  # quicker than planned


def test_effectiveness(tmp_path):
    saw = "0 idle, 0 +0, 1 running, 2 stopped, 3 running, 5 +4, 5 idle"
    floor = standing(tmp_path, 5, {"SAW": saw, **QUIET}).floor
    # It ran 3 hours of 5, for 2 hours' worth of pieces.
    assert effectiveness(floor, floor.tracks["SAW"]) == pytest.approx((3 / 5, 2 / 3, 1, 2 / 5))


def proposals(folder, saw, mtbf_hours=10**5):
    shop = plant(
        {"P": [step("1", way("SAW", 60))]},
        [Order(f"O{n}", "P", 1) for n in range(6)],
        reliability=[Reliability("SAW", mtbf_hours, 60)],
    )
    plan = typed({"SAW": [f"run O{n} {n}-{n + 1}" for n in range(6)]})
    floor = standing(folder, 20, {"SAW": saw}, (), replace(shop, name="six"), plan).floor
    return {c.column: c.proposed for c in corrections(floor)}


def test_run_times_that_keep_differing_are_corrected(tmp_path):
    def runs(*hours):
        ends = (sum(hours[: n + 1]) for n in range(len(hours)))
        return "0 +0, 0 running, " + ", ".join(f"{end} +1" for end in ends) + f", {sum(hours)} idle"

    assert proposals(tmp_path, runs(1.5, 1.4, 1.6, 1.5, 1.45, 1.55)) == {"piece_min": 90}
    assert proposals(tmp_path, runs(0.5, 2.5, 1, 0.6, 2, 1.2)) == {}


def test_failures_that_keep_coming_are_corrected(tmp_path):
    saw = "0 +0, " + ", ".join(f"{2 * n} running, {2 * n + 1} stopped" for n in range(4))
    # Four failures in four hours of running.
    assert proposals(tmp_path, saw, mtbf_hours=100) == {"mtbf_hours": 1}
    assert proposals(tmp_path, saw, mtbf_hours=2) == {}


def random_booking(rng, shop, hours):
    kind = rng.choice(["start", "start", "finish", "quantity", "absence", "breakdown", "stop"])
    order = rng.choice(list(shop.orders.values()))
    route, lot = shop.routes[order.product], rng.randint(1, len(order.lots))
    one, time = rng.choice(route), shop.clock.epoch + rng.randint(0, at(hours=hours))
    until = time + rng.randint(1, at(hours=20))
    if kind == "absence":
        return Booking(kind, time, operator=rng.choice(list(shop.operators)), until=until)
    if kind in ("breakdown", "stop"):
        machine = rng.choice(list(shop.machines))
        return Booking(kind, time, machine=machine, until=rng.choice([None, until]))
    machine = rng.choice(["", rng.choice(one.ways).machine])
    pieces = rng.randint(0, order.lots[lot - 1])
    return Booking(kind, time, order.name, lot, one.name, machine=machine, pieces=pieces)


@pytest.mark.parametrize("seed", range(60))
def test_any_evidence_leaves_a_plant_that_can_be_played(tmp_path, seed):
    shop, rng, hours = random_plant(seed), random.Random(seed), 60
    plan = solve(shop, "edd", stop=Stop(iterations=1), futures=0).schedule
    signs = ["running", "running", "idle", "stopped", "unknown", "+1", "+2"]
    seen = {
        machine: ", ".join(
            f"{moment} {rng.choice(signs[: rng.choice([5, 7])])}"
            for moment in sorted(rng.uniform(-1, hours) for _ in range(rng.randint(1, 25)))
        )
        for machine in shop.machines
        if rng.random() < 0.8
    }
    bookings = [random_booking(rng, shop, hours) for _ in range(rng.choice([0, 2, 8]))]
    found = standing(tmp_path, hours, seen, bookings, shop, plan)
    assert all(0 <= s.start <= s.end <= at(hours=hours) for s in found.happened.stretches)
    begun = [op.begun.machine for op in operations(found.now) if op.begun]
    assert len(begun) == len(set(begun))
    rest = simulate(found.now, found.rest, calm=True, accounted=0).happened
    assert rest.finishes.keys() == {op.key.order for op in operations(found.now)}
    for booked in bookings:
        assert booked.kind != "finish" or booked.key not in {s.key for s in rest.stretches}
