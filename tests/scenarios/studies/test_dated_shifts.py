"""Overtime and shifts that hold only between two dates. The plan starts on Monday 15 March."""

from dataclasses import replace
from datetime import date

import pytest

from optimizers import Stop
from scenarios.studies import builders
from scenarios.studies.scenario import Scenario
from scenarios.studies.searching import Effort
from scenarios.studies.study import whatif
from tests.builders import at, plant, shift, step, way
from twin.calendars import Calendars, without
from twin.checks.rules import check_schedule
from twin.files.plants import read_plant, write_plant
from twin.plant import Machine, Operator, Order
from twin.problems import InputError

TUESDAY, WEDNESDAY, SATURDAY = (date(2027, 3, day) for day in (16, 17, 20))
SHOP = plant(
    {"shaft": [step("turn", way("lathe", 60, skill="turner"))]},
    [Order("A", "shaft", 100, due=at(days=14), late_cost_per_day=24)],
    start="2027-03-15",
    machines=[Machine("lathe", ("day",))],
    shifts=(shift("day", "Mon-Fri", "06:00", "14:00"),),
    operators=[Operator("ann", ("turner",), ("day",), 20)],
)
TWICE = builders.overtime("", "14:00", "16:00", first_day=TUESDAY, last_day=WEDNESDAY)
ONCE = builders.overtime("Sat", "06:00", "14:00", first_day=SATURDAY, last_day=SATURDAY)


def gained(scenario):
    """The lathe's further hours in four weeks."""
    before, after = (Calendars(shop, at(days=28)) for shop in (SHOP, scenario.apply(SHOP)))
    return without(after.producing("lathe"), before.producing("lathe"))


def hours(day, start, end):
    return at(days=day, hours=start), at(days=day, hours=end)


def test_the_hours_are_worked_only_between_the_dates():
    assert gained(TWICE) == [hours(1, 14, 16), hours(2, 14, 16)]
    assert gained(ONCE) == [hours(5, 6, 14)]
    later = builders.overtime("Sat", "06:00", "14:00", first_day=date(2027, 3, 28))
    assert gained(later) == [hours(19, 6, 14), hours(26, 6, 14)]
    night = builders.another_shift(SHOP, "night", "Mon-Fri", "22:00", "06:00", last_day=TUESDAY)
    assert gained(night) == [hours(0, 22, 30), hours(1, 22, 30)]
    assert [TWICE.name, ONCE.name] == [
        "Overtime from Tue 16 Mar until Wed 17 Mar",
        "Overtime on Sat 20 Mar",
    ]


def test_one_saturday_is_worked_and_paid_once():
    effort = Effort(runs=2, searches=2, stop=Stop(iterations=10))
    _, outcome = whatif(SHOP, [ONCE], effort=effort).outcomes
    # 100 h end at 10:00 on the third Wednesday. With 8 h more they end a day sooner, which saves
    # 24; wages count until the same moment, so they rise by 8 h × 20.
    assert (outcome.effect.cost.mean, outcome.effect.wages.mean) == pytest.approx((-24, 160))
    assert check_schedule(outcome.plant, outcome.schedule) == []


@pytest.mark.parametrize("name", ["shop", "shop.xlsx"])
def test_the_dates_are_saved_with_the_scenario_and_with_the_plant(name, tmp_path):
    after = Scenario.from_toml(TWICE.to_toml()).apply(SHOP)
    write_plant(after, tmp_path / name)
    read = read_plant(tmp_path / name).shifts[1]
    assert (read.first_day, read.last_day) == (TUESDAY, WEDNESDAY)


@pytest.mark.parametrize(
    ("days", "first", "last", "said"),
    [
        ("Sat", TUESDAY, WEDNESDAY, "none of these days lies between"),
        ("Tue", WEDNESDAY, TUESDAY, "is before first_day"),
        ("Sat", None, date(2026, 3, 20), "is before the plan's start"),
        ("", TUESDAY, None, "it does not say on which days"),
        ("Sat", None, SATURDAY, "2027-03-20 is a holiday"),
    ],
)
def test_overtime_that_would_never_be_worked_is_refused(days, first, last, said):
    scenario = builders.overtime(days, "06:00", "14:00", first_day=first, last_day=last)
    with pytest.raises(InputError, match=said):
        scenario.apply(replace(SHOP, holidays=frozenset([SATURDAY])))


def test_a_shift_that_is_never_worked_draws_a_warning(caplog):
    builders.another_shift(SHOP, "extra", "Sat", "06:00", "14:00", last_day=TUESDAY).apply(SHOP)
    assert "shift extra is worked on no day of the plan" in caplog.text


def test_work_cannot_rest_on_a_shift_that_ends():
    ending = {"shift": "day", "days": "Mon-Fri", "start": "06:00", "last_day": WEDNESDAY}
    with pytest.raises(InputError, match="comes to an end"):
        Scenario("", {"shifts": [ending]}).apply(SHOP)
