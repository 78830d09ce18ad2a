from dataclasses import replace

import pytest

from optimizers import Stop, solve
from optimizers.solvers import SOLVERS
from tests.builders import at, plant, random_plant, shift, step, way
from tests.optimizers.soundness import assert_sound
from twin.checks.overdue import overdue_tasks
from twin.plant import Operator, Order, Task

BRIEF = Stop(iterations=3)


def planned(shop, solver, policy):
    schedule = solve(shop, solver, stop=BRIEF, futures=0, maintenance=policy).schedule
    assert_sound(shop, schedule)
    return schedule


def spans(schedule):
    """When each task starts and ends."""
    found = {}
    for stretch in schedule.stretches:
        if stretch.kind == "maintenance":
            found[stretch.task] = found.get(stretch.task, (stretch.start,))[0], stretch.end
    return found


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("policy", "start"),
    # The mechanic works from 06:00 to 14:00, and the safe period ends at 20:00 on Tuesday.
    [("early", at(hours=6)), ("late", at(days=1, hours=13))],
)
def test_a_task_goes_to_the_edge_of_the_mechanics_shifts(solver, policy, start):
    shop = plant(
        {"P": [step("cut", way("SAW", 250))]},
        [Order("A", "P", 12, batch=1)],
        shifts=[shift("day", "Mon-Fri", "06:00", "14:00")],
        operators=[Operator("Max", ("mechanic",), ("day",))],
        tasks=[Task("oil", "SAW", at(hours=1), at(hours=2), at(days=1, hours=20), "mechanic")],
    )
    assert spans(planned(shop, solver, policy)) == {"oil": (start, start + at(hours=1))}


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_only_mechanic_is_kept_from_a_long_run(solver):
    # Once at the mill, Max would stay for five hours, and the saw's period ends after three.
    shop = plant(
        {"P": [step("mill", way("MILL", 300, skill="miller"))], "Q": [step("cut", way("SAW", 5))]},
        operators=[Operator("Max", ("mechanic", "miller"))],
        tasks=[Task("oil", "SAW", at(hours=1), at(hours=1), at(hours=3), "mechanic")],
    )
    assert overdue_tasks(shop, planned(shop, solver, "free")) == []


def test_late_tasks_that_share_a_mechanic_go_back_to_back():
    tasks = [Task(m, m, at(hours=1), 0, at(hours=10), "mechanic") for m in ("SAW", "MILL")]
    route = [step("cut", way("SAW", 5)), step("mill", way("MILL", 5))]
    shop = plant({"P": route}, operators=[Operator("Max", ("mechanic",))], tasks=tasks)
    found = sorted(spans(planned(shop, "edd", "late")).values())
    assert found == [(at(hours=8), at(hours=9)), (at(hours=9), at(hours=10))]


@pytest.mark.parametrize("solver", SOLVERS)
def test_on_random_plants_early_is_earliest_and_late_is_latest(solver):
    first = 100 * list(SOLVERS).index(solver)
    shops = [shop for shop in map(random_plant, range(first, first + 8)) if shop.tasks]
    assert shops
    for full in shops:
        task = next(iter(full.tasks.values()))
        shop = replace(full, tasks={task.name: task}, progress=())
        _, soonest = spans(planned(replace(shop, orders={}), "edd", "free"))[task.name]
        assert spans(planned(shop, solver, "early"))[task.name][1] == soonest, shop.name
        start, end = spans(planned(shop, solver, "late"))[task.name]
        if task.latest is not None and soonest <= task.latest:
            # Begun a minute later, it would be overdue even in an empty shop.
            put_off = {task.name: replace(task, earliest=start + at(minutes=1))}
            empty = replace(shop, orders={}, tasks=put_off)
            assert end <= task.latest < spans(planned(empty, "edd", "free"))[task.name][1], (
                shop.name
            )
