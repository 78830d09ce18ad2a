"""A planner's day in the app. The plant, unless another is uploaded, is `saw_and_mill`:

SAW   setup 06:00-07:00, run 07:00-10:00
MILL                                     run 10:00-13:00, when the order is due

The setup costs 5. Late, the order costs 100, and 10 an hour.
"""

import csv
import re
import shutil
from typing import NamedTuple

import pytest

from scenarios.shadow.running import shadow
from scenarios.shadow.view import status
from tests import invented_log, shadow_cases
from tests.app_driver import PATIENCE, Planner, free_port, serving, wait_until
from tests.stop_logs import saw_and_mill, write_log
from twin.files.plants import read_plant, write_plant
from twin.plant import Operator

MARKUP = "**a** <i>b</i> :smile: $c$ ![d](e)"
ODD_ORDERS = FORMULA, TAGGED, STARRED = "=1+1", "<b>x</b>", "**x** $a$ :smile:"


class App(NamedTuple):
    address: str
    files: object
    store: object


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder, files, port = tmp_path_factory.mktemp("app"), tmp_path_factory.mktemp("t"), free_port()
    write_plant(saw_and_mill()[0], folder / "plant")
    store, log = folder / "shop.db", folder / "server.log"
    frames = shadow_cases.recording(folder / "day.rec", shadow_cases.with_a_breakdown())
    shadow(shadow_cases.SHOP, shadow_cases.PLAN, store, [frames], shadow_cases.IN_STEP)
    command = ["-c", "from scenarios.cli.main import main; main()", "app", folder / "plant"]
    variables = {"TMPDIR": str(files), "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "20"}
    with serving([*command, "--port", port, "--store", store], port, log, **variables) as address:
        yield App(address, files, store)
    assert "Traceback" not in log.read_text(encoding="utf-8")
    assert not list(files.glob("shoptwin-*"))


@pytest.fixture
def arrive(browser, app):
    planners = []

    def arrive():
        planners.append(Planner(browser, app.address))
        return planners[-1]

    yield arrive
    for planner in planners:
        planner.context.close()
        assert not planner.faults


@pytest.fixture
def planner(arrive):
    planner = arrive()
    planner.sees("A first draft")
    return planner


def tables(folder, quantity, order="A"):
    """One press, on which a piece takes an hour. The order is due after two, and costs 70 late."""
    texts = {
        "plant.toml": f'name = "{MARKUP}"\nstart = 2027-01-04T06:00:00\ncurrency = "EUR"\n',
        "machines.csv": "machine\nPRESS\n",
        "routings.csv": "product,step,machine,piece_min\nP,10,PRESS,60\n",
        "orders.csv": "order,product,quantity,due,late_cost,late_cost_per_day\n"
        f"{order},P,{quantity},2027-01-04 08:00,70,0\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in texts]


def open_plant(planner, *paths):
    planner.visit("Plant")
    planner.tab("Open a plant")
    planner.upload("A workbook", *paths)
    planner.press("Open these files")


def test_tables_are_uploaded_mended_in_place_planned_and_downloaded(arrive, tmp_path):
    planner = arrive()
    page = planner.page
    open_plant(planner, *tables(tmp_path, "many", order=MARKUP))
    planner.sees("orders, row 2, column quantity")
    page.locator("[role=gridcell]", has_text="⚠ Row 2. quantity").wait_for(state="attached")
    planner.visit("Plan")
    planner.sees("Mend 1 fault on the Plant page first.")

    planner.visit("Plant")
    planner.edit(column=3, text="3")
    planner.sees_figure("Open orders", "1")
    workbook = shutil.copy(planner.download("A workbook, for Excel"), tmp_path / "mended.xlsx")
    assert read_plant(workbook).orders[MARKUP].quantity == 3

    planner.visit("Plan")
    planner.sees(f"Plan for {MARKUP}")
    planner.fill("Seconds", "1")
    planner.press("Plan")
    planner.sees("70 EUR")  # three hours from 06:00 end an hour late
    page.locator(".js-plotly-plot").get_by_text("PRESS").wait_for()
    planner.tab("Orders at risk")
    planner.sees_row(MARKUP, "P", "Mon 4 Jan 08:00", "Mon 4 Jan 09:00", "1 h", "70 EUR")
    with planner.download("The schedule, as CSV").open(encoding="utf-8-sig", newline="") as file:
        (run,) = csv.DictReader(file)
    assert (run["machine"], run["end"]) == ("PRESS", "2027-01-04T09:00:00+00:00")


def test_names_stay_text_on_every_page(arrive, tmp_path):
    """The press makes the three orders by 09:00, 12:00 and 15:00, so all are late."""
    paths = tables(tmp_path, 3)
    rows = "".join(f"{order},P,3,2027-01-04 08:00,70,0\n" for order in ODD_ORDERS)
    header = "order,product,quantity,due,late_cost,late_cost_per_day\n"
    paths[-1].write_text(header + rows, encoding="utf-8")
    planner = arrive()
    page = planner.page

    def all_are_text(place):
        for order in ODD_ORDERS:
            place.get_by_text(order).first.wait_for(state="attached")
        planner.sees_no_markup("x")

    open_plant(planner, *paths)
    all_are_text(page.get_by_test_id("stDataFrame"))
    workbook = shutil.copy(planner.download("A workbook, for Excel"), tmp_path / "odd.xlsx")
    assert tuple(read_plant(workbook).orders) == ODD_ORDERS

    planner.visit("Plan")
    planner.fill("Seconds", "1")
    planner.press("Plan")
    all_are_text(page.locator(".js-plotly-plot"))
    planner.choose("Follow an order", TAGGED)
    page.locator(".legend").get_by_text(TAGGED).wait_for()
    planner.tab("Orders at risk")
    all_are_text(page.locator("table"))
    planner.tab("Pin or move")
    planner.choose("Order", STARRED)
    planner.press("Pin and replan")
    planner.sees(f"Pinned: {STARRED}, step 10")
    planner.sees_no_markup("x")

    planner.visit("What-if")
    planner.choose("Effort", "Quick look")
    planner.choose("What if", "Material comes late")
    for order in ODD_ORDERS:
        planner.choose("Orders", order)
    page.keyboard.press("Escape")
    all_are_text(page.get_by_test_id("stMultiSelect"))
    planner.press("Add")
    planner.press("Compare")
    all_are_text(page.locator("table"))

    planner.visit("Replay")
    planner.press("Try this log")
    planner.sees("invented stops.csv has 1 row.")
    planner.press("Replay")
    all_are_text(page.locator(".js-plotly-plot"))

    planner.visit("Shadow")
    planner.choose("Speed", "a minute a second")
    planner.press("Start the demo")
    planner.sees("The plant is emulated.")
    planner.tab("Orders")
    all_are_text(page.locator("table"))
    planner.press("Stop the demo")
    planner.sees("Stopped at")


def test_a_search_outlasts_a_change_of_page_and_can_be_cancelled_or_kept(arrive):
    planner = arrive()
    planner.visit("Plant")
    planner.tab("Open a plant")
    planner.press("Open the example")
    planner.sees("Tool works (an invented example)")
    planner.visit("Plan")
    planner.fill("Seconds", "3000")
    planner.press("Plan")
    planner.press("Cancel")
    planner.sees("There is no plan yet.")

    planner.press("Plan")
    planner.page.frame_locator("iframe").get_by_text("The best plan so far").wait_for()
    planner.visit("Replay")
    planner.sees("Upload a log first.")
    planner.visit("Plan")
    planner.press("Stop and keep the best")
    planner.tab("Details")
    planner.sees("and was stopped by hand")


def test_moving_an_operation_shows_its_effect_and_can_be_undone(planner):
    planner.tab("Pin or move")
    planner.page.get_by_role("spinbutton", name="hour").press_sequentially("08")
    planner.page.keyboard.press("Enter")
    planner.press("Pin and replan")
    planner.sees("Pinned: A, step cut, on SAW from Mon 4 Jan 08:00.")
    # Both runs are an hour later, and so is the order: 5 + 100 + 10.
    planner.sees_row("Now", "115", "1", "Mon 4 Jan 14:00")
    planner.sees_row("mill", "1 h later", "MILL, Mon 4 Jan 10:00", "MILL, Mon 4 Jan 11:00")
    planner.press("Undo: back to the plan before")
    planner.sees_no("Pinned:")


def test_a_new_table_keeps_the_others_and_the_plan_follows_it(planner, tmp_path):
    orders = tmp_path / "orders.csv"
    orders.write_text("order,product,quantity\nA,P,1\nB,P,1\n", encoding="utf-8")
    planner.visit("Plant")
    planner.tab("Open a plant")
    planner.page.get_by_text("These are some tables only").click()
    planner.upload("A workbook", orders)
    planner.press("Open these files")
    planner.sees_figure("Operations to do", "4")
    planner.visit("Plan")
    planner.sees("The plant has been edited")
    planner.press("Replan, moving little")
    planner.sees("Changes to 2 operations: 2 new.")


def test_scenarios_are_built_loaded_and_compared_and_a_date_is_promised(planner, tmp_path):
    planner.visit("What-if")
    planner.choose("Effort", "Quick look")
    planner.press("Add")
    planner.sees("1. SAW down")
    with planner.page.expect_download() as download:
        planner.press("Save")
    saved = download.value.path().read_text(encoding="utf-8")
    mine = tmp_path / "mine.toml"
    mine.write_text(saved.replace("SAW down", MARKUP).replace("SAW", "MILL"), encoding="utf-8")
    planner.press("Load files")
    planner.upload("Scenario files", mine)
    planner.press("Load")
    planner.sees(f"2. {MARKUP}")
    planner.page.keyboard.press("Escape")
    planner.press("Compare")
    # With Monday lost, the saw makes the order 24 hours late: 5 + 100 + 240.
    planner.sees_row("SAW down", "345", "+340")
    # The mill can start at 06:00 on Tuesday and ends at 09:00, 20 hours late: 5 + 100 + 200.
    planner.sees_row("305", "+300")

    planner.tab("Staffing")
    planner.press("Find the crew")
    planner.sees("The plant has no people, so there is no crew to size")
    planner.tab("A date to promise")
    planner.fill("Pieces", "1")
    planner.press("Find a date")
    planner.sees("With 90% confidence you can promise")


def test_a_log_is_replayed_once_its_columns_are_confirmed(planner, tmp_path):
    log = write_log(tmp_path, "SAW,08:00,09:00")
    log.write_text(log.read_text(encoding="utf-8").replace("machine", "Gerät"), encoding="utf-8")
    planner.visit("Replay")
    planner.upload("A log of stops", log)
    planner.sees("stops.csv has 1 row.")
    planner.press("Replay")
    planner.sees(
        re.compile("^stops.csv: no column is recognised as machine; name it with “Machine”")
    )

    planner.choose("Machine", "Gerät")
    planner.fill("Warning, in hours", "4")
    planner.press("Options")
    planner.fill("Seconds of search", "1")
    planner.page.keyboard.press("Escape")
    planner.press("Replay")
    planner.sees("the plan costs 110 more")  # the order is an hour late: 100 + 10
    planner.sees_figure("Cost", "115")
    planner.sees("What a warning is worth")
    planner.tab("Fitted reliability")
    planner.press("Fit")
    planner.sees_figure("Failures", "1")


def test_a_plant_is_built_from_a_log_of_work(arrive, tmp_path):
    log = invented_log.write_log(tmp_path / "work.csv", invented_log.InventedShop(days=30).rows)
    planner = arrive()
    planner.visit("Plant")
    planner.tab("Build one from a log")
    planner.upload("A log of work reports", log)
    planner.press("Build the plant")
    planner.sees("How the log became this plant")
    planner.sees_figure("People", "6")  # Ann to Fay


def test_advice_is_accepted_a_stop_is_booked_and_the_demo_runs(planner, app):
    planner.visit("Shadow")
    planner.page.locator(".tile.down", has_text="MILL").wait_for()
    planner.sees("Advice 1: a plan that moves 1 job")
    planner.press("Accept")
    planner.sees_no("a plan that moves")
    assert status(app.store).plan == "advice 1"
    planner.tab("Bookings")
    planner.fill("Reason", MARKUP)
    planner.press("Book")
    planner.sees(f"Booked: breakdown of SAW: {MARKUP}.")
    assert [booking.machine for booking in status(app.store).bookings.values()] == ["SAW"]

    planner.tab("Machines")
    planner.choose("Speed", "a minute a second")
    planner.press("Start the demo")
    planner.sees("The plant is emulated.")
    planner.sees(re.compile(r"[1-9][\d,]* messages, 0 missing"))
    charts = planner.page.frame_locator("iframe")
    planner.tab("Plan against actual")
    charts.get_by_text("Planned", exact=True).wait_for()
    planner.tab("Sensors")
    charts.get_by_text("vibration").wait_for()
    planner.press("Stop the demo")
    planner.sees("Stopped at")


def test_a_tab_keeps_its_plant_over_a_reload_shares_nothing_and_leaves_nothing(
    arrive, app, tmp_path
):
    write_plant(
        saw_and_mill(name="Secret", operators=[Operator("Ann", ("x",))])[0], tmp_path / "s.xlsx"
    )
    first, second = arrive(), arrive()
    open_plant(first, tmp_path / "s.xlsx")
    first.sees_figure("People", "1")
    first.edit(column=2, text="77")
    first.page.locator("[role=gridcell]", has_text="77").wait_for(state="attached")
    first.tab("Open a plant")
    first.sees("Starting from nothing")  # by now the server has the edit
    first.reload()
    first.sees("Secret")
    first.page.locator("[role=gridcell]", has_text="77").wait_for(state="attached")
    with first.context.expect_page() as opened:  # it gets a copy of the first tab's storage
        first.page.evaluate("open(location.href)")
    opened.value.get_by_text("Open orders").wait_for(timeout=PATIENCE * 1000)
    assert "Secret" not in opened.value.inner_text("body")
    opened.value.close()
    second.visit("Plant")
    second.sees_figure("People", "0")
    second.sees_no("Secret")
    second.visit("Plan")
    second.sees("A first draft")
    first.visit("Plan")
    first.sees("There is no plan yet.")

    assert list(app.files.rglob("s.xlsx"))
    first.context.close()
    wait_until(lambda: not list(app.files.glob("*/*/s.xlsx")))
    second.tab("Details")
    second.sees("How the plan was made")
