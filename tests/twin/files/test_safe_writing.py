from pathlib import Path

import openpyxl
import pytest

from twin.files.table import read_table
from twin.files.writing import put, workbook, write_csv, write_files, write_text
from twin.problems import InputError

AWKWARD = ["=1+1", "{=1+1}", "+A1", "-A1", "@x", "'=1+1", "-5", "<b>x</b>", "a;b", '5" é', "a\x01b"]
AWKWARD += ['="007"', "<r>x</r>", "_x000D_"]


def test_formulas_stay_text_in_csv_and_read_back_unchanged(tmp_path):
    write_csv(tmp_path / "t.csv", ["name"], [[name] for name in AWKWARD])
    assert "'=1+1" in (tmp_path / "t.csv").read_text(encoding="utf-8").splitlines()[1]
    assert read_table(tmp_path / "t.csv").columns == {"name": AWKWARD}


def test_formulas_stay_text_in_a_workbook_and_read_back_unchanged(tmp_path):
    with workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for row, text in enumerate(["name", *AWKWARD]):
            put(sheet, row, 0, text)
    assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / "t.xlsx").active["A"]} == {
        "s"
    }
    assert read_table(tmp_path / "t.xlsx").columns == {"name": AWKWARD}


def test_an_input_is_never_replaced(tmp_path):
    write_text(tmp_path / "in.csv", "mine")
    with pytest.raises(InputError, match="it is an input"):
        write_text(tmp_path / "." / "in.csv", "new", inputs=[tmp_path / "in.csv"])
    assert (tmp_path / "in.csv").read_bytes() == b"mine"


def test_when_one_file_fails_none_is_replaced(tmp_path, monkeypatch):
    write_text(tmp_path / "a", "old")
    write = Path.write_bytes

    def until_the_disk_is_full(path, content):
        if content == b"second":
            raise OSError(28, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", until_the_disk_is_full)
    with pytest.raises(InputError, match="No space left"):
        write_files({tmp_path / "a": b"first", tmp_path / "b": b"second"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old"}


def test_a_file_that_excel_holds_is_explained(tmp_path, monkeypatch):
    def as_windows_does(*_):
        raise PermissionError(13, "Access is denied")

    write_text(tmp_path / "plan.xlsx", "old")
    monkeypatch.setattr(Path, "replace", as_windows_does)
    with pytest.raises(InputError, match=r"plan\.xlsx.*close it in Excel"):
        write_text(tmp_path / "plan.xlsx", "new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_file_is_no_folder(tmp_path):
    write_text(tmp_path / "out", "")
    with pytest.raises(InputError, match="not a folder"):
        write_text(tmp_path / "out" / "report.html", "")


def test_a_link_stays_a_link_and_a_private_file_private(tmp_path):
    write_text(real := tmp_path / "real", "old")
    real.chmod(0o600)
    (tmp_path / "link").symlink_to(real)
    write_text(tmp_path / "link", "new")
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o600)


def test_only_an_ordinary_file_is_replaced(tmp_path):
    with pytest.raises(InputError, match="not an ordinary file"):
        write_text(tmp_path, "")


def test_a_file_that_is_open_where_nothing_guards_it_is_told_of(tmp_path, caplog):
    (tmp_path / "~$plan.xlsx").touch()
    write_text(tmp_path / "plan.xlsx", "new")
    assert "plan.xlsx seems to be open" in caplog.text
