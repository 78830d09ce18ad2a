import json
import re

import pytest

from tests.builders import at, plant, step, way
from tests.cli import run
from twin.files.plants import write_plant
from twin.plant import Order, Reliability

FIGURES = ("cost", "makespan_min", "failures", "sr_min", "qr_min")


@pytest.fixture
def simulate(tmp_path):
    """A and B take two hours each on one machine, and A is due after three."""
    routes = {name: [step("1", way("M", 120))] for name in "AB"}
    orders = [Order("A", "A", 1, due=at(hours=3), late_cost=100), Order("B", "B", 1)]
    shop = plant(routes, orders, reliability=[Reliability("M", 8, 90)], currency="EUR")
    write_plant(shop, tmp_path / "plant")
    for first, second in ("AB", "BA"):
        rows = f"{first},1,M,2027-01-04 00:00\n{second},1,M,2027-01-04 02:00\n"
        (tmp_path / first).mkdir()
        (tmp_path / first / "schedule.csv").write_text(f"order,step,machine,start\n{rows}", "utf-8")

    def command(*options, first="A", out="out"):
        schedule = tmp_path / first / "schedule.csv"
        where = "--schedule", schedule, "--out", tmp_path / out
        return run("simulate", tmp_path / "plant", *where, *options)

    return command


def test_a_foremans_schedule_is_tried_and_reported(simulate, tmp_path):
    outcome = simulate("--runs", 200, "--json")
    data = outcome.json
    assert (outcome.code, data["runs"]) == (0, 200)
    for figure in FIGURES:
        assert data[figure]["low"] < data[figure]["mean"] < data[figure]["high"]
        assert data[figure]["p50"] <= data[figure]["p90"]
    # A is safe unless the machine fails in its two hours, which it survives in exp(-2 / 8) = 78%.
    assert [order["order"] for order in data["orders"]] == ["A", "B"]
    assert 0.7 < data["orders"][0]["on_time"] < data["orders"][1]["on_time"] == 1
    assert json.loads((tmp_path / "out" / "summary.json").read_text("utf-8")) == data
    assert {file.name for file in (tmp_path / "out").iterdir()} == {"summary.json", "report.html"}


def test_the_interval_shown_for_a_count_stops_at_zero(simulate):
    # Of four futures, one to three with a late order give an interval that reaches below zero.
    outcomes = (simulate("--runs", 4, "--seed", seed, "--json") for seed in range(20))
    outcome = next(one for one in outcomes if one.json["late_orders"]["low"] < 0)
    assert re.search(r"Late orders +[\d.]+ +0 to ", outcome.stderr)


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_a_calm_run_writes_what_happened(simulate, tmp_path, engine):
    assert simulate("--calm", "--engine", engine, "--json").json["makespan_min"]["mean"] == 240
    assert (tmp_path / "out" / "schedule.csv").read_text("utf-8").splitlines()[1:] == [
        "run,A,1,1,,M,,2027-01-04T00:00:00+00:00,2027-01-04T02:00:00+00:00",
        "run,B,1,1,,M,,2027-01-04T02:00:00+00:00,2027-01-04T04:00:00+00:00",
    ]


def test_schedules_are_compared_with_the_first(simulate, tmp_path):
    other = "--schedule", tmp_path / "A" / "schedule.csv"
    outcome = simulate(*other, "--runs", 100, "--json", first="B")
    (second,) = outcome.json["others"]
    assert (second["schedule"], second["difference"]["better"]) == ("A/schedule.csv", "second")
    assert "The better is A/schedule.csv" in outcome.stderr
    assert "The better is A/schedule.csv" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_the_same_schedule_twice_shows_no_difference(simulate, tmp_path):
    outcome = simulate("--schedule", tmp_path / "A" / "schedule.csv", "--runs", 20)
    assert "No clear difference" in outcome.stdout


def test_the_schedule_that_was_read_is_never_overwritten(simulate, tmp_path):
    before = (tmp_path / "A" / "schedule.csv").read_bytes()
    outcome = simulate("--calm", out="A")
    assert (outcome.code, (tmp_path / "A" / "schedule.csv").read_bytes()) == (2, before)
    assert "would be overwritten" in outcome.stderr


def test_work_that_the_schedule_leaves_out_is_fitted_in_and_said_to_be(simulate, tmp_path):
    rows = "order,step,machine,start\nB,1,M,2027-01-04 00:00\n"
    (tmp_path / "A" / "schedule.csv").write_text(rows, "utf-8")
    outcome = simulate("--calm", "--json")
    assert outcome.json["makespan_min"]["mean"] == 240
    assert "leaves out" in outcome.stderr


@pytest.mark.parametrize("options", [("--runs", 0), ("--runs", 10**7), ("--react", "panic")])
def test_unusable_options_end_with_status_2(simulate, options):
    assert simulate(*options).code == 2
