"""The `replan` reaction."""

from dataclasses import replace

import pytest

from optimizers import Stop, solve
from optimizers.reacting import replan
from tests.builders import at, plant, random_plant, step, way
from tests.playing import stop, told, typed
from twin.checks.rules import check_schedule
from twin.engine.following import follow
from twin.engine.futures import future, odds
from twin.plant import Order, Reliability, Task
from twin.simulation import simulate

SHOP = plant(
    {"P": [step("1", way("M", 120, tooling="T"), way("N", 150, tooling="T"))]},
    [Order("A", "P", 1), Order("B", "P", 1, due=at(hours=5), late_cost=100)],
    reliability=[Reliability("M", 1e6, 240)],
)
PLAN = typed({"M": ["run A 0-2", "run B 2-4"]})


def happened(*stops):
    return simulate(SHOP, PLAN, calm=True, stops=stops, react=replan).happened


def test_with_no_breakdown_the_plan_stands():
    assert happened() == PLAN


def test_work_leaves_a_broken_machine_and_begun_work_stays():
    assert told(happened(stop("M", 1, 5))) == {
        "M": ["run A 0-1", "run A 5-6"],
        "N": ["run B 1-3.5"],
    }


def test_it_does_not_know_that_a_stop_will_be_short():
    # Had it known, B could have stayed on M and ended at 4.1.
    assert told(happened(stop("M", 1, 1.1)))["N"] == ["run B 1-3.5"]


def test_an_overdue_task_does_not_jump_ahead_of_begun_work():
    shop = replace(SHOP, tasks={"oil": Task("oil", "M", at(hours=1), latest=at(hours=3))})
    plan = typed({"M": ["run A 0-2", "maintenance oil 2-3", "run B 3-5"]})
    record = simulate(shop, plan, calm=True, stops=[stop("M", 1, 5)], react=replan).happened
    assert told(record)["M"] == ["run A 0-1", "run A 5-6", "maintenance oil 6-7"]


def fragile(seed):
    shop = random_plant(seed)
    rows = {name: Reliability(name, 3, 90, 1.5, service=600) for name in shop.machines}
    shop = replace(shop, reliability=rows)
    return shop, follow(shop, solve(shop, stop=Stop(iterations=300)).schedule)


@pytest.mark.parametrize("seed", range(8))
def test_what_happens_keeps_the_rules(seed):
    shop, followed = fragile(seed)
    record = replan(followed, future(odds(followed.model, seed), 0))
    assert check_schedule(shop, record, planned=False) == []


@pytest.mark.parametrize("seed", range(8))
def test_futures_that_differ_only_later_are_played_alike_until_then(seed):
    _, followed = fragile(seed)
    drawn = future(odds(followed.model, seed), 0)
    first = replan(followed, drawn)
    cut = first.stretches[len(first.stretches) // 2].start
    unfinished = {stretch.key for stretch in first.stretches if stretch.end > cut}
    for key, job in followed.model.job_of.items():
        if key in unfinished:
            drawn.luck["pace"][job] *= 1.5
    second = replan(followed, drawn)

    def begun(record):
        return [s._replace(end=0) for s in record.stretches if s.start < cut]

    assert begun(first) == begun(second)
    assert first != second
