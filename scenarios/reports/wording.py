"""Figures in a planner's words: real dates, money with its currency, lengths of time."""

from collections.abc import Sequence
from datetime import date, datetime

from twin.clock import DAY, HOUR, MINUTE, Clock

# Spelled out, because strftime follows the computer's locale while the sentences stay English.
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

LARGE = 100  # from here on, a figure is given without decimals


def day(on: date, *, year: bool = False) -> str:
    """Mon 15 Mar, or Mon 15 Mar 2027."""
    text = f"{_WEEKDAYS[on.weekday()]} {on.day} {_MONTHS[on.month - 1]}"
    return f"{text} {on.year}" if year else text


def time_of_day(at: datetime) -> str:
    """06:00. In the hour that comes twice when the clocks go back: 02:30 CEST or 02:30 CET."""
    text = f"{at.hour:02}:{at.minute:02}"
    twice = at.utcoffset() != at.replace(fold=1 - at.fold).utcoffset()
    return f"{text} {at.tzname()}" if twice else text


def moment(at: datetime, *, year: bool = False) -> str:
    """Mon 15 Mar 06:00."""
    return f"{day(at, year=year)} {time_of_day(at)}"


def day_of(clock: Clock, seconds: float) -> str:
    """The day of a moment of the model, with its year if that is not the plan's."""
    at = clock.moment(seconds)
    return day(at, year=at.year != clock.start.year)


def when(clock: Clock, seconds: float) -> str:
    """A moment of the model in the plant's zone, with its year if that is not the plan's."""
    at = clock.moment(seconds)
    return moment(at, year=at.year != clock.start.year)


def deadline(clock: Clock, seconds: float) -> str:
    """As `when`, but midnight is the end of the day before, as the user wrote it."""
    at = clock.moment(seconds)
    if (at.hour, at.minute, at.second) != (0, 0, 0):
        return when(clock, seconds)
    return f"{day_of(clock, seconds - 1)} 24:00"


def duration(seconds: float) -> str:
    """40 s, 25 min, 3 h 20 min, 31 h, 2.5 days."""
    if seconds < 0:
        return f"−{duration(-seconds)}"
    if 0 < round(seconds) < MINUTE:
        return f"{round(seconds)} s"
    whole_hours, rest = divmod(round(seconds / MINUTE), 60)
    if not whole_hours:
        return f"{rest} min"
    if whole_hours < 10:
        return f"{whole_hours} h {rest} min" if rest else f"{whole_hours} h"
    if whole_hours < 48:
        return f"{round(seconds / HOUR)} h"
    return f"{seconds / DAY:,.1f}".removesuffix(".0") + " days"


def hours(seconds: float) -> str:
    """As `duration`, but never in days: for working time, whose days are not 24 hours long."""
    return duration(seconds) if abs(seconds) < DAY else f"{number(round(seconds / HOUR))} h"


def minutes(seconds: float) -> str:
    """1,231 min or 504.5 min: for makespans, which are compared to the minute."""
    return f"{seconds / MINUTE:,.1f}".removesuffix(".0") + " min"


def number(value: float) -> str:
    """17,250 or 3.25: decimals only where the figure is small enough to need them."""
    text = f"{abs(value):,.0f}" if abs(value) >= LARGE else f"{abs(value):.2f}".removesuffix(".00")
    return f"−{text}" if value < 0 and text != "0" else text


def money(amount: float, currency: str = "") -> str:
    """17,250 EUR."""
    return f"{number(amount)} {currency}".rstrip()


def in_unit(title: str, unit: str) -> str:
    """Cost, in EUR. A plant need not name its currency."""
    return f"{title}, in {unit}" if unit else title


def percent(share: float) -> str:
    """62%. What is not certain is never rounded to 0% or 100%."""
    if 0 < share <= 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def count(how_many: int, noun: str, plural: str = "") -> str:
    """1 order, 1,340 orders."""
    return f"{how_many:,} {noun if how_many == 1 else plural or noun + 's'}"


def listing(names: Sequence[str], most: int = 5) -> str:
    """A, B and C; or A, B, C, D, E and 7 more."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else list(names)
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)
