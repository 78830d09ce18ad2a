"""Dates and times as people and programs spell them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache

from twin.files.values import WEEKDAYS, AmbiguousError, clock_time, quoted

# In English, German, French, Spanish, Italian, Polish, Dutch, Portuguese and Swedish. Three or more
# letters from the start of any will do.
_MONTHS = (
    "january januari januar jänner janvier enero gennaio styczeń stycznia janeiro",
    "february februari février fevrier febrero febbraio luty lutego fevereiro",
    "march märz mrz mars marzo marzec marca maart mrt março",
    "april avril abril aprile kwiecień kwietnia",
    "may mai mayo maggio maja mei maio",
    "june juni juin junio giugno czerwiec czerwca junho",
    "july juli juillet julio luglio lipiec lipca julho",
    "august augustus augusti août aout agosto sierpień sierpnia",
    "september septembre septiembre settembre wrzesień września setembro",
    "october oktober octobre octubre ottobre październik października outubro",
    "november novembre noviembre listopada novembro",
    "december dezember décembre decembre diciembre dicembre grudzień grudnia dezembro",
)
_WEEKDAYS = (
    *WEEKDAYS,
    "montag",
    "dienstag",
    "mittwoch",
    "donnerstag",
    "freitag",
    "samstag",
    "sonntag",
)
_FIRST_WORD = re.compile(r"([A-Za-z]{2,10})\.?,? +")
_EAST_ASIAN = re.compile(r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})(?!\d)\.?")
_LOCAL = re.compile(r"\d\d?([-/.]) ?\d\d?\1 ?(\d\d|\d{4})\b")
_ISO = re.compile(r"\d{4}[-/]\d\d[-/]\d\d[ T]\d\d:\d\d")
_DAY_AND_TIME = re.compile(r"(.*?)(?:,? +(?:at )?|[T_])(\d\d?(?::\d\d| ?[AaPp]\.?[Mm]).*)")
_OFFSET = re.compile(r"(.*?) ?(?:Z|UTC|GMT|(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?)")
_SERIAL = re.compile(r"\d+(?:[.,]\d+)?")
_EXCEL_EPOCH = datetime(1899, 12, 30)
_YEARS = range(1901, 9999)
_OFFSETS = timedelta(hours=-12), timedelta(hours=14)
_LONGEST = 80  # letters


def moment(text: str, order: str | None = None) -> datetime | date:
    """A date with its time, or a bare date. 03/04/2027 is refused without an `order`."""
    try:
        found = _moment(text, order) if len(text) <= _LONGEST else None
    except AmbiguousError:
        raise
    except (ValueError, OverflowError, OSError):
        found = None
    offset = found.utcoffset() if isinstance(found, datetime) else None
    # Beyond the offsets on earth, 06:00-14:00 is a span of time.
    is_span = offset is not None and not _OFFSETS[0] <= offset <= _OFFSETS[1]
    if found is None or found.year not in _YEARS or is_span:
        raise ValueError(f"{quoted(text)} is not a date")
    return found


def on_day(day: datetime | date, clock: str) -> datetime:
    """The moment that a day in one cell and a time of day in another make together."""
    if isinstance(day, datetime) and day.time() != time() and not clock:
        return day
    if not clock:
        raise ValueError("the time of day is blank")
    try:
        since_midnight, zone = timedelta(seconds=clock_time(clock)), None
    except ValueError:
        since_midnight, zone = _clock(clock)
    own = day.tzinfo if isinstance(day, datetime) else None
    return datetime.combine(day, time(), zone or own) + since_midnight


def instant(value: datetime | date, zone: tzinfo, *, end_of_day: bool = False) -> datetime:
    """The value with a zone. A bare date stands for the start of that day, or for its end."""
    if not isinstance(value, datetime):
        return datetime.combine(value + timedelta(days=end_of_day), time(), zone)
    return value if value.tzinfo else datetime.combine(value, value.time(), zone)


def date_orders(cells: Iterable[str]) -> set[str]:
    """The orders, of dmy and mdy, that some cell can only be read in."""
    found = set()
    for day in {match[0] for cell in cells if (match := _NUMERIC.match(_plain(cell)))}:
        first, second, _ = re.findall(r"\d+", day)
        if len(first) <= 2 and min(int(first), int(second)) <= 12 < max(int(first), int(second)):
            found.add("dmy" if int(first) > 12 else "mdy")
    return found


def is_local(text: str) -> bool:
    """Whether a cell begins like 15/03/2027."""
    return bool(_LOCAL.match(_plain(text)))


def _plain(text: str) -> str:
    """Without a weekday in front, and with 2027年3月15日 as 2027-3-15."""
    word = _FIRST_WORD.match(text)
    if word and any(day.startswith(word[1].lower()) for day in _WEEKDAYS):
        return text[word.end() :]
    return text if text.isascii() else _EAST_ASIAN.sub(r"\1-\2-\3 ", text).strip()


def _moment(text: str, order: str | None) -> datetime | date:
    if _ISO.match(text):  # what long logs mostly have, so it is worth a short cut
        try:
            return datetime.fromisoformat(text.replace("/", "-"))
        except ValueError:
            pass
    if numeric := _NUMERIC.match(text := _plain(text)):
        day, clock = _numeric_day(numeric[0], order), text[numeric.end() :].lstrip(" ,T_-")
    elif _SERIAL.fullmatch(text):
        return _serial(text)
    elif re.fullmatch(r"\d{8}T\d{4}.*", text):
        return datetime.fromisoformat(text)
    else:
        parts = _DAY_AND_TIME.fullmatch(text)
        day, clock = (_worded_day(parts[1]), parts[2]) if parts else (_worded_day(text), "")
    if not clock:
        return day
    try:
        if clock[2:3] == ":":
            return datetime.combine(day, time.fromisoformat(clock))
    except ValueError:
        pass  # the quick way knows only ISO 8601
    since_midnight, zone = _clock(clock)
    return datetime.combine(day, time(), zone) + since_midnight


@lru_cache(maxsize=100_000)
def _clock(text: str) -> tuple[timedelta, tzinfo | None]:
    zone = None
    if offset := _OFFSET.fullmatch(text[:_LONGEST]):
        text, sign, hours, minutes = offset.groups()
        ahead = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
        zone = timezone(-ahead if sign == "-" else ahead) if ahead <= _OFFSETS[1] else None
        text = text if zone else offset[0]
    return timedelta(seconds=clock_time(text)), zone


@lru_cache(maxsize=10_000)
def _numeric_day(text: str, order: str | None) -> date:
    first, second, third = re.findall(r"\d+", text)
    if len(first) == 4 or (order == "ymd" and len(third) <= 2):
        return date(_year(first), int(second), int(third))
    if order not in ("dmy", "mdy"):
        own = date_orders([text])
        # Nobody writes the month first with points.
        if not own and int(first) != int(second) and "." not in text:
            date(_year(third), int(second), int(first))  # no date at all is not ambiguous
            cause = f"{text} may have its day or its month first"
            raise AmbiguousError(cause, "date_order", "dmy", "mdy")
        order = own.pop() if own else "dmy"
    day, month = (first, second) if order == "dmy" else (second, first)
    return date(_year(third), int(month), int(day))


@lru_cache(maxsize=10_000)
def _worded_day(text: str) -> date:
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    day, year = (word for word in words if word.isdigit())
    (name,) = (word for word in words if not word.isdigit() and word not in ("of", "de"))
    (month,) = (
        month
        for month, spellings in enumerate(_MONTHS, start=1)
        if len(name) > 2 and f" {name}" in f" {spellings}"
    )
    if len(day) == 4:
        day, year = year, day
    return date(_year(year), month, int(day))


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 70 else 1900)
    return int(digits)


def _serial(text: str) -> datetime | date:
    """A date that is all digits: Excel's count of days, 20270315, or Unix time."""
    value = float(text.replace(",", "."))
    if 20_000 <= value < 80_000:
        found = _EXCEL_EPOCH + timedelta(seconds=round(value * 86400))
        return found.date() if value.is_integer() else found
    if text.isdigit() and len(text) in (8, 12, 14):
        day = date.fromisoformat(text[:8])
        return datetime.combine(day, time.fromisoformat(text[8:])) if text[8:] else day
    for per_second in (1, 1e3, 1e6, 1e9):
        if 5e8 <= value / per_second < 5e9:
            return datetime.fromtimestamp(value / per_second, UTC)
    raise ValueError(text)
