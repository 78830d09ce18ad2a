"""Rules 1 to 3 in both engines. Hour 0 is midnight before a Monday, unless a test differs."""

from datetime import date

import pytest

from tests.builders import at, plant, shift, step, way
from tests.playing import ENGINES, play, typed
from twin.plant import Machine, Operator, Order, Outage, Progress, Task
from twin.problems import InputError
from twin.simulation import simulate

pytestmark = pytest.mark.parametrize("engine", ENGINES)

EARLY = shift("early", "Mon-Fri", "06:00", "14:00")
LATE = shift("late", "Mon-Fri", "14:00", "22:00")
NIGHT = shift("night", "Mon-Sun", "22:00", "06:00")
AT_ONCE = {"M": ["run A 0"]}


def one_run(hours, machine_shifts, skill="", crew=None, **parts):
    route = [step("1", way("M", 60 * hours, skill=skill, crew=crew))]
    return plant({"A": route}, machines=[Machine("M", machine_shifts)], **parts)


def test_work_longer_than_a_shift_pauses_for_the_break_and_the_night(engine):
    shifts = [shift("day", "Mon-Fri", "06:00", "14:00", "10:00-10:30")]
    # 4 + 3.5 hours on Monday leave 2.5 for Tuesday.
    assert play(engine, one_run(10, ("day",), shifts=shifts), AT_ONCE) == {
        "M": ["run A 6-10", "run A 10.5-14", "run A 30-32.5"]
    }


def test_the_next_shift_finishes_the_job(engine):
    people = [Operator("Ann", ("op",), ("early",)), Operator("Bob", ("op",), ("late",))]
    shop = one_run(10, ("early", "late"), "op", shifts=[EARLY, LATE], operators=people)
    assert play(engine, shop, AT_ONCE) == {"M": ["run A 6-14 Ann", "run A 14-16 Bob"]}


def test_a_plan_that_starts_at_0155_finds_the_night_shift_of_the_day_before(engine):
    shop = one_run(5, ("night",), shifts=[NIGHT], start="2027-01-05 01:55")
    happened = simulate(shop, typed(AT_ONCE), calm=True, engine=engine).happened
    # 4 h 05 until 06:00; the other 55 minutes from 22:00, which is 20 h 05 after the start.
    assert [(s.start, s.end) for s in happened.stretches] == [
        (0, at(hours=4, minutes=5)),
        (at(hours=20, minutes=5), at(hours=21)),
    ]


def test_shifts_from_0000_to_2400_join_without_a_seam(engine):
    shop = one_run(50, ("all",), shifts=[shift("all", "Mon|Tue|Thu", "00:00", "24:00")])
    assert play(engine, shop, AT_ONCE) == {"M": ["run A 0-48", "run A 72-74"]}


@pytest.mark.parametrize(
    ("saturday", "lines"),
    [
        ("2027-03-27 22:00", ["run A 0-7", "run A 23-26"]),  # a night of 7 hours, a day of 23
        ("2027-10-30 22:00", ["run A 0-9", "run A 25-26"]),  # a night of 9 hours, a day of 25
    ],
)
def test_the_nights_when_the_clocks_change(engine, saturday, lines):
    shop = one_run(10, ("night",), shifts=[NIGHT], start=saturday, zone="Europe/Warsaw")
    assert play(engine, shop, AT_ONCE) == {"M": lines}


def test_a_machine_and_its_only_operator_who_never_meet_are_an_error(engine):
    people = [Operator("Ann", ("op",), ("late",))]
    shop = one_run(1, ("early",), "op", shifts=[EARLY, LATE], operators=people)
    with pytest.raises(InputError, match="not done after"):
        play(engine, shop, {"M": ["run A 6-7 Ann"]})


def test_nobody_on_duty_at_the_start(engine):
    shop = one_run(1, (), "op", shifts=[LATE], operators=[Operator("Ann", ("op",), ("late",))])
    assert play(engine, shop, {"M": ["run A 0-1 Ann"]}) == {"M": ["run A 14-15 Ann"]}


def test_a_holiday_cancels_the_shift_that_begins_on_it(engine):
    shop = one_run(8, ("night",), shifts=[NIGHT], holidays=[date(2027, 1, 4)])
    # Sunday's shift runs into the holiday; Monday's is cancelled; Tuesday's begins at hour 46.
    assert play(engine, shop, AT_ONCE) == {"M": ["run A 0-6", "run A 46-48"]}


def test_a_crew_works_only_while_it_is_full(engine):
    people = [Operator("Ann", ("op",)), Operator("Bob", ("op",))]
    away = [Outage("Bob", at(hours=1), at(hours=3))]
    shop = one_run(2, (), "op", crew=2, operators=people, outages=away)
    assert play(engine, shop, AT_ONCE) == {"M": ["run A 0-1 Ann Bob", "run A 3-4 Ann Bob"]}


def test_the_setup_need_not_wait_for_the_lot_but_the_run_does(engine):
    route = [step("1", way("M", 120), wait_min=30), step("2", way("N", 60, setup_min=60))]
    assert play(engine, plant({"A": route}), {"M": ["run A 0"], "N": ["run A/2 0"]}) == {
        "M": ["run A 0-2"],
        "N": ["setup A/2 0-1", "run A/2 2.5-3.5"],
    }


def test_maintenance_needs_its_people_but_not_the_machines_shift(engine):
    shop = one_run(
        1,
        ("early",),
        shifts=[EARLY, LATE],
        operators=[Operator("Max", ("mech",), ("late",))],
        tasks=[Task("oil", "M", at(hours=2), skill="mech")],
    )
    assert play(engine, shop, {"M": ["run A 0", "maintenance oil 1"]}) == {
        "M": ["run A 6-7", "maintenance oil 14-16 Max"]
    }


def test_begun_work_goes_on_before_anything_else(engine):
    route = [step("1", way("M", 60, setup_min=60))]
    begun = Progress("B", "1", 0, 1, None, "M", at(hours=0.5), at(hours=2))
    shop = plant({"P": route}, [Order("A", "P", 1), Order("B", "P", 5)], progress=[begun])
    # B leaves the tooling on that A needs.
    assert play(engine, shop, {"M": ["run A 0", "run B 1"]}) == {
        "M": ["setup B 1-1.5", "run B 1.5-3.5", "run A 3.5-4.5"]
    }
