"""What became of each row of a stop log, and why."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from twin.files.table import Table
from twin.files.writing import csv_bytes

Fate = Literal["used", "merged", "filtered", "refused"]
Mask = NDArray[np.bool_]


class Reason(NamedTuple):
    fate: Fate
    text: str


class Tally(NamedTuple):
    fate: Fate
    reason: str
    rows: int
    first_row: int


class Account:
    """Each row gets one fate, and the first that is given to it stands."""

    def __init__(self, table: Table) -> None:
        shifted = [problem.row or 0 for problem in table.shifted]
        self._size = len(table)
        self._rows = np.array([*table.rows, *shifted], dtype=np.int64)
        self._reasons = [Reason("refused", "it has more cells than there are headers")]
        self._codes = np.full(len(self._rows), -1, dtype=np.int32)
        self._codes[self._size :] = 0

    @property
    def undecided(self) -> Mask:
        return self._codes[: self._size] < 0

    def settle(self, rows: Mask | NDArray[np.intp], fate: Fate, text: str) -> None:
        """Give a fate to those of the table's rows, by mask or by index, that have none yet."""
        if Reason(fate, text) not in self._reasons:
            self._reasons.append(Reason(fate, text))
        chosen = np.flatnonzero(rows) if rows.dtype == np.bool_ else rows
        self._codes[chosen[self._codes[chosen] < 0]] = self._reasons.index(Reason(fate, text))

    def counts(self) -> dict[Fate, int]:
        tallies = self.tallies()
        return {fate: sum(t.rows for t in tallies if t.fate == fate) for fate in get_args(Fate)}

    def tallies(self) -> list[Tally]:
        """The rows that share each reason, the most first within each fate."""
        codes, first, rows = np.unique(self._codes, return_index=True, return_counts=True)
        reasons = [self._reasons[code] for code in codes]
        tallies = [
            Tally(reason.fate, reason.text, int(count), int(self._rows[index]))
            for reason, index, count in zip(reasons, first, rows, strict=True)
        ]
        return sorted(tallies, key=lambda tally: (get_args(Fate).index(tally.fate), -tally.rows))

    def to_json(self) -> dict[str, Any]:
        return {"rows": self.counts(), "reasons": [tally._asdict() for tally in self.tallies()]}

    def to_csv(self) -> bytes:
        return csv_bytes(["row", "fate", "reason"], self)

    def __iter__(self) -> Iterator[tuple[int, Fate, str]]:
        """Each row's number, as a spreadsheet shows it, with its fate and the reason."""
        order = np.argsort(self._rows)
        for row, code in zip(self._rows[order].tolist(), self._codes[order].tolist(), strict=True):
            yield row, *self._reasons[code]
