"""Overtime: more hours each week for people and machines, beside the shifts that they have."""

from itertools import count

from scenarios.studies.entries import Draft, Entry, Fields, Kind
from twin.files.plant.columns import BREAKS, CLOCK, DAYS, LIST, Column
from twin.files.plants import Row
from twin.files.values import cell_text

_HOURS = (
    Column("days", DAYS, "The days it begins on: Sat, or Mon-Fri"),
    Column("start", CLOCK, "When it begins, such as 06:00"),
    Column("end", CLOCK, "When it ends"),
    Column("breaks", BREAKS, "Its breaks", "none"),
)


def _change(draft: Draft, fields: Fields, entry: Entry) -> None:
    taken = {row.cells["shift"] for row in draft.rows("shifts")}
    shift = next(name for n in count(1) if (name := f"overtime {n}") not in taken)
    hours = {column.name: cell_text(entry.given.get(column.name)) for column in _HOURS}
    draft.rows("shifts").append(Row({"shift": shift, **hours}, entry.place))
    for table, column in (("operators", "operator"), ("machines", "machine")):
        for row in draft.rows(table):
            is_meant = table not in fields or row.cells[column] in fields[table]
            if is_meant and row.cells.get("shifts"):  # with no shifts, it is always there
                row.cells["shifts"] += f"|{shift}"


KIND = Kind(
    (
        *_HOURS,
        Column("operators", LIST, "Who works it", "everyone", names=("operators",)),
        Column("machines", LIST, "The machines that can run", "all", names=("machines",)),
    ),
    _change,
)
