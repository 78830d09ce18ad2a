"""The import finds what an invented shop is known to be, however its log is kept."""

import pytest

from tests.invented_log import (
    HEADERS,
    ROUTES,
    RUN_VARIATION,
    WAIT_VARIATION,
    InventedShop,
    day,
    write_log,
)
from tests.places import shared
from twin.checks.feasibility import check_plant
from twin.clock import HOUR, MINUTE
from twin.files.plants import read_plant, write_plant
from twin.logs.importing import import_log

AT = day(113.4)  # a Tuesday, 09:36, with work going on


@pytest.fixture(scope="module", params=[False, True], ids=["daily reports", "across nights"])
def case(request, tmp_path_factory):
    shop = InventedShop(whole=request.param)
    log = write_log(tmp_path_factory.mktemp("log") / "log.csv", shop.rows)
    return shop, import_log(log, AT)


def steps_with_truth(plant):
    for product, route in ROUTES.items():
        yield from zip(plant.routes[product], route, strict=True)


def test_routes_and_their_machines(case):
    plant = case[1].plant
    assert plant.routes.keys() == ROUTES.keys()
    machines = {
        "saw": {"Saw"},
        "mill": {"Mill 1", "Mill 2"},
        "drill": {"Drill"},
        "inspect": {"Lab", "Lab #2"},
    }
    for step, (name, *_) in steps_with_truth(plant):
        assert (step.name, {way.machine for way in step.ways}) == (name, machines[name])


def test_times_and_their_variation(case):
    # A machine sees 10 runs or more of a product, so its mean is within 0.2 / √10 × 2.5 = 16%.
    for step, (_, setup, piece, _) in steps_with_truth(case[1].plant):
        assert step.variation == pytest.approx(RUN_VARIATION, abs=0.05)
        for way in step.ways:
            assert (way.setup, way.piece_min) == (setup * MINUTE, pytest.approx(piece, rel=0.16))


def test_waits_are_found_and_queues_and_nights_are_not_taken_for_them(case):
    # About 70 waits each: within 0.5 / √70 × 2.5 = 15%.
    for step, (*_, wait) in steps_with_truth(case[1].plant):
        assert step.wait == pytest.approx(wait * MINUTE, rel=0.15)
        assert step.wait_variation == pytest.approx(WAIT_VARIATION if wait else 0, abs=0.1)


def test_shift_people_and_room(case):
    plant = case[1].plant
    (shift,) = plant.shifts
    assert (shift.weekdays, shift.start, shift.end) == ({0, 1, 2, 3, 4}, 7 * HOUR, 15 * HOUR)
    assert plant.operators["Cem"].skills == ("Mill 2",)
    assert [name for name, one in plant.operators.items() if "Lab" in one.skills] == ["Eva", "Fay"]
    assert case[1].machines_of["Lab"] == ("Lab", "Lab #2")
    assert case[1].machines_of["Saw"] == ("Saw",)


def test_open_orders(case):
    shop, imported = case
    assert set(imported.plant.orders) == shop.open_at(AT) != set()


@pytest.mark.parametrize("columns", range(5, len(HEADERS) + 1))
def test_any_columns_at_any_date_give_a_sound_plant(tmp_path, columns):
    log = write_log(tmp_path / "log.csv", InventedShop(days=30).rows, HEADERS[:columns])
    for at in (day(0.3), day(1.5), day(6), day(17.4), None, day(400)):
        plant = import_log(log, at).plant
        assert not check_plant(plant).faults
        write_plant(plant, tmp_path / "plant")
        assert read_plant(tmp_path / "plant") == plant


def test_the_real_shop():
    imported = import_log(shared("data/shop-log/Production_Data.csv"), "2012-02-15")
    plant = imported.plant
    assert 60 <= len(plant.orders) <= 70
    assert {shift.weekdays for shift in plant.shifts} == {frozenset({6, 0, 1, 2, 3})}
    rooms = [name for name, machines in imported.machines_of.items() if len(machines) > 1]
    assert rooms == ["Packing", "Quality Check 1"]
    assert imported.used_rows + len(imported.set_aside) + imported.later_rows == 4543
    assert not check_plant(plant).faults
