"""A workbook's sheets as rows of text."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import chain, repeat
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from twin.files import limits, surveys
from twin.files.grids import Grid
from twin.files.surveys import Survey, sheet_source
from twin.files.values import cell_text
from twin.problems import InputError, Problem

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS_LENGTH = re.compile(r"PT(\d{1,9})H(\d\d)M(\d\d(?:\.\d+)?)S")
_MAC_ZERO = datetime(1904, 1, 1)  # of a workbook in the 1904 date system


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


class Workbook:
    """An .xlsx, .xlsm, .xlsb, .xls or .ods file. `sheets` has the `hidden` ones last."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self._parts: dict[str, str] = {}
        with self._explained():
            surveyed = self._unzip(data) if data.startswith(_ZIP) else surveys.of_xls(data, file)
            # calamine reads every sheet of an .xls or .ods file as it opens it.
            surveys.require_room(sum(sheet.rows * sheet.columns for sheet in surveyed), file)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._surveys = dict(zip(self._book.sheet_names, surveyed, strict=False))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}
        self.sheets = sorted((sheet.name for sheet in sheets), key=self.hidden.__contains__)

    def grid(self, name: str, most_rows: int = limits.ROWS) -> Grid:
        source = sheet_source(self.file, name)
        with self._explained():
            survey = self._survey(name, source, most_rows)
            return Grid(source, self._rows(self._book.get_sheet_by_name(name), survey))

    def _unzip(self, data: bytes) -> list[Survey]:
        self._archive = archive = zipfile.ZipFile(io.BytesIO(data))
        unpacked = sum(entry.file_size for entry in archive.infolist())
        what = "bytes once unpacked"
        limits.require(unpacked, limits.UNPACKED_BYTES, what, self.file, "save it as CSV")
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as xml:
                return surveys.of_ods(xml, self.file)
        self._parts = _sheet_parts(archive)
        return []

    def _survey(self, name: str, source: str, most_rows: int) -> Survey:
        if name not in self._parts:
            return self._surveys[name]
        with self._archive.open(self._parts[name]) as part:
            if part.name.endswith(".bin"):
                return surveys.of_xlsb(part, source)
            return surveys.of_xlsx(part, source, most_rows)

    def _rows(self, sheet: CalamineSheet, survey: Survey) -> Iterator[list[str]]:
        margin = [""] * (sheet.start[1] if sheet.start else 0)
        # A cell merged downwards, such as a product beside its steps, speaks for all its rows.
        merges = defaultdict(list)
        told = ((top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ())
        for top, bottom, column in chain(survey.merges, told):
            merges[top].append((column, bottom))
        carried: dict[int, tuple[str, int]] = {}
        beyond = max(survey.failures, default=-1) - (sheet.end[0] if sheet.end else -1)
        with self._explained():
            rows = chain(sheet.iter_rows() if sheet.end else (), repeat([], beyond))
            for number, values in enumerate(rows):
                row = [*margin, *map(_text, values)] if values.count("") < len(values) else []
                carried = {at: merge for at, merge in carried.items() if merge[1] >= number}
                above = {at: text for at, (text, _) in carried.items() if row}
                for at, text in (above | survey.failures.get(number, {})).items():
                    row += [""] * (survey.columns - len(row))
                    row[at] = text
                carried |= {at: (row[at], end) for at, end in merges.get(number, ()) if row[at:]}
                yield row

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, GeneratorExit, MemoryError):
            raise
        except BaseException as error:  # a damaged file can even make calamine's Rust code panic
            advice = "save it again from Excel as .xlsx, without a password"
            cause = f"the workbook cannot be read ({error})"
            raise InputError(Problem(cause, advice, self.file)) from None


def _text(value: object) -> str:
    """A cell as the sheet shows it, without the quirks of how it is stored."""
    if isinstance(value, float):
        if not value.is_integer():  # Excel shows 15 digits, so that 1.1 * 100 is a whole number
            value = float(f"{value:.15g}")
    elif isinstance(value, str):
        if value.startswith("PT") and (length := _ODS_LENGTH.fullmatch(value)):
            hours, minutes, seconds = map(float, length.groups())
            value = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    elif isinstance(value, date) and value.year == _MAC_ZERO.year:  # a length of a day or more
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = moment - _MAC_ZERO
    return cell_text(value)


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file in an .xlsx or .xlsb archive that holds each sheet."""
    files = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def part(ending: str) -> str:
        return next((name for key, name in files.items() if f"/{key}".endswith(ending)), "")

    index = next(filter(part, ("/workbook.xml", "/workbook.bin")), None)
    if index is None:
        raise ValueError("it is an archive of other files")
    if index.endswith(".bin"):
        links = surveys.xlsb_links(archive.read(part(index)))
    else:
        sheets = ElementTree.fromstring(archive.read(part(index))).iterfind(".//{*}sheet")
        links = {s.get("name", ""): v for s in sheets for k, v in s.items() if k.endswith("}id")}
    relations = archive.read(part(f"{index}.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(relations)}
    return {name: part("/" + targets[link].lower().lstrip("./")) for name, link in links.items()}
