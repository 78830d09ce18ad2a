from dataclasses import replace

import pytest

from tests.builders import at, plant, shift, step, way
from tests.places import second_opinion
from twin.checks.overdue import overdue_tasks
from twin.checks.rules import check_schedule
from twin.costs import price
from twin.files.plants import write_plant
from twin.files.schedules import write_schedule
from twin.plant import Machine, Operator, Order, Outage, Progress, Task
from twin.schedule import Schedule, Stretch

SHOP = plant(
    {
        "P": [
            step("cut", way("SAW", 60, setup_min=30, skill="cut"), wait_min=60),
            step("mill", way("MILL", 30)),
        ]
    },
    [Order("A", "P", 2, release=at(hours=7), due=at(hours=6), late_cost_per_day=48)],
    shifts=[shift("early", "Mon-Fri", "06:00", "14:00", "08:00-08:30")],
    machines=[Machine("SAW", setup_cost=5), Machine("MILL", ("early",))],
    operators=[Operator("Ann", ("cut", "fix"), ("early",)), Operator("Bo", ("fix",))],
    tasks=[Task("oil", "MILL", at(hours=1), at(hours=2), at(hours=10), "fix")],
)


def stretch(kind, machine, start, end, name, *crew):
    names = ("A", 1, name, "") if kind in ("setup", "run") else ("", 0, "", name)
    return Stretch(kind, machine, at(hours=start), at(hours=end), *names, crew)


GOOD = {
    "oil": stretch("maintenance", "MILL", 2, 3, "oil", "Bo"),
    "setup": stretch("setup", "SAW", 6, 6.5, "cut", "Ann"),
    "cut": stretch("run", "SAW", 7, 8, "cut", "Ann"),
    "cut on": stretch("run", "SAW", 8.5, 9.5, "cut", "Ann"),
    "mill": stretch("run", "MILL", 10.5, 11.5, "mill"),
}
BROKEN = [
    ("mill", None, "step mill is not scheduled"),
    ("oil", None, "task oil is not scheduled"),
    ("setup", None, "lacks its setup of 30 min"),
    ("cut", stretch("run", "SAW", 6.5, 7.5, "cut", "Ann"), "before the order's release"),
    ("mill", stretch("run", "MILL", 10, 11, "mill"), "before the wait after order A step cut"),
    ("mill", stretch("run", "MILL", 10.5, 11, "mill"), "lasts 30 min; it takes 60 min"),
    ("mill", stretch("run", "SAW", 10.5, 11.5, "mill"), "cannot be on SAW"),
    ("mill", stretch("run", "MILL", 13.5, 14.5, "mill"), "MILL is off shift, Mon 2027-01-04 14:00"),
    ("mill", stretch("run", "MILL", 10.5, 11.5, "mill", "Bo"), "it takes nobody"),
    ("cut on", stretch("run", "SAW", 8, 9, "cut", "Ann"), "while Ann is off duty"),
    ("cut on", stretch("run", "SAW", 8.5, 9.5, "cut", "Bo"), "Bo, without the skill cut"),
    ("oil", stretch("maintenance", "MILL", 1, 2, "oil", "Bo"), "before its safe period"),
    ("oil", stretch("maintenance", "MILL", 7, 8, "oil", "Ann"), "needs Ann at the same time"),
    ("oil", stretch("maintenance", "MILL", 11, 12, "oil", "Bo"), "which holds MILL until"),
    ("more", stretch("service", "SAW", 12, 13, "s"), "has no service_min"),
]


def changed(name, new):
    return Schedule.of(filter(None, (GOOD | {name: new}).values()))


def faults(shop, schedule, **options):
    return [str(fault) for fault in check_schedule(shop, schedule, **options)]


def test_a_good_schedule_has_no_fault():
    schedule = Schedule.of(GOOD.values())
    assert faults(SHOP, schedule) == []
    assert overdue_tasks(SHOP, schedule) == []
    assert price(SHOP, schedule).total == 16  # 5 + 48 × 5.5/24


@pytest.mark.parametrize(("name", "new", "message"), BROKEN)
def test_each_broken_rule_gives_one_fault(name, new, message):
    (fault,) = faults(SHOP, changed(name, new))
    assert message in fault


def test_the_independent_checker_agrees(tmp_path):
    write_plant(SHOP, tmp_path)
    write_schedule(Schedule.of(GOOD.values()), SHOP, tmp_path / "s.csv")
    opinion = second_opinion(tmp_path, tmp_path / "s.csv")
    assert (opinion["faults"], opinion["cost"]) == ([], 16)
    for name, new, _ in BROKEN:
        write_schedule(changed(name, new), SHOP, tmp_path / "s.csv")
        assert second_opinion(tmp_path, tmp_path / "s.csv")["faults"]


def test_nothing_comes_between_a_setup_and_its_run():
    shop = replace(SHOP, tasks={"oil": Task("oil", "SAW", at(minutes=30))})
    (fault,) = faults(shop, changed("oil", stretch("maintenance", "SAW", 6.5, 7, "oil")))
    assert "which holds SAW until Mon 2027-01-04 09:30" in fault


def test_an_outage_stops_even_maintenance():
    shop = replace(SHOP, outages=(Outage("MILL", at(hours=2.5), at(hours=4)),))
    (fault,) = faults(shop, Schedule.of(GOOD.values()))
    assert "MILL has an outage, Mon 2027-01-04 02:30" in fault


def test_begun_work_goes_on_first():
    shop = replace(SHOP, progress=(Progress("A", "mill", 0, 1, machine="MILL"),))
    (fault,) = faults(shop, Schedule.of(GOOD.values()))
    assert "nothing may come before it on MILL" in fault


def test_a_record_may_have_other_lengths_and_a_repair_inside_a_run():
    happened = [
        *changed("mill", stretch("run", "MILL", 10, 11, "mill")).stretches,
        stretch("repair", "MILL", 11, 12, "repair 1"),
        stretch("run", "MILL", 12, 12.5, "mill"),
    ]
    assert faults(SHOP, Schedule.of(happened), planned=False) == []


def test_a_run_of_no_length_needs_no_free_person():
    shop = plant({"P": [step("cut", way("SAW", 0, skill="cut"))]}, [Order("A", "P", 1)])
    shop = replace(shop, shifts=SHOP.shifts, operators=SHOP.operators)
    assert faults(shop, Schedule.of([stretch("run", "SAW", 1, 1, "cut", "Ann")])) == []


def test_an_overdue_task_is_no_fault_but_says_why():
    late = changed("oil", stretch("maintenance", "MILL", 12, 13, "oil", "Bo"))
    assert faults(SHOP, late) == []
    (overdue,) = overdue_tasks(SHOP, late)
    assert (overdue.seconds, "placed late" in overdue.reason) == (at(hours=3), True)
    away = (Outage("Ann", 0, at(hours=10)), Outage("Bo", 0, at(hours=9.5)))
    (overdue,) = overdue_tasks(replace(SHOP, outages=away), late)
    assert "on duty for 30 min of its safe period, and it takes 60 min" in overdue.reason


def test_an_outline_must_not_contradict_the_routes():
    shop = plant(
        {"P": [step("a", way("M", 1)), step("b", way("M", 1))]}, [Order("A", "P", 2, batch=1)]
    )

    def outline(*steps):
        runs = (Stretch("run", "M", n, n, "A", 0, name) for n, name in enumerate(steps))
        return Schedule.of(runs, outline=True)

    assert faults(shop, outline("a", "b")) == []
    assert ["contradicts the routes" in fault for fault in faults(shop, outline("b", "a"))] == [
        True
    ]
