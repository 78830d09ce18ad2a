from datetime import datetime

import openpyxl
import pytest

from optimizers import solve
from scenarios.reports import dispatch, sheets
from scenarios.reports.workbook import write_workbook
from tests.builders import at, plant, random_plant, shift, step, way
from twin.files.schedules import read_schedule
from twin.plant import Machine, Operator, Order
from twin.schedule import Schedule, Stretch

SHOP = plant(
    {"007": [step("10", way("SAW", 60, setup_min=60, skill="s")), step("20", way("OVEN", 120))]},
    [Order("=1+1", "007", 4, due=at(hours=24), late_cost=10, late_cost_per_day=24)],
    name="Smith & Sons",
    shifts=[
        shift("early", "Mon-Fri", "06:00", "14:00", "12:00-12:30"),
        shift("late", "Mon-Fri", "14:00", "22:00"),
    ],
    machines=[Machine("SAW", ("early", "late"))],
    operators=[Operator("Ann", ("s",), ("early",)), Operator("{=2}", ("s",), ("late",))],
)
SCHEDULE = Schedule.of(
    Stretch(kind, machine, at(hours=start), at(hours=end), "=1+1", 1, name, operators=crew)
    for kind, machine, start, end, name, crew in [
        ("setup", "SAW", 11, 12, "10", ("Ann",)),
        ("run", "SAW", 12.5, 14, "10", ("Ann",)),
        ("run", "SAW", 14, 16.5, "10", ("{=2}",)),
        ("run", "OVEN", 18, 26, "20", ()),
    ]
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("book") / "schedule.xlsx"
    write_workbook(SHOP, SCHEDULE, None, path)
    return path


def columns(path, sheet, *names):
    headers, *rows = openpyxl.load_workbook(path)[sheet].values
    return [tuple(row[headers.index(name)] for name in names) for row in rows]


def test_the_schedule_reads_back(path):
    assert read_schedule(path, SHOP) == SCHEDULE


def test_no_name_becomes_a_formula_or_a_number(path):
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert columns(path, "orders", "order", "product") == [("=1+1", "007")]


def test_orders(path):
    # Two hours late: 10 + 24 × 2/24.
    assert columns(path, "orders", "planned finish", "lateness cost") == [
        (datetime(2027, 1, 5, 2), 12)
    ]


def test_an_order_due_at_the_end_of_a_day_shows_that_day(path):
    assert columns(path, "orders", "due") == [(datetime(2027, 1, 4, 23, 59),)]


def test_rows_past_the_end_of_a_sheet_are_not_dropped_in_silence(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "_MOST_ROWS", 3)
    write_workbook(SHOP, SCHEDULE, None, tmp_path / "cut.xlsx")
    kinds = [kind for (kind,) in columns(tmp_path / "cut.xlsx", "schedule", "kind")]
    assert kinds == ["setup", "run", "2 more rows do not fit; see schedule.csv"]


def test_a_reader_that_trusts_the_stated_size_sees_every_row(path):
    assert len(list(openpyxl.load_workbook(path, read_only=True)["schedule"].values)) == 1 + 4


def test_a_machine_has_a_line_for_each_operation(path):
    found = columns(path, "by machine", "machine", "work", "setup min", "work min", "people")
    assert found == [("SAW", "Setup + run", 60, 240, "Ann, {=2}"), ("OVEN", "Run", None, 480, None)]


def test_a_person_has_only_their_own_part(path):
    assert columns(path, "by person", "person", "start", "end") == [
        ("Ann", datetime(2027, 1, 4, 11), datetime(2027, 1, 4, 14)),
        ("{=2}", datetime(2027, 1, 4, 14), datetime(2027, 1, 4, 16, 30)),
    ]


def test_work_is_split_among_the_shifts_that_it_falls_in(path):
    assert columns(path, "by shift", "shift", "machine", "work min") == [
        ("Mon 4 Jan, early", "SAW", 90),
        ("Mon 4 Jan, late", "SAW", 150),
        ("Mon 4 Jan, late", "OVEN", 240),
        ("Mon 4 Jan, no shift", "OVEN", 120),
        ("Tue 5 Jan, no shift", "OVEN", 120),
    ]


def test_each_list_starts_a_page_under_the_headers(path):
    sheet = openpyxl.load_workbook(path)["by shift"]
    assert [cut.id for cut in sheet.row_breaks.brk] == [2, 4, 5]
    assert sheet.print_title_rows == "$1:$1"
    assert sheet.page_setup.orientation == "landscape"
    assert sheet.oddHeader.left.text.startswith("Smith && Sons")
    assert sheet.column_dimensions["A"].width >= len("Mon 4 Jan, no shift")


@pytest.mark.parametrize("seed", range(25))
def test_the_lists_lose_no_work_and_count_none_twice(seed):
    shop = random_plant(seed)
    schedule = solve(shop, "edd", futures=0).schedule

    def seconds(lists):
        jobs = (job for jobs in lists(shop, schedule).values() for job in jobs)
        return sum(s.end - s.start for job in jobs for s in job.stretches)

    lengths = [(s.end - s.start, len(s.operators)) for s in schedule.stretches]
    assert seconds(dispatch.by_machine) == sum(length for length, _ in lengths)
    assert seconds(dispatch.by_shift) == sum(length for length, _ in lengths)
    assert seconds(dispatch.by_person) == sum(length * crew for length, crew in lengths)
