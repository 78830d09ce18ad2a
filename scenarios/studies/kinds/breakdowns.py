"""Machines that fail more often or take longer to mend, or the reverse."""

from scenarios.studies.entries import Draft, Entry, Fields, Kind
from scenarios.studies.kinds.factors import FACTOR, scale
from twin.files.plant.columns import LIST, Column
from twin.files.plants import Row

_MOST_AN_HOUR = 10  # each failure is played in every future, so more would take hours


def _change(draft: Draft, fields: Fields, entry: Entry) -> None:
    rows = {row.cells["machine"]: row for row in draft.rows("reliability")}
    machines = fields.get("machines", rows)
    if not machines or not all(machine in rows for machine in machines):
        which = next((machine for machine in machines if machine not in rows), "the plant")
        advice = "give mtbf_hours and mttr_min in a [[reliability]] row instead"
        raise entry.error(f"{which} has no reliability figures to change", advice)
    for machine in machines:
        scale(rows[machine], "mtbf_hours", 1 / fields.get("factor", 1))
        scale(rows[machine], "mttr_min", fields.get("repair_factor", 1))
        if fields.get("factor", 1) > 1 and _fails_all_the_time(rows[machine]):
            cause = f"{machine} would fail more than {_MOST_AN_HOUR} times an hour"
            raise entry.error(cause, "use a smaller factor", "factor")


def _fails_all_the_time(row: Row) -> bool:
    return float(row.cells["mtbf_hours"]) * _MOST_AN_HOUR < 1


KIND = Kind(
    (
        Column("factor", FACTOR, "How many times as often they fail", "1"),
        Column("repair_factor", FACTOR, "How many times as long a repair takes", "1"),
        Column("machines", LIST, "The machines that change", "all", names=("machines",)),
    ),
    _change,
)
