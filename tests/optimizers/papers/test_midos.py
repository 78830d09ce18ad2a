from dataclasses import replace

import pytest

from optimizers import Stop, solve
from optimizers.papers.midos import midos
from tests.builders import at, plant, random_plant, step, way
from tests.optimizers.soundness import assert_sound, runs
from twin.checks.overdue import overdue_tasks
from twin.plant import Order, Reliability, Task
from twin.problems import InputError
from twin.schedule import Schedule, Stretch

# An exponential life of 2.5 hours: the risk lasts from 2.5 × ln(1/0.7) = 0.89 running hours to
# 2.5 × ln(1/0.3) = 3.01, and 6 minutes more.
WEAR = Reliability("SAW", mtbf_hours=2.5, mttr_min=6, service=at(minutes=30))


def typed(*rows):
    """An outline from rows of order, step, machine and starting minute."""
    stretches = (Stretch("run", m, at(minutes=t), at(minutes=t), o, 1, s) for o, s, m, t in rows)
    return Schedule.of(stretches, outline=True)


def predictive(shop, schedule, variant=1, **options):
    found = midos(shop, schedule, variant, **options)
    assert_sound(shop, found)
    return found


def six_hours(**parts):
    shop = plant({name: [step("cut", way("SAW", 60))] for name in "ABCDEF"}, **parts)
    return shop, typed(*((name, "cut", "SAW", 60 * n) for n, name in enumerate("ABCDEF")))


def inspections(schedule):
    return [start for kind, _, start, _ in runs(schedule) if kind == "service"]


def test_an_inspection_comes_before_each_predicted_failure():
    # The third hour of running would pass 2.5, so there is an inspection after every two.
    assert inspections(predictive(*six_hours(reliability=[WEAR]))) == [120, 270]


def test_an_old_machine_is_inspected_at_once():
    # With shape 8, a machine at twice its mean life has seconds left.
    old = replace(WEAR, shape=8, age_hours=5)
    assert inspections(predictive(*six_hours(reliability=[old]))) == [0, 150, 300]


@pytest.mark.parametrize("rows", [[], [replace(WEAR, service=None)], [replace(WEAR, mtbf_hours=7)]])
def test_no_inspection_without_a_cause_or_a_way(rows):
    schedule = predictive(*six_hours(reliability=rows))
    assert (inspections(schedule), schedule.makespan) == ([], at(hours=6))


def test_a_task_is_moved_up_rather_than_made_overdue():
    shop, outline = six_hours(
        reliability=[WEAR], tasks=[Task("oil", "SAW", 60, 0, at(minutes=181))]
    )
    oil = Stretch("maintenance", "SAW", at(minutes=179), at(minutes=180), task="oil")
    schedule = predictive(shop, Schedule.of([*outline.stretches, oil], outline=True))
    assert (len(inspections(schedule)), overdue_tasks(shop, schedule)) == (2, [])


def flexible_first(due=None):
    """A runs for the first 50 minutes, before the risk begins at 53.5, and B in it."""
    routes = {
        "A": [step("cut", way("SAW", 50), way("SPARE", 500))],
        "B": [step("cut", way("SAW", 50))],
    }
    orders = [Order("A", "A", 1, due=due, late_cost=10), Order("B", "B", 1)]
    shop = plant(routes, orders, reliability=[WEAR])
    return shop, typed(("A", "cut", "SAW", 0), ("B", "cut", "SAW", 50))


def test_the_flexible_operation_takes_the_risk():
    assert runs(predictive(*flexible_first())) == [("B", "SAW", 0, 50), ("A", "SAW", 50, 100)]


def test_but_not_at_the_price_of_a_late_order():
    schedule = predictive(*flexible_first(due=at(minutes=50)))
    assert runs(schedule) == [("A", "SAW", 0, 50), ("B", "SAW", 50, 100)]


@pytest.mark.parametrize(("variant", "last"), [(1, ("MILL-1", 100, 110)), (2, ("MILL-2", 60, 70))])
def test_midos_two_sends_the_lot_at_risk_to_the_earliest_parallel_machine(variant, last):
    routes = {
        "A": [step("cut", way("SAW", 60)), step("mill", way("MILL-1", 10), way("MILL-2", 10))],
        "B": [step("mill", way("MILL-1", 100))],
    }
    outline = typed(
        ("A", "cut", "SAW", 0), ("B", "mill", "MILL-1", 0), ("A", "mill", "MILL-1", 100)
    )
    schedule = predictive(plant(routes, reliability=[WEAR]), outline, variant)
    assert runs(schedule)[-1] == ("A", *last)


def test_there_are_two_variants():
    with pytest.raises(InputError, match="choose 1 or 2"):
        midos(*six_hours(), 3)


def test_random_plants_stay_sound_with_no_task_newly_overdue():
    inspected = 0
    for seed in range(30):
        shop = random_plant(seed)
        frail = {name: replace(row, mtbf_hours=1.5) for name, row in shop.reliability.items()}
        shop = replace(shop, reliability=frail)
        policy = ("free", "early", "late")[seed % 3]
        basic = solve(shop, "tabu", stop=Stop(iterations=3), futures=0, maintenance=policy).schedule
        schedule = predictive(shop, basic, 1 + seed % 2)
        before, after = ({o.task for o in overdue_tasks(shop, s)} for s in (basic, schedule))
        assert after <= before, shop.name
        inspected += bool(inspections(schedule))
    assert inspected >= 5
