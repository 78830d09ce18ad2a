from contextlib import contextmanager

import pytest

from scenarios.planning import Watcher, plan
from tests.builders import at, plant, step, way
from twin.plant import Order, Reliability
from twin.problems import InputError
from twin.simulation import simulate


def shop(**parts):
    """By due date nothing is late. Shortest first, LONG is an hour late and costs 24/24 = 1."""
    return plant(
        {"P": [step("cut", way("SAW", 60))]},
        [
            Order("LONG", "P", 3, due=at(hours=3), late_cost_per_day=24),
            Order("SHORT", "P", 1, due=at(hours=4)),
        ],
        **parts,
    )


RISKY = shop(reliability=[Reliability("SAW", 5, 30)])


def test_the_best_of_several_solvers_is_the_plan():
    summary = plan(shop(), ["shortest-time", "edd"]).to_json()
    assert [(row["solver"], row["cost"]) for row in summary["solvers"]] == [
        ("edd", 0),
        ("shortest-time", 1),
    ]
    assert (summary["solver"], summary["cost"], summary["gap"]) == ("edd", 0, 0)


@pytest.mark.parametrize(
    ("shop", "futures", "runs"),
    [(RISKY, None, 1000), (RISKY, 30, 30), (RISKY, 0, None), (shop(), None, None), (shop(), 5, 5)],
)
def test_how_many_futures_are_tried(shop, futures, runs):
    assert plan(shop, "edd", futures=futures).to_json().get("expected", {}).get("runs") == runs


def test_expected_is_what_simulate_gives():
    planning = plan(RISKY, "edd", futures=40, seed=3)
    forecast = simulate(RISKY, planning.schedule, runs=40, seed=3)
    assert planning.to_json()["expected"] == forecast.to_json()


def test_a_plan_is_kept_when_its_futures_never_end():
    # Three hours of work meet thousands of failures, each of which takes a year to mend.
    planning = plan(shop(reliability=[Reliability("SAW", 0.001, 500_000)]), "edd", futures=2)
    assert planning.schedule.makespan == at(hours=4)
    assert "the work is not done" in planning.to_json()["untried"]


class Impatient(Watcher):
    def __init__(self, at_solver=""):
        self.at_solver, self.searched = at_solver, []

    @contextmanager
    def searching(self, solver):
        if solver == self.at_solver:
            raise KeyboardInterrupt
        self.searched.append(solver)
        yield

    def simulating(self, *_):
        raise KeyboardInterrupt


@pytest.mark.parametrize(("at_solver", "kept"), [("shortest-time", 1), ("", 2)])
def test_ctrl_c_outside_a_search_keeps_the_plans_found(at_solver, kept):
    planning = plan(RISKY, ["edd", "shortest-time"], watcher=Impatient(at_solver))
    assert planning.interrupted
    assert len(planning.attempts) == kept
    assert planning.forecast is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solvers": ["edd", "audo"]}, "did you mean auto"),
        ({"solvers": []}, "no solver is named"),
        ({"futures": 10**7}, "futures cannot be tried"),
        ({"parameters": {"tabu.tenure": 8}}, "a solver that is not used"),
    ],
)
def test_bad_options_are_refused_before_any_search(options, message):
    watcher = Impatient()
    with pytest.raises(InputError, match=message):
        plan(shop(), watcher=watcher, **options)
    assert watcher.searched == []
