"""Replays of `saw_and_mill`, whose docstring draws the plan, and of other tiny shops."""

import pytest

from optimizers import solve
from scenarios.replays import replay
from scenarios.replays.playing import Stage
from tests.builders import at, plant, random_plant, step, way
from tests.stop_logs import saw_and_mill, write_log
from twin.logs.stops import StopRules
from twin.plant import Order, Outage
from twin.problems import InputError
from twin.schedule import Schedule, Stretch
from twin.simulation import simulate


def work(result, machine):
    stretches = result.play.happened.stretches
    return [(s.kind, s.start / 3600, s.end / 3600) for s in stretches if s.machine == machine]


def test_an_empty_log_changes_nothing(tmp_path):
    shop, plan = saw_and_mill()
    result = replay(shop, plan, write_log(tmp_path))
    assert result.stops == 0
    assert [play.happened for play in result.first.reactions.values()] == [plan] * 3
    figures = result.play.figures
    assert (figures.cost, figures.makespan, figures.sr, figures.qr) == (5, at(hours=13), 0, 0)


def test_a_stop_while_idle_is_counted_and_does_no_harm(tmp_path):
    shop, plan = saw_and_mill()
    result = replay(shop, plan, write_log(tmp_path, "MILL,07:00,10:00", "SAW,15:00,16:00"))
    assert result.play.happened == plan
    assert (result.stops, result.stop_seconds) == (2, at(hours=4))


def test_a_stop_while_idle_holds_the_machine_until_it_ends(tmp_path):
    result = replay(*saw_and_mill(), write_log(tmp_path, "MILL,09:00,10:30"))
    assert work(result, "MILL") == [("run", 10.5, 13.5)]


def test_a_stop_in_a_setup_pauses_it(tmp_path):
    result = replay(*saw_and_mill(), write_log(tmp_path, "SAW,06:30,07:00"))
    assert work(result, "SAW") == [("setup", 6, 6.5), ("setup", 7, 7.5), ("run", 7.5, 10.5)]
    figures = result.play.figures
    # Half an hour late: 100 + 5, and one setup at 5. Both runs start half an hour late.
    assert (figures.cost, figures.profit, figures.retoolings) == (pytest.approx(110), 890, 1)
    assert (figures.sr, figures.qr, figures.late) == (at(hours=1), at(minutes=30), ("A",))


def test_a_stop_in_a_run_pauses_it(tmp_path):
    result = replay(*saw_and_mill(), write_log(tmp_path, "SAW,08:00,09:00"))
    assert work(result, "SAW") == [("setup", 6, 7), ("run", 7, 8), ("run", 9, 11)]
    figures = result.play.figures
    # An hour late: 100 + 10 + 5. Only the mill's run starts late.
    assert (figures.cost, figures.sr, figures.qr) == (pytest.approx(115), 3600, 3600)


def test_a_stop_over_a_shifts_end_runs_on_by_the_wall_clock(tmp_path):
    result = replay(*saw_and_mill(), write_log(tmp_path, "MILL,12:00,18:00"))
    # Four of its six hours pass in the evening, so the last hour is milled on Tuesday at 06:00.
    assert work(result, "MILL") == [("run", 10, 12), ("run", 30, 31)]
    assert result.play.figures.cost == pytest.approx(100 + 18 * 10 + 5)


def test_overlapping_stops_hold_the_machine_once(tmp_path):
    rows = "SAW,08:00,08:45", "SAW,08:30,09:00", "SAW,08:35,08:40", "SAW,08:00,08:45"
    result = replay(*saw_and_mill(), write_log(tmp_path, *rows))
    assert (result.stops, result.stop_seconds) == (1, at(hours=1))
    assert result.log.account.counts() == {"used": 1, "merged": 3, "filtered": 0, "refused": 0}
    assert work(result, "MILL") == [("run", 11, 14)]


