"""Seeded properties: plans keep the rules, the calm twin repeats them, and the engines agree."""

import random
from functools import cache

import numpy as np
import pytest

from optimizers import Stop, solve
from tests.builders import at, random_plant
from tests.places import PLANTS, second_opinion
from tests.playing import ENGINES
from twin.checks.overdue import overdue_tasks
from twin.checks.rules import check_schedule
from twin.costs import price
from twin.engine.following import follow
from twin.engine.futures import future
from twin.files.plants import read_plant, write_plant
from twin.files.schedules import write_schedule
from twin.plant import Outage
from twin.schedule import Schedule, Stretch
from twin.simulation import simulate, time_accounts
from twin.simulation.trials import Trial, odds_of

SOLVERS = ("edd", "auto", "shortest-time", "critical-ratio", "auto", "least-retooling")
EXAMPLES = ("seatcell", "flexshop", "toolworks", "bigworks")
FIGURES = ("cost", "makespan", "failures", "sr", "qr", "retoolings", "late_orders", "overdue")


@cache
def planned(case):
    """The random plant of that seed or the example of that name, and a plan for it."""
    if case in EXAMPLES:
        shop, solver = read_plant(PLANTS / case), "edd" if case == "bigworks" else "auto"
    else:
        shop, solver = random_plant(case), SOLVERS[case % len(SOLVERS)]
    return shop, solve(shop, solver, stop=Stop(iterations=50), workers=1, futures=0).schedule


def random_stops(shop, schedule, rng):
    """Half of them begin or end in the very second in which something was planned to."""
    edges = [edge for stretch in schedule.stretches for edge in (stretch.start, stretch.end)]
    stops = []
    for _ in range(rng.randint(0, 6)):
        moment = rng.choice([rng.choice(edges), rng.randint(-600, schedule.makespan + 1)])
        length = at(minutes=rng.choice([1, 45, 600]))
        start = moment - rng.choice([0, length])
        stops.append(Outage(rng.choice(list(shop.machines)), start, start + length))
    return tuple(stops)


def as_a_foreman_would(shop, schedule, rng):
    """An outline of the same work with the starts shuffled about, and with services."""
    runs = {s.key: s for s in schedule.stretches if s.kind == "run"}
    rows = [*runs.values()] + [
        Stretch("service", name, 0, 0, task=f"{name} {number}")
        for name, row in shop.reliability.items()
        for number in range(2)
        if row.service is not None
    ]
    starts = (at(hours=rng.randint(0, 30)) for _ in rows)
    moved = (row._replace(start=t, end=t) for row, t in zip(rows, starts, strict=True))
    return Schedule.of(moved, outline=True)


def assert_engines_agree(shop, schedule, seed, stops, futures, reactions=("wait", "reroute")):
    followed = follow(shop, schedule)
    odds = odds_of(followed, seed, stops)
    for react in reactions:
        compiled, simpy = (Trial(followed, odds, stops, name, react).player() for name in ENGINES)
        for number in range(futures):
            drawn = future(odds, number)
            assert compiled(drawn).stretches == simpy(drawn).stretches, (react, number)


@pytest.mark.parametrize("case", [*range(48), *EXAMPLES])
def test_a_plan_keeps_the_rules_and_the_calm_twin_reproduces_it(case):
    shop, schedule = planned(case)
    assert check_schedule(shop, schedule) == []
    if case in EXAMPLES:
        assert overdue_tasks(shop, schedule) == []
    cost = price(shop, schedule).total
    for engine in ENGINES:
        forecast = simulate(shop, schedule, calm=True, engine=engine, accounted=0)
        assert forecast.happened.stretches == schedule.stretches
        assert forecast.cost.mean == pytest.approx(cost)
        assert forecast.sr.mean == forecast.qr.mean == 0


