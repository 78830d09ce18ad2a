from dataclasses import replace

import pytest

from scenarios.planning import plan
from scenarios.reports.gantt import gantt
from scenarios.reports.page import Chart, Note, Page, Section, Table
from scenarios.reports.plan_report import plan_page, simulation_page
from tests.browser import opened
from tests.builders import at, plant, random_plant, step, way
from twin.plant import Operator, Order, Progress, Reliability, Task
from twin.schedule import Schedule, Stretch
from twin.simulation import simulate

BOLD, SCRIPT = "<b>x</b>", "</script><script>document.title='%{y}'</script>"


def queue(**parts):
    """A, then B, two hours each on one saw. B is an hour late: 50 + 240/24 = 60."""
    orders = [
        Order("A", "P", 2, due=at(hours=2)),
        Order("B", "P", 2, due=at(hours=3), late_cost=50, late_cost_per_day=240),
    ]
    return plant({"P": [step("cut", way("SAW", 60))]}, orders, currency="EUR", **parts)


def blocks(page, title, kind):
    (section,) = (section for section in page.sections if section.title == title)
    return [block for block in section.blocks if isinstance(block, kind)]


def test_a_late_order_is_named_with_its_cause():
    page = plan_page(plan(queue(), "edd"))
    assert page.verdict == (
        "1 of 2 orders is late, the work ends Mon 4 Jan 04:00 and the cost is 60 EUR."
    )
    (table,) = blocks(page, "Late orders", Table)
    why = "Held up by 2 h in queues. The plan has it wait longest for SAW."
    assert table.rows == [["B", "P", "Mon 4 Jan 03:00", "Mon 4 Jan 04:00", "1 h", "60 EUR", why]]


@pytest.mark.parametrize(
    ("order", "why"),
    [
        (Order("A", "P", 2, due=-1), "Due before the plan starts."),
        (Order("A", "P", 2, release=at(hours=2), due=at(hours=1)), "Due before it is released."),
        (Order("A", "P", 2, due=at(hours=1)), "As planned it takes 2 h to make and has 1 h."),
    ],
)
def test_an_order_that_no_plan_could_save_says_so(order, why):
    page = plan_page(plan(replace(queue(), orders={"A": order}), "edd"))
    assert blocks(page, "Late orders", Table)[0].rows[0][-1] == why


def test_a_cost_with_no_prices_says_what_it_counts():
    shop = plant({"P": [step("cut", way("SAW", 60))]}, [Order("A", "P", 48, due=at(hours=12))])
    assert plan_page(plan(shop, "edd")).verdict.endswith("1.50 (the days late, added up).")


def test_an_overdue_task_is_in_the_verdict_with_its_reason():
    page = plan_page(plan(queue(tasks=[Task("oil", "SAW", at(hours=2), 0, at(hours=1))]), "edd"))
    assert page.verdict.endswith("; 1 maintenance task is overdue.")
    assert page.tone == "bad"
    (row,) = blocks(page, "Overdue maintenance", Table)[0].rows
    assert row[:4] == ["oil", "SAW", "Mon 4 Jan 01:00", "1 h"]
    assert row[4].startswith("Its safe period is too short")


def test_an_order_on_time_on_paper_is_at_risk_from_breakdowns():
    # A has no slack, so it is on time only if two hours pass with no failure: exp(-2/2) = 37%.
    page = plan_page(plan(queue(reliability=[Reliability("SAW", 2, 60)]), "edd", futures=4000))
    rows = {row[0]: row for row in blocks(page, "Orders at risk", Table)[0].rows}
    assert int(rows["A"][4].rstrip("%")) == pytest.approx(37, abs=3)
    assert rows["A"][-1].startswith("On paper it has no time to spare. Held up by")
    assert "of breakdowns" in rows["A"][-1]
    assert page.verdict.endswith("if nothing goes wrong, 1 late and 60 EUR.")


def test_one_future_is_drawn_against_the_plan():
    shop = queue(reliability=[Reliability("SAW", 0.2, 10)])
    schedule = plan(shop, "edd", futures=0).schedule
    page = simulation_page(shop, schedule, simulate(shop, schedule, runs=1))
    assert page.verdict.startswith("In this one future, 2 of 2 orders are late")
    (chart,) = blocks(page, "Schedule by machine", Chart)
    assert {"Planned", "Repair"} <= {trace.name for trace in chart.figure.data}


