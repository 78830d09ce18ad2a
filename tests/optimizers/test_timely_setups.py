from optimizers import Stop, solve
from tests.builders import at, plant, shift, step, way
from tests.playing import told
from twin.plant import Machine, Operator, Order

ROUTE = [step("1", way("M", 60, setup_min=60, setup_skill="setter"))]
LATE_MATERIAL = Order("A", "A", 1, release=at(hours=57))  # Wednesday at 9


def planned(routes, orders, **parts):
    shop = plant(routes, orders, operators=[Operator("Ann", ("setter",))], **parts)
    return told(solve(shop, "edd", stop=Stop(iterations=1)).schedule)


def test_a_setup_ends_eight_working_hours_before_its_run():
    # From 8 to 16 each day: an hour on Wednesday and seven on Tuesday lie between 9 and 9.
    days = {"shifts": [shift("day", "Mon-Fri", "08:00", "16:00")]}
    found = planned({"A": ROUTE}, [LATE_MATERIAL], machines=[Machine("M", ("day",))], **days)
    assert found == {"M": ["setup A 32-33 Ann", "run A 57-58"]}


def test_it_takes_another_time_where_its_setter_is_needed_then():
    # With eight hours to spare it would be at 48 to 49, and hold B up. With six, it starts at 50.
    routes = {"A": ROUTE, "B": [step("1", way("N", 60, skill="setter"))]}
    orders = [LATE_MATERIAL, Order("B", "B", 1, release=at(hours=48.5))]
    found = planned(routes, orders)
    assert found == {"M": ["setup A 50-51 Ann", "run A 57-58"], "N": ["run B 48.5-49.5 Ann"]}
