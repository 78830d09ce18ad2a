import numpy as np
import pytest

from optimizers import Stop, solve
from optimizers.papers.spreads import Seats, evenest
from tests.builders import at, plant, shift, step, way
from tests.optimizers.soundness import assert_sound
from twin.plant import Operator

both = pytest.mark.parametrize("solver", ["two-stage-tabu", "two-stage-genetic"])


def staffed(shop, solver, cover=1):
    result = solve(shop, solver, stop=Stop(iterations=5), futures=0, parameters={"cover": cover})
    assert_sound(shop, result.schedule)
    return result


def cell(minutes, operators, **parts):
    routes = {m: [step("weld", way(m, length, skill="welder"))] for m, length in minutes.items()}
    return plant(routes, operators=operators, objective="makespan", **parts)


def welders(*names, shifts=()):
    return [Operator(name, ("welder",), shifts) for name in names]


@both
def test_machines_are_spread_evenly_and_people_keep_to_their_own(solver):
    # 30 + 30 = 20 + 20 + 20. The longest first, each to the least loaded, would give 70 and 50.
    shop = cell({"A": 30, "B": 30, "C": 20, "D": 20, "E": 20}, welders("Ann", "Bob"))
    result = staffed(shop, solver)
    assert sorted(result.tending.values()) == [("A", "B"), ("C", "D", "E")]
    assert result.schedule.makespan == at(minutes=60)
    assert all(s.machine in result.tending[s.operators[0]] for s in result.schedule.stretches)


@both
def test_each_shift_covers_every_machine(solver):
    shifts = [
        shift("day", "Mon-Sun", "06:00", "18:00"),
        shift("night", "Mon-Sun", "18:00", "06:00"),
    ]
    people = [*welders("Ann", "Bob", shifts=("day",)), *welders("Cy", shifts=("night",))]
    tending = staffed(cell({"A": 900, "B": 900}, people, shifts=shifts), solver).tending
    assert tending["Cy"] == ("A", "B")
    assert sorted([tending["Ann"], tending["Bob"]]) == [("A",), ("B",)]


@both
def test_a_crew_is_made_of_different_people_with_the_skill(solver):
    route = [step("lift", way("CRANE", 10, skill="welder", crew=2))]
    shop = plant({"P": route}, operators=[Operator("Max", ("mechanic",)), *welders("Ann", "Bob")])
    assert staffed(shop, solver).tending == {"Ann": ("CRANE",), "Bob": ("CRANE",)}


@both
def test_cover_is_added_only_where_it_is_needed(solver):
    # With 30 + 10 minutes each, nobody is ever idle, so one person to a machine is enough.
    shop = cell({"A": 30, "B": 10, "C": 10, "D": 30}, welders("Ann", "Bob"))
    assert [len(machines) for machines in staffed(shop, solver, 0).tending.values()] == [2, 2]
    assert [len(machines) for machines in staffed(shop, solver, 2).tending.values()] == [4, 4]


def test_the_three_evenest_spreads_are_different():
    # Of 19 in all: 5 + 4 | 7 + 3, then 7 + 4 | 5 + 3, then 7 + 5 | 4 + 3 or 7 | 5 + 4 + 3.
    seats = Seats(np.arange(4), np.array([7.0, 5.0, 4.0, 3.0]), np.ones((4, 2), np.bool_))
    spreads = evenest(seats, 3, lambda: False)
    assert [np.bincount(spread, seats.load).max() for spread in spreads] == [10, 11, 12]
