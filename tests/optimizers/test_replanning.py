from collections import Counter
from dataclasses import replace

import pytest

from optimizers import Move, Pin, Stop, replan, solve
from tests.builders import at, plant, random_plant, step, way
from tests.optimizers.soundness import assert_sound, runs
from tests.places import PLANTS
from tests.playing import stop, typed
from twin.costs import price
from twin.files.plants import read_plant
from twin.now import plan_at, plant_at
from twin.plant import Order
from twin.problems import InputError

SHORT = Stop(iterations=2000)

# A, B and C take two hours each on M, or three on N. B is due at 5, C at 7.
SHOP = plant(
    {"P": [step("1", way("M", 120, tooling="T"), way("N", 180, tooling="T"))]},
    [
        Order(name, "P", 1, due=at(hours=due), late_cost=100)
        for name, due in zip("ABC", (3, 5, 7), strict=True)
    ],
)
PLAN = typed({"M": ["run A 0-2", "run B 2-4", "run C 4-6"]})
STOPPED = replace(SHOP, outages=(stop("M", 2, 4),))


def test_a_plan_that_still_holds_is_kept():
    result = replan(SHOP, PLAN, stop=SHORT)
    assert (result.schedule, result.moves) == (PLAN, ())


def test_an_outage_moves_what_it_must_and_lists_it():
    # Kept, B would end at 6 and C at 8. With B on N, C can stay as it was.
    result = replan(STOPPED, PLAN, stop=SHORT, change_price=10)
    assert price(STOPPED, result.schedule).total == 0
    assert result.moves == (Move("B", 1, "1", "N", at(hours=2), "M", at(hours=2)),)


def test_a_change_must_gain_its_price():
    # Saving both orders gains 200, but one goes to another machine and one gets another turn.
    result = replan(STOPPED, PLAN, stop=SHORT, change_price=150)
    assert runs(result.schedule) == [("A", "M", 0, 120), ("B", "M", 240, 360), ("C", "M", 360, 480)]


def test_frozen_work_keeps_its_machine_and_only_slips():
    result = replan(STOPPED, PLAN, stop=SHORT, change_price=0, frozen=at(hours=5))
    where = {order: (machine, start) for order, machine, start, _ in runs(result.schedule)}
    assert (where["A"], where["B"], where["C"][0]) == (("M", 0), ("M", 240), "N")


def test_a_pin_holds_a_machine_and_a_start():
    result = replan(
        SHOP, PLAN, stop=SHORT, pins=[Pin("C", "1", start=0), Pin("A", "1", machine="N")]
    )
    assert runs(result.schedule) == [("C", "M", 0, 120), ("A", "N", 0, 180), ("B", "M", 120, 240)]


def test_new_work_is_fitted_in_and_listed_as_new():
    rush = Order("R", "P", 1, due=at(hours=3), late_cost=100)
    result = replan(
        replace(SHOP, orders=SHOP.orders | {"R": rush}), PLAN, stop=SHORT, change_price=1
    )
    assert result.moves == (Move("R", 1, "1", "N", 0),)


@pytest.mark.parametrize(
    ("pin", "message"),
    [
        (Pin("D", "1"), "order D has no open step 1"),
        (Pin("A", "9"), "order A has no open step 9"),
        (Pin("A", "1", machine="SAW"), "cannot go on SAW; it can be done on M, N"),
    ],
)
def test_a_pin_that_cannot_be_is_explained(pin, message):
    with pytest.raises(InputError, match=message):
        replan(SHOP, PLAN, stop=SHORT, pins=[pin])


def seconds_run(schedule, until=None):
    worked = Counter()
    for s in schedule.stretches:
        if s.kind == "run":
            worked[s.key] += max(0, (s.end if until is None else min(s.end, until)) - s.start)
    return worked


def replanned_twice(shop, schedule, **options):
    """Follows each plan for a third of its time. Gives the work done and the work still planned."""
    done, results = Counter(), []
    for _ in range(2):
        cut = schedule.makespan // 3
        done.update(seconds_run(schedule, cut))
        shop, previous = plant_at(shop, schedule, cut), plan_at(schedule, schedule, cut)
        results.append(replan(shop, previous, stop=SHORT, **options))
        schedule = results[-1].schedule
        assert_sound(shop, schedule)
    return done + seconds_run(schedule), results


@pytest.mark.parametrize("seed", range(20))
def test_replanning_twice_moves_nothing_when_nothing_has_changed(seed):
    shop = random_plant(seed)
    first = solve(shop, stop=Stop(iterations=600)).schedule
    worked, results = replanned_twice(shop, first)
    assert [result.moves for result in results] == [(), ()]
    assert worked == +seconds_run(first)


@pytest.mark.parametrize("futures", [0, None])
def test_replanning_twice_for_the_better_neither_loses_nor_repeats_work(futures):
    shop = read_plant(PLANTS / "toolworks")
    # With one way for each step, an operation's running time does not depend on the plan.
    routes = {
        p: tuple(replace(s, ways=s.ways[:1]) for s in steps) for p, steps in shop.routes.items()
    }
    shop = replace(shop, routes=routes)
    first = solve(shop, "edd", futures=0).schedule
    options = {"only_if_changed": False, "frozen": at(hours=8), "futures": futures}
    worked, results = replanned_twice(shop, first, **options)
    assert worked == seconds_run(first)
    assert any(result.moves for result in results)
    assert all(move.old_start >= at(hours=8) for result in results for move in result.moves)
