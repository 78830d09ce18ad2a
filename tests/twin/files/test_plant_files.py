import csv
import random
from dataclasses import replace
from datetime import date

import pytest

from tests.builders import at, plant, random_plant, step, way
from tests.places import PLANTS, ROOT, shared
from twin.checks.review import review
from twin.files.plant.guide import guide
from twin.files.plants import Row, from_cells, read_cells, read_plant, to_cells, write_plant
from twin.plant import Order, Outage, Sensor, Way
from twin.problems import InputError

SMALL = {
    "machines": "machine\nSAW\nMILL-3\n",
    "routings": "product,step,machine,piece_min\nP,10,SAW,2\nP,20,MILL-3,3\n",
    "orders": "order,product,quantity\nA,P,5\n",
}
SETTINGS = 'timezone = "Europe/Warsaw"\nstart = 2027-03-15T06:00:00\n'


@pytest.fixture
def read(tmp_path):
    def read(settings="", **tables):
        (tmp_path / "plant.toml").write_text(SETTINGS + settings, encoding="utf-8")
        for name, text in (SMALL | tables).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return read_plant(tmp_path)

    return read


def problems(read, **tables):
    with pytest.raises(InputError) as raised:
        read(**tables)
    return raised.value.problems


def test_blanks_take_their_defaults(read):
    shop = read(
        operators="operator,skills\nE1,mill\n",
        routings="product,step,machine,piece_min,skill,after\n"
        "P,10,SAW,2,,\nP,20,MILL-3,3,mill,\nP,20,SAW,4,,\nP,30,SAW,1,,-\nP,40,SAW,1,,20|30\n",
    )
    assert shop.routes["P"][1].ways == (
        Way("MILL-3", 3, "P/20", 0, "mill", 1, "mill"),
        Way("SAW", 4, "P/20", 0, "", 0, ""),
    )
    assert [s.after for s in shop.routes["P"]] == [(), ("10",), (), ("20", "30")]
    assert shop.orders["A"] == Order("A", "P", 5, late_cost_per_day=1)


def test_a_bare_date_ends_its_day_under_due_and_starts_it_under_release(read):
    order = read(orders="order,product,quantity,release,due\nA,P,5,2027-03-16,2027-03-16\n")
    # The plan starts at 06:00 on the 15th, so the 16th runs from hour 18 to hour 42.
    assert (order.orders["A"].release, order.orders["A"].due) == (at(hours=18), at(hours=42))


def test_a_night_shift_and_its_break_pass_midnight(read):
    (night,) = read(shifts="shift,days,start,end,breaks\nN,Sun-Thu,22:00,6:00,2:00-2:20\n").shifts
    assert (night.start, night.end) == (at(hours=22), at(hours=30))
    assert night.breaks == ((at(hours=26), at(hours=26, minutes=20)),)


def test_a_plant_saved_by_a_german_excel(read):
    shop = read(
        routings="Arbeitspläne\n\nProduct;Step;Machine;Piece (min);Notes\nP;10;SAW;2,5;x\n",
        orders="ORDER;Product;Quantity;Due;Value\nA;P;5;16.03.2027 12:00;5.800\n",
    )
    assert shop.routes["P"][0].ways[0].piece_min == 2.5
    assert (shop.orders["A"].due, shop.orders["A"].value) == (at(hours=30), 5800)


def test_names_that_a_spreadsheet_took_for_numbers_still_match(read):
    shop = read(
        routings="product,step,machine,piece_min\n00123,10.0,SAW,2\n",
        orders="order,product,quantity\nA,123,5\n",
        progress="order,step,done\nA,010,1\n",
    )
    assert (shop.orders["A"].product, shop.progress[0].step) == ("00123", "10")


def test_steps_in_scientific_notation_and_headers_with_units(read):
    shop = read(
        routings="product,step,machine,piece_min\n,,,min\nP,1.0E+01,SAW,2\nP,2.5E+01,SAW,2\n",
        orders="order,product,Quantity (pcs),Value [EUR]\nA,P,5,70\n",
        progress="order,step,done\nA,25,1\n",
    )
    assert [step.name for step in shop.routes["P"]] == ["10", "25"]
    assert shop.orders["A"] == Order("A", "P", 5, value=70)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("PLANT.TOML", "[plant]\ntimezone = “Europe/Warsaw”\nStart = 15.03.2027 06:00"),
        ("Plant.csv", "key;value\ntimezone;Europe/Warsaw\nstart;15.03.2027 06:00"),
    ],
)
def test_a_folder_as_windows_and_excel_leave_it(read, tmp_path, name, text):
    clean = read()
    (tmp_path / "plant.toml").unlink()
    (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "orders.csv").rename(tmp_path / "ORDERS.CSV")
    for sign in ("~$orders.xlsx", ".~lock.orders.csv#", "._orders.csv"):
        (tmp_path / sign).write_bytes(b"\0")
    assert read_plant(tmp_path) == clean
    with pytest.raises(InputError, match="name the folder"):
        read_plant(tmp_path / "ORDERS.CSV")


