"""The kinds of column in a plant's tables: how each reads a cell, and how it spells a value."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, Literal

from twin.clock import DAY, HOUR, MINUTE, Clock
from twin.files import dates, limits, values
from twin.files.names import has_lost_digits
from twin.plant import Span

_LARGEST = 1e12
_LONGEST_NAME = 1000


@dataclass(frozen=True)
class Kind:
    """`read` raises ValueError for a bad cell, and `advice` then says what a good one is like."""

    read: Callable[[str, Clock], Any]
    spell: Callable[[Any, Clock], str] = lambda value, _: values.cell_text(value)
    advice: str = ""
    holds: Literal["text", "list", "number", "length", "moment"] = "text"
    unit: int = MINUTE  # of a length
    choices: Sequence[str] = ()


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    explanation: str
    blank: str | None = None  # what a blank cell means; none: it must be filled
    field: str = ""  # of the record, where that is not named as the column
    names: tuple[str, ...] = ()  # the tables of which a cell names a row

    @property
    def required(self) -> bool:
        return self.blank is None

    @property
    def attribute(self) -> str:
        return self.field or self.name

    @property
    def help(self) -> str:
        return f"{self.explanation}. " + ("Required." if self.required else f"Blank: {self.blank}.")


def _within(text: str, value: float, least: float, most: float) -> float:
    if not least <= value <= most:
        raise ValueError(f"{text} is too {'small' if value < least else 'large'}")
    return value


def _number(least: float, advice: str, most: float = _LARGEST) -> Kind:
    def read(text: str, _: Clock) -> float:
        return _within(text, values.number(text), least, most)

    return Kind(read, advice=advice, holds="number")


def _whole(least: int) -> Kind:
    def read(text: str, _: Clock) -> int:
        value = _within(text, values.number(text), least, 1e9)
        if not value.is_integer():
            raise ValueError(f"{text} is not a whole number")
        return int(value)

    return Kind(read, advice=f"give a whole number from {least} to a billion", holds="number")


def _length(unit: int, *, positive: bool = False, most: float = 0) -> Kind:
    longest = most or limits.HORIZON_DAYS * DAY / unit

    def read(text: str, _: Clock) -> float:
        return _within(text, values.duration(text, unit), positive / unit, longest)

    units, least = "hours" if unit == HOUR else "minutes", "above 0" if positive else "from 0"
    return Kind(
        read, advice=f"give {units}, {least} up to {longest:,.0f}", holds="length", unit=unit
    )


def _seconds(minutes: Kind) -> Kind:
    """Minutes in the table, whole seconds in the plant. Two decimals keep every second."""
    return Kind(
        lambda text, clock: round(minutes.read(text, clock) * MINUTE),
        lambda seconds, _: values.cell_text(round(seconds / MINUTE, 2)),
        minutes.advice,
        "length",
    )


def _moment(*, end_of_day: bool) -> Kind:
    def read(text: str, clock: Clock) -> int:
        seconds = clock.seconds(
            dates.instant(dates.moment(text), clock.zone, end_of_day=end_of_day)
        )
        if not -limits.HISTORY_DAYS * DAY <= seconds <= limits.HORIZON_DAYS * DAY:
            days = limits.HORIZON_DAYS if seconds > 0 else limits.HISTORY_DAYS
            raise ValueError(
                f"{text} is more than the limit of {days:,} days from the plan's start"
            )
        return seconds

    def spell(seconds: int, clock: Clock) -> str:
        moment = clock.moment(seconds)
        if moment.time() == time() and not is_repeated(moment):
            return (moment.date() - timedelta(days=end_of_day)).isoformat()
        return local_text(moment)

    return Kind(read, spell, "give a date like 2027-03-15 or 2027-03-15 06:00", "moment")


def is_repeated(moment: datetime) -> bool:
    """Whether the wall clock shows this time twice, because it is put back."""
    return moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()


def local_text(moment: datetime) -> str:
    shown = moment if is_repeated(moment) else moment.replace(tzinfo=None)
    return shown.isoformat(" ", "seconds" if moment.second else "minutes")


def choice(choices: Sequence[str]) -> Kind:
    def read(text: str, _: Clock) -> str:
        word = "_".join(unicodedata.normalize("NFKC", text).lower().split())
        if word not in choices:
            raise ValueError(f"{values.quoted(text)} is not one of the choices")
        return word

    return Kind(read, advice=f"choose from {', '.join(choices)}", choices=choices)


def _name(text: str, _: Clock) -> str:
    if len(text) > _LONGEST_NAME:
        raise ValueError(f"the text is longer than the limit of {_LONGEST_NAME:,} letters")
    if has_lost_digits(text):
        raise ValueError(f"{text} is a long number that a spreadsheet has rounded")
    return text


def _listable_name(text: str, clock: Clock) -> str:
    if "|" in text:
        raise ValueError(f"{values.quoted(text)} holds a |, which separates the names in a list")
    return _name(text, clock)


def _clock_text(seconds: int) -> str:
    return values.cell_text(timedelta(seconds=seconds if seconds == DAY else seconds % DAY))


def _pauses(text: str, _: Clock) -> tuple[Span, ...]:
    pauses = []
    for pause in values.names(text.replace(";", "|").replace(",", "|")):
        ends = [round(values.clock_time(end)) for end in values.range_ends(pause)]
        if len(ends) != 2:
            raise ValueError(f"{values.quoted(pause)} is not a start and an end")
        pauses.append((ends[0], ends[1]))
    return tuple(pauses)


def _days_text(days: frozenset[int], _: Clock) -> str:
    short = [day[:3].title() for day in values.WEEKDAYS]
    firsts = [day for day in days if (day - 1) % 7 not in days] or [0]
    if len(firsts) == 1 and len(days) > 2:
        return f"{short[firsts[0]]}-{short[(firsts[0] + len(days) - 1) % 7]}"
    return "|".join(short[day] for day in sorted(days))


def day(text: str) -> date:
    found = dates.moment(text)
    return found.date() if isinstance(found, datetime) else found


def _date(text: str, clock: Clock) -> date:
    return clock.moment(START.read(text, clock)).date()


TEXT = Kind(_name, advice="type it afresh, in a cell that is formatted as text")
LISTABLE = Kind(_listable_name, advice="give each a row of its own")
LIST = Kind(lambda text, _: values.names(text), holds="list")
NUMBER = _number(-_LARGEST, "give a number")
MONEY = _number(0, "give an amount from 0 to a trillion, without its currency")
VARIATION = _number(0, "give the deviation over the mean, from 0 to 10, such as 0.15", 10)
SHAPE = _number(0.05, "give a Weibull shape from 0.05 to 100, such as 2.5", 100)
COUNT, POSITIVE_COUNT = _whole(0), _whole(1)
MINUTES = _length(MINUTE)
HOURS, POSITIVE_HOURS = _length(HOUR, most=_LARGEST), _length(HOUR, positive=True, most=_LARGEST)
SECONDS, POSITIVE_SECONDS = _seconds(MINUTES), _seconds(_length(MINUTE, positive=True))
START, END = _moment(end_of_day=False), _moment(end_of_day=True)
DATE = Kind(_date, advice="give a date like 2027-03-15", holds="moment")
DAYS = Kind(lambda text, _: values.weekdays(text), _days_text, "write Mon-Fri or Sat|Sun")
CLOCK = Kind(
    lambda text, _: round(values.clock_time(text)),
    lambda seconds, _: _clock_text(seconds),
    "write it like 06:00",
)
BREAKS = Kind(
    _pauses,
    lambda pauses, _: "|".join("-".join(map(_clock_text, pause)) for pause in pauses),
    "write them like 10:00-10:20|12:00-12:10",
)
