import json
import signal
import subprocess
import sys

import pytest

from tests.builders import at, plant, shift, step, way
from tests.cli import SHOPTWIN, run
from tests.places import PLANTS, ROOT
from twin.checks.review import review
from twin.files.plants import write_plant
from twin.plant import Machine, Operator, Order

FILES = {"schedule.csv", "schedule.xlsx", "summary.json", "report.html"}


@pytest.fixture
def shop(tmp_path):
    """Three hours of work, due after two: 10 + 24/24 = 11."""
    order = Order("A", "P", 3, due=at(hours=2), late_cost=10, late_cost_per_day=24)
    write_plant(plant({"P": [step("cut", way("SAW", 60))]}, [order]), tmp_path / "shop")
    return tmp_path / "shop"


def test_plan_writes_four_files_and_prints_the_summary(shop, tmp_path):
    out = tmp_path / "out"
    outcome = run("plan", shop, "--out", out, "--solver", "edd", "--json")
    printed = outcome.json
    assert (printed["cost"], printed["makespan_min"], printed["late_orders"]) == (11, 180, 1)
    assert {"search_seconds", "bound", "gap"} <= printed.keys()
    assert printed.pop("files")["report"] == str(out / "report.html")
    assert json.loads((out / "summary.json").read_text(encoding="utf-8")) == printed
    assert {file.name for file in out.iterdir()} == FILES
    assert "best so far: cost 11, makespan 180 min" in outcome.stderr
    assert "\x1b" not in outcome.stderr


def test_a_job_shop_at_its_bound_has_no_gap(tmp_path):
    # Each machine has 3 + 2 minutes of work, and the two jobs can cross without waiting.
    (tmp_path / "cross.txt").write_text("2 2\n0 3 1 2\n1 3 0 2\n", encoding="utf-8")
    outcome = run("plan", tmp_path / "cross.txt", "--out", tmp_path, "--solver", "edd", "--json")
    found = [outcome.json[key] for key in ("makespan_min", "bound", "bound_on", "gap")]
    assert found == [5, 5, "makespan_min", 0]
    assert "No plan is shorter on paper." in outcome.stderr


def test_work_that_can_never_be_done_is_refused_with_its_row(tmp_path):
    never = plant(
        {"P": [step("cut", way("SAW", 60, skill="sawyer"))]},
        shifts=[shift("day", "Mon-Fri", "06:00", "14:00"), shift("night", "Sat", "22:00", "06:00")],
        machines=[Machine("SAW", ("day",))],
        operators=[Operator("Ann", ("sawyer",), ("night",))],
    )
    write_plant(never, tmp_path / "shop")
    outcome = run("plan", tmp_path / "shop", "--out", tmp_path / "out")
    assert outcome.code == 2
    assert all(word in outcome.stderr for word in ("routings.csv, row 2", "SAW", "sawyer"))
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "tenure"], "lacks a name or a number"),
        (["--set", "tenure=inf"], "lacks a name or a number"),
        (["--solver", "edd", "--set", "tenure=8"], "no parameter 'tenure'"),
        (["--seconds", "0"], "not above zero"),
        (["--maintenance", "never"], "early"),
        (["--start", "missing.csv"], "missing.csv"),
    ],
)
def test_bad_options(shop, tmp_path, options, message):
    outcome = run("plan", shop, "--out", tmp_path / "out", *options)
    assert outcome.code == 2
    assert message in outcome.stderr


def test_a_starting_schedule_is_read_but_never_overwritten(shop, tmp_path):
    run("plan", shop, "--out", tmp_path / "old", "--solver", "edd")
    options = ["--start", tmp_path / "old" / "schedule.xlsx", "--solver", "edd"]
    assert run("plan", shop, "--out", tmp_path / "new", *options).code == 0
    assert "it is an input" in run("plan", shop, "--out", tmp_path / "old", *options).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGINT to send")
def test_ctrl_c_keeps_and_writes_the_best_plan(tmp_path):
    arguments = ["plan", PLANTS / "flexshop", "--out", tmp_path, "--seconds", "600", "--json"]
    with subprocess.Popen(
        [*SHOPTWIN, *arguments, "--solver", "tabu", "--workers", "1"],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        # A test run in the background would pass on its deafness to the signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            line = next(line for line in process.stderr if "best so far" in line)
            process.send_signal(signal.SIGINT)
            stdout, stderr = process.communicate(timeout=200)
        finally:
            process.kill()
    assert process.returncode == 0, stderr
    summary = json.loads(stdout)
    assert summary["interrupted"]
    assert summary["cost"] <= float(line.split("cost ")[1].split()[0].replace(",", "")) + 0.5
    assert {file.name for file in tmp_path.iterdir()} == FILES
    assert review(PLANTS / "flexshop", tmp_path / "schedule.csv").faults == []


def test_planning_loads_no_pandas():
    code = "import sys, scenarios.cli.delivery; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_demo_plans_the_invented_example_and_names_the_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = run("demo", "--seconds", "0.2")
    report = outcome.stdout.splitlines()[-1].removeprefix("Report: ")
    assert (tmp_path / report) == tmp_path / "out" / "demo" / "report.html"
    assert "invented" in outcome.stderr
    assert "an invented example" in (tmp_path / report).read_text(encoding="utf-8")
    assert review(PLANTS / "toolworks", tmp_path / "out" / "demo" / "schedule.xlsx").faults == []
