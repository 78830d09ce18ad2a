"""Whatever a user calls things stays text, in every file that a command writes."""

import csv
import re
from datetime import datetime, timedelta
from html import unescape

import openpyxl
import pytest
import tomli_w

from optimizers import solve
from scenarios.reports.workbook import write_workbook
from tests.browser import opened
from tests.builders import at, plant, step, way
from tests.cli import run
from tests.invented_log import InventedShop, day, write_log
from twin.files.plants import read_plant, write_plant
from twin.files.schedules import read_schedule
from twin.files.writing import write_csv
from twin.plant import Operator, Order, Outage, Reliability, Task

# Every name is a formula, markup, a field of plotly's and control characters around one word.
BEFORE, AFTER = "=1+1<b>", "§</b></script><!--<script>%{y}&amp;\x01\x1b_x0041_"
REPORTS = "plan simulate replan replay whatif staff promise fit health backtest".split()  # noqa: SIM905
TEXT_IN_CHARTS = """() => [...document.querySelectorAll(".chart")].flatMap((chart) => {
    const texts = () => [...chart.querySelectorAll("text")].map((text) => text.textContent);
    const found = texts();
    chart.data.forEach((trace, curveNumber) => {
        if (!trace.x?.length || trace.visible === "legendonly") return;
        Plotly.Fx.hover(chart, [{ curveNumber, pointNumber: trace.z ? [0, 0] : 0 }]);
        found.push(...[...chart.querySelectorAll(".hoverlayer text")].map((t) => t.textContent));
        Plotly.Fx.unhover(chart);
    });
    return found;
})"""


def odd(word):
    return BEFORE + word + AFTER


def whole_names(text):
    """The words of the odd names in a text. None of them may have lost or changed a character."""
    text = text.replace(odd("channel").replace("\x01\x1b", "  "), odd("channel"))  # a header
    words = re.findall(f"{re.escape(BEFORE)}([\\w ]+){re.escape(AFTER)}", text)
    assert len(words) == text.count("§"), text
    return set(words)


def shop(*orders):
    saw, skill = odd("saw"), odd("skill")
    route = [step(odd("step"), way(saw, 60, setup_min=30, skill=skill), variation=0.1)]
    return plant(
        {odd("product"): route},
        [Order(odd(name), odd("product"), 30, due=at(hours=due)) for name, due in orders],
        name=odd("plant"),
        currency=odd("money"),
        operators=[Operator(odd(name), (skill,), cost_per_hour=1) for name in ("Ann", "Bob")],
        outages=[Outage(saw, at(hours=1), at(hours=2), odd("reason"))],
        tasks=[Task(odd("task"), saw, at(hours=1), 0, at(minutes=30))],
        reliability=[Reliability(saw, 20, 60)],
    )


def logs_in(folder):
    begins = datetime(2027, 1, 4, 5)
    starts = [begins + timedelta(hours=30 * n + n * n % 17) for n in range(40)]
    stops = [[odd("saw"), start, start + timedelta(minutes=20 + start.hour)] for start in starts]
    write_csv(folder / "stops.csv", ["machine", "start", "end"], [*stops, [odd("saw"), "?", "?"]])
    levels = [1 + n % 3 / 100 + max(0, n - 400) / 500 for n in range(720)]
    readings = [[begins + timedelta(minutes=10 * n), level] for n, level in enumerate(levels)]
    write_csv(folder / "readings.csv", ["time", odd("channel")], readings)
    named = ("Job", "Part", "Work centre", "Operator")
    rows = [row | {key: odd(row[key]) for key in named} for row in InventedShop(days=40).rows]
    write_log(folder / "reports.csv", rows)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    given, out = tmp_path_factory.mktemp("given"), tmp_path_factory.mktemp("out")
    write_plant(shop(("A", 35), ("B", 40)), given / "plant")
    write_plant(shop(("A", 35), ("B", 40), ("C", 31)), given / "later.xlsx")
    scenario = {"name": odd("scenario"), "orders": [{"order": odd("A"), "quantity": 50}]}
    (given / "more.toml").write_text(tomli_w.dumps(scenario), encoding="utf-8")
    logs_in(given)
    schedule, search = ("--schedule", out / "plan" / "schedule.xlsx"), ("--iterations", 20)
    study = (*schedule, *search, "--searches", 2, "--runs", 30)
    order = ("--product", odd("product"), "--quantity", 5, "--order", odd("new"))
    commands = {
        "plan": (given / "plant", *search, "--futures", 20),
        "simulate": (given / "plant", *schedule, "--runs", 1),
        "replan": (given / "later.xlsx", *schedule, *search, "--futures", 0),
        "replay": (given / "plant", *schedule, "--log", given / "stops.csv", "--windows", 2),
        "whatif": (given / "plant", given / "more.toml", *study),
        "staff": (given / "plant", *study),
        "promise": (given / "plant", *order, *study),
        "fit": (given / "stops.csv",),
        "health": (given / "readings.csv",),
        "backtest": (given / "reports.csv", "--at", day(25), "--runs", 10),
    }
    for name in REPORTS:
        outcome = run(name, *commands[name], "--out", out / name)
        assert outcome.code == 0, outcome.stderr
    assert read_plant(given / "plant").orders.keys() == {odd("A"), odd("B")}
    return out


