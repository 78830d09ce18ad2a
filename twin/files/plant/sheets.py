"""A plant as a workbook that explains itself."""

from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from typing import Any

from twin.files import dates, values
from twin.files.plant.cells import Cells, Row, own_headers
from twin.files.plant.columns import Column
from twin.files.plant.tables import SETTINGS, TABLES, Layout
from twin.files.writing import put, workbook

_DARK, _PALE = "#1F3A5F", "#DCE6F1"
_LAST_ROW = 1_048_575
_TEXT = {"num_format": "@", "align": "left"}  # or Excel makes 123 of 00123, and a date of 3-4
_STYLES = {
    "title": {"bold": True, "font_size": 16, "font_color": _DARK},
    "required": {"bold": True, "font_color": "white", "bg_color": _DARK},
    "optional": {"font_color": _DARK, "bg_color": _PALE},
    "link": {"bold": True, "underline": True, "font_color": _DARK, "bg_color": _PALE},
    "note": {"font_color": "#595959"},
    "bold": {"bold": True},
    "text": _TEXT,
    "list": _TEXT,
    "number": {"align": "left"},  # under its header
    "length": {"align": "left"},
    "moment": {"align": "left"},  # Excel then shows a time only where one is typed
    "datetime": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
}
_HOW_TO = (
    "Each sheet is a table. Only machines, routings and orders are needed; the rest may be empty.",
    "Dark headers are required and pale ones optional. Select a header to see what it means.",
    "Separate the items of a list with |. Times are the plant's own. Columns you add are ignored.",
    "Save, then run shoptwin check on this file to list any problems, and shoptwin plan to plan.",
)


def write_workbook(cells: Cells, path: Path, inputs: Iterable[Path]) -> None:
    with workbook(path, inputs) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        _guide(book.add_worksheet("guide"), styles)
        _settings(book.add_worksheet("plant"), styles, cells.settings)
        for name, layout in TABLES.items():
            _table(book.add_worksheet(name), styles, layout, cells.tables.get(name, []))
        for sheet in book.worksheets():
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)


def _guide(sheet: Any, styles: dict[str, Any]) -> None:
    sheet.hide_gridlines(2)
    for place, width in enumerate((20, 72, 30)):
        sheet.set_column(place, place, width)
    put(sheet, 0, 0, "A plant for shoptwin", styles["title"])
    for line, text in enumerate(_HOW_TO, start=1):
        put(sheet, line, 0, text)
    line = len(_HOW_TO) + 2
    for name, layout in TABLES.items():
        sheet.write_url(line, 0, f"internal:'{name}'!A1", styles["link"], name)
        put(sheet, line, 1, layout.explanation, styles["required"])
        put(sheet, line, 2, "A blank cell means", styles["required"])
        for row, column in enumerate(layout.columns, start=line + 1):
            put(sheet, row, 0, column.name, styles["bold"] if column.required else None)
            put(sheet, row, 1, column.explanation)
            put(sheet, row, 2, column.blank or "(required)", styles["note"])
        line += len(layout.columns) + 2


def _settings(sheet: Any, styles: dict[str, Any], settings: Row) -> None:
    for place, (header, width) in enumerate({"key": 14, "value": 30, "meaning": 85}.items()):
        sheet.set_column(place, place, width)
        put(sheet, 0, place, header, styles["required"])
    for line, (key, meaning) in enumerate(SETTINGS.items(), start=1):
        put(sheet, line, 0, key, styles["bold"])
        put(sheet, line, 1, settings.cells.get(key), styles["text"])
        put(sheet, line, 2, meaning, styles["note"])


def _table(sheet: Any, styles: dict[str, Any], layout: Layout, rows: list[Row]) -> None:
    sheet.freeze_panes(1, 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if layout.required:
        sheet.set_tab_color(_DARK)
    for place, column in enumerate(layout.columns):
        texts = [row.cells.get(column.name, "") for row in rows]
        width = max(len(column.name), 16 * (column.kind.holds == "moment"), *map(len, texts), 8)
        style = styles[column.kind.holds]
        sheet.set_column(place, place, min(width + 3, 45), style)
        put(sheet, 0, place, column.name, styles["required" if column.required else "optional"])
        _assist(sheet, place, column)
        for line, text in enumerate(texts, start=1):
            if text:
                value = _typed(text, column)
                shown = "datetime" if isinstance(value, datetime) else "date"
                put(sheet, line, place, value, styles[shown] if isinstance(value, date) else style)
    for place, header in enumerate(own_headers(layout, rows), start=len(layout.columns)):
        for line, text in enumerate([header, *(row.cells.get(header, "") for row in rows)]):
            put(sheet, line, place, text, styles["text"])


def _assist(sheet: Any, place: int, column: Column) -> None:
    """A tip on the header, and a list to pick from where a cell names a row of another table."""
    tip = {"validate": "any", "input_title": column.name, "input_message": column.help}
    sheet.data_validation(0, place, 0, place, tip)
    source: str | list[str] = list(column.kind.choices)
    if len(column.names) == 1 and column.kind.holds == "text":
        source = f"={column.names[0]}!$A$2:$A$5000"
    if source:
        choices = {"validate": "list", "source": source, "show_error": False}
        sheet.data_validation(1, place, _LAST_ROW, place, choices)


def _typed(text: str, column: Column) -> str | float | date:
    """A cell as Excel's own number or date, wherever that reads back the same."""
    try:
        if column.kind.holds in ("number", "length"):
            number = values.number(text)
            return number if float(f"{number:.15G}") == number else text
        if column.kind.holds == "moment":
            moment = dates.moment(text)
            # Excel has no offsets, and its midnight cannot be told from a date alone.
            lossy = isinstance(moment, datetime) and (moment.tzinfo or "00:00" in text[10:16])
            return text if lossy else moment
    except ValueError:
        pass
    return text
