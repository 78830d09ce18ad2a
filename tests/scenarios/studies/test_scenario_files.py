from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path

import pytest

from scenarios.studies import builders
from scenarios.studies.scenario import EXAMPLES, Scenario, read_scenario
from tests.builders import at, plant, random_plant, shift, step, way
from tests.places import PLANTS
from twin.files.plants import read_plant
from twin.plant import Machine, Operator, Order, Outage, Progress, Reliability
from twin.problems import InputError

STORED = Path(__file__).parent / "stored" / "format-1.toml"
TURNING = [way(lathe, 10, skill="turner") for lathe in ("lathe", "lathe 2")]
SHOP = plant(
    {"shaft": [step("turn", *TURNING, wait_min=30), step("grind", way("grinder", 5))]},
    [Order("A", "shaft", 10, value=100), Order("B", "shaft", 4, after=("A",))],
    start="2027-03-15",
    machines=[Machine("lathe", ("day",), setup_cost=7)],
    shifts=(shift("day", "Mon-Fri", "06:00", "14:00"),),
    operators=[Operator(name, ("turner",), ("day",), 20) for name in ("ann", "bob")],
    outages=(Outage("bob", at(days=1), at(days=2)),),
    reliability=[Reliability("lathe", 100, 60, age_hours=40, service=600)],
)


def changed(text, shop=SHOP):
    return Scenario.from_toml(text, "s.toml").apply(shop)


def test_the_stored_format_is_still_read():
    after, policy = read_scenario(STORED).variant(SHOP)
    assert policy == "early"
    # Half as much again of 10 and 4, but the scenario's own order is as it was written.
    assert {name: o.quantity for name, o in after.orders.items()} == {"A": 15, "B": 6, "rush": 3}
    assert (after.orders["A"].value, after.orders["rush"].due) == (150, at(days=1))
    assert after.outages == (
        Outage("ann", at(days=1), at(days=1, hours=12)),
    )  # bob's left with him
    assert after.operators == {"ann": Operator("ann", ("turner",), ("day", "overtime 1"), 20)}
    assert after.shifts[1] == shift("overtime 1", "Sat", "06:00", "10:00")
    assert after.machines["lathe 3"] == Machine("lathe 3", ("day", "overtime 1"), setup_cost=7)
    assert after.machines["grinder"].shifts == ()
    assert [w.machine for w in after.routes["shaft"][0].ways] == ["lathe", "lathe 3", "lathe 2"]
    assert after.reliability["lathe"] == Reliability("lathe", 50, 180, age_hours=40)
    assert after.reliability["lathe 3"].age_hours == 0


@pytest.mark.parametrize("seed", range(10))
def test_a_scenario_changes_only_what_it_names(seed):
    shop = random_plant(seed)
    name, order = next(iter(shop.orders.items()))
    after = Scenario("", {"orders": [{"order": name, "value": 12345}]}).apply(shop)
    assert after == replace(shop, orders={**shop.orders, name: replace(order, value=12345)})
    assert Scenario("empty").apply(shop) is shop


def test_keys_are_compared_as_values_and_a_blank_clears_a_cell():
    after = changed("""
        shifts = [{shift = "day", days = "Mon|Tue|Wed|Thu|Fri", start = "6:00", end = 16:00:00}]
        outages = [{resource = "bob", start = 2027-03-16T00:00:00, remove = true}]
        routings = [{product = "shaft", step = "grind", machine = "grinder", piece_min = 2}]
        orders = [{order = "B", after = ""}]
    """)
    assert after.shifts == (shift("day", "Mon-Fri", "06:00", "16:00"),)
    assert after.outages == after.orders["B"].after == ()
    assert [w.piece_min for w in after.routes["shaft"][1].ways] == [2]


def test_another_crew_size_is_another_row():
    row = 'product = "shaft", step = "turn", machine = "lathe", skill = "turner", piece_min = 6'
    ways = changed(f"routings = [{{{row}, operators = 2}}]").routes["shaft"][0].ways
    assert [(w.crew, w.piece_min) for w in ways if w.machine == "lathe"] == [(1, 10), (2, 6)]


def test_a_lost_machine_leaves_the_step_its_wait_and_gives_up_its_begun_work():
    begun = replace(SHOP, progress=(Progress("A", "turn", 3, 1, machine="lathe", run_left=60),))
    after = builders.machine_lost("lathe").apply(begun)
    turn = after.routes["shaft"][0]
    assert ([w.machine for w in turn.ways], turn.wait) == (["lathe 2"], at(minutes=30))
    assert after.progress == (Progress("A", "turn", 3, 1),)
    assert not after.reliability


