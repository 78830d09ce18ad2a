from scenarios.reports.gantt import gantt
from tests.builders import at, plant, shift, step, way
from twin.plant import Machine, Operator, Order, Outage
from twin.schedule import Schedule, Stretch

HOUR_MS = 3_600_000
ORDERS = (Order("A", "P", 1), Order("B", "P", 1))


def shop(orders=ORDERS, **parts):
    return plant({"P": [step("cut", way("SAW", 60))]}, orders, **parts)


def run(order, start, end, *crew):
    return Stretch("run", "SAW", at(hours=start), at(hours=end), order, 1, "cut", operators=crew)


def traces(figure):
    return {trace["name"]: trace for trace in figure.to_dict()["data"]}


def shapes(figure):
    return figure.to_dict()["layout"]["shapes"]


def test_the_night_the_clocks_go_forward():
    # Midnight plus 3 hours is 04:00, because 02:00 to 03:00 is skipped.
    warsaw = shop(start="2027-03-28 00:00", zone="Europe/Warsaw")
    figure = gantt(warsaw, Schedule.of([run("A", 1, 3), run("B", 3, 4)]))
    runs = traces(figure)["Run"]
    assert runs["base"] == ["2027-03-28T01:00:00", "2027-03-28T04:00:00"]
    assert runs["x"] == [3 * HOUR_MS, HOUR_MS]
    (mark,) = shapes(figure)
    assert (mark["x0"], mark["x1"]) == ("2027-03-28T02:00:00", "2027-03-28T03:00:00")
    assert mark["label"]["text"] == "clocks go forward"


def test_no_bar_runs_backwards_on_the_night_the_clocks_go_back():
    # Hours 2 to 4 from midnight share 02:00 to 03:00, so 2.5 lies at 02:15 and 3.25 at 02:37:30.
    warsaw = shop(start="2027-10-31 00:00", zone="Europe/Warsaw")
    figure = gantt(warsaw, Schedule.of([run("A", 2.5, 3.25), run("B", 3.25, 7)]))
    runs = traces(figure)["Run"]
    assert runs["base"] == ["2027-10-31T02:15:00", "2027-10-31T02:37:30"]
    assert runs["x"] == [0.375 * HOUR_MS, 3.375 * HOUR_MS]  # B ends at 06:00
    assert runs["hovertext"][0].endswith("Sun 31 Oct 02:30 CEST – Sun 31 Oct 02:15 CET")


def test_off_shift_time_follows_the_wall_clock_through_a_change():
    warsaw = shop(
        start="2027-10-30 12:00",
        zone="Europe/Warsaw",
        shifts=[shift("day", "Mon-Sun", "06:00", "22:00")],
        machines=[Machine("SAW", ("day",))],
    )
    shade, _ = shapes(gantt(warsaw, Schedule.of([run("A", 19, 20)])))
    assert shade["path"] == "M2027-10-30_22:00:00,-0.5H2027-10-31_06:00:00V0.5H2027-10-30_22:00:00Z"


def test_a_crew_gives_each_person_a_bar_and_absence_is_shown():
    people = [Operator(name, ("sawyer",)) for name in ("Ann", "Bob", "Cy")]
    staffed = shop(operators=people, outages=[Outage("Bob", 0, at(hours=1), "dentist")])
    drawn = traces(gantt(staffed, Schedule.of([run("A", 0, 1, "Ann", "Cy")]), by="person"))
    assert drawn["Run"]["y"] == [0, 2]
    assert drawn["Absent"]["y"] == [1]
    assert "dentist" in drawn["Absent"]["hovertext"][0]


def test_late_orders_and_the_followed_one_stand_out():
    orders = [Order("A", "P", 1, due=at(hours=1)), Order("B", "P", 1, due=at(hours=1))]
    drawn = traces(gantt(shop(orders), Schedule.of([run("A", 0, 1), run("B", 1, 2)]), follow="B"))
    assert drawn["Run"]["text"] == ["A"]
    assert drawn["Run of a late order"]["text"] == ["B"]
    assert drawn["B"]["base"] == ["2027-01-04T01:00:00"]
    assert drawn["Run"]["opacity"] < 1


def test_a_second_schedule_lies_above_the_first_without_touching_it():
    figure = gantt(shop(), Schedule.of([run("A", 1, 2)]), against=Schedule.of([run("A", 0, 1)]))
    planned, real = (traces(figure)[name] for name in ("Planned", "Run"))
    assert planned["base"] == ["2027-01-04T00:00:00"]
    assert planned["y"][0] + planned["width"] / 2 < real["y"][0] - real["width"] / 2


def test_each_week_with_work_has_a_button_and_the_chart_opens_on_the_first():
    # Work on days 0 to 4, and on day 15. The second week has none.
    layout = gantt(shop(), Schedule.of([run("A", 0, 108), run("B", 360, 400)])).to_dict()["layout"]
    views = {b["label"]: b["args"][0]["xaxis.range"] for b in layout["updatemenus"][0]["buttons"]}
    assert list(views) == ["First day", "First week", "Week 3", "Everything"]
    assert views["Week 3"] == ["2027-01-18T00:00:00", "2027-01-20T16:00:00"]
    assert layout["xaxis"]["range"] == ["2027-01-04T00:00:00", "2027-01-08T12:00:00"]


def test_a_dense_plan_is_one_outline_that_encloses_exactly_its_work():
    schedule = Schedule.of(run("A", 2 * n, 2 * n + 1) for n in range(5000))
    outline, middles, _followed = gantt(shop(), schedule).to_dict()["data"]
    assert list(outline["x"][1:4]) == [f"2027-01-04T0{hour}:00:00" for hour in (0, 1, 2)]
    assert list(outline["y"]) == [0.4, *[-0.4, 0.4] * 5000, 0.4]
    assert middles["x"][1] == "2027-01-04T02:30:00"
    assert len(middles["hovertext"]) == 5000
