"""Plants built in code: tiny ones for hand-worked tests, and seeded random ones.

shop = plant(
    {"P": [step("cut", way("SAW", 10, setup_min=5)), step("mill", way("MILL", 20))]},
    orders=[Order("A", "P", 3, due=at(hours=2))],
)
"""

import random
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from twin.clock import DAY, HOUR, MINUTE, Clock
from twin.files import values
from twin.plant import (
    Changeover,
    Machine,
    Operator,
    Order,
    Outage,
    Plant,
    Progress,
    Reliability,
    Shift,
    Step,
    Task,
    Way,
)

MONDAY = "2027-01-04 00:00"
_PREVIOUS = ("the step before",)


def at(days=0, hours=0, minutes=0):
    """Seconds from the start, which is midnight before a Monday unless a test says otherwise."""
    return round(days * DAY + hours * HOUR + minutes * MINUTE)


def shift(name, days, start, end, *breaks):
    """`shift("night", "Mon-Fri", "22:00", "06:00", "02:00-02:20")`"""
    begins = round(values.clock_time(start))

    def time(text, closing):
        seconds = round(values.clock_time(text))
        return seconds + DAY * (seconds < begins or (closing and seconds == begins))

    pauses = tuple((time(pause[:5], False), time(pause[-5:], True)) for pause in breaks)
    return Shift(name, values.weekdays(days), begins, time(end, True), pauses)


def way(machine, piece_min, *, setup_min=0, tooling="", skill="", crew=None, setup_skill=None):
    """A routing row, with the table's defaults."""
    crew = int(bool(skill)) if crew is None else crew
    setter = skill if setup_skill is None else setup_skill
    return Way(machine, piece_min, tooling, at(minutes=setup_min), skill, crew, setter)


def step(name, *ways, after=_PREVIOUS, wait_min=0, variation=0.0, wait_variation=0.0):
    return Step(name, ways, tuple(after), at(minutes=wait_min), variation, wait_variation)


def plant(routes, orders=None, *, start=MONDAY, zone="UTC", machines=(), **parts):
    """A plant from lists. Machines not given are always on; with no orders, each product has one
    of its own name for one piece. Any other field of `Plant` may be given by its name."""
    routes = {product: _route(product, steps) for product, steps in routes.items()}
    used = (w.machine for steps in routes.values() for s in steps for w in s.ways)
    if orders is None:
        orders = [Order(product, product, 1) for product in routes]
    for part, key in (("operators", "name"), ("tasks", "name"), ("reliability", "machine")):
        parts[part] = {getattr(row, key): row for row in parts.get(part, ())}
    for part in parts.keys() & {"shifts", "progress", "outages", "sensors"}:
        parts[part] = tuple(parts[part])
    return Plant(
        name=parts.pop("name", "Test shop"),
        clock=Clock.starting(datetime.fromisoformat(start), ZoneInfo(zone)),
        machines={name: Machine(name) for name in used} | {m.name: m for m in machines},
        routes=routes,
        orders={order.name: order for order in orders},
        holidays=frozenset(parts.pop("holidays", ())),
        **parts,
    )


def _route(product, steps):
    route = []
    for one in steps:
        after = tuple(s.name for s in route[-1:]) if one.after == _PREVIOUS else one.after
        ways = tuple(replace(w, tooling=w.tooling or f"{product}/{one.name}") for w in one.ways)
        route.append(replace(one, ways=ways, after=after))
    return tuple(route)


_STARTS = (
    ("2027-03-26 06:00", "Europe/Warsaw"),  # the clocks go forward two nights later
    ("2027-10-29 21:30", "Europe/Warsaw"),  # and back
    ("2027-03-13 01:55", "America/Chicago"),
    (MONDAY, "UTC"),
)
_SKILLS = ("operator", "setter", "mechanic")


def random_plant(seed):
    """A small plant that can always be done. Across seeds, every feature of the tables occurs."""
    rng = random.Random(seed)
    start, zone = rng.choice(_STARTS)
    shifts = [
        shift("early", "Mon-Fri", "06:00", "14:00", "09:00-09:15", "12:00-12:30"),
        shift("early", "Sat", "07:00", "11:00"),
        shift("late", "Sun-Thu", "14:00", "22:00", "18:00-18:20"),
        shift("night", "Mon-Sun", "22:00", "06:00", "23:50-00:10"),
        shift("weekend", "Sat|Sun", "00:00", "24:00"),
    ]
    names = ["early", "late", "night", "weekend"]
    core = rng.choice(names[:3])

    def with_core():
        return () if rng.random() < 0.25 else tuple(sorted({core, rng.choice(names)}))

    # Two people who can do everything share a shift with every machine, so all work can be done.
    people = [Operator(f"E{n}", _SKILLS, with_core(), 30.0) for n in (1, 2)] + [
        Operator(f"E{n}", tuple(rng.sample(_SKILLS, rng.randint(1, 2))), (rng.choice(names),), 20.0)
        for n in range(3, 3 + rng.randint(0, 3))
    ]
    rng.shuffle(people)
    machines = [
        Machine(f"M{n}", with_core(), rng.choice(["", "T1", "T2"]), rng.choice([0.0, 5.0, 12.5]))
        for n in range(1, rng.randint(2, 4) + 1)
    ]
    places = [machine.name for machine in machines]
    routes = {f"P{n}": _random_route(rng, places) for n in range(1, rng.randint(1, 3) + 1)}
    holiday = datetime.fromisoformat(start).date() + timedelta(days=rng.randint(0, 4))
    shop = plant(
        routes,
        _random_orders(rng, list(routes)),
        name=f"Random shop {seed}",
        start=start,
        zone=zone,
        objective="makespan" if rng.random() < 0.2 else "cost",
        holidays=[holiday] * rng.randint(0, 1),
        shifts=shifts,
        machines=machines,
        operators=people,
        changeovers={
            (machine, *rng.sample(["T1", "T2", "T3"], 2)): Changeover(
                at(minutes=rng.choice([0, 8, 45])), rng.choice([None, 0.0, 7.0])
            )
            for machine in rng.choices(places, k=rng.randint(0, 6))
        },
        outages=[
            Outage(name, since := at(minutes=rng.randint(-120, 2000)), since + at(hours=length))
            for name in rng.sample(
                [*places, *(person.name for person in people)], rng.randint(0, 3)
            )
            for length in [rng.choice([0.5, 3, 30])]
        ],
        tasks=[_random_task(rng, f"PM{n}", places) for n in range(1, rng.randint(0, 2) + 1)],
        reliability=[_random_reliability(rng, name) for name in places if rng.random() < 0.5],
    )
    return replace(shop, progress=tuple(_random_progress(rng, shop)))


