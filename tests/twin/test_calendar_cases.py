"""Hand-worked calendars. Unless a test says otherwise, second 0 is midnight before a Monday."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest

from tests.builders import at, plant, shift, step, way
from twin.calendars import Calendars, common, merged, total, without
from twin.clock import HOUR, Clock
from twin.plant import Machine, Operator, Outage

EARLY = shift("early", "Mon-Fri", "06:00", "14:00", "10:00-10:30")
LATE = shift("late", "Mon-Fri", "14:00", "22:00")
NIGHT = shift("night", "Mon-Sun", "22:00", "06:00")


def calendars(*shifts, days=1, on=None, **parts):
    machine = Machine("M", on or tuple(row.name for row in shifts))
    shop = plant({"P": [step("1", way("M", 1))]}, machines=[machine], shifts=shifts, **parts)
    return Calendars(shop, at(days=days))


def hours(spans):
    return [(start / HOUR, end / HOUR) for start, end in spans]


def test_span_arithmetic():
    assert merged([(5, 7), (1, 3), (3, 4), (9, 9)]) == [(1, 4), (5, 7)]
    assert common([(1, 4), (5, 7)], [(3, 6)]) == [(3, 4), (5, 6)]
    assert without([(0, 10)], [(-5, 1), (4, 5), (9, 20)]) == [(1, 4), (5, 9)]


def test_work_longer_than_a_shift_finds_more_time_on_the_next_day():
    spans = calendars(EARLY, days=2).producing("M")
    assert hours(spans) == [(6, 10), (10.5, 14), (30, 34), (34.5, 38)]


def test_the_next_shifts_people_take_over_without_a_gap():
    people = [Operator("A", ("mill",), ("early",)), Operator("B", ("mill",), ("late",))]
    week = calendars(EARLY, LATE, operators=people)
    assert hours(week.staffed("mill")) == [(6, 10), (10.5, 22)]
    assert week.staffed("mill", crew=2) == []


def test_a_night_shift_asked_about_at_five_to_two():
    # Sunday's shift has 4 h 05 to go; Monday's begins at 22:00, 20 h 05 later.
    spans = calendars(NIGHT, start="2027-01-04 01:55").producing("M")
    assert spans == [(0, at(hours=4, minutes=5)), (at(hours=20, minutes=5), at(days=1))]


@pytest.mark.parametrize("end", ["24:00", "00:00"])
def test_whole_days_join_into_one_stretch(end):
    week = calendars(shift("all", "Mon-Fri", "00:00", end), days=7)
    assert week.producing("M") == [(0, at(days=5))]


@pytest.mark.parametrize(("saturday", "length"), [("2027-03-27", 7), ("2027-10-30", 9)])
def test_the_nights_when_the_clocks_change(saturday, length):
    night = calendars(NIGHT, start=f"{saturday} 12:00", zone="Europe/Warsaw")
    assert hours(night.producing("M")) == [(10, 10 + length)]


def test_a_machine_and_its_only_operator_never_on_duty_together():
    person = Operator("A", ("mill",), ("late",))
    week = calendars(EARLY, LATE, days=7, on=("early",), operators=[person])
    assert total(week.staffed("mill")) == at(hours=5 * 8)
    assert common(week.producing("M"), week.staffed("mill")) == []


def test_nobody_on_duty_at_the_start():
    person = Operator("A", ("mill",), ("early",))
    weekend = calendars(EARLY, days=3, start="2027-01-02 12:00", operators=[person])
    assert weekend.on_duty("A")[0][0] == at(hours=12 + 24 + 6)  # Saturday noon to Monday 06:00


def test_a_holiday_cancels_the_shift_that_begins_on_it_not_the_one_that_ends_on_it():
    spans = calendars(NIGHT, days=2, holidays=[date(2027, 1, 4)]).producing("M")
    assert hours(spans) == [(0, 6), (46, 48)]


def test_maintenance_needs_no_shift_but_an_outage_stops_it_too():
    day = calendars(LATE, outages=[Outage("M", at(hours=12), at(hours=15))])
    assert hours(day.producing("M")) == [(15, 22)]
    assert hours(day.reachable("M")) == [(0, 12), (15, 24)]


def test_the_clock_tells_the_two_half_past_twos_apart():
    clock = Clock.starting(datetime(2027, 10, 31), ZoneInfo("Europe/Warsaw"))
    first, second = clock.moment(at(hours=2.5)), clock.moment(at(hours=3.5))
    assert first.isoformat() == "2027-10-31T02:30:00+02:00"
    assert second.isoformat() == "2027-10-31T02:30:00+01:00"
    assert clock.seconds(second) == at(hours=3.5)
    assert clock.seconds(datetime(2027, 11, 1)) == at(hours=25)
