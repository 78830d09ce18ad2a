"""What one cell says: a number, a length of time, a time of day, a list, weekdays.

Every cell is text. A parser that cannot read one raises ValueError, with words fit for the user.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from twin.clock import DAY, HOUR, MINUTE

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
NOT_CALCULATED = "#NOT_CALCULATED!"  # stands for a formula that was saved without its result

_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff")
_EXCEL_ZERO = datetime(1899, 12, 31)
_FAILED_FORMULA = re.compile(r"#(N/[ABD]|NV|[¡¿]?[^\W\da-z]{3,}(/0)?[!?])")  # in Excel's languages
_RANGE = re.compile(r"[-–—]|\bto\b")
CURRENCY = r"(?:[ACR]|US)?\$|[€£¥₹₩₽₺]|zł|Kč|kr\.?|Ft|lei|CHF|EUR|USD|GBP|PLN|CZK|[DN][KO]K|SEK"
_DECORATION = re.compile(rf"^(?:{CURRENCY})|(?:{CURRENCY})$|(?<=\d)[\s'’](?=\d{{3}}(?!\d))")
_NUMBERS = {
    "point": re.compile(r"[-+]?([1-9]\d{0,2}(,\d\d\d?)*,\d{3}|\d*)(\.\d*)?([eE][-+]?\d+)?"),
    "comma": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)?"),
}
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_ELAPSED = re.compile(
    r"(?:(\d{1,9}) ?(?:days?|d),? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?"
)
_AMOUNT = re.compile(
    r"([\d.,]{1,30}) ?(d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?)\.? ?"
)
_UNITS = {"d": DAY, "h": HOUR, "m": MINUTE, "s": 1}
_TIME_UNIT = re.compile(r"(days?|d|h|hrs?|hours?|mins?|minutes?|s|secs?|seconds?)\.?(/\w+)?")
_OTHER_UNIT = re.compile(
    rf"({CURRENCY}|pcs?|pieces?|ea|stk|%|°[CF]|[kmµ]?[AVWgm]|kWh|k?Hz|rpm|ppm|dBA?|m?bar|ms)"
    r"(/\w+)?|[dmy]{2,4}[-./][-dmy./]+( [hms:]+)?|hh?:mm(:ss)?",
    re.IGNORECASE,
)
# How Excel, Access and SQL export a time or a length: after the day from which they count.
_DAY_ZERO = re.compile(r"^(1899-12-3[01]|3[01][./]12[./]1899|12/3[01]/1899|1900-01-00)[ T]")
_CLOCK = re.compile(r"(\d\d?)(?:[:.h](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)?")


class Exact(str):
    """A number that a workbook stored as one, so that its point is surely a decimal point."""

    __slots__ = ()


class AmbiguousError(ValueError):
    """A cell that has two readings, of which nothing in its table picks one."""

    def __init__(self, cause: str, setting: str, *choices: str) -> None:
        super().__init__(cause)
        self.setting, self.choices = setting, choices


def tidy(text: str) -> str:
    """Text without the differences that nobody can see: padding, odd spaces, composed accents."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").strip()


def header_key(header: str) -> str:
    """What is left of a header without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


def is_failed_formula(text: str) -> bool:
    """Whether a cell holds what a spreadsheet shows in place of a result, such as #N/A."""
    return text[:1] == "#" and bool(_FAILED_FORMULA.fullmatch(text))


def cell_text(value: object) -> str:
    """The cell that spells a value from a workbook, from TOML or from Python."""
    match value:
        case None:
            return ""
        case Exact():
            return value
        case str():
            return tidy(value)
        case int() if value.bit_length() > 1000:  # Python declines to spell far longer ones
            return "inf"
        case float():
            whole = value.is_integer() and abs(value) < 1e16
            return str(int(value)) if whole else Exact(repr(float(value)))
        case date() | time() | timedelta():
            return _time_text(value)
        case list() | tuple():
            return "|".join(map(cell_text, value))
    return str(value)


def _time_text(value: date | time | timedelta) -> str:
    if isinstance(value, date) and value.year <= 1900:  # Excel shows 54:05 as 2 January 1900
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = max(moment.replace(tzinfo=None) - _EXCEL_ZERO, timedelta())
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), MINUTE)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return value.isoformat(" ") if isinstance(value, datetime) else value.isoformat()


def number(text: str, decimal: str | None = "point") -> float:
    """A finite number. `decimal` settles 1,234 and 1.234, which are refused without it."""
    if text.isdecimal() and len(text) < 300:
        return float(text)
    bare = text if isinstance(text, Exact) else _bare(text)
    if bare == "-" != text:  # the accounting format shows zero as $ -
        return 0.0
    marks = [mark for mark, form in _NUMBERS.items() if form.fullmatch(bare.removesuffix("%"))]
    if _TWO_READINGS.fullmatch(bare) and not isinstance(text, Exact):
        if decimal is None:
            cause = f"the mark in {text} may set off thousands or decimals"
            raise AmbiguousError(cause, "decimal", "point", "comma")
        marks = [decimal]
    if marks and any(map(str.isdigit, bare)):
        thousands = "," if marks[0] == "point" else "."
        digits = bare.removesuffix("%").replace(thousands, "").replace(",", ".")
        value = _finite(digits)
        if value is not None:
            return value / 100 if bare.endswith("%") else value
    raise ValueError(f"{quoted(text)} is not a number")


