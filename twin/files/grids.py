"""A CSV file or a sheet as rows of text, before anything is known of its table."""

import csv
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from twin.files import limits
from twin.files.reading import Reading
from twin.files.text import encoding_of
from twin.files.values import cell_text
from twin.problems import InputError, Problem

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SEPARATORS = "\t;,|"  # the earlier wins a tie, as commas may be decimal and bars may be lists
_SAMPLE_LINES = 60
_PIECE_BYTES = 1 << 22


class Grid(NamedTuple):
    source: str  # as messages name it
    rows: Iterator[list[str]]
    separator: str = ""  # blank for a sheet


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def text_grid(data: bytes, file: str, reading: Reading) -> Grid:
    limits.require(max(data.count(b"\n"), data.count(b"\r")), limits.ROWS, "rows", file)
    lines = io.TextIOWrapper(io.BytesIO(data), encoding_of(data, file, reading), newline="")
    sample = list(islice(lines, _SAMPLE_LINES))
    lines.seek(0)
    stated = re.match(r'"?sep=(.)"?\s*$', sample[0]) if sample else None
    separator = stated[1] if stated and stated[1] in _SEPARATORS else _separator(sample)
    limits.require(data.count(separator.encode()), limits.CELLS, "cells", file)
    return Grid(file, _records(lines, separator, file), separator)


def _separator(lines: list[str]) -> str:
    """The one that splits most lines into the same number of cells."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip()]
    if lines[1:] and all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in lines[1:]):
        return "," if "," in lines[0] else ";"  # one column, with decimal commas

    def agreement(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return counts.total() + max(counts.values(), default=0)

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) else ","


def _records(lines: Iterator[str], separator: str, file: str) -> Iterator[list[str]]:
    # Strict, or a quotation mark left open would swallow the rows below it.
    records = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    row = 0
    try:
        for record in records:
            row += 1
            yield record
    except csv.Error as error:
        cause = f"a quotation mark is left open or misplaced, or a cell is far too long ({error})"
        advice = 'put such a cell in quotes, and double any " inside it'
        raise InputError(Problem(cause, advice, file, row + 1)) from None


class Workbook:
    """The sheets of an .xlsx, .xlsm, .xlsb, .xls or .ods file."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        try:
            if data.startswith(_ZIP):
                _require_modest(zipfile.ZipFile(io.BytesIO(data)), file)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            raise self._unreadable(error) from None
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.sheets = [sheet.name for sheet in sheets]

    def grid(self, sheet: str) -> Grid:
        try:
            rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        except (CalamineError, ValueError, OverflowError) as error:
            raise self._unreadable(error) from None
        return Grid(f"{self.file}, sheet {sheet}", ([*map(cell_text, row)] for row in rows))

    def _unreadable(self, error: Exception) -> InputError:
        advice = "save it again from Excel as .xlsx, without a password"
        return InputError(Problem(f"the workbook cannot be read ({error})", advice, self.file))


def _require_modest(archive: zipfile.ZipFile, file: str) -> None:
    """Refuse a small file that would fill the memory once unpacked."""
    unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.require(unpacked, limits.UNPACKED_BYTES, "bytes once unpacked", file, "save it as CSV")
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            rows = columns = 0
            with archive.open(name) as sheet:
                while piece := sheet.read(_PIECE_BYTES):
                    # Only cells with a content count: formatting alone takes no room.
                    cells = re.findall(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>', piece)
                    rows = max([rows, *(int(row) for _, row in cells[-1:])])
                    columns = max([columns, *map(_column_number, {name for name, _ in cells})])
                    advice = "delete stray cells far below or beside the table, or save it as CSV"
                    limits.require(
                        rows * columns, limits.SHEET_CELLS, "cells a sheet", file, advice
                    )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
