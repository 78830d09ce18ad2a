import pytest

from optimizers import Stop, solve
from scenarios.replays import Experiment, replay
from scenarios.replays.replaying import read_log
from scenarios.replays.warning import Alarms, Worth, judged, with_tasks
from scenarios.replays.windows import Window
from tests.builders import at, plant, step, way
from tests.stop_logs import write_log
from twin.plant import Order
from twin.problems import InputError
from twin.schedule import Schedule, Stretch

COUNTED = Stop(iterations=1000)


def press():
    """One run, 06:00-08:00, on a machine that stands idle before. An hour late costs 10."""
    order = Order("A", "P", 1, release=at(hours=6), due=at(hours=8), late_cost_per_day=240)
    shop = plant({"P": [step("press", way("PRESS", 120))]}, [order])
    return shop, solve(shop, "edd", futures=0).schedule


def worths(tmp_path, hours, **settings):
    experiment = Experiment(hours, stop=COUNTED, repeats=2, **settings)
    return replay(*press(), write_log(tmp_path, "PRESS,07:00,08:00"), warning=experiment).worths


def test_the_worth_grows_with_the_hours(tmp_path):
    # Blind, the run ends at 09:00. The task cannot split it, so the run follows the task: that
    # ends at 08:00, 07:00, 06:30 and by 06:00, and the run two hours later.
    found = worths(tmp_path, [0, 1, 1.5, 2, 5])
    assert [worth.saving("cost").mean for worth in found] == [-10, 0, 5, 10, 10]
    assert [worth.is_clear("cost") for worth in found] == [True, False, True, True, True]
    assert {(arm.forestalled, arm.play.stops) for w in found for arm in w.warned} == {(1, ())}


def test_a_missed_warning_is_worth_nothing(tmp_path):
    (worth,) = worths(tmp_path, [5], missed=1)
    assert worth.saving("cost").mean == 0
    assert len(worth.warned[0].play.stops) == 1


def test_a_false_alarm_takes_the_machine_and_forestalls_nothing(tmp_path):
    (worth,) = worths(tmp_path, [0], missed=1, false_alarms=3, false_alarm_min=300)
    for arm in worth.warned:
        tasks = {s.task for s in arm.play.happened.stretches if s.kind == "maintenance"}
        assert (len(tasks), arm.false_alarms, arm.forestalled) == (3, 3, 0)
        assert len(arm.play.stops) == 1
        # All three are due before 09:00, and take 15 hours together.
        assert max(s.end for s in arm.play.happened.stretches) >= at(hours=15)
    assert worth.saving("cost").mean < 0


def test_a_task_that_a_missed_stop_delays_falls_as_the_real_stop(tmp_path):
    shop = plant({"A": [step("1", way("M", 60))], "B": [step("1", way("M", 60))]})
    window = Window(
        read_log(shop, write_log(tmp_path, "M,00:10,00:50", "M,01:30,02:00")), shop.clock
    )
    missed, heard = window.stops(at(days=1))
    warned, stop_of = with_tasks(shop, Alarms((heard,), ()), hours=1)
    (task,) = stop_of
    plan = Schedule.of(
        [
            Stretch("run", "M", 0, at(minutes=60), "A", 1, "1"),
            Stretch("maintenance", "M", at(minutes=60), at(minutes=90), task=task),
            Stretch("run", "M", at(minutes=90), at(minutes=150), "B", 1, "1"),
        ]
    )
    arm = judged(warned, plan, stop_of, window, "wait")
    # A would end at 01:40, after the second stop is due. That falls, and the task is not done too.
    assert (arm.forestalled, arm.too_late, arm.play.stops) == (0, 1, (missed, heard))
    assert arm.play.figures.makespan == at(minutes=60 + 40 + 30 + 60)


def test_blind_and_warned_get_the_same_start_budget_and_seeds(tmp_path, monkeypatch):
    asked = {False: [], True: []}

    def noted(shop, solver, **settings):
        asked[bool(shop.tasks)].append(settings)
        return solve(shop, solver, **settings)

    monkeypatch.setattr("scenarios.replays.warning.solve", noted)
    experiment = Experiment([8], solver="edd", stop=Stop(seconds=12), repeats=3, seed=4)
    replay(*press(), write_log(tmp_path, "PRESS,07:00,08:00"), warning=experiment)
    assert asked[False] == asked[True]
    # Six searches share the twelve seconds.
    assert [(one["seed"], one["stop"].seconds) for one in asked[True]] == [(4, 2), (5, 2), (6, 2)]


def test_a_saving_that_the_seeds_disagree_on_is_not_called_clear(tmp_path):
    loses, saves = worths(tmp_path, [0, 5])
    mixed = Worth(5, saves.blind * 2, (*saves.warned, saves.warned[0], loses.warned[0]))
    # 10, 10, 10 and -10 have a mean of 5 and a deviation of 10: 5 ± 3.18 × 10 / 2.
    assert (mixed.saving("cost").mean, mixed.is_clear("cost")) == (5, False)


@pytest.mark.parametrize(
    "settings",
    [{"hours": [-1]}, {"hours": [float("nan")]}, {"missed": 20}, {"repeats": 0}, {"solver": "x"}],
)
def test_senseless_settings_are_refused(settings):
    with pytest.raises(InputError):
        Experiment(**{"hours": [8]} | settings)