def _finite(digits: str) -> float | None:
    try:
        value = float(digits)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _bare(text: str) -> str:
    bare = _DECORATION.sub("", unicodedata.normalize("NFKC", text)).strip()
    return bare.replace("−", "-").replace(" %", "%")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    found = set()
    for cell in cells:
        if ("," in cell or "." in cell) and not isinstance(cell, Exact):
            bare = _bare(cell)
            marks = [mark for mark, form in _NUMBERS.items() if form.fullmatch(bare)]
            if len(marks) == 1 and len(bare) > 1:
                found.add(marks[0])
    return found


def duration(text: str, unit: int = MINUTE, decimal: str | None = "point") -> float:
    """A length of time, in units of `unit` seconds: 90, 1:30 (hours and minutes) or 1 h 30 min."""
    if text.startswith("1900-0"):  # how Excel exports a length of a day or more
        with suppress(ValueError):
            text = cell_text(datetime.fromisoformat(text))
    lower = _DAY_ZERO.sub("", text).lower()
    if elapsed := _ELAPSED.fullmatch(lower):
        days, hours, minutes, seconds = (
            float((part or "0").replace(",", ".")) for part in elapsed.groups()
        )
        return (days * DAY + hours * HOUR + minutes * MINUTE + seconds) / unit
    if re.fullmatch(f"(?:{_AMOUNT.pattern}){{1,4}}", lower):
        amounts = re.findall(r"([\d.,]*\d) ?([dhms])", lower)
        if amounts:
            return sum(number(amount, decimal) * _UNITS[name] for amount, name in amounts) / unit
    return number(text, decimal)


def is_unit(text: str) -> bool:
    """Whether a text is a usual unit, or a pattern such as dd.mm.yyyy."""
    return bool(time_unit(text) or _OTHER_UNIT.fullmatch(text))


def time_unit(text: str) -> int | None:
    """The seconds in a unit such as `min` or `h/pc`, if it is one of time."""
    return _UNITS[text.lower()[0]] if _TIME_UNIT.fullmatch(text.lower()) else None


def clock_text(text: str) -> str:
    """A time of day that needs no `Exact` to be understood: a workbook's 0.25 is not 00:25."""
    return f"{float(text):.9f}" if isinstance(text, Exact) and 0 < float(text) < 1 else text


def clock_time(text: str) -> float:
    """Seconds since midnight, up to 24:00."""
    if re.fullmatch(r"0[.,]\d{3,}", text := clock_text(text)):
        return round(number(text) * DAY)  # Excel's time without its format: a part of a day
    bare = _DAY_ZERO.sub("", text).removeprefix("1900-01-01 ").lower().removesuffix("uhr")
    if found := _CLOCK.fullmatch(" ".join(bare.split())):
        hours, minutes, half = int(found[1]), int(found[2] or 0), found[4]
        seconds = float((found[3] or "0").replace(",", "."))
        if half:
            hours = hours % 12 + 12 * (half == "p") if hours <= 12 else 99
        since_midnight = hours * HOUR + minutes * MINUTE + seconds
        if minutes < 60 and seconds < 60 and since_midnight <= DAY:
            return since_midnight
    raise ValueError(f"{quoted(text)} is not a time of day")


def names(text: str) -> tuple[str, ...]:
    """The items of a list such as `setter|operator`, each once."""
    return tuple(dict.fromkeys(item for part in text.split("|") if (item := part.strip())))


def range_ends(text: str) -> list[str]:
    """The parts of `Mon-Fri` or `10:00 to 10:20`."""
    return [end.strip() for end in _RANGE.split(text)]


def weekdays(text: str) -> frozenset[int]:
    """The days of `Mon-Fri`, `Sun-Thu` or `Sat|Sun`. Monday is 0."""
    days: set[int] = set()
    for part in filter(str.strip, re.split(r"[|,;]", text.lower())):
        ends = [_weekday(name.rstrip(".")) for name in range_ends(part)]
        if len(ends) > 2:
            raise ValueError(f"{quoted(part)} is not a range of days")
        days.update((ends[0] + n) % 7 for n in range((ends[-1] - ends[0]) % 7 + 1))
    if not days:
        raise ValueError(f"{quoted(text)} names no day")
    return frozenset(days)


def _weekday(name: str) -> int:
    for index, day in enumerate(WEEKDAYS):
        if len(name) > 1 and day.startswith(name):
            return index
    raise ValueError(f"{quoted(name)} is not a day of the week")


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
