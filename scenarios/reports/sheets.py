"""A table on a sheet of a workbook, set up to be read on screen and to be printed."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from twin.files.writing import put

Cell = str | float | datetime | None

MOMENT = "ddd d mmm hh:mm"
MONEY = "#,##0.00"
SHARE = "0%"

_WIDEST = 60
_PAGE_WIDTH = 130  # in characters, what both A4 and Letter hold on their sides
_LONGEST_HEADING = 100  # Excel allows 255 characters, and each & counts twice


class Column(NamedTuple):
    header: str
    number_format: str = ""


class Sheets:
    def __init__(self, book: Any, heading: str) -> None:
        self._book = book
        self._heading = heading[:_LONGEST_HEADING].replace("&", "&&")
        self._header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E4E7EB"})
        self._style = cache(self._new_style)

    def add(
        self, name: str, columns: Sequence[Column], pages: Iterable[Sequence[Sequence[Cell]]]
    ) -> None:
        """Add a sheet. Each of the `pages` is a run of rows that begins on a new sheet of paper."""
        sheet = self._book.add_worksheet(name)
        styles = [self._style(column.number_format) for column in columns]
        rows: list[Sequence[Cell]] = []
        breaks = []
        for page in pages:
            rows += page
            breaks.append(len(rows) + 1)
        for place, column in enumerate(columns):
            put(sheet, 0, place, column.header, self._header)
        for line, row in enumerate(rows, start=1):
            for place, cell in enumerate(row):
                if cell is not None and cell != "":
                    put(sheet, line, place, cell, styles[place])
        widths = [_width(column, [row[n] for row in rows]) for n, column in enumerate(columns)]
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        self._set_up_printing(sheet, breaks[:-1], sum(widths))

    def _new_style(self, number_format: str) -> Any:
        style = {"num_format": number_format, "align": "left" if number_format == MOMENT else ""}
        return self._book.add_format(style) if number_format else None

    def _set_up_printing(self, sheet: Any, breaks: list[int], width: int) -> None:
        sheet.set_landscape()
        sheet.set_margins(left=0.4, right=0.4, top=0.7, bottom=0.7)
        # A scale, because "fit to page" would override the page breaks.
        sheet.set_print_scale(max(10, min(100, 100 * _PAGE_WIDTH // width)))
        sheet.set_h_pagebreaks(breaks)
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)  # 0 hides none, so they are printed too
        sheet.set_header(f"&L{self._heading}&R&A")
        sheet.set_footer("&CPage &P of &N")


def _width(column: Column, cells: Sequence[Cell]) -> int:
    """Room for the longest cell, and for the filter's button beside the header."""
    texts = (len(cell) for cell in cells if isinstance(cell, str))
    figures = {MOMENT: len("Wed 30 Mar 06:00"), MONEY: len("1,000,000.00")}
    longest = max(len(column.header) + 2, figures.get(column.number_format, 0), *texts)
    return min(_WIDEST, longest + 2)
