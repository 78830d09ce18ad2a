import io
from datetime import UTC, datetime

import pytest
import xlsxwriter

from twin.clock import MINUTE
from twin.files import limits
from twin.files.reading import Reading
from twin.files.table import read_table
from twin.logs.units import lengths
from twin.problems import InputError

CLEAN = "machine,hours\nFräse 1,1.5\nSäge,12\n"


@pytest.fixture
def read(tmp_path):
    def read(content, expected=(), **reading):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, Reading(**reading), expected=expected)

    return read


def book(fill):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        fill(workbook, workbook.add_worksheet("data"))
    return content.getvalue()


def unix(*parts):
    return datetime(*parts, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("1.5", '"1,5"'),
        CLEAN.replace(",", " , ").replace("Fräse 1", "Fra\u0308se\xa01"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Hours of March\n\n" + CLEAN,
        CLEAN.replace("Säge", ",\n\nmachine,hours\nSäge"),
        ",machine,hours,,\n,Fräse 1,1.5,,ask Tom\n,Säge,12,,\n,,,,a note alone\n",
        CLEAN + "\nPrinted on Monday morning\n",
        CLEAN + "Total,13.5\n",
        CLEAN + "Subtotal:,13.5 zł\n",
        CLEAN.replace("hours\n", "hours\n-,h\n"),
        CLEAN.replace("hours\n", "hours\n[name],[whatever]\n"),
        CLEAN.replace("Säge", '="Säge"'),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    table = read(content)
    assert table.headers == ["machine", "hours"]
    assert table.columns["machine"] == ["Fräse 1", "Säge"]
    assert table.numbers("hours").values == [1.5, 12]


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Łódź żółta", "cp1250"),
        ("Soustruh č. 3 řez", "cp1250"),
        ("Czesław", "cp1250"),
        ("Токарный станок", "cp1251"),
        ("数控车床", "gbk"),
        ("プレス", "cp932"),
        ("車床 銑床 數控車床", "cp950"),
        ("선반 밀링 프레스 연삭기 조립", "cp949"),
    ],
)
def test_a_code_page_is_recognised_and_the_guess_is_told(read, caplog, name, page):
    assert read(f"machine,n\n{name},1\n".encode(page)).columns["machine"] == [name]
    assert f"read as {page}" in caplog.text
    assert "--encoding" in caplog.text


def test_a_name_that_fits_several_code_pages_is_shown_in_each_and_refused(read):
    with pytest.raises(InputError, match=r"gbk \(车床\) or cp949.*--encoding gbk or"):
        read("machine,n\n车床,1\n".encode("gbk"))


