import pytest

from tests.builders import at, plant, random_plant, shift, step, way
from tests.places import PLANTS
from twin.checks.feasibility import check_plant, require_feasible
from twin.files.plants import read_plant
from twin.plant import Machine, Operator, Order, Outage, Progress, Reliability, Task
from twin.problems import InputError

SHIFTS = [shift("early", "Mon-Fri", "06:00", "14:00"), shift("late", "Mon-Fri", "14:00", "22:00")]
PEOPLE = [Operator("Ann", ("mill",), ("late",)), Operator("Bo", ("mill", "fix"), ("early",))]


def shop(*steps, orders=None, machines=None, **parts):
    machines = machines or [Machine("M", ("late",))]
    orders = orders or [Order("WO-1", "P", 1)]
    return plant({"P": steps}, orders, machines=machines, shifts=SHIFTS, operators=PEOPLE, **parts)


def fault(*steps, **parts):
    (only,) = check_plant(shop(*steps, **parts)).faults
    return str(only)


def test_a_skill_never_on_duty_with_its_machine_is_explained_by_order_step_skill_and_shift():
    with pytest.raises(InputError) as raised:
        require_feasible(shop(step("20", way("M", 1, skill="fix"))))
    for part in ("order WO-1", "step 20", "skill fix", "shift late", "Bo works shift early"):
        assert part in str(raised.value)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"skill": "mil"}, "nobody has the skill mil; did you mean mill?"),
        ({"skill": "mill", "crew": 2}, "never on duty together"),
        ({"skill": "mill", "crew": 3}, "there is only Ann, Bo"),
        ({"setup_skill": "fix", "setup_min": 5}, "for the setup, nobody with the skill fix"),
    ],
)
def test_crews_that_never_gather(how, message):
    assert message in fault(step("1", way("M", 1, **how)))


def test_work_that_needs_no_such_crew_is_no_fault():
    tooled = [Machine("M", ("late",), tooled_for="T")]
    unsettable = way("M", 1, setup_skill="fix", setup_min=5, tooling="T")
    require_feasible(shop(step("1", unsettable), machines=tooled))
    require_feasible(shop(step("1", way("M", 0, skill="fix"))))
    done = [Progress("WO-1", "1", 1)]
    require_feasible(shop(step("1", way("M", 1, skill="fix")), progress=done))
    away = [Outage("Ann", 0, at(days=60))]
    require_feasible(shop(step("1", way("M", 1, skill="mill")), outages=away))


def test_one_unusable_alternative_is_a_note():
    found = check_plant(shop(step("1", way("M", 1, skill="fix"), way("N", 1))))
    assert found.faults == []
    assert ["never be done on M" in note.cause for note in found.notes] == [True]


def test_tasks_and_repairs_need_their_people_but_not_the_machines_shift():
    work = step("1", way("M", 1))
    require_feasible(shop(work, tasks=[Task("oil", "M", 60, skill="fix")]))
    assert "task oil can never be done" in fault(work, tasks=[Task("oil", "M", 60, skill="weld")])
    assert "M can never be repaired" in fault(work, reliability=[Reliability("M", 9, 9, skill="x")])


def test_two_lots_begun_on_one_machine():
    begun = [Progress("A", "1", 0, lot, machine="M") for lot in (1, 2)]
    message = fault(step("1", way("M", 1)), orders=[Order("A", "P", 2, batch=1)], progress=begun)
    assert "order A lot 1 step 1 and order A lot 2 step 1 are both begun on M" in message


def test_begun_work_that_holds_the_only_machine_of_its_own_predecessor():
    begun = [Progress("WO-1", "2", 0, 1, machine="M")]
    second = step("2", way("M", 1))
    message = fault(step("1", way("M", 1)), second, progress=begun)
    assert "must wait for order WO-1 step 1, which needs M" in message
    require_feasible(shop(step("1", way("M", 1), way("N", 1)), second, progress=begun))


def test_work_that_would_outlast_the_horizon():
    # 30,000 hours at 40 a week are 750 weeks.
    assert "5,250 days" in fault(step("1", way("M", 60)), orders=[Order("A", "P", 30_000)])


@pytest.mark.parametrize(
    ("parts", "note"),
    [
        ({"orders": [Order("A", "P", 1, due=-5)]}, "already overdue at the plan's start: A"),
        ({"progress": [Progress("WO-1", "1", 0, machine="M")]}, "does not count as begun"),
        ({"machines": [Machine("M", tooled_for="p/1")]}, "did you mean P/1?"),
        ({"tasks": [Task("oil", "M", 120, 0, 60)]}, "too short: 1 min for 2 min"),
        ({"tasks": [Task("oil", "M", 60, 0, at(hours=6), "fix")]}, "nobody with the skill fix"),
    ],
)
def test_notes(parts, note):
    found = check_plant(shop(step("1", way("M", 1)), **parts))
    assert (found.faults, [note in str(told) for told in found.notes]) == ([], [True])


def test_the_examples_and_the_random_plants_can_be_done():
    examples = [read_plant(PLANTS / name) for name in ("toolworks", "seatcell", "flexshop")]
    for each in [*examples, *map(random_plant, range(40))]:
        assert check_plant(each).faults == []