def test_every_solver_has_a_row_and_a_curve():
    page = plan_page(plan(queue(), ["edd", "shortest-time"]))
    (table,), (chart,) = (blocks(page, "Solvers compared", kind) for kind in (Table, Chart))
    assert [row[0] for row in table.rows] == ["edd", "shortest-time"]
    assert [trace.name for trace in chart.figure.data][:2] == ["edd", "shortest-time"]
    assert chart.figure.data[0].y[-1] == pytest.approx(60)


def test_a_loose_bound_is_not_offered_as_room_to_gain():
    planning = plan(queue(), "edd")

    def told(bound):
        attempt = replace(planning.best, result=replace(planning.best.result, bound=bound))
        page = plan_page(replace(planning, attempts=(attempt,)))
        return blocks(page, "How the plan was made", Note)[0].text

    assert told(45).endswith("so at most 25.0% is left to gain.")  # 1 - 45/60
    assert told(6).endswith("with seed 0.")


def test_who_tends_what():
    routes = {"P": [step("a", way("SAW", 60, skill="s")), step("b", way("MILL", 180, skill="m"))]}
    planning = plan(
        plant(routes, operators=[Operator("Ann", ("s",)), Operator("Bob", ("m",))]), "edd"
    )
    result = replace(planning.best.result, tending={"Ann": ("SAW",), "Bob": ("MILL",)})
    page = plan_page(replace(planning, attempts=(replace(planning.best, result=result),)))
    assert blocks(page, "Who tends what", Table)[0].rows == [
        ["Ann", "SAW", "1.0 h", "25%"],
        ["Bob", "MILL", "3.0 h", "75%"],
    ]
    assert "a spread of 2 h" in blocks(page, "Who tends what", Note)[0].text


def test_a_plant_with_nothing_left_to_do():
    done = queue(progress=[Progress("A", "cut", 2), Progress("B", "cut", 2)])
    assert "No order has any work left." in plan_page(plan(done, "edd")).html()


@pytest.mark.parametrize("seed", range(12))
def test_the_report_of_any_plant_lists_every_open_order(seed):
    planning = plan(random_plant(seed), "edd", futures=seed % 3 * 4)
    (table,) = blocks(plan_page(planning), "All orders", Table)
    assert {row[0] for row in table.rows} == set(planning.schedule.finishes)


def test_a_page_shows_markup_as_text():
    section = Section(BOLD, [Table([BOLD], [[BOLD]], BOLD), Note(BOLD, [BOLD])])
    html = Page(BOLD, BOLD, sections=[section], subtitle=BOLD).html()
    assert BOLD not in html
    assert html.count("&lt;b&gt;x&lt;/b&gt;") == 10  # the title stands twice


def test_the_report_draws_offline_in_a_browser_of_another_zone(tmp_path):
    shop = plant(
        {"P": [step("cut", way(BOLD, 60, skill="s"))]},
        [Order(SCRIPT, "P", 2, due=at(hours=2)), Order("007", "P", 2, due=at(hours=3))],
        zone="Europe/Warsaw",
        operators=[Operator("0042", ("s",))],
        reliability=[Reliability(BOLD, 2, 60)],
    )
    report = plan_page(plan(shop, ["edd", "shortest-time"], futures=50))
    minutely = (
        Stretch("run", BOLD, 60 * n, 60 * n + 50, "007" if n == 90 else SCRIPT, 1, "cut")
        for n in range(5000)
    )
    dense = Section("Dense", [Chart(gantt(shop, Schedule.of(minutely)))])
    report = replace(report, sections=[*report.sections, dense])
    report.write(tmp_path / "report.html")
    charts = sum(isinstance(b, Chart) for section in report.sections for b in section.blocks)
    with opened(tmp_path / "report.html", timezone_id="Asia/Tokyo") as page:
        assert page.title() == "Plan for Test shop"
        assert page.locator(".chart:has(.trace)").count() == charts
        machines, people = (
            page.locator(f"section:has(h2:text('Schedule by {by}'))")
            for by in ("machine", "person")
        )
        assert machines.locator(".ytick").all_text_contents() == [BOLD]
        assert people.locator(".ytick").all_text_contents() == ["0042"]
        assert "Mon 4 Jan03:00" in machines.locator(".xtick").all_text_contents()

        first = machines.locator(".bars .point path").first
        first.hover(force=True)
        assert SCRIPT in machines.locator(".hovertext").text_content()
        first.click(force=True)
        assert machines.locator(".follow input").input_value() == SCRIPT

        for section, start in ((machines, "02:00"), (page.locator("section").last, "01:30")):
            section.locator(".follow input").fill("007")
            followed = section.locator(".chart").evaluate("chart => chart.data.at(-1).base")
            assert followed == [f"2027-01-04T{start}:00"]
