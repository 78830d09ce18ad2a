"""One entry of a scenario, and the plant's tables while entries are at work on them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import Any, NamedTuple

from optimizers.maintenance import Policy
from twin.clock import Clock
from twin.files.names import Names
from twin.files.plant import columns as kinds
from twin.files.plant.columns import Column
from twin.files.plants import TABLES, Cells, Row
from twin.files.values import cell_text, header_key, quoted
from twin.problems import InputError, Problem, did_you_mean

Fields = dict[str, Any]
REMOVE = "remove"

_ONE_MARK = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,])")


def spelled(key: str, known: Iterable[str]) -> str:
    """The known key that this is but for its case and spacing, or else the key itself."""
    return next((name for name in known if header_key(name) == header_key(key)), key)


@dataclass
class Draft:
    """A plant that is being changed, and how its maintenance is to be timed."""

    cells: Cells
    clock: Clock
    holidays: frozenset[date]
    maintenance: Policy = "free"

    def rows(self, table: str) -> list[Row]:
        return self.cells.tables[table]

    def names(self, table: str) -> Iterator[str]:
        """What stands in the table's first column."""
        first = TABLES[table].headers[0]
        return (row.cells.get(first, "") for row in self.rows(table))

    def found(self, names: Sequence[str], tables: Sequence[str]) -> tuple[str, ...]:
        """The names as these tables spell them, or a LookupError with a cause and advice."""
        known = dict.fromkeys(chain.from_iterable(map(self.names, tables)))
        if all(name in known for name in names):
            return tuple(names)
        kind = " or ".join(TABLES[table].headers[0] for table in tables)
        advice = f"name one from the plant's {' or '.join(tables)}"
        return tuple(map(Names(kind, known, advice).find, names))


@dataclass(frozen=True)
class Entry:
    """`place` says where it stands: its file, its table and its number there."""

    given: Mapping[str, object]
    place: str

    @property
    def removes(self) -> bool:
        return any(header_key(key) == REMOVE and value is True for key, value in self.given.items())

    def error(self, cause: str, advice: str = "", column: str = "") -> InputError:
        return InputError(Problem(cause, advice, self.place, column=column))

    def under(self, known: Sequence[str]) -> "Entry":
        """The entry with its keys spelled as the known ones. It may have no others."""
        given: dict[str, object] = {}
        for typed, value in self.given.items():
            if (key := typed if typed in known else spelled(typed, known)) not in known:
                advice = did_you_mean(key, known, f"the columns are {', '.join(known)}")
                raise self.error(f"there is no column {quoted(key)}", advice)
            if key in given:
                raise self.error("it is given twice", "keep one", key)
            if any(isinstance(v, dict | list) for v in (value if type(value) is list else [value])):
                raise self.error("it is not a plain value", "give text, a number or a date", key)
            given[key] = value
        return Entry(given, self.place)

    def texts(self, columns: Sequence[Column]) -> dict[str, str]:
        """The cells that the entry gives for these columns."""
        return {column.name: self._text(column) for column in columns if column.name in self.given}

    def value(self, column: Column, draft: Draft) -> Any:
        """What the entry says in a column: None for a blank, where that is allowed."""
        if not (text := self._text(column)):
            if column.required:
                raise self.error("it is missing", f"add it ({column.explanation})", column.name)
            return None
        try:
            value = column.kind.read(text, draft.clock)
            if not column.names:
                return value
            if isinstance(value, tuple):
                return draft.found(value, column.names)
            return draft.found([value], column.names)[0]
        except LookupError as error:
            raise self.error(error.args[0], error.args[1], column.name) from None
        except ValueError as error:
            raise self.error(str(error), column.kind.advice, column.name) from None

    def _text(self, column: Column) -> str:
        given = self.given.get(column.name)
        text = cell_text(given)
        takes_one_name = column.kind in (kinds.TEXT, kinds.LISTABLE)
        if takes_one_name and isinstance(given, list) and len(given) > 1:
            raise self.error("it takes one name", "write a row for each", column.name)
        if isinstance(given, str) and _may_be_thousands(text, column):
            cause = f"the mark in {text} may set off thousands or decimals"
            advice = "write it with no mark for thousands, like 9000 or 9.5"
            raise self.error(cause, advice, column.name)
        return text


def _may_be_thousands(text: str, column: Column) -> bool:
    """A point is TOML's decimal mark, but nobody gives pieces or money to three decimals."""
    if column.kind.holds not in ("number", "length") or not (mark := _ONE_MARK.search(text)):
        return False
    is_count = column.kind in (kinds.COUNT, kinds.POSITIVE_COUNT)
    return (is_count or column.kind is kinds.MONEY) if mark[1] == "." else not is_count


class Kind(NamedTuple):
    """A change that rows cannot say. `change` is given the entry's filled columns as values."""

    columns: tuple[Column, ...]
    change: Callable[[Draft, Fields, Entry], None]

    def apply(self, draft: Draft, entry: Entry) -> None:
        entry = entry.under([column.name for column in self.columns])
        fields = {column.name: entry.value(column, draft) for column in self.columns}
        self.change(draft, {k: value for k, value in fields.items() if value is not None}, entry)
