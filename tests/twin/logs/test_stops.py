from datetime import UTC, date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.places import shared
from twin.calendars import merged
from twin.files.reading import Reading
from twin.files.table import Table
from twin.files.writing import put, workbook
from twin.logs.stops import StopRules, read_stops, stops_in
from twin.problems import InputError

MONDAY = int(datetime(2027, 3, 1, tzinfo=UTC).timestamp())


@pytest.fixture
def read(tmp_path):
    def read(text, reading=None, machines=None, **rules):
        (tmp_path / "log.csv").write_text(text.replace("@", "2027-03-"), encoding="utf-8")
        return read_stops(tmp_path / "log.csv", reading, StopRules(**rules), machines)

    return read


def hours(log, machine="saw"):
    return [(start / 3600, end / 3600) for start, end in log.machines[machine].spans(MONDAY)]


def test_every_row_has_a_fate_and_a_reason(read):
    log = read("""machine,start,end
saw,@01 08:00,@01 10:00
saw,@01 08:00,@01 10:00
saw,@01 08:30,@01 09:00
SAW,@01 09:30,@01 11:00
saw,@01 12:00,@01 12:00
saw,@01 14:00,@01 13:00
saw,soon,@01 13:00
saw,@01 15:00,later
,@01 15:00,@01 16:00
saw,@01 15:00,@01 16:00,7
saw,@01 06:00,@01 07:00
saw,@01 20:00,
mill,@01 22:00,@01 23:00
""")
    assert list(log.account) == [
        (2, "used", "it is a stop"),
        (3, "merged", "it has the same times as another row"),
        (4, "merged", "it lies inside another stop"),
        (5, "merged", "it overlaps or touches another stop"),
        (6, "filtered", "it has no length"),
        (7, "refused", "it ends before it starts"),
        (8, "refused", "its start is not a date"),
        (9, "refused", "its end is not a date"),
        (10, "refused", "it names no machine"),
        (11, "refused", "it has more cells than there are headers"),
        (12, "used", "it is a stop"),
        (13, "used", "it is a stop that is still open"),
        (14, "used", "it is a stop"),
    ]
    assert hours(log) == [(6, 7), (8, 11), (20, 23)]
    assert log.machines["saw"].still_open


@pytest.mark.parametrize(
    "text",
    [
        "machine,start,duration\nsaw,@01 23:00,120",
        "Equipment;Down at;Downtime (h)\nsaw;01.03.2027 23:00;2,0",
        "machine,start,duration_s\nsaw,@01 23:00,7200",
        "machine,start,end,duration\nsaw,@01 23:00,,2:00",
        "machine,date,start,end\nsaw,@01,23:00,01:00",
        "Asset,Start date,Start time,End date,End time\nsaw,@01,23:00,@02,01:00",
        "machine,start,end\nsaw,@02T00:00+01:00,@02T02:00+01:00",
    ],
)
def test_the_ways_to_say_when(read, text):
    assert hours(read(text)) == [(23, 25)]


def test_dates_alone_get_the_default_length_and_say_so(read):
    log = read("machine,date\nsaw,@02\nsaw,@01\n", default_min=90)
    assert hours(log) == [(0, 1.5), (24, 25.5)]
    assert log.lengths_assumed
    assert "90 minutes" in log.notes[0]
    assert hours(read("machine,start,end\nsaw,@01,@02")) == [(0, 48)]


