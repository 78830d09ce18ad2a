"""Writing that loses nothing: a file is replaced whole or not at all, and never an input."""

import csv
import io
import logging
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any, Final

from twin.problems import InputError, Problem

# What a spreadsheet would take for a formula, or for one that an apostrophe already guards.
_FORMULA = re.compile(r"'*[=+\-@].", re.DOTALL)
_SIGNED_NUMBER = re.compile(r"[-+][\d.]+(e[-+]?\d+)?")
_HELD = (
    "close it in Excel or whatever holds it open, see that it is not read-only, or write elsewhere"
)


def guarded(cell: str) -> str:
    """A CSV cell that no spreadsheet runs as a formula. The table reader takes the guard off."""
    return f"'{cell}" if _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def csv_bytes(headers: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    # With one column, no comma shows that a semicolon in a name is not the separator.
    quoting: Final = csv.QUOTE_ALL if len(headers) == 1 else csv.QUOTE_MINIMAL
    csv.writer(text, lineterminator="\n", quoting=quoting).writerows(
        [guarded("" if cell is None else str(cell)) for cell in row] for row in [headers, *rows]
    )
    # Excel needs the mark to read accents. Other programs are happier without it.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def write_csv(
    path: Path,
    headers: Sequence[str],
    rows: Iterable[Iterable[object]],
    inputs: Iterable[Path] = (),
) -> None:
    write_files({path: csv_bytes(headers, rows)}, inputs)


def write_text(path: Path, text: str, inputs: Iterable[Path] = ()) -> None:
    write_files({path: text.encode("utf-8")}, inputs)


@contextmanager
def workbook(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Any]:
    """An XlsxWriter workbook that lands at `path` if the block ends well. Fill it with `put`."""
    import xlsxwriter

    content = io.BytesIO()
    options = {
        "in_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "remove_timezone": True,
        "nan_inf_to_errors": True,
        "default_date_format": "yyyy-mm-dd hh:mm",
    }
    book = xlsxwriter.Workbook(content, options)
    yield book
    book.close()
    write_files({path: content.getvalue()}, inputs)


def put(
    sheet: Any, row: int, column: int, value: str | float | date | None, style: Any = None
) -> None:
    """Write a cell. Text stays text, which XlsxWriter's own `write` does not promise of {=1+1}."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, str):
        sheet.write_string(row, column, value, style)
    elif isinstance(value, date | datetime):
        sheet.write_datetime(row, column, value, style)
    else:
        sheet.write_number(row, column, value, style)


def require_writable(paths: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Refuse now what could not be written later, so that no long search is wasted."""
    sources = [Path(source) for source in inputs if Path(source).exists()]
    for path in paths:
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise InputError(Problem("it is a file, not a folder", "choose another", str(folder)))
        if not os.access(folder, os.W_OK):
            raise InputError(Problem("it is read-only", "write somewhere else", str(folder)))
        if not path.exists():
            continue
        if not path.is_file():
            raise InputError(
                Problem("it is not an ordinary file", "choose another name", str(path))
            )
        if any(map(path.samefile, sources)):
            cause = "it is an input, and would be overwritten"
            raise InputError(Problem(cause, "write somewhere else", str(path)))
        with _explained(path):
            path.open("r+b").close()


def write_files(contents: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write files that belong together. None is replaced until all are safely on the disk."""
    require_writable(contents, inputs)
    places = {path: path.resolve() for path in contents}  # so that a link stays one
    drafts = {path: places[path].with_name(f".{secrets.token_hex(6)}.part") for path in contents}
    try:
        for path, draft in drafts.items():
            with _explained(path):
                _write_draft(draft, contents[path], places[path])
        for path, draft in drafts.items():
            with _explained(path):
                draft.replace(places[path])
            _warn_if_open(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _write_draft(draft: Path, content: bytes, place: Path) -> None:
    draft.parent.mkdir(parents=True, exist_ok=True)
    draft.write_bytes(content)
    with draft.open("r+b") as file:
        os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
    with suppress(OSError):  # the file may be new, or its disk may have no modes
        shutil.copymode(place, draft)


def _warn_if_open(path: Path) -> None:
    """Only Windows guards an open file. Elsewhere, Excel and LibreOffice leave a sign beside it."""
    signs = (f"~${path.name}", f".~lock.{path.name}#")
    with suppress(OSError):  # the sign's name may be too long to exist
        if any(path.with_name(sign).exists() for sign in signs):
            message = "%s seems to be open in a spreadsheet: close it unsaved, and open it again"
            logging.getLogger(__name__).warning(message, path)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        held = isinstance(error, PermissionError) and path.is_file()
        advice = _HELD if held else "write somewhere else"
        cause = f"it cannot be written ({error.strerror})"
        raise InputError(Problem(cause, advice, str(path))) from None
