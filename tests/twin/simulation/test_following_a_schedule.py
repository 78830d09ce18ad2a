"""Rule 6, sentence by sentence, and the `reroute` reaction, in both engines."""

import pytest

from tests.builders import at, plant, step, way
from tests.playing import ENGINES, play, stop
from twin.plant import Operator, Outage, Reliability, Task

pytestmark = pytest.mark.parametrize("engine", ENGINES)

ANN, BOB, CAT = (Operator(name, ("op",)) for name in ("Ann", "Bob", "Cat"))


def attended(people, hours=2, **parts):
    """Orders A, B and C of one run each, on machines of the same letter."""
    routes = {name: [step("1", way(name, 60 * hours, skill="op"))] for name in parts.pop("of")}
    return plant(routes, operators=people, **parts)


def test_a_machine_keeps_its_order_of_work_though_the_second_lot_is_there_first(engine):
    shop = plant(
        {"A": [step("1", way("N", 60)), step("2", way("M", 60))], "B": [step("1", way("M", 60))]}
    )
    plan = {"N": ["run A 0-1"], "M": ["run A/2 1-2", "run B 2-3"]}
    assert play(engine, shop, plan, paces={"A": 5})["M"] == ["run A/2 5-6", "run B 6-7"]


def test_no_setup_run_or_task_begins_before_its_planned_start(engine):
    routes = {name: [step("1", way("M", 120, setup_min=60))] for name in "AB"}
    shop = plant(routes, tasks=[Task("oil", "M", at(hours=1))])
    plan = ["setup A 0-1", "run A 1-3", "maintenance oil 3-4", "setup B 5-6", "run B 7-9"]
    happened = play(engine, shop, {"M": plan}, paces={"A": 0.5})
    assert happened["M"] == ["setup A 0-1", "run A 1-2", *plan[2:]]


def test_paused_work_resumes_as_soon_as_it_can_whatever_the_plan_says(engine):
    shop = attended([ANN], of="A", outages=[Outage("Ann", at(hours=1), at(hours=2))])
    happened = play(engine, shop, {"A": ["run A 0-1 Ann", "run A 5-6 Ann"]})
    assert happened == {"A": ["run A 0-1 Ann", "run A 2-3 Ann"]}


def test_people_go_to_a_repair_before_begun_work(engine):
    routes = {"A": [step("1", way("A", 120, skill="op"))], "B": [step("1", way("B", 120))]}
    shop = plant(
        routes,
        operators=[ANN],
        outages=[Outage("Ann", at(hours=1), at(hours=3))],
        reliability=[Reliability("B", 10, 60, skill="op")],
    )
    plan = {"A": ["run A 0-1 Ann", "run A 3-4 Ann"], "B": ["run B 1-3"]}
    assert play(engine, shop, plan, failures={"B": [(1, 1)]}) == {
        "A": ["run A 0-1 Ann", "run A 4-5 Ann"],
        "B": ["run B 1-2", "repair 1 3-4 Ann", "run B 4-5"],
    }


def test_people_go_to_begun_work_before_work_that_was_planned_earlier(engine):
    shop = attended([ANN], of="AB", outages=[Outage("Ann", at(hours=3), at(hours=4))])
    plan = {"A": ["run A 0-2 Ann"], "B": ["run B 2-3 Ann", "run B 4-5 Ann"]}
    assert play(engine, shop, plan, stops=[stop("A", 0, 3.5)]) == {
        "B": ["run B 2-3 Ann", "run B 4-5 Ann"],
        "A": ["run A 5-7 Ann"],
    }


def test_people_go_to_new_work_by_its_planned_start_not_by_who_asked_first(engine):
    shop = attended([ANN], of="ABC")
    plan = {"C": ["run C 0-2 Ann"], "B": ["run B 2-4 Ann"], "A": ["run A 4-6 Ann"]}
    # A has been ready since 4, B only since 5.
    happened = play(engine, shop, plan, paces={"C": 3}, stops=[stop("B", 0, 5)])
    assert (happened["B"], happened["A"]) == (["run B 6-8 Ann"], ["run A 8-10 Ann"])


def test_work_takes_the_person_whom_the_plan_names(engine):
    plan = {"A": ["run A 0-2 Cat"]}
    assert play(engine, attended([ANN, BOB, CAT], of="A"), plan) == plan


