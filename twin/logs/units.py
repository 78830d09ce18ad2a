"""Columns of lengths, whose header may name their unit: `Downtime (h)`, `RepairHours`."""

import re
from collections.abc import Collection

from twin.clock import DAY, HOUR, MINUTE
from twin.files import values
from twin.files.table import Parsed, Table
from twin.files.values import header_key

# Beside those of `values.time_unit`. Among lengths of time, m cannot be metres.
_MORE_UNITS = {"sek": 1, "m": MINUTE, "minuten": MINUTE, "std": HOUR, "stunden": HOUR, "tage": DAY}
_NOT_SECONDS = re.compile(r"(minute|hour|day)\(s\)|['’]s\b", re.IGNORECASE)


def unit_of(table: Table, header: str) -> int | None:
    """The seconds in the unit that a header names, or the row of units under it."""
    words = [*_words(header), *_words(table.units.get(header, ""))]
    units = (values.time_unit(word) or _MORE_UNITS.get(word) for word in reversed(words))
    return next(filter(None, units), None)


def header_with_unit(table: Table, words: Collection[str], taken: Collection[str]) -> str | None:
    """The first free header that holds one of the words, and a unit or a form such as h:mm."""
    free = [header for header in table.headers if header not in taken]
    free = [
        header for header in free if unit_of(table, header) or "mm:" in header or ":mm" in header
    ]
    return next((h for h in free if any(word in header_key(h) for word in words)), None)


def lengths(table: Table, header: str, usual_unit: int) -> Parsed[float]:
    """A column in seconds. A bare number is in its header's unit, else in the usual one."""
    unit, decimal = unit_of(table, header) or usual_unit, table.decimal(header)
    no_hours = re.search(r"(?<!:)\b(mm?:ss|min:sec)\b", header.lower())

    def seconds(cell: str) -> float:
        length = values.duration(cell, unit, decimal) * unit
        return length / 60 if no_hours and cell.count(":") == 1 else length

    return table.parsed(header, seconds)


def _words(header: str) -> list[str]:
    plain = _NOT_SECONDS.sub(r"\1", header)
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", plain)]
