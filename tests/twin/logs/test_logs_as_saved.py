"""Logs as Excel, databases and people write them. Work reports and stops are read alike."""

from datetime import UTC, date, datetime, time, timedelta

import pytest
import xlsxwriter

from tests.places import PLANTS
from twin.files.plants import read_plant
from twin.files.reading import Reading
from twin.logs.events import EventLog
from twin.logs.importing import import_log
from twin.logs.stops import StopRules, read_stops
from twin.problems import InputError
from twin.reliability.study import fit

MONDAY = int(datetime(2027, 3, 1, tzinfo=UTC).timestamp())
FORMATS = {datetime: "d/m/yy h:mm", date: "d/m/yy", time: "h:mm AM/PM", timedelta: "[h]:mm"}


@pytest.fixture
def csv(tmp_path):
    def write(*lines):
        (tmp_path / "log.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "log.csv"

    return write


@pytest.fixture
def sheet(tmp_path):
    def write(*rows):
        with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
            page = book.add_worksheet()
            for line, row in enumerate(rows):
                for place, cell in enumerate(row):
                    shown = book.add_format({"num_format": FORMATS.get(type(cell), "General")})
                    page.write(line, place, cell, shown)
        return tmp_path / "log.xlsx"

    return write


def hours(path, reading=None, epoch=MONDAY):
    """The rows' times, on which both readers must agree."""
    past = EventLog(path, reading).as_of("2028-01-01")
    shift = past.clock.epoch - epoch
    spans = [(report.start + shift, report.end + shift) for report in past.reports]
    assert read_stops(path, reading).machines["saw"].spans(epoch) == spans
    return [(start / 3600, end / 3600) for start, end in spans]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Date;Start;End", "2027-03-01;22:30;01:00"),
        ("Date;From;To", "01.03.2027;10:30 PM;1:00 AM"),
        ("Date;Start;End", "01.03.2027;22.30;01.00"),
        ("Date;Start;End", "46447;0,9375;0,0416667"),
        ("Date;Start;End", "01.03.2027 00:00;22:30:00;01:00:00"),
        ("Date;Start;End", "2027-03-01;1899-12-30 22:30:00;1899-12-30 01:00:00"),
        ("Start;End", "2027-03-01 22:30;01:00"),
        ("Start date;Start time;End date;End time", "1 Mar 2027;10:30 pm;2 Mar 2027;1 am"),
        ("Start date;Start time;End date;End time", "2027-03-01 22:30;;2027-03-02 01:00;"),
        ("Start;End", "March 1, 2027 10:30 PM;March 2, 2027 1:00 AM"),
        ("Beginn;Ende", "1. März 2027 22:30;2. März 2027 01:00"),
        ("Start;End", "1 marca 2027 22:30;2 mar 2027 01:00"),
        ("Start;End", "1-mrt-27 22:30;2-mrt-27 01:00"),
        ("Start;Duration", "2027-03-01 22:30;150"),
        ("Start;Duration", "2027-03-01 22:30;1899-12-30 02:30:00"),
        ("Start;Dauer (Std)", "2027-03-01 22:30;2,5"),
        ("Start;Duration in hour(s)", "2027-03-01 22:30;2,5"),
        ("Start;Duration (mm:ss)", "2027-03-01 22:30;150:00"),
        ("Start;Duration (hh:mm:ss)", "2027-03-01 22:30;2:30"),
    ],
)
def test_ways_to_say_when(csv, headers, cells):
    assert hours(csv(f"order;step;machine;{headers}", f"A;cut;saw;{cells}")) == [(22.5, 25)]


