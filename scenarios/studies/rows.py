"""Adding, changing and removing the rows of a plant's tables by their keys."""

from scenarios.studies.entries import REMOVE, Draft, Entry
from twin.files import values
from twin.files.plant.columns import Column
from twin.files.plants import TABLES, Row
from twin.problems import did_you_mean

_OF_A_STEP = ("after", "wait_min", "variation", "wait_variation")
_OF_BEGUN_WORK = ("machine", "setup_left_min", "run_left_min")

# The rows that mean nothing without the row that they name, and the column that names it.
_DEPENDENTS = {
    "operators": {"outages": "resource"},
    "orders": {"progress": "order"},
    "machines": {
        "outages": "resource",
        **dict.fromkeys(("setups", "maintenance", "reliability", "sensors"), "machine"),
    },
}


def patch(draft: Draft, table: str, entry: Entry) -> None:
    """Add the entry as a row, change the given cells of the row with its key, or remove that."""
    entry = entry.under([*TABLES[table].headers, REMOVE])
    if not isinstance(remove := entry.given.get(REMOVE, False), bool):
        raise entry.error("remove is neither true nor false", "write remove = true, unquoted")
    cells = entry.texts(TABLES[table].columns)
    found = _rows_with_key(draft, table, entry)
    if remove and not found:
        key = ", ".join(f"{name} {cells[name]}" for name in TABLES[table].key if cells.get(name))
        raise entry.error(f"there is no row with {key} to remove", _hint(draft, table, cells))
    if not found:
        _require_whole(draft, table, entry, cells)
        _require_own_name(draft, table, entry, cells)
        draft.rows(table).append(Row(cells, entry.place))
    for row in found:
        if remove:
            _remove(draft, table, row, entry)
        else:
            row.cells |= {k: text for k, text in cells.items() if k not in TABLES[table].key}
            row.file, row.number = entry.place, None


def _rows_with_key(draft: Draft, table: str, entry: Entry) -> list[Row]:
    """Keys are compared as values, so that 6:00 is 06:00."""
    layout, rows = TABLES[table], draft.rows(table)
    for column in (column for column in layout.columns if column.name in layout.key):
        wanted = entry.value(column, draft)
        if table == "routings" and column.name == "operators":
            rows = _with_crew(rows, wanted)
        elif isinstance(wanted, str):  # a name, which needs no reading
            rows = [row for row in rows if row.cells.get(column.name) == wanted]
        else:
            rows = [row for row in rows if _value(row, column, draft) == wanted]
    return rows


def _value(row: Row, column: Column, draft: Draft) -> object:
    text = row.cells.get(column.name)
    return column.kind.read(text, draft.clock) if text else None


def _with_crew(rows: list[Row], crew: int | None) -> list[Row]:
    """With no crew given, the machine's only row is meant, or else the one for a usual crew."""
    if crew is None and len(rows) == 1:
        return rows
    wanted = ("0", "1") if crew is None else (str(crew),)
    usual = [str(int(bool(row.cells.get("skill")))) for row in rows]
    return [
        r for r, u in zip(rows, usual, strict=True) if (r.cells.get("operators") or u) in wanted
    ]


def _require_whole(draft: Draft, table: str, entry: Entry, cells: dict[str, str]) -> None:
    """A new row that lacks cells is as likely a slip in the key of an old one."""
    lacking = [c.name for c in TABLES[table].columns if c.required and not cells.get(c.name)]
    if lacking:
        cause = f"no row has this key, and a new row needs {' and '.join(lacking)}"
        raise entry.error(cause, _hint(draft, table, cells))


def _require_own_name(draft: Draft, table: str, entry: Entry, cells: dict[str, str]) -> None:
    """With e01 for E01, or 123 for 00123, a row that was meant as a change would be added."""
    column = TABLES[table].columns[0]
    if column.names:  # it names a row of another table, and has been looked up there
        return
    name, known = cells[column.name], list(draft.names(table))
    plain = name.casefold().lstrip("0")
    alike = [other for other in known if other.casefold().lstrip("0") == plain]
    if alike and name not in alike:
        advice = f'write "{alike[0]}" to change that, or choose a name less like it'
        raise entry.error(f"{name} is very like {alike[0]}", advice, column.name)


def _hint(draft: Draft, table: str, cells: dict[str, str]) -> str:
    key, known = TABLES[table].key, set(draft.names(table))
    by_key = f"a row is found by its {', '.join(key)}"
    name = cells[key[0]]
    return by_key if name in known else did_you_mean(name, sorted(known), by_key)


def _remove(draft: Draft, table: str, row: Row, entry: Entry) -> None:
    if table == "routings":
        _hand_on_step(draft, row)
    _drop(draft, table, row)
    name = row.cells[TABLES[table].key[0]]
    for other, column in _DEPENDENTS.get(table, {}).items():
        draft.rows(other)[:] = [kept for kept in draft.rows(other) if kept.cells[column] != name]
    if table == "machines":
        _take_work_off(draft, name, entry)
    if table == "orders":
        for order in draft.rows("orders"):
            firsts = values.names(order.cells.get("after", ""))
            order.cells["after"] = "|".join(first for first in firsts if first != name)


def _drop(draft: Draft, table: str, row: Row) -> None:
    draft.rows(table)[:] = [other for other in draft.rows(table) if other is not row]


def _hand_on_step(draft: Draft, leaving: Row) -> bool:
    """What a step's first row says of the whole step must outlive it. False if no row is left."""
    first, *others = (
        row
        for row in draft.rows("routings")
        if all(row.cells[column] == leaving.cells[column] for column in ("product", "step"))
    )
    if others and first is leaving:
        others[0].cells |= {column: first.cells.get(column, "") for column in _OF_A_STEP}
    return bool(others)


def _take_work_off(draft: Draft, machine: str, entry: Entry) -> None:
    """Its steps go to their other machines, where a lot that it had begun is set up again."""
    ordered = {order.cells["product"] for order in draft.rows("orders")}
    routings, unmakeable = draft.rows("routings"), set()
    for row in [row for row in routings if row.cells["machine"] == machine]:
        product = row.cells["product"]
        if not _hand_on_step(draft, row):
            if product in ordered:
                cause = f"only {machine} can do step {row.cells['step']} of {product}"
                advice = "give the step another machine, or take this one out with an outage"
                raise entry.error(cause, advice)
            unmakeable.add(product)
        _drop(draft, "routings", row)
    routings[:] = [row for row in routings if row.cells["product"] not in unmakeable]
    for row in draft.rows("progress"):
        if row.cells.get("machine") == machine:
            row.cells |= dict.fromkeys(_OF_BEGUN_WORK, "")
