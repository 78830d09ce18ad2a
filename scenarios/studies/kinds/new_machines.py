"""A machine bought: a new one that can do all that one of the plant's can."""

from scenarios.studies.entries import Draft, Entry, Fields, Kind
from twin.files.plant.columns import TEXT, Column
from twin.files.plants import Row

_COPIED = ("machines", "routings", "setups", "reliability")
_NOT_COPIED = ("tooled_for", "age_hours", "after", "wait_min", "variation", "wait_variation")


def _change(draft: Draft, fields: Fields, entry: Entry) -> None:
    name = fields["machine"]
    if any(row.cells["machine"] == name for row in draft.rows("machines")):
        raise entry.error(f"there is a machine {name} already", "choose a new name", "machine")
    for table in _COPIED:
        for row in [row for row in draft.rows(table) if row.cells["machine"] == fields["like"]]:
            cells = {key: text for key, text in row.cells.items() if key not in _NOT_COPIED}
            rows = draft.rows(table)
            # A step's rows stay together, because steps are in the order of their first rows.
            place = rows.index(row) + 1 if table == "routings" else len(rows)
            rows.insert(place, Row(cells | {"machine": name}, entry.place))


KIND = Kind(
    (
        Column("machine", TEXT, "The new machine's name"),
        Column("like", TEXT, "The machine whose work it can do", names=("machines",)),
    ),
    _change,
)