@pytest.mark.parametrize(
    ("headers", "cells", "end"),
    [
        (["Start", "End"], [datetime(2027, 3, 1, 22, 30), datetime(2027, 3, 2, 1)], 25),
        (["Date", "Start", "End"], [date(2027, 3, 1), time(22, 30), time(0)], 24),
        (["Date", "Start", "End"], [46447, 0.9375, 1 / 24], 25),
        (["Start", "Duration"], [46447.9375, timedelta(minutes=150)], 25),
        (["Start", "Duration (h)"], [46447.9375, timedelta(hours=54, minutes=15)], 76.75),
    ],
)
def test_excels_dates_times_and_durations(sheet, headers, cells, end):
    path = sheet(["order", "step", "machine", *headers], [1, 10, "saw", *cells])
    assert hours(path) == [(22.5, end)]


def test_among_times_a_bare_date_is_midnight_unless_that_is_before_the_start(csv):
    rows = ["46447.25,46447.5", "46447.75,46448", "46449.5,46449"]
    path = csv("order,step,machine,start,end", *(f"A,cut,saw,{row}" for row in rows))
    assert hours(path) == [(6, 12), (18, 24), (60, 72)]


@pytest.mark.parametrize(
    ("cells", "length"),
    [
        ("2027-03-27,22:00,06:00", 7),
        ("2027-03-28,01:30,03:30", 1),
        ("2027-10-30,22:00,06:00", 9),
        ("2027-10-31,02:45,02:15", 0.5),
    ],
)
def test_the_nights_when_clocks_change(csv, cells, length):
    path = csv("order,step,machine,date,start,end", f"A,cut,saw,{cells}")
    ((start, end),) = hours(path, Reading("Europe/Warsaw"))
    assert end - start == length


def test_a_time_of_day_under_an_unknown_header_is_not_passed_over(csv):
    with pytest.raises(InputError, match="--column start=HEADER"):
        read_stops(csv("machine,date,Anfang,Ende", "saw,2027-03-01,08:00,09:00"))
    log = read_stops(csv("machine,date,Uhr,minutes", "saw,2027-03-01,08:00,60"))
    assert "--column start='Uhr'" in log.notes[0]


def test_a_blank_time_of_day_is_not_midnight(csv):
    path = csv("machine,date,start,end", "saw,2027-03-01,08:00,09:00", "saw,2027-03-02,,14:00")
    assert list(read_stops(path).account)[1] == (3, "refused", "it has no start")


def test_names_that_became_numbers_find_the_plants_machines(csv):
    logged = ["123", "10.0", "m 1.1", "M11", "m-1"]
    path = csv("machine,start", *(f"{name},2027-03-01" for name in logged))
    log = read_stops(path, machines=["00123", "10", "100", "M-1.1", "M1", "M 1"])
    assert list(log.machines) == ["00123", "10", "M-1.1"]
    assert log.account.counts()["refused"] == 2  # M11 is none of them, and m-1 may be two


def test_lifetimes_find_their_units_and_the_plants_machines(csv):
    plant = read_plant(PLANTS / "toolworks")
    name = next(iter(plant.machines))
    path = csv("Asset,Time to failure (days),Repair (h)", f"{name},2,1", f"{name.lower()},4,2")
    (machine,) = fit(path, plant).machines
    assert (machine.machine, machine.hours, machine.mttr_min) == (name, 144, 90)


@pytest.mark.parametrize(
    ("row", "words"),
    [(",5,1", "names no machine"), ("a,5,-1", "a repair must be above"), ("a,5,1e300", "so long")],
)
def test_a_bad_row_of_lifetimes_is_named(csv, row, words):
    with pytest.raises(InputError, match=f"row 3.*{words}"):
        fit(csv("machine,hours,repair_min", "a,4,1", row))


def reports(days=range(1, 13)):
    rows = [f"{d:05},Cut,Saw 1,2027-03-{d:02} 08:00,2027-03-{d:02} 09:00" for d in days]
    return ["order,step,machine,start,end", *rows]


