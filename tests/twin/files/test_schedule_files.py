import pytest

from tests.builders import at, plant, step, way
from twin.files.schedules import read_schedule, write_schedule
from twin.plant import Operator, Order, Task
from twin.problems import InputError
from twin.schedule import Schedule, Stretch

SHOP = plant(
    {"P": [step("10", way("SAW", 10), way("MILL", 10))]},
    [Order("=1+1", "P", 1), Order("B", "P", 4, batch=2)],
    start="2027-10-31 00:00",
    zone="Europe/Warsaw",
    operators=[Operator("E1", ("a",)), Operator("E2", ("a",))],
    tasks=[Task("oil", "SAW", 60)],
)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "schedule.csv").write_text(text, encoding="utf-8")
        return read_schedule(tmp_path / "schedule.csv", SHOP)

    return read


@pytest.mark.parametrize("name", ["schedule.csv", "schedule.xlsx"])
@pytest.mark.parametrize(
    "schedule",
    [
        Schedule.of(
            [
                Stretch(
                    "run", "SAW", at(hours=2.5), at(hours=3.5), "=1+1", 1, "10", "", ("E1", "E2")
                ),
                Stretch("maintenance", "SAW", 0, 60, task="oil"),
                Stretch("repair", "MILL", 0, 61, task="repair 1"),
            ]
        ),
        Schedule.of([Stretch("run", "SAW", 60, 60, "B", 0, "10")], outline=True),
        Schedule(()),
    ],
)
def test_a_schedule_reads_back_exactly_even_in_the_repeated_hour(tmp_path, name, schedule):
    write_schedule(schedule, SHOP, tmp_path / name)
    assert read_schedule(tmp_path / name, SHOP) == schedule


@pytest.mark.parametrize(
    "text",
    [
        "Week 44\nOrder;Step;Machine;Start\nB;10;SAW;31.10.2027 01:00\n",
        "job,operation,machine,date,start\nB,10.0,SAW,2027-10-31,1:00\n",
    ],
)
def test_a_foremans_list_is_an_outline(read, text):
    run = Stretch("run", "SAW", at(hours=1), at(hours=1), "B", 0, "10")
    assert read(text) == Schedule((run,), outline=True)


def test_a_step_listed_once_for_each_lot_gets_its_lots_in_order_of_start(read):
    outline = read("order,step,machine,start\nB,10,SAW,2027-11-02\nB,10,MILL,2027-11-01\n")
    assert [(run.machine, run.lot) for run in outline.stretches] == [("MILL", 1), ("SAW", 2)]


def test_every_unknown_name_is_reported(read):
    with pytest.raises(InputError) as raised:
        read("order,lot,step,machine,start\nB,3,10,SAWW,2027-11-01\nC,,10,SAW,\n")
    places = {(problem.row, problem.column) for problem in raised.value.problems}
    assert places == {(2, "machine"), (2, "lot"), (3, "order"), (3, "start")}
    assert "did you mean SAW?" in str(raised.value)


def test_a_missing_column_is_named(read):
    with pytest.raises(InputError, match="column start: the column is missing"):
        read("order,step,machine\nB,10,SAW\n")
