from dataclasses import replace

import pytest

from optimizers.graph import JobShop, lower_bound
from tests.builders import at, plant, shift, step, way
from tests.optimizers.graph.shops import jobs, optimum, random_shop
from twin.plant import Changeover, Machine, Operator, Order, Outage, Progress, Task

ROUTE = {"P": [step("cut", way("A", 10), wait_min=15), step("mill", way("B", 20), way("A", 30))]}
DUE = [Order("O", "P", 1, due=at(hours=1))]


def test_lots_are_jobs_and_times_are_divided_by_their_common_unit():
    shop = JobShop.of(plant(ROUTE, [Order("O", "P", 3, release=at(minutes=5), batch=2)]))
    # Lots of 2 and 1; 5 minutes divides the release, the wait and every run.
    assert shop.unit == at(minutes=5)
    assert shop.lengths.tolist() == [[4, 4], [8, 12], [2, 2], [4, 6]]
    assert shop.job_before.tolist() == [-1, 0, -1, 2]
    assert shop.lags.tolist() == [1, 3, 1, 3]
    assert shop.is_flexible


@pytest.mark.parametrize(
    "parts",
    [
        {"orders": DUE, "objective": "makespan"},
        {"orders": [replace(DUE[0], late_cost_per_day=0.0)]},
        {
            "machines": [Machine("unused", ("day",))],
            "shifts": [shift("day", "Mon", "06:00", "14:00")],
        },
        {
            "machines": [Machine("A", ("all",))],
            "shifts": [shift("all", "Mon-Sun", "00:00", "24:00")],
        },
        {"outages": [Outage("A", at(days=30), at(days=31))]},
        {"operators": [Operator("Ann", ("welding",))]},
        {"progress": [Progress("P", "cut", 1, finished=-at(minutes=5))]},
        {"orders": [Order("O", "P", 1), Order("N", "P", 1, after=("O",))]},
    ],
)
def test_what_cannot_matter_leaves_a_job_shop(parts):
    assert JobShop.of(plant(ROUTE, **parts)) is not None


@pytest.mark.parametrize(
    "parts",
    [
        {"orders": DUE},
        {"orders": []},
        {"machines": [Machine("A", ("day",))], "shifts": [shift("day", "Mon", "06:00", "14:00")]},
        {"outages": [Outage("B", at(minutes=30), at(minutes=40))]},
        {"tasks": [Task("oil", "A", at(minutes=5))]},
        {"changeovers": {("A", "P/cut", "P/mill"): Changeover(at(minutes=5))}},
        {"progress": [Progress("P", "cut", 0, lot=1, machine="A")]},
        {"orders": [Order("O", "P", 2, batch=1), Order("N", "P", 1, after=("O",))]},
        {"orders": [Order("O", "P", 1), Order("N", "P", 2, batch=1, after=("O",))]},
        {"orders": [Order("O", "P", 1), Order("N", "P", 1, release=at(days=1), after=("O",))]},
    ],
)
def test_anything_more_is_no_job_shop(parts):
    assert JobShop.of(plant(ROUTE, **parts)) is None


@pytest.mark.parametrize("more", [{"setup_min": 5}, {"skill": "welding"}])
def test_a_way_that_needs_more_than_its_machine_is_no_job_shop(more):
    assert JobShop.of(plant({"P": [step("weld", way("A", 10, **more))]})) is None


@pytest.mark.parametrize(
    ("routes", "minutes"),
    [
        # The job itself: 3 + 4.
        ([[{"A": 3}, {"B": 4}]], 7),
        # B cannot start before 2, has 5 + 5 to do, and at least 1 follows.
        ([[{"A": 2}, {"B": 5}, {"C": 3}], [{"D": 4}, {"B": 5}, {"E": 1}]], 13),
        # Three runs of 4 share A and B: 12 / 2. C is no help to them.
        ([[{"A": 4, "B": 4}]] * 3 + [[{"C": 1}]], 6),
        # A does 1/2 of a job a minute and B 1/6, so 8 jobs take 8 / (2/3).
        ([[{"A": 2, "B": 6}]] * 8, 12),
    ],
)
def test_lower_bounds(routes, minutes):
    assert lower_bound(JobShop.of(jobs(*routes))) == at(minutes=minutes)


@pytest.mark.parametrize("seed", range(60))
def test_no_plan_beats_the_lower_bound(seed):
    shop = random_shop(seed, most_jobs=3, most_steps=2)
    assert lower_bound(shop) <= optimum(shop)