def test_one_name_in_two_spellings_is_one(csv):
    imported = import_log(csv(*reports(), "12.0,CUT,saw  1,2027-03-12 09:00,2027-03-12 10:00"))
    assert (list(imported.plant.machines), len(imported.standings)) == (["Saw 1"], 12)
    assert any("'CUT' is 'Cut'" in line for line in imported.assumptions)


@pytest.mark.parametrize("year", [1970, 2072, 9998])
def test_a_mistyped_year_does_not_move_the_import(csv, year):
    imported = import_log(csv(*reports(), f"X,Cut,Saw 1,{year}-03-01 08:00,{year}-03-01 09:00"))
    assert imported.set_aside == ((14, "it is dated over a year apart from the rest"),)
    assert imported.plant.clock.start == datetime(2027, 3, 12, 9, tzinfo=UTC)


def test_a_mistyped_year_among_stops_is_pointed_out(csv):
    path = csv(*reports(), "X,Cut,Saw 1,2037-03-01 08:00,2037-03-01 09:00")
    assert read_stops(path).notes[0].startswith("Row 14 is dated over a year apart")


def test_a_due_date_that_stands_for_none_is_none(csv):
    header, *rows = reports()
    path = csv(f"{header},due", *rows, "X,Cut,Saw 1,2027-03-12 08:30,,2099-12-31")
    assert import_log(path).standings[-1].trail.due is None


def test_logs_past_the_limits_are_refused(csv):
    header, row = reports([1])
    with pytest.raises(InputError, match="row 2: it begins over 3,650 days before 9998"):
        import_log(csv(header, row), "9998-01-01")
    with pytest.raises(InputError, match="limit of 500 steps"):
        import_log(csv(header, *(row.replace("Cut", f"Cut{n}") for n in range(501))))
    many = csv(header, *(row.replace("Saw 1", str(n)) for n in range(20_001)))
    with pytest.raises(InputError, match="limit of 2,000 machines"):
        import_log(many)
    with pytest.raises(InputError, match="limit of 20,000 machines"):
        read_stops(many)
    path = csv(header, row, "B,Cut,Saw 1,2027-03-02 08:00,2327-03-02 08:00")
    with pytest.raises(InputError, match="row 3: its rows span over 50 years"):
        read_stops(path, rules=StopRules(longest_days=1e6))


def test_a_formula_that_failed_is_no_name(csv):
    imported = import_log(csv(*reports(), "X,Cut,#N/A,2027-03-12 08:00,2027-03-12 09:00"))
    assert imported.set_aside == ((14, "it names no machine"),)


def test_no_wait_is_learned_to_be_longer_than_the_log(csv):
    # One order waited 4 days to be packed, and three have waited twice that and still do.
    packed = "00001,Pack,Bench,2027-03-05 10:00,2027-03-05 11:00"
    plant = import_log(csv(*reports(range(1, 5)), packed), "2027-03-13 08:00").plant
    assert plant.routes["Work from Cut"][0].wait == 12 * 86400


def test_stops_may_all_be_merged(csv):
    log = read_stops(csv(*reports()), rules=StopRules(merge_gap_min=float("inf")))
    assert log.machines["Saw 1"].spans(MONDAY) == [(8 * 3600, (11 * 24 + 9) * 3600)]


def test_orders_whose_numbers_excel_rounded_are_not_taken_for_one(csv):
    imported = import_log(csv(*reports(), "1.23457E+11,Cut,Saw 1,2027-03-12 08:00,"))
    assert "rounded its order's number" in imported.set_aside[0].reason


def test_a_row_of_units_and_a_stop_with_no_time_of_its_end(csv):
    rows = "saw,2027-03-01,08:00,,2", "saw,2027-03-01,12:00,13:00,", "saw,2027-03-01,14:00,,"
    stops = read_stops(csv("machine,date,start,end,duration", ",,,,h", *rows)).machines["saw"]
    assert stops.spans(MONDAY)[:2] == [(8 * 3600, 10 * 3600), (12 * 3600, 13 * 3600)]
    assert stops.still_open