def test_this_computers_code_page_settles_a_doubt(read, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp936")  # as Windows names GBK
    assert read("machine,n\n车床,1\n".encode("gbk")).columns["machine"] == ["车床"]


def test_a_row_of_units_counts_for_lengths_but_a_name_is_no_unit(read):
    assert lengths(read("machine,down\n,h\nA,1.5\n"), "down", MINUTE).values == [90 * MINUTE]
    assert read("machine,line\nA,S\nB,T\n").columns["machine"] == ["A", "B"]
    assert read("machine,cost\nA,\n7,2\n").columns["machine"] == ["A", "7"]


def test_a_web_page_named_as_a_workbook_is_explained(read):
    with pytest.raises(InputError, match="web page"):
        read("<html><table><tr><td>machine</td></tr></table></html>")


def test_the_encoding_can_be_given(read):
    assert read("a,b\nč,1\n".encode("cp1250"), encoding="cp1250").columns["a"] == ["č"]


def test_rows_are_numbered_as_a_spreadsheet_shows_them(read):
    table = read("Title\n\nmachine,hours\nA,1\n\nB,soon\nC,n/a\n")
    assert table.rows == [4, 6, 7]
    parsed = table.numbers("hours")
    assert parsed.values == [1, None, None]
    assert [(problem.row, problem.column) for problem in parsed.problems] == [(6, "hours")]


def test_a_row_with_a_cell_too_many_is_set_aside_not_misread(read):
    table = read("machine,hours\nA,1,5\nB,2\n")
    assert table.columns["machine"] == ["B"]
    assert [problem.row for problem in table.shifted] == [2]


def test_an_open_quotation_mark_does_not_swallow_rows(read):
    with pytest.raises(InputError, match="row 2: a quotation mark"):
        read('machine,hours\n"A,1\nB,2\n')


def test_one_column_with_decimal_commas(read):
    assert read("hours\n6,5\n9\n").numbers("hours").values == [6.5, 9]


def test_one_telling_date_settles_the_whole_table(read):
    table = read("start,end\n03/04/2027 06:00,03/04/2027 07:00\n04/04/2027 06:00,13/04/2027\n")
    assert table.moments("start").values == [unix(2027, 4, 3, 6), unix(2027, 4, 4, 6)]


def test_dates_with_two_readings_are_refused_until_the_order_is_given(read):
    content = "machine,start\nA,03/04/2027\n"
    with pytest.raises(InputError, match=r"row 2, column start.*--date-order dmy"):
        read(content).moments("start")
    assert read(content, date_order="mdy").moments("start").values == [unix(2027, 3, 4)]


def test_dates_in_both_orders_are_refused(read):
    with pytest.raises(InputError, match="day first and others the month"):
        read("a,start\nA,13/04/2027\nB,04/13/2027\n").moments("start")


def test_local_times_take_the_zone_and_offsets_keep_their_own(read):
    table = read("a,at\nA,2027-07-01 12:00\nB,2027-07-01T12:00Z\n", timezone="Europe/Warsaw")
    assert table.moments("at").values == [unix(2027, 7, 1, 10), unix(2027, 7, 1, 12)]


@pytest.mark.parametrize("day", ["2027-03-15", "46461", "3/15/2027 12:00:00 AM", "Mo 15.03.27"])
@pytest.mark.parametrize("clock", ["6:30 PM", "0.7708333", "1899-12-30 18:30:00", "19:30+01:00"])
def test_a_day_and_a_time_in_two_columns(read, day, clock):
    table = read(f"day,at\n{day},{clock}\n")
    assert table.moments("day", clock="at").values == [unix(2027, 3, 15, 18, 30)]


@pytest.mark.parametrize(
    "content",
    [
        "at,amps,\n06:00,1.5,0\n06:01,2,1\n",
        "at,,amps\n06:00,fine,1.5\n06:01,fine,2\n",
        "Report,March\nat,amps,\n06:00,1.5,0\n06:01,2,1\n",
    ],
)
def test_headers_are_found_above_a_filled_column_that_has_none(read, content):
    assert read(content).columns == {"at": ["06:00", "06:01"], "amps": ["1.5", "2"]}


def test_a_blank_time_beside_its_day_is_not_midnight(read):
    parsed = read("day,at\n2027-03-15,\n").moments("day", clock="at")
    assert parsed.values == [None]
    assert [problem.cause for problem in parsed.problems] == ["the time of day is blank"]


def test_a_mark_with_two_readings_is_settled_by_its_neighbours_or_refused(read):
    assert read("a;b\n1.234;2,5\n").numbers("a").values == [1234]
    assert read("a;b\n1.234;2.5\n").numbers("a").values == [1.234]
    assert read("a,b\n1.234,2\n").numbers("a").values == [1.234]
    assert read("a;b\n1.234;2\n", decimal="comma").numbers("a").values == [1234]
    with pytest.raises(InputError, match="--decimal point"):
        read("a;b\n1.234;2\n").numbers("a")


def test_roles_are_found_by_name_then_synonym_and_the_user_overrules(read):
    roles = {"machine": ["resource", "asset"], "start": ["begin"], "end": ["finish"]}
    content = "Asset,RESOURCE,Be-gin,Until\n1,2,3,4\n"
    assert read(content).find_columns(roles) == {"machine": "RESOURCE", "start": "Be-gin"}
    found = read(content, columns={"machine": "asset", "end": "Until"}).find_columns(roles)
    assert found == {"machine": "Asset", "start": "Be-gin", "end": "Until"}
    with pytest.raises(InputError, match="--column end=HEADER"):
        read(content).find_columns(roles, required=["end"])
    with pytest.raises(InputError, match="did you mean Until"):
        read(content, columns={"end": "Untill"}).find_columns(roles)


def test_excels_own_numbers_dates_and_durations(read):
    def fill(workbook, sheet):
        clock = workbook.add_format({"num_format": "h:mm"})
        sheet.write_row(2, 1, ["name", "long", "midnight", "at", "exact"])
        sheet.write_number(3, 1, 10)
        sheet.write_number(3, 2, (54 * 60 + 5) / 1440, clock)  # arrives as a date in 1900
        sheet.write_number(3, 3, 0, clock)
        sheet.write_datetime(3, 4, datetime(2027, 3, 4, 6), workbook.add_format({"num_format": 22}))
        sheet.write_number(3, 5, 1.234)

    table = read(book(fill), decimal="comma")
    assert table.rows == [4]
    assert table.columns["name"] == ["10"]
    assert lengths(table, "long", MINUTE).values == [(54 * 60 + 5) * MINUTE]
    assert lengths(table, "midnight", MINUTE).values == [0]
    assert table.moments("at").values == [unix(2027, 3, 4, 6)]
    assert table.numbers("exact").values == [1.234]


def test_a_failed_formula_is_no_blank_and_a_merged_cell_fills_its_rows(read):
    def fill(_, sheet):
        sheet.write_row(0, 1, ["product", "cost"])
        sheet.merge_range(1, 1, 2, 1, "Shaft")
        sheet.write_formula(1, 2, "=1/0", None, "#DIV/0!")
        sheet.write_number(2, 2, 5)
        sheet.write_number(3, 2, 6)

    columns = read(book(fill)).columns
    assert columns == {"product": ["Shaft", "Shaft", ""], "cost": ["#DIV/0!", "5", "6"]}


def test_the_sheet_with_the_expected_headers_is_chosen(read):
    def fill(workbook, sheet):
        sheet.write_column(0, 0, ["About this file", "a", "b"])
        workbook.add_worksheet("stops").write_column(0, 0, ["machine", "A"])

    assert read(book(fill), ["machine"]).columns == {"machine": ["A"]}
    with pytest.raises(InputError, match="did you mean stops"):
        read(book(fill), sheet="stop")


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_fills_the_memory(read):
    def fill(_, sheet):
        sheet.write(0, 0, "machine")
        sheet.write(1_048_575, 16_383, "x")

    with pytest.raises(InputError, match="limit of 10,000,000 cells"):
        read(book(fill))


@pytest.mark.parametrize("limit", ["ROWS", "CELLS", "COLUMNS", "UNPACKED_BYTES"])
def test_input_past_a_limit_is_refused(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="limit of 1 "):
        read(book(lambda *_: None) if limit == "UNPACKED_BYTES" else CLEAN)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="bytes"):
        read_table(tmp_path / "huge.csv")


@pytest.mark.parametrize("content", [b"", b"\n\n", b"PK\x03\x04torn", b"\x00\x01\x02\x03" * 9])
def test_what_is_no_table_is_refused(read, content):
    with pytest.raises(InputError, match=r"table\.csv"):
        read(content)