def test_a_sheets_midnight_is_not_the_end_of_that_day(tmp_path):
    rows = [
        ["machine", "start", "end"],
        ["saw", datetime(2027, 3, 1, 8), datetime(2027, 3, 1, 9)],
        ["saw", datetime(2027, 3, 1, 23), date(2027, 3, 2)],
    ]
    with workbook(tmp_path / "log.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(rows):
            for place, cell in enumerate(row):
                put(sheet, line, place, cell)
    assert hours(read_stops(tmp_path / "log.xlsx")) == [(8, 9), (23, 24)]


def test_a_stop_in_the_hour_that_repeats(read):
    text = "machine,start,end\nsaw,2027-10-31 02:50,2027-10-31 02:10"
    ((start, end),) = read(text, Reading("Europe/Warsaw")).machines["saw"].spans()
    assert end - start == 20 * 60


TYPED = """machine,start,minutes,type
saw,@01 01:00,60,Breakdown
saw,@01 03:00,60,planned
saw,@01 05:00,60,jam
mill,@01 07:00,60,planned
"""


@pytest.mark.parametrize(
    ("rules", "starts"),
    [
        ({}, [1]),
        ({"only": ["Type=break*|jam"]}, [1, 5]),
        ({"only": ["*"]}, [1, 3, 5]),
        ({"skip": ["planned"]}, [1, 5]),
        ({"only": ["*"], "since": "2027-03-01 02:00", "until": "2027-03-01 05:00"}, [3]),
        ({"only": ["*"], "merge_gap_min": 60}, [1]),
    ],
)
def test_filters(read, rules, starts):
    assert [start for start, _ in hours(read(TYPED, **rules))] == starts


@pytest.mark.parametrize("kinds", [("B", "D"), ("Down", "Run"), ("Störung", "Produktion")])
def test_a_production_logs_breakdowns_are_those_that_import_finds(read, kinds):
    text = "Arbeitsplatz,Clock in,Clock out,Type\nsaw,@01 01:00,@01 02:00,{}\nsaw,@02,@03,{}"
    assert hours(read(text.format(*kinds))) == [(1, 2)]


def test_categories_that_are_all_kinds_of_failure_are_all_kept(read):
    assert len(read(TYPED.replace("planned", "electrical")).machines["saw"]) == 3


def test_names_are_matched_to_the_plants_or_refused_with_advice(read):
    text = "machine,start\nsaw 1,@01\nM-07,@02\nlathe1x,@03\n"
    log = read(text, machines=["SAW-1", "MILL", "LATHE-1"], renames={"M-07": "MILL"})
    assert list(log.machines) == ["MILL", "SAW-1"]
    assert list(log.account)[2][2] == "the plant has no machine 'lathe1x'; did you mean LATHE-1?"


def test_a_stop_left_open_does_not_swallow_the_rest(read):
    later = "".join(f"saw,@0{day} 08:00,@0{day} 09:00\n" for day in range(2, 8))
    for end in ("@09 00:00", ""):
        text = f"machine,start,end\nsaw,@01 08:00,{end}\n{later}"
        assert read(text).account.counts() == {"used": 6, "merged": 0, "filtered": 0, "refused": 1}
        assert len(read(text, longest_days=10).machines["saw"]) == 1
    assert hours(read("machine,start,end\nsaw,@01 00:00,@11 00:00")) == [(0, 240)]


def test_an_empty_log_has_no_stops(read):
    assert not read("machine,start,end\n").machines


@pytest.mark.parametrize(
    ("text", "rules", "words"),
    [
        ("thing,start\nsaw,@01", {}, "--column machine=HEADER"),
        ("machine,when\nsaw,@01", {}, "--column start=HEADER"),
        ("machine,start\nsaw,08:00", {}, "times but no dates"),
        ("machine,start\nsaw,never", {}, "row 2: its start is not a date"),
        (TYPED, {"only": ["type=fire"]}, "no row has 'fire'; it holds 'planned'"),
        (TYPED, {"only": ["tipe=jam"]}, "did you mean type"),
        (TYPED, {"until": "then"}, "--until: 'then' is not a date"),
    ],
)
def test_what_cannot_be_read_is_explained(read, text, rules, words):
    with pytest.raises(InputError, match=words):
        read(text, **rules)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, 99), st.integers(0, 20))))
def test_merging_keeps_exactly_the_stopped_time(rows):
    columns = {
        "machine": [machine for machine, _, _ in rows],
        "start": [str(MONDAY + start) for _, start, _ in rows],
        "seconds": [str(length) for _, _, length in rows],
    }
    log = stops_in(Table("log", columns, list(range(2, len(rows) + 2))), StopRules())
    for name in "ab":
        spans = merged((start, start + length) for who, start, length in rows if who == name)
        assert (log.machines[name].spans(MONDAY) if name in log.machines else []) == spans
    assert sum(log.account.counts().values()) == len(rows)
    assert log.account.counts()["used"] == sum(map(len, log.machines.values()))


def test_breakdown_rows_inside_a_real_production_log():
    log = read_stops(shared("data/shop-log/Production_Data.csv"))
    assert log.account.counts() == {"used": 53, "merged": 0, "filtered": 4543 - 53, "refused": 0}
    assert (len(log.machines), len(log.unstopped)) == (11, 31 - 11)
