from tests.builders import at, plant, shift, step, way
from tests.playing import stop, typed
from twin.clock import HOUR
from twin.plant import Machine, Operator, Order, Outage, Reliability, Task
from twin.simulation import Accounts, Delay, time_accounts

DAY_SHIFT = [shift("day", "Mon-Fri", "06:00", "14:00")]


def hours(account):
    return {name: seconds / HOUR for name, seconds in account._asdict().items() if seconds}


def a_bad_two_days():
    routes = {
        "A": [
            step("1", way("M", 120, skill="op"), wait_min=30),
            step("2", way("N", 240, setup_min=60, skill="op")),
        ],
        "B": [step("1", way("M", 60, skill="op")), step("2", way("M", 60, skill="op"))],
    }
    shop = plant(
        routes,
        [Order("A", "A", 1, due=at(hours=20)), Order("B", "B", 1, due=at(hours=20))],
        shifts=DAY_SHIFT,
        machines=[Machine("M", ("day",)), Machine("N", ("day",))],
        operators=[Operator("Ann", ("op",), ("day",)), Operator("Max", ("mech",))],
        reliability=[Reliability("N", 10, 60, skill="mech")],
        outages=[Outage("Max", at(hours=12), at(hours=13))],
        tasks=[Task("oil", "M", at(hours=1), skill="mech")],
    )
    record = {
        "M": ["run B 6-7 Ann", "run A 7-9 Ann", "run B/2 9-10 Ann", "maintenance oil 10-11 Max"],
        "N": [
            "setup A/2 10-11 Ann",
            "run A/2 11-12 Ann",
            "repair r 13-15 Max",
            "run A/2 30-33 Ann",
        ],
    }
    return time_accounts(shop, typed(record))


def test_a_machines_time():
    machines = a_bad_two_days().machines
    assert hours(machines["M"]) == {"running": 4, "maintenance": 1, "idle": 3 + 3, "off_shift": 22}
    assert hours(machines["N"]) == {
        "starved": 3.5,  # from 6 until the lot has cooled
        "no_people": 0.5,  # Ann is at M until 10
        "setup": 1,
        "running": 4,
        "down": 1 + 2,  # waiting for Max; then the repair, whose last hour is after the shift
        "off_shift": 6 + 15,
    }


def test_a_persons_time():
    people = a_bad_two_days().operators
    assert hours(people["Ann"]) == {"running": 8, "setup": 1, "starved": 2, "off_shift": 22}
    assert hours(people["Max"]) == {"maintenance": 3, "down": 1, "starved": 11, "idle": 18}


def test_where_a_late_orders_time_went():
    late = a_bad_two_days().late_orders
    assert list(late) == ["A"]
    assert hours(late["A"]) == {
        "nights": 6 + 15,
        "queue": 1,  # behind B
        "working": 2 + 4,
        "waits": 0.5,
        "people": 0.5,
        "retooling": 1,
        "breakdown": 3,
    }


def test_the_chain_follows_the_branch_that_came_last_and_starts_at_the_release():
    route = [
        step("1", way("M", 180)),
        step("2", way("N", 60), after=(), wait_min=240),
        step("3", way("M", 60), after=("1", "2")),
    ]
    shop = plant({"A": route}, [Order("A", "A", 1, release=at(hours=1), due=at(hours=2))])
    record = typed({"M": ["run A 1-4", "run A/3 6-7"], "N": ["run A/2 1-2"]})
    assert hours(time_accounts(shop, record).late_orders["A"]) == {"working": 2, "waits": 4}


def test_stops_that_overlap_count_once_and_not_off_shift():
    shop = plant(
        {"A": [step("1", way("M", 60))]}, shifts=DAY_SHIFT, machines=[Machine("M", ("day",))]
    )
    stops = [stop("M", 2, 8), stop("M", 7, 9)]
    accounts = time_accounts(shop, typed({"M": ["run A 9-10"]}), stops)
    assert hours(accounts.machines["M"]) == {"off_shift": 6, "down": 3, "running": 1}


def test_a_record_that_is_still_growing_has_no_account_of_an_unfinished_order():
    shop = plant(
        {"A": [step("1", way("M", 60)), step("2", way("N", 60))]}, [Order("A", "A", 1, due=1)]
    )
    accounts = time_accounts(shop, typed({"M": ["run A 0-1"]}), until=at(hours=3))
    assert hours(accounts.machines["M"]) == {"running": 1, "idle": 2}
    assert accounts.late_orders == {}


def test_an_orders_mean_is_over_the_futures_in_which_it_was_late():
    late = [Accounts({}, {}, {"A": Delay(n, 0, 0, 0, 0, 0, 0)}) for n in (10, 20)]
    mean = Accounts.mean([*late, Accounts({}, {}, {})])
    assert (mean.late_orders["A"].working, mean.futures) == (15, 3)