def test_a_stop_after_the_planned_end_meets_work_that_was_delayed(tmp_path):
    rows = "SAW,07:00,2027-02-15 06:00", "MILL,2027-02-15 10:00,2027-02-15 11:00"
    result = replay(*saw_and_mill(), write_log(tmp_path, *rows))
    # Six weeks on, the saw runs 06:00-09:00, and the mill 09:00-10:00 and 11:00-13:00.
    assert result.play.figures.makespan == at(days=42, hours=13)
    assert "over 7 days" in result.notes[0]


def test_a_long_repair_with_rows_inside_it_is_replayed_unless_refused(tmp_path):
    visits = [f"SAW,2027-01-05 {hour}:00,2027-01-05 {hour}:30" for hour in range(10, 16)]
    log = write_log(tmp_path, "SAW,07:00,2027-01-07 06:00", *visits)
    assert replay(*saw_and_mill(), log).play.figures.makespan == at(days=3, hours=12)
    doubting = replay(*saw_and_mill(), log, rules=StopRules(longest_days=2))
    assert doubting.play.figures.makespan == at(hours=13)


def test_an_open_stop_in_the_last_row_still_holds_its_machine(tmp_path):
    log = write_log(tmp_path, "SAW,08:00,")
    assert work(replay(*saw_and_mill(), log), "SAW")[-1] == ("run", 9, 11)  # the default hour
    told = replay(*saw_and_mill(), log, rules=StopRules(until="2027-01-04 08:30"))
    assert work(told, "SAW")[-1] == ("run", 8.5, 10.5)


def test_a_stop_that_outlasts_any_plan_is_named(tmp_path):
    log = write_log(tmp_path, "SAW,08:00,2067-01-04 08:00")  # 40 years, with ten leap days
    with pytest.raises(InputError, match=r"holds SAW for 14,610 days.*--longest-days"):
        replay(*saw_and_mill(), log, rules=StopRules(longest_days=1e6))


def test_stops_are_ranked_by_what_each_added(tmp_path):
    rows = "MILL,06:00,09:00", "SAW,08:00,08:15", "MILL,11:00,11:30"
    harms = replay(*saw_and_mill(), write_log(tmp_path, *rows)).first.harms
    # Either short stop makes the order late. So each adds only 10 an hour, but alone costs 100 too.
    assert [(h.stop.start / 3600, h.added.cost, h.alone.cost) for h in harms] == [
        (11, 5, 105),
        (8, 2.5, 102.5),
        (6, 0, 0),
    ]


def test_each_reaction_is_played(tmp_path):
    either = [step("cut", way("FAST", 60), way("SLOW", 150))]
    shop = plant({"P": either}, [Order("A", "P", 1), Order("B", "P", 1)], objective="makespan")
    turns = [Stretch("run", "FAST", at(hours=n), 0, name, 1, "cut") for n, name in enumerate("AB")]
    plan = Schedule.of(turns, outline=True)
    result = replay(shop, plan, write_log(tmp_path, "FAST,00:30,05:30"), react="reroute")
    ends = {react: play.figures.makespan / 3600 for react, play in result.first.reactions.items()}
    # A resumes at 05:30 and ends at 06:00. B follows it, or is done on SLOW meanwhile.
    assert ends == {"wait": 7, "reroute": 6, "replan": 6}
    assert result.play.figures.makespan == at(hours=6)


@pytest.mark.parametrize("seed", range(6))
def test_the_stage_agrees_with_the_simpy_twin(seed):
    shop = random_plant(seed)
    plan = solve(shop, "edd", futures=0).schedule
    stops = [Outage(s.machine, s.start + 60, s.start + 9000) for s in plan.stretches[::3]]
    for react in ("wait", "reroute"):
        twin = simulate(shop, plan, calm=True, stops=stops, engine="simpy", react=react)
        stage = Stage(shop, plan)
        figures = stage.figures(stops, react)
        assert stage.play(stops, react).happened == twin.happened
        assert (figures.cost, figures.sr, figures.qr, len(figures.late)) == pytest.approx(
            (twin.cost.mean, twin.sr.mean, twin.qr.mean, twin.late_orders.mean)
        )