def test_overtime_can_be_for_the_people_of_one_shift():
    shop = builders.another_shift(SHOP, "late", "Mon-Fri", "14:00", "22:00", "day").apply(SHOP)
    after = builders.overtime("Tue", "22:00", "24:00", ["bob"], shifts=["late"]).apply(shop)
    asked = [name for name, person in after.operators.items() if "overtime 1" in person.shifts]
    assert asked == ["bob", "New late 1", "New late 2"]


def test_nothing_waits_for_a_cancelled_order():
    assert changed('orders = [{order = "A", remove = true}]').orders == {
        "B": Order("B", "shaft", 4)
    }


def test_demand_grows_even_where_every_order_is_for_one_piece():
    shop = replace(SHOP, orders={str(n): Order(str(n), "shaft", 1) for n in range(10)})
    assert sum(o.quantity for o in builders.more_demand(1.2).apply(shop).orders.values()) == 12


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name = ", "s.toml: it is not valid TOML"),
        ("format = 2", "upgrade shoptwin"),
        ("[[outage]]", "s.toml: there is no table 'outage'; did you mean outages?"),
        ("demand = 1.2", "begin each row with a line [[demand]]"),
        ('orders = [{order = "A"}, {order = "B", quantty = 2}]', "[[orders]] entry 2: there is no"),
        ('orders = [{order = "A", quantity = -2}]', "[[orders]] entry 1, column quantity"),
        ('orders = [{order = "A", due = {x = 1}}]', "not a plain value"),
        ('orders = [{order = "C", due = 2027-03-19}]', "a new row needs product and quantity"),
        ("orders = [{quantity = 2}]", "column order: it is missing"),
        ('operators = [{operator = "anne", remove = true}]', "did you mean ann?"),
        ('operators = [{operator = "ann", remove = "no"}]', "neither true nor false"),
        ('outages = [{resource = "lath", start = 2027-03-16, end = 2027-03-17}]', "mean lathe?"),
        ('machines = [{machine = "grinder", remove = true}]', "only grinder can do step grind"),
        ('demand = [{factor = "20%"}]', "give 1.2 for a fifth more"),
        ('breakdowns = [{factor = 2, machines = "grinder"}]', "grinder has no reliability"),
        (
            'operators = [{operator = "ann", remove = true}, {operator = "bob", remove = true}]',
            "turner",
        ),
    ],
)
def test_a_fault_names_the_file_and_the_entry(text, said):
    with pytest.raises(InputError) as caught:
        changed(text)
    assert str(caught.value).startswith("s.toml")
    assert said in str(caught.value)


def test_what_the_builders_make_can_be_combined_saved_and_applied(tmp_path):
    parts = [
        builders.absence(["ann"], date(2027, 3, 17), date(2027, 3, 17)),
        builders.machine_down("lathe", datetime(2027, 3, 15, 8), "2027-03-15 09:00"),
        builders.hiring(SHOP, ["turner"], ["day"], 2),
        builders.cross_training(SHOP, ["bob"], "setter"),
        builders.another_shift(SHOP, "late", "Mon-Fri", time(14), time(22), crew_like="day"),
        builders.overtime("Sat", time(6), time(12), machines=["grinder"], operators=["ann"]),
        builders.machine_bought("grinder 2", "grinder"),
        builders.rush_order(SHOP, "007", "shaft", 2, date(2027, 3, 16), late_cost=50),
        builders.late_material(["A"], date(2027, 3, 18)),
        builders.worse_reliability(4),
        builders.maintenance_policy("late"),
    ]
    scenario = Scenario.combined('Wszystko "naraz" ż', parts)
    (tmp_path / "all.toml").write_text(scenario.to_toml(), encoding="utf-8")
    assert read_scenario(tmp_path / "all.toml") == scenario
    after, policy = scenario.variant(SHOP)
    assert after.outages[1:] == (
        Outage("ann", at(days=2), at(days=3), "absent"),
        Outage("lathe", at(hours=8), at(hours=9), "down"),
    )
    assert [(p.shifts, p.cost_per_hour) for p in after.operators.values()][2:] == [
        *[(("day",), 20)] * 2,
        *[(("late",), 20)] * 2,
    ]
    assert after.operators["bob"].skills == ("turner", "setter")
    assert after.machines["lathe"].shifts == ("day", "late")
    assert "grinder 2" in after.machines
    assert after.orders["007"] == Order("007", "shaft", 2, due=at(days=2), late_cost=50)
    assert after.orders["A"].release == at(days=3)
    assert (after.reliability["lathe"].mtbf_hours, policy) == (25, "late")


def test_every_example_changes_toolworks():
    toolworks = read_plant(PLANTS / "toolworks")
    changes = [read_scenario(path).apply(toolworks) != toolworks for path in EXAMPLES.iterdir()]
    assert changes == [True] * 5
