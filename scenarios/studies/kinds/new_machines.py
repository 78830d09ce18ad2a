"""A machine bought: a new one that can do all that one of the plant's can."""

from scenarios.studies.entries import Draft, Entry, Fields, Kind
from twin.files.plant.columns import TEXT, Column
from twin.files.plants import Row

_COPIED = ("machines", "routings", "setups", "reliability")
_NOT_COPIED = ("tooled_for", "age_hours", "after", "wait_min", "variation", "wait_variation")


def _change(draft: Draft, fields: Fields, entry: Entry) -> None:
    name = fields["machine"]
    if name in draft.names("machines"):
        raise entry.error(f"there is a machine {name} already", "choose a new name", "machine")
    for table in _COPIED:
        # Each copy follows its model, because steps are in the order of their first rows.
        rows: list[Row] = []
        for row in draft.rows(table):
            rows.append(row)
            if row.cells["machine"] == fields["like"]:
                cells = {key: text for key, text in row.cells.items() if key not in _NOT_COPIED}
                rows.append(Row(cells | {"machine": name}, entry.place))
        if table != "routings":  # new machines come last, so that no old one changes its place
            rows.sort(key=lambda row: row.cells["machine"] == name)
        draft.rows(table)[:] = rows


KIND = Kind(
    (
        Column("machine", TEXT, "The new machine's name"),
        Column("like", TEXT, "The machine whose work it can do", names=("machines",)),
    ),
    _change,
)
