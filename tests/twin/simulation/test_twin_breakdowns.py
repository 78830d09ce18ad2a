"""A failure, a stop, a shift's end or a task meets a machine in each of its states."""

from dataclasses import replace

import pytest

from tests.builders import at, plant, shift, step, way
from tests.playing import ENGINES, play, stop
from twin.plant import Machine, Operator, Outage, Reliability, Task

pytestmark = pytest.mark.parametrize("engine", ENGINES)

SHIFTS = [shift("early", "Mon-Fri", "06:00", "14:00"), shift("late", "Mon-Fri", "14:00", "22:00")]


def shop(hours=4, *, setup=0, shifts=(), operator=None, mechanics=(), **parts):
    """Order A, on machine M. `operator` and each of `mechanics` are given as their shifts."""
    people = [Operator(f"Mech{n}", ("mech",), own) for n, own in enumerate(mechanics, start=1)]
    people += [Operator("Ann", ("op",), operator)] if operator is not None else []
    skill, mender = "op" * (operator is not None), "mech" * bool(mechanics)
    return plant(
        {"A": [step("1", way("M", 60 * hours, setup_min=60 * setup, skill=skill))]},
        machines=[Machine("M", shifts)],
        shifts=SHIFTS,
        operators=people,
        reliability=[Reliability("M", 10, 60, skill=mender)],
        **parts,
    )


def on_m(engine, plant, *lines, failures=(), **future):
    return play(engine, plant, {"M": lines}, failures={"M": failures}, **future)["M"]


def test_a_failure_pauses_the_run(engine):
    assert on_m(engine, shop(operator=()), "run A 0", failures=[(1, 2)]) == [
        "run A 0-1 Ann",
        "repair 1 1-3",
        "run A 3-6 Ann",
    ]


def test_a_machine_does_not_age_while_idle_in_setup_or_waiting_for_people(engine):
    # Idle until 2, waiting for Ann until 6, in setup until 7: its one hour of life ends at 8.
    happened = on_m(engine, shop(setup=1, operator=("early",)), "run A 2", failures=[(1, 1)])
    assert happened == ["setup A 6-7 Ann", "run A 7-8 Ann", "repair 1 8-9", "run A 9-12 Ann"]


def test_the_second_life_starts_with_the_repair_and_no_old_timer_cuts_it_short(engine):
    assert on_m(engine, shop(), "run A 0", failures=[(1, 5), (2, 1)]) == [
        "run A 0-1",
        "repair 1 1-6",
        "run A 6-8",
        "repair 2 8-9",
        "run A 9-10",
    ]


def test_only_one_of_two_free_mechanics_is_sent(engine):
    happened = on_m(engine, shop(mechanics=[(), ()]), "run A 0", failures=[(1, 1)])
    assert happened[1] == "repair 1 1-2 Mech1"
    assert len(happened) == 3


def test_a_run_that_ends_in_the_second_of_the_failure_is_complete(engine):
    assert on_m(engine, shop(), "run A 0", failures=[(4, 1)]) == ["run A 0-4"]


def test_a_failure_in_the_last_second_of_the_shift_is_repaired_after_hours(engine):
    assert on_m(engine, shop(9, shifts=("early",)), "run A 0", failures=[(8, 2)]) == [
        "run A 6-14",
        "repair 1 14-16",
        "run A 30-31",
    ]


def test_a_repair_waits_for_a_mechanic_and_pauses_at_the_end_of_the_shift(engine):
    assert on_m(engine, shop(mechanics=[("early",)]), "run A 0", failures=[(1, 9)]) == [
        "run A 0-1",
        "repair 1 6-14 Mech1",
        "repair 1 30-31 Mech1",
        "run A 31-34",
    ]


def test_the_next_shifts_mechanic_finishes_the_repair(engine):
    plant = shop(mechanics=[("early",), ("late",)])
    happened = on_m(engine, plant, "run A 12", failures=[(1, 2)])
    assert happened[1:] == ["repair 1 13-14 Mech1", "repair 1 14-15 Mech2", "run A 15-18"]


@pytest.mark.parametrize(
    ("start", "lines"),
    [
        (14, ["setup A 30-31", "run A 31-35"]),  # idle, and due to start in that very second
        (13.5, ["setup A 13.5-14", "setup A 30-30.5", "run A 30.5-34.5"]),  # in setup
        (13, ["setup A 13-14", "run A 30-34"]),  # the setup ends in that very second
        (12, ["setup A 12-13", "run A 13-14", "run A 30-33"]),  # running
        (9, ["setup A 9-10", "run A 10-14"]),  # the run ends in that very second
    ],
)
def test_the_shift_ends(engine, start, lines):
    assert on_m(engine, shop(setup=1, shifts=("early",)), f"run A {start}") == lines


