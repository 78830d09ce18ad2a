"""The sketch against the engine, and its quick redrawing against a drawing from scratch."""

from dataclasses import replace

import numpy as np
import pytest

from optimizers.annealing import moves
from optimizers.annealing.annealer import fixed_jobs
from optimizers.annealing.chain import Chain, Round
from optimizers.annealing.listing import merged, turns_of
from optimizers.annealing.seating import seating
from optimizers.annealing.terms import terms_of
from optimizers.case import Case
from optimizers.risk.rough import rough_risks
from tests.builders import at, plant, random_plant, shift, step, way
from twin.engine.chance import generator
from twin.engine.model import Model
from twin.plant import Machine, Operator, Order

EVERY_KIND = np.arange(moves.NUDGE + 1)


def chain_for(shop, *, risky=False):
    case = Case.of(Model(shop))
    played, fixed = case.play(case.dispatched("edd")), fixed_jobs(case)
    seats, terms = seating(case.shop, played.makespan), terms_of(case)
    if risky:
        terms = terms._replace(risks=rough_risks(case, seats, np.random.default_rng(0)))
    order = played.order[np.argsort(~fixed[played.order], kind="stable")]
    ways, starts = played.plan.slots["way"], played.state.times["run_start"]
    turns = turns_of(order, ways, starts, int(fixed.sum()))
    return case, Chain(case.shop, seats, terms, fixed, len(turns), generator(0)), turns


def wander(chain, turns, count=300):
    """So hot that nearly every move is kept."""
    stint = Round(0, len(turns), len(turns), count, 1e4, EVERY_KIND)
    return chain.anneal(turns, stint), chain.turns.copy()


def assert_keeps_routes(case, turns):
    place = {job: n for n, job in enumerate(turns["job"].tolist())}
    assert sorted(place) == list(range(case.model.required_jobs))
    assert all(place[job] < place[later] for job in place for later in case.model.after(job))


def test_one_seat_is_handed_from_shift_to_shift():
    shop = plant(
        {"A": [step("1", way("M", 600, skill="s"))], "B": [step("1", way("N", 120, skill="s"))]},
        [Order("A", "A", 1, due=at(hours=1)), Order("B", "B", 1, due=at(hours=2))],
        shifts=[
            shift("early", "Mon-Fri", "06:00", "14:00", "10:00-10:30"),
            shift("late", "Mon-Fri", "14:00", "22:00"),
        ],
        operators=[Operator("Ann", ("s",), ("early",)), Operator("Bo", ("s",), ("late",))],
    )
    _, chain, turns = chain_for(shop)
    chain.value(turns)
    # A takes 10 hours from 06:00, and half an hour's break. B then has the only seat for 2 more.
    assert chain.times["finish"].tolist() == [at(hours=16.5), at(hours=18.5)]


def test_where_shifts_are_manned_unevenly_work_is_taken_to_be_handed_on():
    shop = plant(
        {name: [step("1", way(f"M{name}", 600, skill="s"))] for name in "AB"},
        shifts=[
            shift("early", "Mon-Fri", "06:00", "14:00"),
            shift("late", "Mon-Fri", "14:00", "22:00"),
        ],
        operators=[
            Operator("Ann", ("s",), ("early",)),
            Operator("Bo", ("s",), ("early",)),
            Operator("Cy", ("s",), ("late",)),
        ],
    )
    _, chain, turns = chain_for(shop)
    chain.value(turns)
    # Both are sketched to run on until 16:00, though Cy can take over only one: seats are patchy.
    assert sorted(chain.times["finish"].tolist()) == [at(hours=16)] * 2


@pytest.mark.parametrize("seed", range(12))
def test_with_people_to_spare_the_sketch_is_the_engine(seed):
    shop = random_plant(seed)
    skills = ("operator", "setter", "mechanic")
    shop = replace(
        shop,
        operators={f"E{n}": Operator(f"E{n}", skills) for n in range(60)},
        machines={name: replace(m, setup_cost=7.0) for name, m in shop.machines.items()},
        outages=tuple(row for row in shop.outages if row.resource in shop.machines),
        objective="cost",
    )
    case, chain, turns = chain_for(shop)
    value, turns = wander(chain, turns)
    played = case.play(chain.plan(turns))
    jobs = turns["job"][case.shop.ways["run"][turns["way"]] > 0]
    if len(jobs) < len(turns):
        pytest.skip("the sketch lets a run of no length wait for its shift")
    assert played.state.times["finish"][jobs].tolist() == chain.times["finish"][jobs].tolist()
    assert value == pytest.approx(case.but_for_overdue(played))


@pytest.mark.parametrize("risky", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_redrawing_from_a_mark_gives_what_a_fresh_drawing_does(seed, risky):
    case, chain, turns = chain_for(random_plant(seed), risky=risky)
    value, turns = wander(chain, turns)
    assert_keeps_routes(case, turns)
    assert value == pytest.approx(chain.value(turns), rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_merging_two_chains_keeps_the_routes(seed):
    case, chain, base = chain_for(random_plant(seed))
    edited = [wander(chain, base, 20)[1] for _ in range(2)]
    assert_keeps_routes(case, merged(case.shop, base, edited))


def test_a_machine_that_is_always_on_needs_no_calendar():
    shop = plant({"A": [step("1", way("M", 90, setup_min=30))]}, machines=[Machine("M")])
    _, chain, turns = chain_for(shop)
    chain.value(turns)
    assert chain.times[["start", "run_start", "finish"]].tolist() == [
        (0, at(hours=0.5), at(hours=2))
    ]