@pytest.mark.parametrize("case", [*range(12), *EXAMPLES])
def test_the_independent_checker_passes_a_plan_at_the_same_cost(case, tmp_path):
    shop, schedule = planned(case)
    write_plant(shop, tmp_path / "plant")
    write_schedule(schedule, shop, tmp_path / "schedule.csv")
    opinion = second_opinion(tmp_path / "plant", tmp_path / "schedule.csv")
    assert opinion["faults"] == []
    assert opinion["cost"] == pytest.approx(price(shop, schedule).total, abs=0.01)


@pytest.mark.parametrize("seed", range(48))
def test_the_engines_agree_on_every_stretch_in_random_plants(seed):
    (shop, schedule), rng = planned(seed), random.Random(seed)
    if seed % 2:
        schedule = follow(shop, as_a_foreman_would(shop, schedule, rng)).schedule
    assert_engines_agree(shop, schedule, seed, random_stops(shop, schedule, rng), futures=3)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_engines_agree_on_every_stretch_in_the_examples(name):
    shop, schedule = planned(name)
    stops = random_stops(shop, schedule, random.Random(0))
    # SimPy takes seconds over the largest, and rerouting exercises all that waiting does.
    reactions = ["reroute"] if name == "bigworks" else ["wait", "reroute"]
    assert_engines_agree(shop, schedule, 1, stops, 1, reactions)


@pytest.mark.parametrize("seed", range(12))
def test_what_the_compiled_engine_counts_is_what_the_records_say(seed):
    shop, schedule = planned(seed)
    schedule = as_a_foreman_would(shop, schedule, random.Random(seed))
    compiled, simpy = (
        simulate(shop, schedule, runs=4, seed=seed, react="reroute", engine=name, workers=1)
        for name in ENGINES
    )
    for figure in FIGURES:
        assert getattr(compiled, figure).samples == pytest.approx(getattr(simpy, figure).samples)
    for order in compiled.orders:
        assert np.array_equal(compiled.orders[order].finishes, simpy.orders[order].finishes)


@pytest.mark.parametrize("seed", range(24))
def test_rerouting_cannot_see_the_future(seed):
    """Two futures that are alike until a moment give records that are alike until then."""
    (shop, schedule), rng = planned(seed), random.Random(seed)
    followed = follow(shop, schedule)
    moment = rng.randint(0, schedule.makespan)
    stopped = Outage(rng.choice(list(shop.machines)), rng.randint(0, moment), moment)
    odds = odds_of(followed, seed, (stopped,))
    player = Trial(followed, odds, (), "compiled", "reroute").player()
    first = player(future(odds, 0))

    # In the other, the stop lasts longer, every machine stops later on, and all that has not yet
    # begun to run takes three times as long.
    later = [Outage(name, moment + 1, moment + at(hours=9)) for name in shop.machines]
    longer = Outage(stopped.resource, stopped.start, moment + at(days=2))
    other = future(odds_of(followed, seed, (longer, *later)), 0)
    begun = {s.key for s in first.stretches if s.kind == "run" and s.start < moment}
    for key, job in followed.model.job_of.items():
        other.luck["pace"][job] *= 1 if key in begun else 3

    def until_then(record):
        return {s._replace(end=min(s.end, moment)) for s in record.stretches if s.start < moment}

    assert until_then(player(other)) == until_then(first)


@pytest.mark.parametrize("seed", range(24))
def test_the_accounts_add_up_exactly(seed):
    shop, schedule = planned(seed)
    stops = random_stops(shop, schedule, random.Random(seed))
    happened = simulate(shop, schedule, runs=1, seed=seed, react="reroute", stops=stops).happened
    accounts = time_accounts(shop, happened, stops)
    for account in (*accounts.machines.values(), *accounts.operators.values()):
        assert sum(account) == happened.makespan
    assert set(accounts.late_orders) == set(price(shop, happened).late_orders)
    for order, delay in accounts.late_orders.items():
        assert min(delay) >= 0
        assert sum(delay) == happened.finishes[order] - max(0, shop.orders[order].release)
