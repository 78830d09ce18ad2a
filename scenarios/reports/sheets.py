"""Tables on the sheets of a workbook, set up to be read on screen and to be printed."""

from collections.abc import Iterable, Sequence
from functools import cache
from io import BytesIO
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from scenarios.reports.sheet_xml import Body, Cell, filled

MOMENT = "ddd d mmm hh:mm"
MONEY = "#,##0.00"
SHARE = "0%"
WHOLE = "0"

_MOST_ROWS = 1_048_575  # what Excel holds under a header
_WIDEST = 60
_PAGE_WIDTH = 124  # in characters, what both A4 and Letter hold on their sides
_LONGEST_HEADING = 100  # Excel allows 255 characters, and each & counts twice
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#E4E7EB"}


class Column(NamedTuple):
    header: str
    number_format: str = ""


class Sheets:
    def __init__(self, heading: str) -> None:
        self._frame = BytesIO()
        self._book = Workbook(self._frame, {"in_memory": True})
        self._heading = heading[:_LONGEST_HEADING].replace("&", "&&")
        self._style = cache(self._new_style)
        self._bodies: list[tuple[Sequence[Sequence[Cell]], list[Any]]] = []

    def add(
        self, name: str, columns: Sequence[Column], pages: Iterable[Sequence[Sequence[Cell]]]
    ) -> None:
        """Add a sheet. Each of the `pages` is a run of rows that begins on a new sheet of paper."""
        rows: list[Sequence[Cell]] = []
        breaks = []
        for page in pages:
            rows += page
            breaks.append(len(rows) + 1)
        if len(rows) > _MOST_ROWS:
            notice = f"{len(rows) - _MOST_ROWS + 1:,} more rows do not fit; see schedule.csv"
            rows[_MOST_ROWS - 1 :] = [[notice, *[None] * (len(columns) - 1)]]
        cells = list(zip(*rows, strict=True)) or [()] * len(columns)
        styles = [self._style(column.number_format, header=False) for column in columns]
        self._bodies.append((cells, styles))

        sheet = self._book.add_worksheet(name)
        widths = list(map(_width, columns, cells))
        for place, column in enumerate(columns):
            sheet.set_column(place, place, widths[place], styles[place])
            sheet.write_string(
                0, place, column.header, self._style(column.number_format, header=True)
            )
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # 007 is a name
        self._set_up_printing(sheet, [at for at in breaks if at <= len(rows)], sum(widths))

    def finished(self) -> bytes:
        self._book.close()  # which numbers the styles
        bodies = [
            Body(cells, [style.xf_index for style in styles]) for cells, styles in self._bodies
        ]
        return filled(self._frame.getvalue(), bodies)

    def _new_style(self, number_format: str, *, header: bool) -> Any:
        """Figures stand clear of the filter's button, and of the text in the next column."""
        is_figure = number_format not in ("", MOMENT)
        place = {"align": "right", "indent": 2} if is_figure else {"align": "left"}
        look = _HEADER if header else {"num_format": number_format or "General"}
        return self._book.add_format(place | look)

    def _set_up_printing(self, sheet: Any, breaks: list[int], width: int) -> None:
        sheet.set_landscape()
        sheet.set_margins(left=0.4, right=0.4, top=0.7, bottom=0.7)
        if breaks:  # "fit to page" would override them
            sheet.set_print_scale(max(10, min(100, 100 * _PAGE_WIDTH // width)))
            sheet.set_h_pagebreaks(breaks)
        else:
            sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)  # 0 hides none, so they are printed too
        sheet.set_header(f"&L{self._heading}&R&A")
        sheet.set_footer("&CPage &P of &N")


def _width(column: Column, cells: Sequence[Cell]) -> int:
    """Room for the longest cell, and for the filter's button beside the header."""
    texts = (len(cell) for cell in set(cells) if isinstance(cell, str))
    figures = {MOMENT: len("Wed 30 Mar 06:00"), MONEY: len("1,000,000.00")}
    longest = max(len(column.header) + 2, figures.get(column.number_format, 0), *texts)
    return min(_WIDEST, longest + 2)
