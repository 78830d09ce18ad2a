"""What calamine does not tell of a sheet, found in the file before calamine reads it.

It holds a sheet as one block from its first cell to its last, so a stray cell far away would end
the process for want of memory. It passes on a formula that failed as a blank cell. And it knows
merged cells only in .xlsx and .xls files.
"""

import io
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree

from twin.files import limits
from twin.files.values import NOT_CALCULATED, is_failed_formula

_PIECE_BYTES, _OVERLAP_BYTES = 1 << 22, 10_000
_ROWS_AROUND_A_TABLE = 1_000  # titles, headers and notes
_CELL = rb' r="([A-Z]{1,7})(\d{1,12})"'
_FILLED_CELL = re.compile(_CELL + rb"[^>/]{0,200}>(?!</c>)")
_FAILED_CELL = re.compile(_CELL + rb'[^>]{0,200} t="e"[^>]{0,200}>.{0,9000}?<v>(#[^<]*)', re.DOTALL)
# Programs other than spreadsheets write a formula without its result. An empty text is a result.
_NO_RESULT = rb"(?:<v ?/>|<v></v>)?</c>"
_UNCALCULATED_CELL = re.compile(
    _CELL + rb'(?![^>]{0,200} t="str")[^>/]{0,200}><f[^>]{0,200}(?:/>|>[^<]*</f>)' + _NO_RESULT
)

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