def test_the_shift_ends_on_a_machine_that_waits_for_people(engine):
    # Ann comes in the second in which the machine's Monday ends. They meet on Tuesday at 06:00.
    plant = shop(1, shifts=("early",), operator=("late", "tuesday"))
    tuesday = shift("tuesday", "Tue", "06:00", "07:00")
    plant = replace(plant, shifts=(*SHIFTS, tuesday))
    assert on_m(engine, plant, "run A 6-7 Ann") == ["run A 30-31 Ann"]


@pytest.mark.parametrize(
    ("stopped", "lines"),
    [
        ((1, 2), ["setup A 6-7 Ann", "run A 7-11 Ann"]),  # idle: harmless
        ((5, 6.5), ["setup A 6.5-7.5 Ann", "run A 7.5-11.5 Ann"]),  # waiting for people
        ((6, 7), ["setup A 7-8 Ann", "run A 8-12 Ann"]),  # in the second in which they come
        ((6.5, 7), ["setup A 6-6.5 Ann", "setup A 7-7.5 Ann", "run A 7.5-11.5 Ann"]),
        ((8, 9), ["setup A 6-7 Ann", "run A 7-8 Ann", "run A 9-12 Ann"]),
        ((11, 12), ["setup A 6-7 Ann", "run A 7-11 Ann"]),  # in the second in which the run ends
    ],
)
def test_a_logged_stop(engine, stopped, lines):
    plant, plan = shop(setup=1, operator=("early",)), ("setup A 4-5 Ann", "run A 5-9 Ann")
    assert on_m(engine, plant, *plan, stops=[stop("M", *stopped)]) == lines


def test_overlapping_stops_count_once_and_pause_a_repair(engine):
    stops = [stop("M", 2, 4), stop("M", 3, 5)]
    assert on_m(engine, shop(), "run A 0", failures=[(1, 2)], stops=stops) == [
        "run A 0-1",
        "repair 1 1-2",
        "repair 1 5-6",
        "run A 6-9",
    ]


def test_a_stop_in_the_second_of_a_failure(engine):
    happened = on_m(engine, shop(), "run A 0", failures=[(1, 1)], stops=[stop("M", 1, 3)])
    assert happened == ["run A 0-1", "repair 1 3-4", "run A 4-7"]


@pytest.mark.parametrize(
    "due",
    [0.5, 1, 1.5, 2, 3, 5, 6, 9],
    ids=[
        "in setup",
        "as the setup ends",
        "running",
        "as it fails",
        "under repair",
        "waiting for people",
        "as they come",
        "as the run ends",
    ],
)
def test_a_task_that_falls_due_on_a_held_machine_waits_for_the_end_of_the_run(engine, due):
    task, away = (
        Task("oil", "M", at(hours=1), at(hours=due)),
        Outage("Ann", at(hours=4), at(hours=6)),
    )
    plant = shop(setup=1, operator=(), tasks=[task], outages=[away])
    plan = "setup A 0-0.25 Ann", "run A 0.25-0.5 Ann", f"maintenance oil {due}-{due + 1}"
    assert on_m(engine, plant, *plan, failures=[(1, 2)]) == [
        "setup A 0-1 Ann",
        "run A 1-2 Ann",
        "repair 1 2-4",
        "run A 6-9 Ann",
        "maintenance oil 9-10",
    ]


def test_a_task_on_an_idle_machine_holds_the_next_run_up(engine):
    plant = shop(tasks=[Task("oil", "M", at(hours=2), at(hours=1))])
    assert on_m(engine, plant, "maintenance oil 0", "run A 2") == [
        "maintenance oil 1-3",
        "run A 3-7",
    ]


def test_a_service_makes_the_machine_new(engine):
    routes = {"A": [step("1", way("M", 180))], "B": [step("1", way("M", 300))]}
    worn = plant(routes, reliability=[Reliability("M", 10, 60, shape=2, service=at(hours=1))])
    # With shape 2 the hazard goes as the square of the age. It would fail at 5 hours; a service
    # at 3 leaves 25 - 9 = 16 of it, which a new machine uses up in 4 hours.
    assert on_m(engine, worn, "run A 0", "run B 3", failures=[(5, 1)])[1] == "run B 3-5"
    lines = on_m(engine, worn, "run A 0", "service s 3", "run B 4", failures=[(5, 1)])
    assert lines[1] == "service 1 3-4"
    assert float(lines[2].partition("-")[2]) == pytest.approx(8, abs=1.01 / 3600)
