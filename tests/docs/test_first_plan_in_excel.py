import csv
import tomllib

import openpyxl

from tests.cli import run
from tests.docs.givens import provide
from twin import read_plant


def test_the_same_rows_in_the_starter_workbook_are_the_same_plant(tmp_path, monkeypatch):
    """The first plan shows a folder, and says that the workbook of `init` will do as well."""
    monkeypatch.chdir(tmp_path)
    provide("my-plant")
    folder = tmp_path / "my-plant"
    assert run("init", "my-plant.xlsx").code == 0
    book = openpyxl.load_workbook("my-plant.xlsx")

    settings = tomllib.loads((folder / "plant.toml").read_text(encoding="utf-8"))
    for key, value in book["plant"].iter_rows(max_col=2):
        value.value = settings.get(key.value, value.value)
    for sheet in book.worksheets[book.sheetnames.index("plant") + 1 :]:
        sheet.delete_rows(2, sheet.max_row)
        headers = [cell.value for cell in sheet[1]]
        for table in folder.glob(f"{sheet.title}.csv"):
            for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines()):
                sheet.append([row.get(header) for header in headers])
    book.save("my-plant.xlsx")

    assert read_plant("my-plant.xlsx") == read_plant(folder)
