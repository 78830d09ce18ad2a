"""Tables of readings, as loggers and spreadsheets save them."""

from datetime import date, datetime, time

import pytest
import xlsxwriter

from tests.twin.sources.test_recordings import SIX, table
from twin.problems import InputError
from twin.sources.recordings import read_recording


@pytest.mark.parametrize(
    "text",
    [
        "date,time,amps\n46461,06:00:00,1\n46461,06:00:10,2.5\n",  # 46461 is 15 March 2027
        "when,amps\n15 March 2027 06:00,1\n15 March 2027 06:00:10,2.5\n",
        "time,amps\n2027-03-15 06:00,1 A\n2027-03-15 06:00:10,2.5 A\n",
        "time;amps\n2027-03-15 06:00;1°C\n2027-03-15 06:00:10;2,5°C\n",
        f"time (ns),amps\n{SIX:.0f}000000000,1\n{SIX + 10:.0f}000000000,2.5\n",
    ],
)
def test_more_ways_to_write_the_same_two_readings(tmp_path, text):
    assert table(tmp_path, text) == [
        ("amps", pytest.approx(0), 1),
        ("amps", pytest.approx(10), 2.5),
    ]


@pytest.mark.parametrize(
    ("header", "cells", "seconds"),
    [
        ("time_ms", [20_000, 30_000], [20, 30]),  # As Excel's days, these would be 27 years apart.
        ("time", ["1.5 s", "2 min"], [1.5, 120]),
        ("time", ["23:59:50", "00:00:10"], [86_390, 86_410]),
        ("time", ["11:59 PM", "12:01 AM"], [86_340, 86_460]),
    ],
)
def test_times_with_no_date(tmp_path, header, cells, seconds):
    readings = table(tmp_path, f"{header},amps\n" + "".join(f"{cell},1\n" for cell in cells))
    assert [at + SIX for _, at, _ in readings] == seconds


def test_a_row_of_units_says_how_time_is_counted(tmp_path):
    readings = table(tmp_path, "time,amps\nmin,A\n1,1\n2,1\n3,1\n")
    assert [at + SIX for _, at, _ in readings] == [60, 120, 180]


@pytest.mark.parametrize("header", ["date", "when"])
def test_a_column_t_beside_a_date_is_a_temperature(tmp_path, header):
    readings = table(tmp_path, f"{header},T\n2027-03-15,21\n2027-03-16,22\n")
    assert readings == [("T", -6 * 3600, 21), ("T", 18 * 3600, 22)]


def test_another_unit_and_rows_with_no_usable_time_are_told(tmp_path, caplog):
    rows = ["2027-03-15 06:00,1 A", "2027-03-15 06:01,900 mA", "2027-03-15 06:02,3 A"]
    rows += [",4 A", ",5 A"]
    assert table(tmp_path, "\n".join(["time,amps", *rows])) == [("amps", 0, 1), ("amps", 120, 3)]
    assert "row 3, column amps" in caplog.text
    assert "row 5, column time: it has no time, and 1 more" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2027-03-15 06:00,1\n2027-03-15 06:01,2\n", "first row holds readings"),
        ("date,time,amps\n2027-03-15,early,1\n2027-03-15,late,2\n", "cannot be joined"),
        ("time,amps\n1e300,1\n", "between 1970 and 3000"),
        ("time,amps\n03/04/2027 06:00,1\n", "--date-order dmy"),
        ("time;amps\n2027-03-15 06:00;1.234\n", "--decimal point"),
        ('boot\n@1 {"board":"saw"} *00000000\n', "watch PORT --record"),
        ("time" + ",c" * 257 + "\n0" + ",1" * 257, "limit of 256 channels"),
        ("time,tag,value\n" + "".join(f"0,c{n},1\n" for n in range(257)), "limit of 256 channels"),
        ("time,board,a\n" + "".join(f"0,b{n},1\n" for n in range(1001)), "limit of 1,000 boards"),
    ],
    ids=lambda text: text[:30],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        table(tmp_path, text)


@pytest.mark.parametrize(
    ("headers", "formats", "moments"),
    [
        (["Time"], ["dd.mm.yyyy hh:mm"], [[datetime(2027, 3, 15, 6, 0, s)] for s in (0, 10)]),
        (["Time"], ["General"], [[46461.25], [46461.25 + 10 / 86400]]),
        (
            ["Date", "Time"],
            ["d/m/yy", "h:mm"],
            [[date(2027, 3, 15), time(6, 0, s)] for s in (0, 10)],
        ),
        (["Date", "Time"], ["General"] * 2, [[46461, 0.25], [46461, 0.25 + 10 / 86400]]),
    ],
)
def test_a_workbook_with_a_title_and_a_sheet_of_notes(tmp_path, headers, formats, moments):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        book.add_worksheet("About").write(0, 0, "Logged at the saw")
        sheet = book.add_worksheet("Log")
        sheet.write(0, 1, "Week 11")
        sheet.write_row(2, 1, [*headers, "amps"])
        for row, cells, amps in zip((3, 5), moments, (1.234, "2,5"), strict=True):
            for column, (cell, style) in enumerate(zip(cells, formats, strict=True), start=1):
                sheet.write(row, column, cell, book.add_format({"num_format": style}))
            sheet.write(row, len(cells) + 1, amps)
    readings = read_recording(tmp_path / "log.xlsx")
    assert [(r.channel, r.time - SIX, r.value) for r in readings] == [
        ("amps", 0, 1.234),
        ("amps", 10, 2.5),
    ]
