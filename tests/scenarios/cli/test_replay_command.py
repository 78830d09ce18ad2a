import csv

import pytest

from tests.cli import run
from tests.places import shared
from tests.stop_logs import saw_and_mill, write_log
from twin.files.plants import write_plant
from twin.files.schedules import write_schedule


@pytest.fixture
def replaying(tmp_path):
    shop, plan = saw_and_mill()
    write_plant(shop, tmp_path / "plant")
    write_schedule(plan, shop, tmp_path / "plan.csv")
    given = [tmp_path / "plant", "--schedule", tmp_path / "plan.csv", "--out", tmp_path / "out"]
    return lambda log, *more: run("replay", *given, "--log", log, "--json", *more)


def test_the_figures_are_the_first_schedules_and_a_foremans_is_compared(replaying, tmp_path):
    foreman = tmp_path / "foreman.csv"
    rows = "order,step,machine,start\nA,cut,SAW,2027-01-04 07:00\nA,mill,MILL,2027-01-05 06:00\n"
    foreman.write_text(rows, encoding="utf-8")
    log = write_log(tmp_path, "SAW,08:00,09:00", "SAW,08:30,09:00", "LATHE,08:00,09:00")
    data = replaying(log, "--schedule", foreman).json
    keys = ("stops", "stop_min", "cost", "makespan_min", "sr_min", "qr_min")
    assert [data[key] for key in keys] == [1, 60, 115, 14 * 60, 60, 60]
    # The foreman mills on Tuesday until 09:00, 20 hours late with the stop or without it.
    typed = data["schedules"][1]
    assert (typed["planned"]["cost"], typed["cost"], typed["qr_min"]) == (305, 305, 0)
    with (tmp_path / "out" / "rows.csv").open(encoding="utf-8") as file:
        assert [row["fate"] for row in csv.DictReader(file)] == ["used", "merged", "refused"]
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "plan.csv costs 110 more" in page
    assert page.count('"name":"Logged stop"') == 2


def test_a_warning_is_set_against_shorter_and_longer_ones(replaying, tmp_path):
    log = write_log(tmp_path, "MILL,11:00,12:00")
    outcome = replaying(log, "--warning", 2, "--iterations", 500, "--repeats", 2)
    # Blind, it is an hour late: 110. The lot comes at 10:00, and waits for a task that starts at
    # 11:00, 10:30 or 10:00. Until 14:00 that leaves 2, 2.5 or 3 hours of the 3 that it needs.
    curve = [(p["hours"], p["worth"]["cost"]["mean"]) for p in outcome.json["warning"]["curve"]]
    assert curve == [(0, -170), (0.5, -165), (1, 0), (2, 110), (4, 110)]
    assert "a warning of 2 h saves 110" in outcome.stderr


@pytest.mark.parametrize(
    ("row", "more", "said"),
    [
        ("SAWW,08:00,09:00", [], "did you mean SAW?"),
        ("SAW,08:00,09:00", ["--missed", 0.5], "give --warning"),
        ("SAW,08:00,09:00", ["--warning", -3], "give 0 to"),
        ("SAW,08:00,09:00", ["--shift-weeks", 10**9], "cannot be moved"),
    ],
)
def test_unusable_input_is_explained(replaying, tmp_path, row, more, said):
    outcome = replaying(write_log(tmp_path, row), *more)
    assert (outcome.code, said in outcome.stderr) == (2, True)


def test_the_real_breakdowns_are_replayed_on_the_imported_shop(tmp_path):
    log, shop = shared("data/shop-log/Production_Data.csv"), tmp_path / "shop"
    assert run("import", log, "--out", shop).code == 0
    assert run("plan", shop, "--solver", "edd", "--futures", 0, "--out", tmp_path).code == 0
    given = ["--schedule", tmp_path / "schedule.csv", "--log", log, "--out", tmp_path / "out"]
    data = run("replay", shop, *given, "--json").json
    with log.open(encoding="utf-8") as file:
        kinds = [row["Report Type"] for row in csv.DictReader(file)]
    assert sum(data["rows"].values()) == len(kinds)
    assert data["rows"]["used"] + data["rows"]["merged"] == kinds.count("B")
    assert data["shift_weeks"] == 13  # from Saturday 31 December to Saturday 31 March
    assert data["sr_min"] > 0
