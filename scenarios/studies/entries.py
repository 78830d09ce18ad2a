"""One entry of a scenario, and the plant's tables while entries are at work on them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from optimizers.maintenance import Policy
from twin.clock import Clock
from twin.files.names import Names
from twin.files.plant.columns import Column
from twin.files.plants import TABLES, Cells, Row
from twin.files.values import cell_text
from twin.problems import InputError, Problem, did_you_mean

Fields = dict[str, Any]


@dataclass
class Draft:
    """A plant that is being changed, and how its maintenance is to be timed."""

    cells: Cells
    clock: Clock
    maintenance: Policy = "free"

    def rows(self, table: str) -> list[Row]:
        return self.cells.tables[table]

    def names(self, *tables: str) -> Names:
        firsts = {table: TABLES[table].headers[0] for table in tables}
        known = (row.cells.get(firsts[table], "") for table in tables for row in self.rows(table))
        advice = f"name one from the plant's {' or '.join(tables)}"
        return Names(" or ".join(firsts.values()), known, advice)


@dataclass(frozen=True)
class Entry:
    """`place` says where it stands: its file, its table and its number there."""

    given: Mapping[str, object]
    place: str

    def error(self, cause: str, advice: str = "", column: str = "") -> InputError:
        return InputError(Problem(cause, advice, self.place, column=column))

    def texts(self, columns: Sequence[Column]) -> dict[str, str]:
        """The entry as cells of a table with these columns."""
        known = [column.name for column in columns]
        for key, value in self.given.items():
            if key not in known:
                advice = did_you_mean(key, known, f"the columns are {', '.join(known)}")
                raise self.error(f"there is no column {key!r}", advice)
            if any(isinstance(v, dict | list) for v in (value if type(value) is list else [value])):
                raise self.error("it is not a plain value", "give text, a number or a date", key)
        return {key: cell_text(value) for key, value in self.given.items()}

    def value(self, column: Column, draft: Draft) -> Any:
        """What the entry says in a column: None for a blank, where that is allowed."""
        text = cell_text(self.given.get(column.name))
        if not text:
            if column.required:
                raise self.error("it is missing", f"add it ({column.explanation})", column.name)
            return None
        try:
            value = column.kind.read(text, draft.clock)
            if not column.names:
                return value
            find = draft.names(*column.names).find
            return tuple(map(find, value)) if isinstance(value, tuple) else find(value)
        except LookupError as error:
            raise self.error(error.args[0], error.args[1], column.name) from None
        except ValueError as error:
            raise self.error(str(error), column.kind.advice, column.name) from None


class Kind(NamedTuple):
    """A change that rows cannot say. `change` is given the entry's filled columns as values."""

    columns: tuple[Column, ...]
    change: Callable[[Draft, Fields, Entry], None]

    def apply(self, draft: Draft, entry: Entry) -> None:
        entry.texts(self.columns)
        fields = {column.name: entry.value(column, draft) for column in self.columns}
        self.change(draft, {k: value for k, value in fields.items() if value is not None}, entry)
