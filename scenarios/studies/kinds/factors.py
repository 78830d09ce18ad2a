"""Making a cell larger or smaller."""

from twin.clock import Clock
from twin.files import values
from twin.files.plant import columns
from twin.files.plants import Row

_LEAST, _MOST = 0.01, 100


def _factor(text: str, _: Clock) -> float:
    if not _LEAST <= (factor := values.number(text)) <= _MOST or "%" in text:
        raise ValueError(f"{values.quoted(text)} is not a factor from {_LEAST} to {_MOST}")
    return factor


FACTOR = columns.Kind(_factor, advice="give 1.2 for a fifth more, or 0.5 for half", holds="number")


def scale(row: Row, column: str, factor: float) -> None:
    if factor != 1 and (text := row.cells.get(column)):
        row.cells[column] = values.cell_text(values.number(values.Exact(text)) * factor)
