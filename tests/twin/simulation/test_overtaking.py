"""The `overtake` reaction, and the longest wait."""

import pytest

from optimizers import Stop
from scenarios.planning import plan
from tests.builders import at, plant, step, way
from tests.playing import play, typed
from twin.clock import HOUR
from twin.plant import Progress, Reliability
from twin.problems import InputError
from twin.simulation import simulate

PLAN = {"N": ["run A 0-1"], "M": ["run A/2 1-2", "run C 2-3", "run B 3-4"]}


def shop(**wait):
    first = step("1", way("N", 60), **wait)
    others = {name: [step("1", way("M", 60))] for name in "BC"}
    return plant({"A": [first, step("2", way("M", 60))], **others})


def test_lots_that_are_there_go_ahead_in_their_planned_order():
    happened = play("compiled", shop(), PLAN, react="overtake", paces={"A": 5})
    assert happened["M"] == ["run C 0-1", "run B 1-2", "run A/2 5-6"]


def test_a_lot_that_comes_takes_its_place_again():
    happened = play("compiled", shop(), PLAN, react="overtake", paces={"A": 0.5})
    assert happened["M"] == ["run C 0-1", "run A/2 1-2", "run B 2-3"]


def test_figures_are_against_the_schedule():
    found = simulate(shop(), typed(PLAN), react="overtake", calm=True)
    # C, A and B run from 0, 1 and 2, and were planned from 2, 1 and 3.
    assert (found.makespan.mean, found.sr.mean) == (3 * HOUR, 3 * HOUR)
    assert found.happened.makespan == 3 * HOUR


def test_what_it_cannot_do_is_refused():
    with pytest.raises(InputError, match="only wait or reroute"):
        simulate(shop(), typed(PLAN), react="overtake", engine="simpy")
    worn = plant(
        {"A": [step("1", way("M", 60))]}, reliability=[Reliability("M", 9, 9, service=HOUR)]
    )
    with pytest.raises(InputError, match="has services"):
        simulate(worn, typed({"M": ["service s 0-1", "run A 1-2"]}), react="overtake")


@pytest.mark.parametrize(("variation", "react"), [(0, "wait"), (1, "overtake")])
def test_a_plan_is_tried_under_overtake_where_waits_vary(variation, react):
    varying = shop(wait_min=60, wait_variation=variation)
    assert plan(varying, "edd", stop=Stop(iterations=1), futures=5).forecast.react == react


@pytest.mark.parametrize(
    ("progress", "start"), [([], 1), ([Progress("A", "1", 1, finished=-HOUR)], 0)]
)
def test_no_wait_has_more_than_twenty_means_to_go(progress, start):
    steps = [step("1", way("N", 60), wait_min=60, wait_variation=5), step("2", way("M", 60))]
    lines = {"M": [f"run A/2 {start}"]} | ({} if progress else {"N": ["run A 0"]})
    # Uncut, 1 in 200 waits would be longer: (ln 20 + 1.63) / 1.8 = 2.56 deviations.
    found = simulate(plant({"A": steps}, progress=progress), typed(lines), runs=2000)
    assert found.orders["A"].finishes.max() == at(hours=start + 20 + 1)
