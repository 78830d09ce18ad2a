import pytest

from tests.builders import at, plant, shift, step, way
from twin.costs import price, wage_bills
from twin.plant import Changeover, Machine, Operator, Order, Progress, Reliability
from twin.schedule import Schedule, Stretch


def run(order, start, end):
    return Stretch("run", "M", at(hours=start), at(hours=end), order, 1, "1")


def test_lateness_counts_fractions_of_a_day_and_finishing_on_the_second_is_on_time():
    orders = [
        Order("A", "P", 1, due=at(hours=6), value=500, late_cost=100, late_cost_per_day=40),
        Order("B", "P", 1, due=at(hours=13), value=300, late_cost=100),
    ]
    shop = plant({"P": [step("1", way("M", 60))]}, orders)
    cost = price(shop, Schedule.of([run("A", 11, 12), run("B", 12, 13)]))
    assert (cost.lateness, cost.profit) == (110, 690)  # 100 + 40 × 6/24; 800 − 110
    assert (cost.late_orders, cost.makespan) == (("A",), at(hours=13))


def test_retooling_follows_the_machines_order_of_work():
    toolings = {"A": "x", "B": "x", "C": "y", "D": "z", "E": "x"}
    shop = plant(
        {name: [step("1", way("M", 60, setup_min=10, tooling=t))] for name, t in toolings.items()},
        machines=[Machine("M", setup_cost=20)],
        changeovers={("M", "x", "y"): Changeover(60, 7), ("M", "y", "z"): Changeover(0, 99)},
        progress=[Progress("A", "1", 0, lot=1, machine="M", setup_left=300)],
    )
    cost = price(shop, Schedule.of(run(name, n, n + 1) for n, name in enumerate(toolings)))
    # A is begun and paid for, B has its tooling on, C costs 7, D takes no time, E costs 20.
    assert (cost.retooling, cost.retoolings) == (27, 2)


def test_a_repair_paused_overnight_is_one_repair():
    fails = Reliability("M", 10, 60, repair_cost=400, service=60, service_cost=90)
    shop = plant({"A": [step("1", way("M", 60))]}, reliability=[fails])
    visits = [
        ("repair", "r1"),
        ("repair", "r1"),
        ("repair", "r2"),
        ("service", "s"),
        ("service", "s"),
    ]
    stretches = (Stretch(kind, "M", n, n + 1, task=name) for n, (kind, name) in enumerate(visits))
    cost = price(shop, Schedule.of(stretches))
    assert (cost.repairs, cost.services, cost.total) == (800, 90, 890)


def test_wages_run_while_rostered_until_the_last_run_ends_and_are_no_cost():
    shop = plant(
        {"A": [step("1", way("M", 60))]},
        shifts=[shift("early", "Mon-Fri", "06:00", "14:00", "10:00-10:30")],
        operators=[Operator("E", ("a",), ("early",), 30), Operator("F", ("a",), (), 1)],
    )
    cost = price(shop, Schedule.of([run("A", 31, 32)]))
    assert (cost.wages, cost.total) == (pytest.approx(317), 0)  # 30 × (7.5 + 2) + 1 × 32
    assert wage_bills(shop, [0, at(hours=6), at(hours=10.25)]) == pytest.approx([0, 6, 130.25])