@pytest.mark.parametrize(
    ("back", "lines"),
    [(0.5, "run A 0.5-2.5 Bob"), (1.5, "run A 1.5-3.5 Cat"), (4, "run A 4-6 Bob")],
)
def test_those_named_for_that_moment_come_first_then_the_others_named(engine, back, lines):
    plan = {"A": ["run A 0-1 Bob", "run A 1-2 Cat"]}
    shop = attended([ANN, BOB, CAT], of="A")
    assert play(engine, shop, plan, stops=[stop("A", 0, back)]) == {"A": [lines]}


def test_else_the_fewest_skills_and_then_the_first_in_the_table(engine):
    setter = Operator("Abe", ("op", "setter"))
    shop = attended([setter, CAT, BOB, ANN], of="A", outages=[Outage("Ann", 0, at(hours=9))])
    assert play(engine, shop, {"A": ["run A 0-2 Ann"]}) == {"A": ["run A 0-2 Cat"]}


def test_nobody_is_pulled_off_advancing_work_even_for_a_repair(engine):
    routes = {"A": [step("1", way("A", 240, skill="op"))], "B": [step("1", way("B", 120))]}
    shop = plant(routes, operators=[ANN], reliability=[Reliability("B", 10, 60, skill="op")])
    plan = {"A": ["run A 0-4 Ann"], "B": ["run B 0-2"]}
    assert play(engine, shop, plan, failures={"B": [(1, 1)]}) == {
        "A": ["run A 0-4 Ann"],
        "B": ["run B 0-1", "repair 1 4-5 Ann", "run B 5-6"],
    }


def test_a_crew_that_cannot_be_filled_keeps_nobody_from_other_work(engine):
    routes = {
        "A": [step("1", way("A", 60, skill="op", crew=2))],
        "B": [step("1", way("B", 60, skill="op"))],
    }
    shop = plant(routes, operators=[ANN, BOB], outages=[Outage("Bob", 0, at(hours=3))])
    happened = play(engine, shop, {"A": ["run A 0-1 Ann Bob"], "B": ["run B 1-2 Ann"]})
    assert happened == {"B": ["run B 1-2 Ann"], "A": ["run A 3-4 Ann Bob"]}


def parallel(mttr_hours, on_n=1):
    """A can only be done on M. B takes an hour there, and `on_n` hours on N."""
    routes = {
        "A": [step("1", way("M", 120))],
        "B": [step("1", way("M", 60), way("N", 60 * on_n))],
    }
    return plant(routes, reliability=[Reliability("M", 10, 60 * mttr_hours)])


IN_TURN = {"M": ["run A 0-2", "run B 2-3"]}


def test_rerouting_moves_the_lot_that_waits_and_leaves_the_one_in_the_machine(engine):
    future = {"failures": {"M": [(1, 4)]}}
    assert play(engine, parallel(4), IN_TURN, **future)["M"][-1] == "run B 6-7"
    assert play(engine, parallel(4), IN_TURN, react="reroute", **future) == {
        "M": ["run A 0-1", "repair 1 1-5", "run A 5-6"],
        "N": ["run B 2-3"],
    }


@pytest.mark.parametrize("repair", [0.25, 40])
@pytest.mark.parametrize(("usual", "moves"), [(1, False), (4, True)])
def test_rerouting_goes_by_the_usual_repair_not_by_the_coming_one(engine, usual, moves, repair):
    # On N it ends at 2 + 3 = 5. Kept, it is expected to end at 2 + usual + 1: 4, or 7.
    failures = {"M": [(1, repair)]}
    happened = play(engine, parallel(usual, on_n=3), IN_TURN, react="reroute", failures=failures)
    assert ("N" in happened) == moves


def test_rerouting_avoids_a_machine_that_is_down_but_not_one_that_is_about_to_be(engine):
    future = {"react": "reroute", "failures": {"M": [(1, 4)]}}
    assert "N" not in play(engine, parallel(4), IN_TURN, stops=[stop("N", 0.5, 1.5)], **future)
    happened = play(engine, parallel(4), IN_TURN, stops=[stop("N", 1.5, 20)], **future)
    assert happened["N"] == ["run B 20-21"]


def test_runs_of_no_length_keep_their_order_though_they_share_a_moment(engine):
    shop = plant(
        {"A": [step("1", way("N", 0)), step("2", way("M", 0))], "B": [step("1", way("M", 0))]}
    )
    plan = {"M": ["run A/2 1-1", "run B 1-1"], "N": ["run A 1-1"]}
    assert play(engine, shop, plan) == plan
