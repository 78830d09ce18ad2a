"""From a file's bytes to its text, whichever program saved it."""

import codecs
import logging
import re
from pathlib import Path

from twin.files import limits
from twin.files.reading import Reading
from twin.problems import InputError, Problem, did_you_mean

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A few accented names are too little for statistics. But under the right code page, and seldom
# under another, their letters all belong to one language.
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľĺňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıi̇öşüâ",),  # noqa: RUF001
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_SIGNS = set("€£°µ±×²³§–—‘’“”„…«»·Ø\xa0")  # noqa: RUF001
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}")
_CYRILLIC_WORD = re.compile("[\\u0401-\\u042f]*[\\u0430-\\u0457№«»–]*")
_BINARY = re.compile(rb"[\0-\x08\x0e-\x19]")
_ENOUGH_LETTERS = 400  # for statistics
_SAMPLE_BYTES = 1_000_000


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        limits.require(path.stat().st_size, limit, "bytes", str(path))
        with path.open("rb") as file:
            data = file.read(limit + 1)  # a pipe has no size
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


def read_text(path: Path, reading: Reading | None = None) -> str:
    """The text of a small file, such as settings, with plain line ends."""
    data = read_bytes(path, limits.SMALL_FILE_BYTES)
    text = data.decode(encoding_of(data, str(path), reading or Reading()))
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def encoding_of(data: bytes, file: str, reading: Reading) -> str:
    """An encoding that decodes all of the data. A guess among code pages is logged."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    stated = marked or _unmarked_utf16(data)
    if not stated and len(_BINARY.findall(data[:4096])) > len(data[:4096]) / 20:
        raise InputError(Problem("it is not a text file", "save it as CSV or .xlsx", file))
    for encoding in [stated] if stated else ["utf-8", reading.encoding]:
        if encoding and _decoded(data, encoding) is not None:
            return encoding
    sample = b"" if stated or reading.encoding else _accented_lines(data)
    if _mostly_utf8(sample):
        row = data.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        cause = "the file is UTF-8, but a letter here is in another encoding"
        raise InputError(Problem(cause, "type it again and save as CSV UTF-8", file, row))
    guess = _code_page(sample) if sample else None
    advice = f"save it as CSV UTF-8, or {reading.how_to_give('encoding', 'NAME')}"
    if guess is None or _decoded(data, guess) is None:
        cause = f"it is not valid {stated or reading.encoding or 'text in any usual encoding'}"
        raise InputError(Problem(cause, advice, file))
    logging.getLogger(__name__).warning(
        "%s: read as %s; if names look wrong, %s", file, guess, advice
    )
    return guess


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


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
    return b"\n".join([line for line in lines if not line.isascii()][:1000])


def _mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="replace")
    broken = text.count("\ufffd")
    return sum(not letter.isascii() for letter in text) - broken > broken


def _code_page(sample: bytes) -> str | None:
    strays = {}
    for page, alphabets in _ALPHABETS.items():
        if text := _decoded(sample, page):
            letters = {c for c in "".join(set(text) - _SIGNS).lower() if not c.isascii()}
            strays[page] = min(len(letters - set(alphabet)) for alphabet in alphabets)
    if _FOREIGN_WORD.search(sample) and min(strays.values(), default=1):
        return _other_script(sample)
    # Names from several Western languages are likelier than a near fit to another page.
    return next((page for page, count in strays.items() if not count), next(iter(strays), None))


def _other_script(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    if sum(byte > 127 for byte in sample) < _ENOUGH_LETTERS:
        words = re.findall(r"[^\x00-\x7f]+", _decoded(sample, "cp1251") or "")
        if words and all(map(_CYRILLIC_WORD.fullmatch, words)):
            return "cp1251"
        if re.fullmatch(rb"([\0-\x7f]|[\xb0-\xc8][\xa1-\xfe])*", sample):  # all Hangul
            return "cp949"
        if _decoded(sample, "gb2312"):
            return "gbk"
    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else None