# The records of [MS-XLS] and [MS-XLSB], and the codes of errors that both use.
_XLS_SHEET, _XLS_PASSWORD, _XLS_END = 0x85, 0x2F, 0x0A
_XLS_FORMULA, _XLS_BOOL_OR_ERROR, _XLS_NUMBERS = 0x06, 0x205, 0xBD
_XLS_CELLS = {_XLS_FORMULA, _XLS_BOOL_OR_ERROR, _XLS_NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_XLSB_ROW, _XLSB_CELLS, _XLSB_ERRORS, _XLSB_SHEET, _XLSB_MERGE = 0, range(2, 12), (3, 11), 156, 176
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_OTHER_ERROR = "#VALUE!"


@dataclass
class Survey:
    """Rows and columns count from 0."""

    source: str  # as messages name it
    rows: int = 0
    columns: int = 0
    failures: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    merges: list[tuple[int, int, int]] = field(default_factory=list)  # top, bottom, column

    def reach(self, row: int, column: int) -> None:
        """Take note of a filled cell, and refuse the sheet if that makes it too large."""
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            require_room(self.rows * self.columns, self.source)


def require_room(cells: int, source: str) -> None:
    advice = "delete stray cells far below or beside the table, or save it as CSV"
    limits.require(cells, limits.SHEET_CELLS, "cells", source, advice)


def sheet_source(file: str, sheet: str) -> str:
    return f"{file}, sheet {sheet}"


def of_xlsx(xml: IO[bytes], source: str, most_rows: int) -> Survey:
    survey, piece = Survey(source), b""
    while more := xml.read(_PIECE_BYTES):  # a glance at each piece is enough for most refusals
        _xlsx_rows(more[-_OVERLAP_BYTES:], survey)
    xml.seek(0)
    filled: set[bytes] = set()
    while more := xml.read(_PIECE_BYTES):
        piece = piece[-_OVERLAP_BYTES:] + more
        filled |= _xlsx_rows(piece, survey)
        limits.require(len(filled) - _ROWS_AROUND_A_TABLE, most_rows, "rows", source)
        for column, row, error in _FAILED_CELL.findall(piece) if b'"e"' in piece else ():
            survey.failures[int(row) - 1][_column_index(column)] = error.decode()
        for column, row in _UNCALCULATED_CELL.findall(piece) if b"<f" in piece else ():
            survey.failures[int(row) - 1][_column_index(column)] = NOT_CALCULATED
    return survey


def _xlsx_rows(piece: bytes, survey: Survey) -> set[bytes]:
    """Take note of the filled cells, and return their rows."""
    if not (cells := _FILLED_CELL.findall(piece)):
        return set()
    letters, numbers = map(set, zip(*cells, strict=True))
    survey.reach(max(map(int, numbers)) - 1, max(map(_column_index, letters)))
    return numbers


def _column_index(letters: bytes) -> int:
    return sum((c - ord("A") + 1) * 26**place for place, c in enumerate(letters[::-1])) - 1


def of_xlsb(part: IO[bytes], source: str) -> Survey:
    survey, row = Survey(source), 0
    for kind, body in _xlsb_records(part.read()):
        if kind in _XLSB_CELLS:
            survey.reach(row, column := int.from_bytes(body[:4], "little"))
            if kind in _XLSB_ERRORS:
                survey.failures[row][column] = _ERRORS.get(body[8], _OTHER_ERROR)
        elif kind == _XLSB_ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind == _XLSB_MERGE:
            survey.merges.append(struct.unpack_from("<III", body))
    return survey


def xlsb_links(index: bytes) -> dict[str, str]:
    """The id of the link to each sheet's part, by the sheet's name."""
    links = {}
    for kind, body in _xlsb_records(index):
        if kind == _XLSB_SHEET:
            end = 12 + 2 * int.from_bytes(body[8:12], "little")
            links[body[end + 4 :].decode("utf-16-le")] = body[12:end].decode("utf-16-le")
    return links


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, size = data[at], data[at + 1]
        if kind < 128 and size < 128:
            at += 2
        else:
            kind, at = _seven_bits_a_byte(data, at)
            size, at = _seven_bits_a_byte(data, at)
        yield kind, data[at : (at := at + size)]


def _seven_bits_a_byte(data: bytes, at: int) -> tuple[int, int]:
    """The number, and where it ends."""
    number = 0
    for place, byte in enumerate(data[at : at + 4]):
        number |= (byte & 127) << 7 * place
        if byte < 128:
            return number, at + place + 1
    raise ValueError("a record is cut short")


def of_xls(data: bytes, file: str) -> list[Survey]:
    """Every sheet, in the workbook's order. None if it has a password, which calamine reports."""
    import olefile

    with olefile.OleFileIO(io.BytesIO(data)) as container:
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        stream = container.openstream(name).read() if name else b""
    index = list(_xls_records(stream, 0))
    if any(kind == _XLS_PASSWORD for kind, _ in index):
        return []
    starts = [int.from_bytes(body[:4], "little") for kind, body in index if kind == _XLS_SHEET]
    return [_xls_sheet(stream, start, f"{file}, sheet {n}") for n, start in enumerate(starts, 1)]


def _xls_sheet(stream: bytes, start: int, source: str) -> Survey:
    survey = Survey(source)
    for kind, body in _xls_records(stream, start):
        if kind in _XLS_CELLS:
            row, column = struct.unpack_from("<HH", body)
            survey.reach(row, column + ((len(body) - 12) // 6 if kind == _XLS_NUMBERS else 0))
            if kind == _XLS_BOOL_OR_ERROR and body[7]:
                survey.failures[row][column] = _ERRORS.get(body[6], _OTHER_ERROR)
            elif kind == _XLS_FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                survey.failures[row][column] = _ERRORS.get(body[8], _OTHER_ERROR)
    return survey


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at < len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _XLS_END:
            return
        yield kind, stream[at + 4 : (at := at + 4 + size)]


def of_ods(xml: IO[bytes], file: str) -> list[Survey]:
    """Every sheet, in the workbook's order."""
    surveys, row = [], 0
    for event, element in ElementTree.iterparse(xml, ("start", "end")):
        if element.tag == f"{_TABLE}table" and event == "start":
            surveys.append(Survey(sheet_source(file, element.get(f"{_TABLE}name", ""))))
            row = 0
        elif element.tag == f"{_TABLE}table-row" and event == "end":
            rows = range(row, row := row + _count(element, "rows-repeated"))
            _ods_rows(element, rows, surveys[-1])
            element.clear()
    return surveys


def _ods_rows(cells: ElementTree.Element, rows: range, survey: Survey) -> None:
    column = 0
    for cell in cells:
        columns = range(column, column := column + _count(cell, "columns-repeated"))
        if kind := cell.get(f"{_CALC}value-type") or cell.get(f"{_OFFICE}value-type"):
            survey.reach(rows[-1], columns[-1])
            if (height := _count(cell, "rows-spanned")) > 1:
                survey.merges.append((rows[0], rows[0] + height - 1, columns[0]))
            if kind == "error":
                shown = "".join(cell.itertext())
                failed = dict.fromkeys(columns, shown if is_failed_formula(shown) else _OTHER_ERROR)
                for row in rows:
                    survey.failures[row] |= failed


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
