"""Files of format 1 must read like this for ever. Never edit them: add others beside them.

shoptwin wrote format-1.xlsx. The .xls and .ods are that workbook as LibreOffice saves it.
"""

from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from tests.builders import at
from twin.checks.review import review
from twin.files.plants import TABLES, read_cells, read_plant
from twin.files.schedules import read_schedule
from twin.plant import (
    Changeover,
    Machine,
    Operator,
    Order,
    Outage,
    Progress,
    Reliability,
    Sensor,
    Shift,
    Step,
    Task,
    Way,
)
from twin.schedule import Stretch

STORED = Path(__file__).parent / "stored"


@pytest.fixture(params=["format-1", "format-1.xlsx", "format-1.xls", "format-1.ods"])
def shop(request):
    return read_plant(STORED / request.param)


def test_the_stored_plant_fills_every_column():
    tables = read_cells(STORED / "format-1").tables
    for name, layout in TABLES.items():
        filled = {header for row in tables[name] for header, cell in row.cells.items() if cell}
        assert filled == set(layout.headers)


def test_settings_and_shifts(shop):
    assert (shop.name, shop.currency, shop.objective) == ("Stored works", "PLN", "cost")
    assert shop.clock.start == datetime(2027, 3, 15, 5, tzinfo=UTC)  # Warsaw is an hour ahead
    assert shop.holidays == {date(2027, 3, 29), date(2027, 5, 3)}
    breaks = (at(hours=10), at(hours=10, minutes=20)), (at(hours=12), at(hours=12, minutes=10))
    night = Shift("night", frozenset({5, 6}), at(hours=22), at(hours=30))
    assert shop.shifts == (
        Shift("early", frozenset(range(5)), at(hours=6), at(hours=14), breaks),
        replace(night, first_day=date(2027, 3, 20), last_day=date(2027, 3, 21)),
    )


def test_machines_and_people(shop):
    assert list(shop.machines.values()) == [
        Machine("SAW", ("early",), "blade", 5),
        Machine("Fräse", ("early", "night"), "", 12.5),
    ]
    assert list(shop.operators.values()) == [
        Operator("E1", ("setter", "operator"), ("early",), 34.5),
        Operator("E2", ("operator", "mechanic"), (), 28),
    ]


def test_routes_and_setups(shop):
    milled = Way("Fräse", 6, "00123/20", 1200, "operator", 1, "setter")
    assert shop.routes["00123"] == (
        Step("10", (Way("SAW", 2.5, "blade", 600, "operator", 2, ""),), (), 1800, 0.1, 0.2),
        Step("20", (milled, Way("SAW", 9, "00123/20")), ("10",)),
    )
    assert [step.after for step in shop.routes["Flange"]] == [(), (), ("10", "20")]
    assert shop.changeovers == {("Fräse", "00123/20", "vice"): Changeover(300, 3)}


def test_orders_and_progress(shop):
    # From 06:00 on the 15th to the end of the 16th is 42 hours.
    assert list(shop.orders.values()) == [
        Order("WO-1", "00123", 8, 0, 1800, 1234.5, 100, 48, batch=4),
        Order("WO-2", "Flange", 5, 3600, at(hours=42), 600, after=("WO-1",)),
    ]
    assert shop.progress == (
        Progress("WO-1", "10", 8, finished=-3600),
        Progress("WO-1", "20", 1, lot=1, machine="Fräse", setup_left=240, run_left=960),
    )


def test_outages_upkeep_and_sensors(shop):
    assert shop.outages == (
        Outage("SAW", at(days=2, hours=2), at(days=2, hours=6), "calibration"),
        Outage("E1", at(days=3, hours=-6), at(days=5, hours=-6), "leave"),
    )
    oil = Task("Oil", "SAW", 2700, at(hours=-6), at(days=5, hours=-6), "mechanic")
    assert shop.tasks == {"Oil": oil}
    wear = Reliability("Fräse", 150, 180, 2.5, 90, 0.4, 400, 2400, 60, "mechanic")
    assert shop.reliability == {"Fräse": wear}
    amps = Sensor("Fräse", "amps", "current", "A", "", "tele/mill/SENSOR", "ENERGY.Current", "I1")
    amps = replace(amps, scale=0.1, offset=-0.5, running_above=4, idle_above=1, low=0.2, warn=18)
    assert shop.sensors == (
        replace(amps, limit=25, task="Bearings", task_seconds=5400, skill="mechanic"),
        Sensor("SAW", "dust", "dust", "µg/m³", "hall", closes=900),
    )


def test_the_stored_schedule():
    path = STORED / "schedule-1.csv"
    stretches = read_schedule(path, read_plant(STORED / "format-1")).stretches
    assert len(stretches) == 9
    assert {
        Stretch("setup", "Fräse", 0, 240, "WO-1", 1, "20", "", ("E1",)),
        Stretch("maintenance", "SAW", 0, 2700, task="Oil", operators=("E2",)),
        Stretch("run", "Fräse", 2160, 3600, "WO-1", 2, "20", "", ("E1",)),
        Stretch("service", "Fräse", 4800, 7200, task="service 1", operators=("E2",)),
    } < set(stretches)
    # WO-1 is half an hour late: 100 + 48 / 48. One retooling costs 3, and the service 60.
    assert review(STORED / "format-1", path).price.total == pytest.approx(164)
