import json

from tests.browser import opened
from tests.cli import run
from tests.places import PLANTS

SEATCELL = PLANTS / "seatcell"
QUICK = ("--iterations", 300, "--searches", 2, "--runs", 50, "--json")


def test_an_empty_scenario_equals_the_plant_with_default_options(tmp_path):
    (tmp_path / "nothing.toml").write_text("", encoding="utf-8")
    found = run("whatif", SEATCELL, tmp_path / "nothing.toml", "--out", tmp_path, "--json").json
    base, empty = found["scenarios"]
    assert empty == base | {"name": "nothing"}
    assert empty["kept_cost"].keys() == {"mean", "low", "high", "p50", "p90"}
    assert json.loads((tmp_path / "summary.json").read_text(encoding="utf-8")) == found


def test_a_given_plan_is_kept_as_simulate_follows_it(tmp_path):
    run("plan", SEATCELL, "--out", tmp_path, "--solver", "edd", "--futures", 0)
    given = ("--schedule", tmp_path / "schedule.csv", "--out", tmp_path)
    name = "<b>More</b> & more"
    (tmp_path / "s.toml").write_text(f'name = "{name}"\n[demand]\nfactor = 3', encoding="utf-8")
    simulated = run("simulate", SEATCELL, *given, "--runs", 50, "--json").json
    base, more = run("whatif", SEATCELL, tmp_path / "s.toml", *given, *QUICK).json["scenarios"]
    assert base["kept_makespan_min"] == simulated["makespan_min"]
    spans = base["makespan_min"], more["makespan_min"], more["kept_makespan_min"]
    assert spans[0]["mean"] < spans[1]["mean"] <= spans[2]["mean"]
    with opened(tmp_path / "report.html") as page:
        assert page.inner_text(".verdict").startswith(name)
        assert page.locator(".ytick").all_text_contents() == [name]


def test_a_faulty_scenario_is_refused_before_any_search(tmp_path):
    (tmp_path / "s.toml").write_text('[[orders]]\norder = "new"', encoding="utf-8")
    outcome = run("whatif", SEATCELL, tmp_path / "s.toml", "--out", tmp_path / "out")
    assert outcome.code == 2
    assert outcome.stderr.startswith(f"Error: {tmp_path / 's.toml'}, [[orders]] entry 1")


def test_staff_offers_only_unbeaten_crews_and_recommends_one(tmp_path):
    plant = PLANTS / "flexshop"
    found = run("staff", plant, "--out", tmp_path, *QUICK).json
    measure = "cost" if found["measure"] == "cost" else "makespan_min"
    figures = [option[measure] for option in found["options"]]
    wages = [option["wages"] for option in found["options"]]
    assert (wages, figures) == (sorted(wages), sorted(set(figures), reverse=True))
    assert sum(option["recommended"] for option in found["options"]) == 1
    assert run("whatif", plant, tmp_path / "crew.toml", "--out", tmp_path, *QUICK).code == 0


def test_promise_gives_a_date_and_a_report(tmp_path):
    orders = (SEATCELL / "orders.csv").read_text(encoding="utf-8").splitlines()
    product = orders[1].split(",")[1]
    asked = ("--product", product, "--quantity", 20, "--out", tmp_path)
    found = run("promise", SEATCELL, *asked, *QUICK).json
    assert found["on_time"] >= 0.9
    assert found["date"] == min(offer["date"] for offer in found["offers"])
    assert "you can promise" in (tmp_path / "report.html").read_text(encoding="utf-8")