def test_what_may_have_been_meant_otherwise_is_noted(read, tmp_path):
    read(
        routings="product,step,machine,piece_min\nP,10,SAW,2\np,20,SAW,3\n",
        orders="order,product,quantity,Deadline\nA,P,5,2027-03-16\n",
    )
    unread, twins = review(tmp_path).notes
    assert "not read: Deadline; if one is meant as release, due," in str(unread)
    assert "row 3, column product: p and P are two products" in str(twins)


def test_the_order_of_day_and_month_is_shown_by_any_table_or_set_or_refused(read):
    orders = "order,product,quantity,due\nA,P,5,04/03/2027\n"
    (problem,) = problems(read, orders=orders)
    assert 'date_order = "dmy" or "mdy"' in problem.advice
    # 3 April ends 20 days less 6 hours after the start, and the clocks have skipped one more.
    due = at(days=20, hours=-7)
    assert read('date_order = "mdy"', orders=orders).orders["A"].due == due
    outages = "resource,start,end\nSAW,03/16/2027,03/17/2027\n"
    assert read(orders=orders, outages=outages).orders["A"].due == due


def test_all_problems_come_at_once_each_with_its_place(read):
    found = problems(
        read,
        machines="machine,shifts\nSAW,\nMILL-3,\nSAW,\n",
        routings="product,step,machine,piece_min\nP,10,SAW,-2\nP,20,MIL-3,3\n",
        orders="order,product,quantity,due\nA,P,2.5,someday\n",
    )
    assert [(p.file[-12:].rpartition("/")[2], p.row, p.column) for p in found] == [
        ("machines.csv", 4, "machine"),
        ("routings.csv", 2, "piece_min"),
        ("routings.csv", 3, "machine"),
        ("orders.csv", 2, "quantity"),
        ("orders.csv", 2, "due"),
    ]
    assert found[2].advice == "did you mean MILL-3?"


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("orders", None, "the orders table is missing"),
        ("machines", "name\nSAW\n", "column machine: the column is missing"),
        ("machines", "machine,machine\nSAW,1\nMILL-3,2\n", "appears twice"),
        ("outage", "resource,start,end\n", "did you mean outages?"),
        ("orders", "order,product,quantity,due date\nA,P,5,\n", "did you mean due?"),
        ("orders", "order,product,quantiy\nA,P,5\n", "did you mean quantity?"),
        ("orders", "order,product,quantity\n1.23457E+11,P,5\n", "a spreadsheet has rounded"),
        ("operators", "operator,skills\nE1,#NV\n", "#NV is a formula that failed"),
        ("routings", "product,step,machine,piece_min\n,,,s\nP,1,SAW,9\n", "cannot be in s"),
        ("routings", "product,step,machine,piece_min,Setup (h)\nP,1,SAW,1,2\n", "mean setup_min?"),
        ("orders", "order,product,quantity\nA,P,\n", "the cell is blank"),
        ("orders", "order,product,quantity,after\nA,P,1,B\nB,P,1,A\n", "cycle: A after B after A"),
        ("orders", "order,product,quantity,batch\nA,P,20000,1\n", "20,000 lots"),
        ("orders", "order,product,quantity,batch,after\nA,P,2000,1,\nB,P,2000,1,A\n", "links"),
        ("orders", "order,product,quantity\nA,P,900000000\n", "the limit is 3,650"),
        ("orders", "order,product,quantity,due\nA,P,1,2099-12-31\n", "3,650 days"),
        ("routings", "product,step,machine,piece_min,after\nP,1,SAW,1,2\nP,2,SAW,1,\n", "cycle"),
        ("routings", "product,step,machine,piece_min,after\nP,1,SAW,1,7\n", "no step of P"),
        ("routings", "product,step,machine,piece_min\nP,1,SAW,1\nP,1,SAW,2\n", "also in row 2"),
        ("routings", "product,step,machine,piece_min,operators\nP,1,SAW,1,2\n", "has no skill"),
        ("progress", "order,step,done\nA,10,6\n", "has only 5"),
        ("progress", "order,step,done,lot\nA,10,1,2\n", "there is no lot 2"),
        ("progress", "order,step,done,lot,machine\nA,10,1,1,MILL-3\n", "not done on MILL-3"),
        ("outages", "resource,start,end\nSAW,2027-03-20,2027-03-18\n", "ends before it starts"),
        ("shifts", "shift,days,start,end\nS,Mon-Fry,06:00,14:00\n", "'fry' is not a day"),
        ("reliability", "machine,mtbf_hours,mttr_min\nSAW,0,5\n", "0 is too small"),
        ("sensors", "machine,channel,warn,limit\nSAW,v,5,4\n", "warn is not below limit"),
        ("settings", 'holiday = ["2027-03-29"]', "did you mean holidays?"),
        ("settings", 'objective = "speed"', "objective: 'speed' is not one of the choices"),
        ("settings", "format = 2", "upgrade shoptwin"),
        ("settings", 'name = "Works', "not valid TOML"),
    ],
)
def test_one_fault_gives_one_message(read, table, text, message):
    (problem,) = problems(read, **{table: text})
    assert message in str(problem)