def page_of(out, report):
    """What comes before the scripts that draw the charts."""
    html = (out / report / "report.html").read_text(encoding="utf-8")
    return html[: html.index("<footer>")]


@pytest.mark.parametrize("report", REPORTS)
def test_a_report_holds_names_as_text(out, report):
    html = page_of(out, report)
    assert "<b>" not in html
    html = re.sub('<script type="application/json">.*?</script>', "", html)
    assert "script>" not in html
    assert whole_names(unescape(html))


def test_charts_show_names_as_text_in_labels_and_hovers(out):
    html = (out / "plan" / "report.html").read_text(encoding="utf-8")
    others = "".join(page_of(out, report).partition("<main>")[2] for report in REPORTS[1:])
    path = out / "all.html"
    path.write_text(html.replace("<footer>", others + "<footer>", 1), encoding="utf-8")
    with opened(path) as page:
        texts = page.evaluate(TEXT_IN_CHARTS)
    assert all(text.startswith(BEFORE) for text in texts if "…" in text)  # too long for a label
    shown = set().union(*(whole_names(text) for text in texts if "…" not in text))
    assert shown >= {"A", "saw", "Ann", "product", "step", "task", "reason", "money", "scenario"}
    assert shown & {"Gear", "Shaft", "Plate"}


def test_no_cell_of_any_table_is_a_formula(out):
    tables = list(out.rglob("*.csv"))
    assert {table.parent.name for table in tables} >= {"plan", "simulate", "replay", "fit"}
    for table in tables:
        with table.open(encoding="utf-8-sig", newline="") as file:
            assert not [cell for row in csv.reader(file) for cell in row if cell.startswith("=")]
    for sheet in openpyxl.load_workbook(out / "plan" / "schedule.xlsx"):
        assert "f" not in {cell.data_type for row in sheet for cell in row}


def test_both_schedules_read_back(out):
    planned = shop(("A", 35), ("B", 40))
    from_csv, from_book = (
        read_schedule(out / "plan" / name, planned) for name in ("schedule.csv", "schedule.xlsx")
    )
    assert from_csv == from_book
    assert from_csv.finishes.keys() == {odd("A"), odd("B")}


@pytest.mark.parametrize(
    "name",
    ["=1+1", "'=1", "{=1}", "<r>x</r>", "a\x0bb", "a\nb", "a\tb", "_x000D_", "{0}", "😀"],
)
def test_a_name_reads_back_from_the_workbook(tmp_path, name):
    route = [step(name, way(name, 60))]
    named = plant({name: route}, name=name)
    schedule = solve(named, "edd").schedule
    write_workbook(named, schedule, None, tmp_path / "schedule.xlsx")
    assert read_schedule(tmp_path / "schedule.xlsx", named) == schedule
    assert openpyxl.load_workbook(tmp_path / "schedule.xlsx")["orders"]["A2"].data_type == "s"
