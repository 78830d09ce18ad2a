import pytest

from optimizers import solve
from scenarios.replays import replay
from scenarios.replays.summary import summary
from tests.builders import at, plant, step, way
from tests.stop_logs import saw_and_mill, write_log


@pytest.mark.parametrize(("monday", "weeks"), [("2026-07-06", 26), ("2027-07-05", -26)])
def test_a_log_from_summer_keeps_its_weekday_and_local_time(tmp_path, monday, weeks):
    shop, plan = saw_and_mill(zone="Europe/Warsaw")
    result = replay(shop, plan, write_log(tmp_path, f"SAW,{monday} 08:00,{monday} 09:00"))
    assert result.window.weeks == weeks
    assert [(stop.start, stop.end) for stop in result.play.stops] == [(at(hours=8), at(hours=9))]


def test_a_stop_over_a_clock_change_keeps_its_true_length(tmp_path):
    shop, plan = saw_and_mill(zone="Europe/Warsaw")
    log = write_log(tmp_path, "SAW,2026-10-25 01:00,2026-10-26 08:00")  # 31 h and the extra one
    (stop,) = replay(shop, plan, log).play.stops
    assert (stop.start, stop.end) == (at(hours=-23), at(hours=9))


def test_a_log_of_the_plans_own_period_is_not_moved(tmp_path):
    log = write_log(tmp_path, "SAW,2026-12-21 08:00,2026-12-21 09:00", "MILL,07:00,08:00")
    result = replay(*saw_and_mill(), log)
    assert (result.window.weeks, result.play.figures.cost) == (0, 5)
    assert replay(*saw_and_mill(), log, weeks=2).play.figures.cost == pytest.approx(115)


def test_the_main_window_is_the_first_with_a_stop(tmp_path):
    rows = "SAW,2026-11-06 08:00,2026-11-06 09:00", "SAW,2026-11-16 08:00,2026-11-16 09:00"
    assert replay(*saw_and_mill(), write_log(tmp_path, *rows)).window.weeks == 7


def test_a_long_log_gives_a_window_for_each_week_and_their_spread(tmp_path):
    rows = [
        "SAW,2026-11-02 08:00,2026-11-02 08:30",  # 100 + 5 + the setup's 5
        "SAW,2026-11-16 08:00,2026-11-16 09:00",  # 100 + 10 + 5, after a week with no stop
        "MILL,2026-11-23 12:00,2026-11-23 18:00",  # 100 + 180 + 5
    ]
    log = write_log(tmp_path, *rows)
    (data,) = summary(replay(*saw_and_mill(), log))["schedules"]
    costs = [(window["shift_weeks"], window["cost"]) for window in data["windows"]]
    assert costs == [(9, 110), (8, 5), (7, 115), (6, 285)]
    # The 90th percentile lies 0.7 of the way from 115 to 285.
    wanted = {"mean": 128.75, "min": 5, "p50": 112.5, "p90": 234, "max": 285}
    assert data["spread"]["cost"] == pytest.approx(wanted)

    fewer = replay(*saw_and_mill(), log, windows=2)
    assert [sample.window.weeks for sample in fewer.first.samples] == [9, 6]
    assert "2 of the log's 4 windows" in fewer.notes[0]


def test_a_week_in_which_a_busy_log_had_not_begun_is_no_window(tmp_path):
    shop = plant({"P": [step("bake", way("OVEN", 5 * 24 * 60))]})  # Monday to Friday
    plan = solve(shop, "edd", futures=0).schedule
    days = [f"2026-11-{day:02}" for day in range(6, 22)]  # from a Friday
    rows = [f"OVEN,{day} {hour}:00,{day} {hour}:05" for day in days for hour in range(10, 20)]
    result = replay(shop, plan, write_log(tmp_path, *rows), windows=5)
    assert [sample.window.begins.day for sample in result.first.samples] == [9, 16]