def test_cells_can_be_patched_and_a_users_own_columns_are_kept(read, tmp_path):
    read(orders="order,product,quantity,customer\nA,P,5,Acme\n")
    cells = read_cells(tmp_path)
    assert cells.tables["orders"][0].cells["customer"] == "Acme"
    cells.tables["orders"].append(Row({"order": "B", "product": "P", "quantity": "2"}))
    assert list(from_cells(cells).orders) == ["A", "B"]


@pytest.mark.parametrize("seed", range(24))
def test_random_plants_read_back_exactly(tmp_path, seed):
    path = tmp_path / ("plant" if seed % 4 else "plant.xlsx")
    write_plant(random_plant(seed), path)
    assert read_plant(path) == random_plant(seed)


@pytest.mark.parametrize("name", ["shop é", "shop é.xlsx"])
def test_awkward_values_read_back_exactly(tmp_path, name):
    shop = plant(
        {"00123": [step("3-4", way("=1+1", 1 / 3, setup_min=7 / 60, skill="a", setup_skill=""))]},
        [Order("<b>x</b>", "00123", 1, due=at(hours=24), value=1.234)],
        start="2027-10-31 00:00",
        zone="Europe/Warsaw",
        holidays=[date(2027, 11, 1), date(2027, 11, 11)],
        # 02:30 before the clocks go back, to 02:30 after; and up to the midnight after that
        outages=[Outage("=1+1", at(hours=2.5), at(hours=3.5)), Outage("=1+1", 0, at(hours=25))],
        sensors=[Sensor("=1+1", "amps", "current", offset=-1.5, task_seconds=90)],
    )
    write_plant(shop, tmp_path / name)
    assert read_plant(tmp_path / name) == shop


def test_writing_over_a_plant_leaves_none_of_its_rows(tmp_path):
    shop = read_plant(PLANTS / "toolworks")
    write_plant(shop, tmp_path)
    write_plant(replace(shop, outages=()), tmp_path)
    assert read_plant(tmp_path) == replace(shop, outages=())


def test_any_cell_may_hold_anything_without_a_traceback():
    junk = [
        "",
        "-",
        "0",
        "-1",
        "1e308",
        "nan",
        "x|y",
        "24:00",
        "9998-12-31",
        "1901-01-01",
        "O1",
        "/",
    ]
    refused = 0
    for seed in range(300):
        rng, cells = random.Random(seed), to_cells(random_plant(seed % 20))
        rows = rng.choice([[cells.settings], *filter(None, cells.tables.values())])
        for row in rng.choices(rows, k=2):
            row.cells[rng.choice(list(row.cells))] = rng.choice(junk)
        try:
            from_cells(cells)
        except InputError:
            refused += 1
    assert 150 < refused < 300


@pytest.mark.parametrize(
    "text",
    [
        "# two jobs\n2 2\n0 3 1 4\n1 5 0 6\n",
        "instance x\n2 2\n1 3 2 4\n2 5 1 6\n",
        "Jobs, machines\n2 2 99 99\nTimes\n3 4\n5 6\nMachines\n1 2\n2 1\n",
        "2 2 1\n2 1 1 3 1 2 4\n2 1 2 5 1 1 6\n",
    ],
)
def test_one_job_shop_in_each_benchmark_layout(tmp_path, text):
    (tmp_path / "shop").write_text(text, encoding="utf-8")
    shop = read_plant(tmp_path / "shop")
    first, second = shop.machines
    routes = [[(s.ways[0].machine, s.ways[0].piece_min) for s in r] for r in shop.routes.values()]
    assert routes == [[(first, 3), (second, 4)], [(second, 5), (first, 6)]]
    assert shop.objective == "makespan"


@pytest.mark.parametrize(
    "text", ["2 2\n0 3 1 4\n", "2 2\n0 3 1 4\n1 5\n", "hello", "9999999999 2\n"]
)
def test_a_broken_benchmark_is_refused(tmp_path, text):
    (tmp_path / "shop").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match="a plant is a folder"):
        read_plant(tmp_path / "shop")


def test_public_benchmarks_have_their_published_sizes():
    with shared("data/bounds.csv").open(encoding="utf-8") as file:
        instances = list(csv.DictReader(file))[::6]
    for instance in instances:
        shop = read_plant(shared(f"data/{instance['file']}"))
        assert len(shop.orders) == int(instance["jobs"])
        assert len(shop.machines) == int(instance["machines"])


@pytest.mark.parametrize(
    ("other", "usual"),
    [
        ("ft06_commented", "jobshop/ft06.txt"),
        ("ta01_two_matrices.txt", "jobshop/ta01.txt"),
        ("mk01_zero_based.txt", "flexible/mk01.fjs"),
    ],
)
def test_other_collections_give_the_same_shops(other, usual):
    def routes(name):
        shop = read_plant(shared(f"data/{name}"))
        index = list(shop.machines).index
        steps = (step for route in shop.routes.values() for step in route)
        return [[(index(w.machine), w.piece_min) for w in step.ways] for step in steps]

    assert routes(f"other-layouts/{other}") == routes(usual)


def test_the_manual_describes_todays_tables():
    assert guide() in (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
