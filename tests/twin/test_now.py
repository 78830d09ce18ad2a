import random
from dataclasses import replace

import pytest

from optimizers import Stop, solve
from tests.builders import at, plant, random_plant, shift, step, way
from tests.playing import typed
from twin.now import plan_at, plant_at, shifted, still_to_go
from twin.operations import Key
from twin.plant import Operator, Order, Outage, Progress, Reliability, Task
from twin.simulation import simulate

SHOP = plant(
    {
        "P": [
            step("1", way("M", 30, setup_min=60, tooling="T"), wait_min=120),
            step("2", way("N", 6)),
        ]
    },
    [Order("A", "P", 10, due=at(hours=20))],
    reliability=[Reliability("M", 100, 120, age_hours=7, repair_variation=0, service=at(hours=2))],
    tasks=[Task("oil", "N", at(hours=2), at(hours=1), at(hours=9))],
    outages=[Outage("N", 0, at(hours=1)), Outage("N", at(hours=30), at(hours=31))],
)
PLAN = typed(
    {
        "M": ["setup A 0-1", "run A 1-6", "service s 6-8"],
        "N": ["maintenance oil 2-4", "run A/2 8-9"],
    }
)


def test_every_moment_is_counted_from_the_new_start():
    now = plant_at(SHOP, PLAN, at(hours=1.5))
    assert now.clock.start == SHOP.clock.moment(at(hours=1.5))
    assert now.orders["A"].due == at(hours=18.5)
    assert now.outages == (Outage("N", at(hours=28.5), at(hours=29.5)),)
    assert now.tasks["oil"] == Task("oil", "N", at(hours=2), -at(hours=0.5), at(hours=7.5))


def test_a_begun_setup():
    now = plant_at(SHOP, PLAN, at(minutes=20))
    assert now.progress == (Progress("A", "1", 0, 1, machine="M", setup_left=at(minutes=40)),)


def test_a_begun_run_and_a_half_done_task():
    now = plant_at(SHOP, PLAN, at(hours=3.25))
    # 2.25 hours of running make 4 whole pieces at 30 minutes, and leave 2.75 hours.
    assert now.progress == (Progress("A", "1", 4, 1, machine="M", run_left=at(hours=2.75)),)
    assert now.reliability["M"].age_hours == 7 + 2.25
    assert now.machines["M"].tooled_for == "T"
    assert now.tasks["oil"].seconds == at(minutes=45)


def test_a_running_wait_and_a_half_done_service():
    now = plant_at(SHOP, PLAN, at(hours=6.5))
    assert now.progress == (Progress("A", "1", 10, 1, finished=-at(minutes=30)),)
    assert {name: task.seconds for name, task in now.tasks.items()} == {"s": at(hours=1.5)}
    assert now.reliability["M"].age_hours == 0
    rest = simulate(now, plan_at(PLAN, PLAN, at(hours=6.5)), calm=True).happened
    assert [(s.kind, s.end) for s in rest.stretches] == [
        ("maintenance", at(hours=1.5)),
        ("run", at(hours=2.5)),
    ]


def test_the_future_is_not_read():
    slow = typed({"M": ["setup A 0-1", "run A 1-30"]})
    assert plant_at(SHOP, slow, at(hours=2)) == plant_at(SHOP, PLAN, at(hours=2))


def test_what_is_known_to_be_left_outranks_the_routing():
    now = plant_at(SHOP, PLAN, at(hours=3), {Key("A", 1, "1"): at(hours=8)})
    assert (now.progress[0].done, now.progress[0].run_left) == (2, at(hours=8))  # 2 of 10 hours


def test_a_broken_machine_is_out_until_the_mechanic_should_be_done():
    shop = replace(
        SHOP,
        shifts=(shift("day", "Mon-Fri", "06:00", "14:00"),),
        operators={"Max": Operator("Max", ("mechanic",), ("day",))},
        reliability={"M": replace(SHOP.reliability["M"], skill="mechanic")},
    )
    happened = typed({"M": ["setup A 0-1", "run A 1-2", "repair r 6-13 Max", "run A 13-17"]})
    now = plant_at(shop, happened, at(hours=2))
    assert now.outages[-1] == Outage("M", 0, at(hours=6), "under repair")  # 06:00 and 2 hours
    assert now.reliability["M"].age_hours == 0
    later = plant_at(now, shifted(happened, -at(hours=2)), at(hours=12))
    assert [outage.resource for outage in later.outages] == ["N"]
    assert later.reliability["M"].age_hours == 1


def test_what_is_still_to_go_agrees_with_sampling():
    rng = random.Random(1)
    # A variation of 0.5 is a spread of sqrt(ln 1.25) = 0.4724.
    draws = [3600 * rng.lognormvariate(-(0.4724**2) / 2, 0.4724) for _ in range(100_000)]
    longer = [draw - 4000 for draw in draws if draw > 4000]
    assert still_to_go(3600, 0.5, 4000) == pytest.approx(sum(longer) / len(longer), rel=0.02)


@pytest.mark.parametrize("seed", range(40))
def test_the_rest_of_a_calm_plan_ends_as_the_whole_does(seed):
    shop, rng = random_plant(seed), random.Random(seed)
    plan = solve(shop, "edd", stop=Stop(iterations=1), futures=0).schedule
    for stretch in rng.choices(plan.stretches, k=4):
        cut = rng.choice([stretch.start, stretch.end, rng.randint(stretch.start, stretch.end)])
        now = plant_at(shop, plan, cut)
        rest = simulate(now, plan_at(plan, plan, cut), calm=True, accounted=0).happened
        expected = {order: end - cut for order, end in plan.finishes.items() if end > cut}
        assert rest.finishes == expected


@pytest.mark.parametrize("seed", range(40))
def test_two_steps_lead_where_one_does(seed):
    shop, rng = random_plant(seed), random.Random(seed)
    plan = solve(shop, "edd", stop=Stop(iterations=1), futures=0).schedule
    first, second = sorted(rng.randint(s.start, s.end) for s in rng.choices(plan.stretches, k=2))
    direct = plant_at(shop, plan, second)
    stepped = plant_at(plant_at(shop, plan, first), shifted(plan, -first), second - first)

    def left(now):
        return {
            (r.order, r.lot, r.step, r.finished, r.setup_left, r.run_left) for r in now.progress
        }

    assert left(stepped) == left(direct)
    assert (stepped.tasks, stepped.machines) == (direct.tasks, direct.machines)
    for name, row in direct.reliability.items():
        assert stepped.reliability[name].age_hours == pytest.approx(row.age_hours)
