from dataclasses import replace

import pytest

from tests.builders import at, plant, step, way
from tests.cli import run
from tests.playing import stop, typed
from twin.files.plants import write_plant
from twin.files.schedules import write_schedule
from twin.plant import Order, Reliability

SHOP = plant(
    {"P": [step("1", way("M", 120, tooling="T"), way("N", 180, tooling="T"))]},
    [Order("A", "P", 1), Order("B", "P", 1, due=at(hours=5), late_cost=100)],
)


@pytest.fixture
def replan(tmp_path):
    write_schedule(typed({"M": ["run A 0-2", "run B 2-4"]}), SHOP, tmp_path / "last.csv")

    def command(shop, *options, name="replan"):
        write_plant(shop, tmp_path / "plant")
        files = tmp_path / "plant", "--schedule", tmp_path / "last.csv", "--out", tmp_path / "out"
        return run(name, *files, *options, *["--iterations", 1000] * (name == "replan"))

    return command


def test_it_says_so_when_nothing_has_moved(replan):
    assert "Nothing has moved" in replan(SHOP).stdout


def test_what_moved_is_in_the_summary_and_the_report(replan, tmp_path):
    result = replan(replace(SHOP, outages=(stop("M", 2, 4),)), "--frozen", 1, "--json").json
    (move,) = result["moves"]
    assert (move["order"], move["old_machine"], move["machine"]) == ("B", "M", "N")
    assert result["cost"] == 0
    assert "1 on another machine" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_an_order_that_was_deleted_is_passed_over(replan):
    outcome = replan(replace(SHOP, orders={"B": SHOP.orders["B"]}), "--json")
    assert (outcome.code, outcome.json["moves"]) == (0, [])


def test_the_schedule_of_another_plant_is_refused(replan):
    outcome = replan(replace(SHOP, orders={"Z": Order("Z", "P", 1)}))
    assert outcome.code == 2
    assert "last.csv, row 2, column order" in outcome.stderr


def test_pins_come_from_a_typed_list(replan, tmp_path):
    pins = tmp_path / "pins.csv"
    pins.write_text("order,step,machine,start\nB,1,N,2027-01-04 01:00\n", encoding="utf-8")
    (move,) = replan(SHOP, "--pins", pins, "--json").json["moves"]
    assert (move["machine"], move["start"]) == ("N", "2027-01-04T01:00:00+00:00")


def test_a_pin_that_cannot_be_met_is_told_of(replan, tmp_path):
    pins = tmp_path / "pins.csv"
    rows = "order,step,machine,start\nA,1,M,2027-01-04 00:00\nB,1,N,2027-01-04 01:00\n"
    pins.write_text(rows, encoding="utf-8")
    # N is out until 03:00, two hours after B's pin. Nothing stands in the way of A.
    outcome = replan(replace(SHOP, outages=(stop("N", 0, 3),)), "--pins", pins, "--json")
    unmet = "step 1 of order B starts Mon 4 Jan 03:00, 2 h later than pinned."
    assert outcome.json["unmet_pins"] == [unmet]
    assert f"Pin not met: {unmet}" in outcome.stderr


def test_simulate_can_replan_at_each_breakdown(replan):
    shop = replace(SHOP, reliability={"M": Reliability("M", 1, 600)})
    options = "--runs", 12, "--workers", 1, "--json"
    waited, replanned = (
        replan(shop, *options, "--react", react, name="simulate").json
        for react in ("wait", "replan")
    )
    # M nearly always fails while it has A, and then B is late unless it goes to N.
    assert replanned["cost"]["mean"] < waited["cost"]["mean"]


@pytest.mark.parametrize("options", [("--midos", 1), ("--midos", 2), ("--aim", "worst-tenth")])
def test_plan_guards_a_worn_machine(tmp_path, options):
    row = Reliability("M", 2, 600, 4, 3, repair_cost=500, service=600, service_cost=5)
    shop = plant({"P": [step("1", way("M", 60))]}, reliability=[row])
    write_plant(shop, tmp_path / "plant")
    words = "plan", tmp_path / "plant", "--out", tmp_path / "out", "--iterations", 500, "--json"
    assert run(*words, *options).json["cost_parts"]["services"] == 5