def _random_way(rng, machine):
    skill = rng.choice(["", "operator", "operator"])
    return way(
        machine,
        0.0 if rng.random() < 0.02 else rng.choice([0.75, 4.0, 12.34, 35.0, 90.0]),
        setup_min=rng.choice([0, 10, 25.5, 70]),
        tooling=rng.choice(["", "T1", "T2", "T3"]),
        skill=skill,
        setup_skill=rng.choice([skill, "setter"]),
    )


def _random_route(rng, machines):
    steps = []
    for number in range(rng.randint(1, 4)):
        ways = [_random_way(rng, name) for name in rng.sample(machines, rng.randint(1, 2))]
        if ways[0].skill and rng.random() < 0.35:
            pair = replace(ways[0], crew=2, piece_min=ways[0].piece_min / 2)
            ways = [pair, *ways[rng.randint(0, 1) :]]
        earlier = [other.name for other in steps]
        after = earlier[-1:]
        if rng.random() < 0.3:
            after = rng.sample(earlier, min(len(earlier), rng.choice([0, 2])))
        steps.append(
            step(
                str(10 * number + 10),
                *ways,
                after=after,
                wait_min=rng.choice([0, 0, 0, 20, 300]),
                variation=rng.choice([0.0, 0.1, 0.4]),
                wait_variation=rng.choice([0.0, 0.0, 0.5]),
            )
        )
    return steps


def _random_orders(rng, products):
    orders = []
    for number in range(1, rng.randint(2, 5) + 1):
        quantity = rng.randint(1, 9)
        orders.append(
            Order(
                f"O{number}",
                rng.choice(products),
                quantity,
                release=rng.choice([0, 0, -HOUR, at(minutes=rng.randint(1, 1500))]),
                due=None if rng.random() < 0.15 else at(hours=rng.randint(2, 96)),
                value=float(rng.randint(100, 900)),
                late_cost=rng.choice([0.0, 40.0]),
                late_cost_per_day=rng.choice([1.0, 25.0, 120.0]),
                batch=rng.choice([None, None, quantity // 3 + 1]),
                after=(rng.choice(orders).name,) if orders and rng.random() < 0.25 else (),
            )
        )
    return orders


def _random_task(rng, name, machines):
    earliest = rng.choice([0, at(hours=rng.randint(1, 40))])
    latest = rng.choice([None, earliest + at(days=rng.randint(7, 10))])
    length = at(minutes=rng.choice([20, 90, 300]))
    return Task(name, rng.choice(machines), length, earliest, latest, rng.choice(["", "mechanic"]))


def _random_reliability(rng, machine):
    return Reliability(
        machine,
        mtbf_hours=rng.choice([3.0, 12.0, 60.0]),
        mttr_min=rng.choice([15.0, 120.0]),
        shape=rng.choice([0.8, 1.0, 3.0]),
        age_hours=rng.choice([0.0, 2.5]),
        repair_variation=rng.choice([0.0, 0.5]),
        repair_cost=50.0,
        service=rng.choice([None, at(minutes=30)]),
        service_cost=10.0,
        skill=rng.choice(["", "mechanic"]),
    )


def _random_progress(rng, shop):
    taken = set()
    for order in shop.orders.values():
        if order.after or order.release > 0 or rng.random() < 0.5:
            continue
        route = shop.routes[order.product]
        current, finished = rng.choice(route), rng.choice([None, -at(minutes=10)])
        machine, size = rng.choice(current.ways).machine, order.lots[0]
        if machine in taken or rng.random() < 0.5:
            # The last step stays open, so that every order has work left.
            most = order.quantity - (current is route[-1])
            yield Progress(order.name, current.name, rng.randint(0, most), finished=finished)
            continue
        taken.add(machine)
        yield from (Progress(order.name, name, size, 1, finished) for name in current.after)
        left = rng.choice([0, at(minutes=7)]), rng.choice([None, at(minutes=33)])
        yield Progress(order.name, current.name, rng.randrange(size), 1, None, machine, *left)
