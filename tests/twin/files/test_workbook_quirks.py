"""quirks.xls and quirks.ods are the workbook of `quirks` as LibreOffice saves it, and so are far.*
of one with cells at A1 and IV65536."""

import struct
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from twin.files.plants import read_plant
from twin.files.table import read_table
from twin.problems import InputError

STORED = Path(__file__).parent / "stored"
TABLES = {
    "machines": [["machine"], ["SAW"]],
    "routings": [["product", "step", "machine", "piece_min"], ["P", 10, "SAW", 2]],
    "orders": [["order", "product", "quantity", "value"], ["A", "P", 5]],
}


def quirks(path):
    with xlsxwriter.Workbook(path, {"date_1904": True}) as book:
        sheet = book.add_worksheet("data")
        sheet.write_row(0, 1, ["product", "cost", "at", "long"])
        sheet.merge_range(1, 1, 2, 1, "Shaft")
        sheet.write_formula(1, 2, "=1/0", None, "#DIV/0!")
        sheet.write_formula(2, 2, "=NA()", None, "#N/A")
        sheet.write_formula(3, 2, "=1.1*100", None, 1.1 * 100)  # 110.00000000000001
        sheet.write(1, 3, datetime(2027, 3, 4, 6, 30), book.add_format({"num_format": 22}))
        for row, (days, form) in enumerate([(2.25, "[h]:mm"), (2.25, "h:mm"), (1, "h:mm")], 1):
            sheet.write(row, 4, days, book.add_format({"num_format": form}))
        book.add_worksheet("empty")
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_every_kind_of_workbook_reads_as_it_looks(tmp_path, suffix):
    path = quirks(tmp_path / "q.xlsx") if suffix == "xlsx" else STORED / f"quirks.{suffix}"
    assert read_table(path).columns == {
        "product": ["Shaft", "Shaft", ""],
        "cost": ["#DIV/0!", "#N/A", "110"],
        "at": ["2027-03-04 06:30:00", "", ""],
        "long": ["54:00", "54:00", "24:00"],
    }


def xlsb(path, rows, merge=()):
    """A workbook in [MS-XLSB]'s records. A cell in bytes is a failed formula's code."""

    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for row, cells in rows.items():
        sheet += record(0, struct.pack("<I", row) + bytes(21))
        for column, cell in cells.items():
            place = struct.pack("<II", column, 0)
            failed = isinstance(cell, bytes)
            sheet += (
                record(11, place + cell + bytes(10)) if failed else record(6, place + wide(cell))
            )
    sheet += record(146) + (record(176, struct.pack("<IIII", *merge)) if merge else b"")
    index = record(131) + record(156, bytes(8) + wide("rId1") + wide("data")) + record(144)
    link = '<Relationship Id="rId1" Type="{}" Target="{}"/>'
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.bin", index + record(157, bytes(26)) + record(132))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(130))
        for part, links in {
            "_rels/.rels": link.format(f"{kind}officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": link.format(f"{kind}worksheet", "worksheets/sheet1.bin"),
        }.items():
            archive.writestr(part, f"<Relationships>{links}</Relationships>")
    return path


def test_a_binary_workbook_with_a_failed_formula_and_a_merged_cell(tmp_path):
    rows = {0: {0: "product", 1: "cost"}, 1: {0: "Shaft", 1: b"\x2a"}, 2: {1: "5"}}
    table = read_table(xlsb(tmp_path / "t.xlsb", rows, merge=(1, 2, 0, 0)))
    assert table.columns == {"product": ["Shaft", "Shaft"], "cost": ["#N/A", "5"]}


@pytest.mark.parametrize("suffix", ["xlsb", "xls", "ods"])
def test_a_far_cell_is_refused_in_every_kind_of_workbook(tmp_path, suffix):
    far = xlsb(tmp_path / "far.xlsb", {0: {0: "a"}, 65535: {255: "b"}})
    with pytest.raises(InputError, match="limit of 10,000,000 cells"):
        read_table(far if suffix == "xlsb" else STORED / f"far.{suffix}")


def saved(tmp_path, hidden=(), **tables):
    book = openpyxl.Workbook()
    for name, rows in (TABLES | tables).items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "shop.xlsx")
    return tmp_path / "shop.xlsx"


@pytest.mark.parametrize(
    ("value", "message"), [("=C2*9", "the formula has no result"), ("#REF!", "formula that failed")]
)
def test_a_formula_without_a_value_is_no_blank(tmp_path, value, message):
    orders = [TABLES["orders"][0], ["A", "P", 5, value]]
    with pytest.raises(InputError, match=f"row 2, column value: .*{message}"):
        read_plant(saved(tmp_path, orders=orders))


def test_formulas_filled_down_past_the_table_and_its_total_are_no_orders(tmp_path):
    spare = [[None, "#N/A", None, 0], ["Total", None, "=SUM(C2:C3)"]]
    assert list(read_plant(saved(tmp_path, orders=TABLES["orders"] + spare)).orders) == ["A"]


def test_a_formula_beside_the_table_is_a_note(tmp_path):
    orders = [TABLES["orders"][0], ["A", "P", 5, 9, "=C2*D2"]]
    assert read_plant(saved(tmp_path, orders=orders)).orders["A"].value == 9


def test_a_hidden_sheet_may_hold_a_table_but_is_never_taken_for_a_slip(tmp_path):
    path = saved(tmp_path, hidden=["machines", "outage"], outage=[["old"]])
    assert list(read_plant(path).machines) == ["SAW"]


def test_a_visible_sheet_is_preferred_to_a_longer_hidden_one_and_the_choice_told(tmp_path, caplog):
    path = saved(tmp_path, ["old"], old=[["at"], [1], [2]], new=[["at"], [3]])
    assert read_table(path, expected=["at"]).columns == {"at": ["3"]}
    assert "read the sheet new" in caplog.text


def test_too_many_rows_are_refused_before_the_sheet_is_loaded(tmp_path):
    with pytest.raises(InputError, match="limit of 9 rows"):
        read_table(saved(tmp_path, log=[[1]] * 1010), sheet="log", most_rows=9)
