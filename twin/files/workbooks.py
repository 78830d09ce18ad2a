"""A workbook's sheets as rows of text."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from twin.files import limits
from twin.files.grids import Grid
from twin.files.values import cell_text
from twin.problems import InputError, Problem

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PIECE_BYTES = 1 << 22
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,7})(\d{1,12})"[^>/]{0,200}>')
_FAILED_CELL = re.compile(rb' r="([A-Z]+)(\d+)"[^>]{0,200} t="e"[^>]{0,200}>.{0,9000}?<v>(#[^<]*)')

_Failures = dict[int, dict[int, str]]  # by row and column, from 0


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


class Workbook:
    """An .xlsx, .xlsm, .xlsb, .xls or .ods file. `sheets` has the visible ones first."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self._parts: dict[str, str] = {}
        with self._explained():
            if data.startswith(_ZIP):
                self._archive = zipfile.ZipFile(io.BytesIO(data))
                unpacked = sum(entry.file_size for entry in self._archive.infolist())
                what = "bytes once unpacked"
                limits.require(unpacked, limits.UNPACKED_BYTES, what, file, "save it as CSV")
                self._parts = _sheet_parts(self._archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.sheets = [sheet.name for sheet in sheets]

    def grid(self, name: str) -> Grid:
        source = f"{self.file}, sheet {name}"
        with self._explained():
            failures = self._survey(self._parts[name], source) if name in self._parts else {}
            return Grid(source, self._rows(self._book.get_sheet_by_name(name), failures))

    def _rows(self, sheet: CalamineSheet, failures: _Failures) -> Iterator[list[str]]:
        margin = [""] * (sheet.start[1] if sheet.start else 0)
        # A cell merged downwards, such as a product beside its steps, speaks for all its rows.
        merges = defaultdict(list)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            merges[top].append((left, bottom))
        carried: dict[int, tuple[str, int]] = {}
        with self._explained():
            for number, values in enumerate(sheet.iter_rows()):
                row = [*margin, *map(cell_text, values)]
                carried = {at: merge for at, merge in carried.items() if merge[1] >= number}
                above = {at: text for at, (text, _) in carried.items() if any(row)}
                for at, text in (above | failures.get(number, {})).items():
                    row[at : at + 1] = [text]
                carried |= {at: (row[at], end) for at, end in merges.get(number, ()) if row[at:]}
                yield row

    def _survey(self, part: str, source: str) -> _Failures:
        """Do what calamine does not: refuse a sheet that would fill the memory, and find the
        formulas that failed, which it would pass on as blanks."""
        failures: _Failures = defaultdict(dict)
        rows = columns = 0
        piece = b""
        with self._archive.open(part) as xml:
            while more := xml.read(_PIECE_BYTES):
                piece = piece[-10_000:] + more
                if cells := _FILLED_CELL.findall(piece):
                    letters, numbers = map(set, zip(*cells, strict=True))
                    rows = max(rows, *map(int, numbers))
                    columns = max(columns, *map(_column_number, letters))
                advice = "delete stray cells far below or beside the table, or save it as CSV"
                limits.require(rows * columns, limits.SHEET_CELLS, "cells", source, advice)
                for column, row, error in _FAILED_CELL.findall(piece) if b'"e"' in piece else ():
                    failures[int(row) - 1][_column_number(column) - 1] = error.decode()
        return failures

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, GeneratorExit):
            raise
        except BaseException as error:  # a damaged file can even make calamine's Rust code panic
            advice = "save it again from Excel as .xlsx, without a password"
            cause = f"the workbook cannot be read ({error})"
            raise InputError(Problem(cause, advice, self.file)) from None


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file in an .xlsx archive that holds each sheet."""
    index, links = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not {index, links} <= set(archive.namelist()):
        return {}
    files = {PurePosixPath(name).name: name for name in archive.namelist()}
    targets = {
        link.get("Id"): files.get(PurePosixPath(link.get("Target", "")).name)
        for link in ElementTree.fromstring(archive.read(links))
    }
    return {
        sheet.get("name", ""): part
        for sheet in ElementTree.fromstring(archive.read(index)).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and (part := targets.get(value))
    }


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
