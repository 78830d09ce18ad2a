"""More demand, or less: the same orders for more pieces."""

from scenarios.studies.entries import Draft, Entry, Fields, Kind
from scenarios.studies.kinds.factors import FACTOR, scale
from twin.files.plant.columns import LIST, Column

_MOST_PIECES = 1_000_000_000


def _change(draft: Draft, fields: Fields, entry: Entry) -> None:
    under_way = {row.cells["order"] for row in draft.rows("progress")}
    orders = [
        row
        for row in draft.rows("orders")
        if row.cells["order"] not in under_way
        and ("products" not in fields or row.cells["product"] in fields["products"])
    ]
    if not orders:
        raise entry.error("it applies to no order that is yet to begin", "add orders as rows")
    owed = 0.0  # what rounding took is carried on, or orders of one or two would never grow
    for row in orders:
        before = int(row.cells["quantity"])
        wanted = before * fields["factor"] + owed
        after = max(1, round(wanted))
        if after > _MOST_PIECES:
            cause = f"order {row.cells['order']} would be for more than {_MOST_PIECES:,} pieces"
            raise entry.error(cause, "use a smaller factor")
        owed = wanted - after
        row.cells["quantity"] = str(after)
        scale(row, "value", after / before)


KIND = Kind(
    (
        Column("factor", FACTOR, "What quantities and values are multiplied by"),
        Column("products", LIST, "The products whose orders change", "all", names=("routings",)),
    ),
    _change,
)
