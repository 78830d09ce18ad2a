import csv
import math
from statistics import fmean

import pytest

from scenarios.backtesting import backtest, forecast
from tests.browser import opened
from tests.cli import run
from tests.invented_log import InventedShop, day, write_log
from tests.places import shared
from twin.logs.importing import import_log
from twin.problems import InputError


def real_log():
    return shared("data/shop-log/Production_Data.csv")


def test_later_rows_change_neither_plant_nor_forecast(tmp_path):
    at, rows = day(43.4), InventedShop(days=60).rows
    # As exported on the day: later rows are gone, and running ones have no end and no count.
    known = [
        row if row["End"] and row["End"] <= at else row | {"End": "", "Good": ""}
        for row in rows
        if row["Start"] < at
    ]
    assert any(not row["End"] for row in known)
    whole = import_log(write_log(tmp_path / "log.csv", rows), at)
    scored = backtest(tmp_path / "log.csv", at, runs=50)
    cut = import_log(write_log(tmp_path / "log.csv", known), at)
    assert (cut.plant, cut.assumptions) == (whole.plant, whole.assumptions)
    assert forecast(cut.plant, 50) == {t.order: t.twin for t in scored.trials if t.twin} != {}


def test_nor_do_they_in_the_real_log(tmp_path):
    with real_log().open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    early = [row for row in rows if row["Start Timestamp"] < "2012/02/15"]
    for row in early:
        if row["Complete Timestamp"] > "2012/02/15 00:00:00.000":
            row |= {"Complete Timestamp": "", "Qty Completed": "", "Qty Rejected": "", "Span": ""}
    cut = import_log(write_log(tmp_path / real_log().name, early, list(rows[0])), "2012-02-15")
    assert cut.plant == import_log(real_log(), "2012-02-15").plant


def test_scores_by_hand(tmp_path):
    def order(name, cut, pack):
        """Each step takes an hour, from 08:00 and from 09:00 of those days."""
        return [
            {"Job": name, "Operation": step, "Work centre": step}
            | {"Start": day(number + hour / 24), "End": day(number + (hour + 1) / 24)}
            for step, number, hour in (("cut", cut, 8), ("pack", pack, 9))
        ]

    rows = [*order("A", 0, 2), *order("B", 1, 3), *order("C", 7, 14), *order("D", 7, 9)]
    test = backtest(write_log(tmp_path / "log.csv", rows), day(8), runs=50)
    # A and B took 50 hours. C and D are 16 hours old, so naively have 34 to go. D has; C has 154.
    assert [trial.fact for trial in test.scored] == [154 * 3600, 34 * 3600]
    assert test.naive_error_days == pytest.approx((120 + 0) / 2 / 24)
    assert test.best_constant_error_days == pytest.approx(60 / 24)  # 94 hours, midway
    # Two finishes in 50 + 50 + 16 + 16 hours: the median is 66 ln 2 hours.
    assert test.constant_rate == round(66 * math.log(2) * 3600)


def test_in_a_shop_that_keeps_the_twins_rules_the_intervals_are_honest(tmp_path):
    log = write_log(tmp_path / "log.csv", InventedShop(days=150, seed=2).rows)
    tests = [backtest(log, day(number), runs=100) for number in range(30, 140, 9)]
    trials = [trial for test in tests for trial in test.scored]
    # Within 2.5 standard errors of 80%.
    margin = 2.5 * math.sqrt(0.8 * 0.2 / len(trials))
    assert fmean(trial.is_covered for trial in trials) == pytest.approx(0.8, abs=margin)
    assert sum(t.error_days for t in tests) < sum(t.constant_rate_error_days for t in tests)


@pytest.mark.parametrize("at", ["2012-02-15", "2012-03-01"])
def test_the_real_shop_is_forecast_far_better_than_naively(at):
    result = run("backtest", real_log(), "--at", at, "--runs", 300, "--json").json
    assert result["error_days"] <= 0.65 * result["naive_error_days"]
    assert 0.65 <= result["covered"] <= 0.95
    assert result["orders"] == sum(row["scored"] for row in result["forecasts"])


@pytest.mark.parametrize(
    ("at", "advice"), [(0.3, "give a later --at"), (99, "well before its end")]
)
def test_a_date_with_no_past_or_no_future_is_refused(tmp_path, at, advice):
    log = write_log(tmp_path / "log.csv", InventedShop(days=20).rows)
    outcome = run("backtest", log, "--at", day(at))
    assert outcome.code == 2
    assert advice in outcome.stderr


def test_absurdly_many_runs_are_refused(tmp_path):
    with pytest.raises(InputError, match="runs cannot be made"):
        backtest(tmp_path / "log.csv", day(5), runs=10**30)


def test_the_report_plots_each_scored_order(tmp_path):
    rows = [row | {"Job": f"<b>{row['Job']}"} for row in InventedShop(days=50).rows]
    log = write_log(tmp_path / "log.csv", rows)
    result = run("backtest", log, "--at", day(30), "--runs", 50, "--out", tmp_path, "--json").json
    with opened(tmp_path / "report.html") as page:
        assert page.locator(".scatterlayer .point").count() == result["orders"] > 0
        assert page.get_by_text(result["forecasts"][0]["order"], exact=True).count() == 1
