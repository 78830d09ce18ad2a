"""The default solver on paper, and the bounds at which it stops."""

import pytest

from optimizers import Stop, solve
from optimizers.bounds import cost_bound, makespan_bound
from optimizers.case import Case
from tests.builders import at, plant, random_plant, shift, step, way
from tests.optimizers.soundness import assert_sound, runs
from tests.places import PLANTS
from twin.costs import price
from twin.engine.model import Model
from twin.files.plants import read_plant
from twin.plant import Machine, Operator, Order

SHORT = Stop(iterations=2000)


def case_of(shop):
    return Case.of(Model(shop))


def test_the_only_operator_is_kept_idle_for_an_urgent_order():
    shop = plant(
        {
            "slow": [step("1", way("M", 600, skill="s"))],
            "rush": [step("1", way("N", 60, skill="s"))],
        },
        [
            Order("slow", "slow", 1, due=at(days=2)),
            Order("rush", "rush", 1, release=at(hours=1), due=at(hours=2), late_cost=100),
        ],
        operators=[Operator("Ann", ("s",))],
    )
    # Nobody is pulled off work, so any rule that starts the slow order at once makes the rush late.
    schedule = solve(shop, stop=SHORT).schedule
    assert runs(schedule) == [("rush", "N", 60, 120), ("slow", "M", 120, 720)]
    assert_sound(shop, schedule)


def test_equal_toolings_are_put_together():
    shop = plant(
        {name: [step("1", way("M", 10, setup_min=5, tooling=name))] for name in "XY"},
        [Order(f"{name}{n}", name, 1, due=at(days=n)) for n in (1, 2, 3) for name in "XY"],
        machines=[Machine("M", setup_cost=20)],
    )
    result = solve(shop, stop=SHORT)
    # One setup for each tooling is the bound, and with 70 minutes in all nothing can be shorter.
    assert price(shop, result.schedule).total == result.bound == 40
    assert result.schedule.makespan == at(minutes=70)


def test_it_stops_at_a_proved_bound():
    shop = plant(
        {"A": [step("1", way("M", 10, skill="s"))]},
        [Order("A", "A", 3, batch=1)],
        operators=[Operator("Ann", ("s",))],
    )
    # A billion moves would take hours.
    result = solve(shop, stop=Stop(iterations=10**9))
    assert result.schedule.makespan == result.bound == at(minutes=30)


def test_where_nothing_need_be_late_the_shorter_makespan_wins():
    shop = plant(
        {
            "A": [step("1", way("M", 60)), step("2", way("N", 10))],
            "B": [step("1", way("M", 10)), step("2", way("N", 60))],
        },
        [Order("A", "A", 1, due=at(days=1)), Order("B", "B", 1, due=at(days=2))],
    )
    # By due date it takes 60 + 10 + 60. Johnson's rule puts B first: 10 + 60 + 10.
    assert solve(shop, stop=SHORT).schedule.makespan == at(minutes=80)


def test_the_cost_bound_counts_nights():
    shop = plant(
        {"A": [step("1", way("M", 600))]},
        [Order("A", "A", 1, due=at(hours=8), late_cost=5, late_cost_per_day=24)],
        shifts=[shift("day", "Mon-Fri", "06:00", "14:00")],
        machines=[Machine("M", ("day",))],
    )
    # Ten hours end on Tuesday at 08:00, a day late.
    assert cost_bound(case_of(shop)) == pytest.approx(5 + 24)


def test_the_makespan_bound_knows_that_not_all_can_work_at_the_end():
    shop = plant(
        {
            "A": [
                step("1", way("M", 30, skill="s"), way("N", 30, skill="s")),
                step("2", way("P", 10, skill="s")),
            ]
        },
        [Order("A", "A", 4, batch=1)],
        operators=[Operator("Ann", ("s",)), Operator("Bo", ("s",))],
        objective="makespan",
    )
    # 160 minutes of work for two. In the last 10 only P can be busy: (160 + 10) / 2.
    assert makespan_bound(case_of(shop)) == at(minutes=85)


def test_the_seat_cell_cannot_be_done_in_430_minutes():
    # Seven people start after 15 minutes and have 30 of breaks. The runs take 2,558 minutes. The
    # last seven stations have 0, 6, 16, 23.5, 27.5, 37.5 and 45 minutes of work behind them, so
    # 155.5 minutes are idle at the end.
    least = 15 + 30 + (2558 + 155.5) / 7
    assert least > 430
    assert at(minutes=least) <= makespan_bound(case_of(read_plant(PLANTS / "seatcell")))


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_beats_the_bounds(seed):
    shop = random_plant(seed)
    schedule, case = solve(shop, stop=Stop(iterations=500), futures=0).schedule, case_of(shop)
    assert_sound(shop, schedule)
    assert makespan_bound(case) <= schedule.makespan
    assert cost_bound(case) <= price(shop, schedule).total + 1e-6


@pytest.mark.parametrize("futures", [0, None])
def test_a_counted_search_does_not_depend_on_the_workers(futures):
    shop = read_plant(PLANTS / "toolworks")
    one, three = (solve(shop, stop=SHORT, workers=n, futures=futures) for n in (1, 3))
    assert one.schedule == three.schedule
    assert one.schedule != solve(shop, stop=SHORT, seed=1, futures=futures).schedule


def test_a_plan_too_large_for_one_window_is_improved_and_sound():
    shop = read_plant(PLANTS / "bigworks")
    found = solve(shop, stop=Stop(iterations=3000), futures=0)
    assert_sound(shop, found.schedule)
    assert found.curve[-1].cost == pytest.approx(price(shop, found.schedule).total)
    assert found.curve[-1].cost <= found.curve[0].cost
