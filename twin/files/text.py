"""From a file's bytes to its text, whichever program saved it."""

import codecs
import logging
import re
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from twin.files import limits
from twin.files.code_pages import likely_pages
from twin.files.reading import Reading
from twin.problems import InputError, Problem, did_you_mean

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = re.compile(rb"[\0-\x08\x0e-\x19]")
_SAMPLE_BYTES = 1_000_000


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        limits.require(size := path.stat().st_size, limit, "bytes", str(path))
        with path.open("rb") as file:
            data = file.read() if size else _to_the_end(file, limit)
    except FileNotFoundError:
        beside = (other.name for other in path.parent.glob("*"))
        advice = did_you_mean(path.name, beside, "check the path")
        raise InputError(Problem("there is no such file", advice, str(path))) from None
    except OSError as error:
        advice = "name a file" if path.is_dir() else "close any program that holds it"
        cause = f"it cannot be read ({error.strerror})"
        raise InputError(Problem(cause, advice, str(path))) from None
    limits.require(len(data), limit, "bytes", str(path))
    return data


def _to_the_end(pipe: BinaryIO, limit: int) -> bytes:
    """A pipe has no size. Asking for the whole limit at once would set that much memory aside."""
    pieces = iter(lambda: pipe.read(_SAMPLE_BYTES), b"")
    return b"".join(islice(pieces, limit // _SAMPLE_BYTES + 1))


def read_text(path: Path) -> str:
    """The text of a small file, such as settings, with plain line ends."""
    data = read_bytes(path, limits.SMALL_FILE_BYTES)
    text = data.decode(encoding_of(data, str(path), None))
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def encoding_of(data: bytes, file: str, reading: Reading | None) -> str:
    """An encoding that decodes all of the data. A guess among code pages is logged.

    Only for a table, which has a `reading`, can the user name the encoding.
    """
    remedy = "save it as CSV UTF-8" if reading else "save it as UTF-8"
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    stated = marked or _unmarked_utf16(data)
    if not stated and len(_BINARY.findall(data[:4096])) > len(data[:4096]) / 20:
        raise InputError(Problem("it is not a text file", remedy, file))
    given = reading and reading.encoding
    for encoding in [stated] if stated else ["utf-8", given]:
        if encoding and _decodes(data, encoding):
            return encoding
    if stated or given:
        raise InputError(Problem(f"it is not valid {stated or given}", remedy, file))
    sample = _accented_lines(data)
    if _mostly_utf8(sample):
        row = data.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        cause = "the file is UTF-8, but a letter here is in another encoding"
        raise InputError(Problem(cause, f"type it again and {remedy}", file, row))
    pages = [page for page in likely_pages(sample) if _decodes(data, page)]
    if reading:
        remedy += ", or " + reading.how_to_give("encoding", *(pages if pages[1:] else ["NAME"]))
    shown = " or ".join(f"{page} ({_example(sample, page)})" for page in pages)
    if len(pages) != 1:
        cause = f"its text may be {shown}" if pages else "it is not text in any usual encoding"
        raise InputError(Problem(cause, remedy, file))
    logging.getLogger(__name__).warning("%s: read as %s; if that is wrong, %s", file, shown, remedy)
    return pages[0]


def _decodes(data: bytes, encoding: str) -> bool:
    """Tried a piece at a time, as the text may take four times the memory of its bytes."""
    pieces = (data[at : at + _SAMPLE_BYTES] for at in range(0, len(data), _SAMPLE_BYTES))
    try:
        for _ in codecs.iterdecode(pieces, encoding):
            pass
    except UnicodeError:
        return False
    return True


def _example(sample: bytes, page: str) -> str:
    """A few words by which a user can tell whether the page is the right one."""
    words = re.split(r'[\s,;"|]+', sample[:10_000].decode(page, "ignore"))
    return ", ".join([word[:20] for word in dict.fromkeys(words) if not word.isascii()][:3])


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 4 > 10 * head[low::2].count(0):
            return encoding
    return None


def _accented_lines(data: bytes) -> bytes:
    found = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, found.start()) + 1 if found else 0
    lines = data[start : start + _SAMPLE_BYTES].splitlines()
    if len(data) > start + _SAMPLE_BYTES:  # the last may end within a character
        lines = lines[:-1] or lines
    return b"\n".join([line for line in lines if not line.isascii()][:1000])


def _mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="replace")
    broken = text.count("\ufffd")
    return sum(not letter.isascii() for letter in text) - broken > broken
