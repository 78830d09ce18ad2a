"""Overtime: more hours for people and machines, beside the shifts that they have."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import count

from scenarios.studies.entries import Draft, Entry, Fields, Kind
from twin.files.plant.columns import LIST, Column
from twin.files.plants import TABLES, Row
from twin.files.values import names

# Its hours are given as a shift's are, but two dates can stand in for the days.
_HOURS = tuple(
    replace(column, blank="each, between the two dates") if column.name == "days" else column
    for column in TABLES["shifts"].columns[1:]
)


def _change(draft: Draft, fields: Fields, entry: Entry) -> None:
    if "days" not in fields and not {"first_day", "last_day"} <= fields.keys():
        advice = 'add days = "Sat", or both first_day and last_day'
        raise entry.error("it does not say on which days", advice)
    if "last_day" in fields:
        _require_a_day(draft, fields, entry)
    taken = set(draft.names("shifts"))
    shift = next(name for n in count(1) if (name := f"overtime {n}") not in taken)
    hours = entry.texts(_HOURS)
    days = hours.get("days") or "Mon-Sun"
    draft.rows("shifts").append(Row(hours | {"shift": shift, "days": days}, entry.place))
    machines = [
        row
        for row in draft.rows("machines")
        if "machines" not in fields or row.cells["machine"] in fields["machines"]
    ]
    for row in [*_people(draft, fields), *machines]:
        if row.cells.get("shifts"):  # with no shifts, it is always there
            row.cells["shifts"] += f"|{shift}"


def _people(draft: Draft, fields: Fields) -> list[Row]:
    if "operators" not in fields and "shifts" not in fields:
        return draft.rows("operators")
    named, shifts = set(fields.get("operators", ())), set(fields.get("shifts", ()))
    return [
        row
        for row in draft.rows("operators")
        if row.cells["operator"] in named or shifts & set(names(row.cells.get("shifts", "")))
    ]


def _require_a_day(draft: Draft, fields: Fields, entry: Entry) -> None:
    """Else overtime that is never worked would be reported as overtime that does not help."""
    today, last = draft.clock.start.date(), fields["last_day"]
    first: date = max(fields.get("first_day", today), today)
    if last < first:
        before = "the plan's start" if last < today else "first_day"
        raise entry.error(f"{last} is before {before}", "check the dates", "last_day")
    dates = (first + timedelta(days=n) for n in range((last - first).days + 1))
    meant = {day for day in dates if day.weekday() in fields.get("days", range(7))}
    if not meant:
        cause = f"none of these days lies between {first} and {last}"
        raise entry.error(cause, "check the dates", "days")
    if meant <= draft.holidays:
        advice = "to work then, take the date out of the plant's holidays"
        raise entry.error(f"{min(meant)} is a holiday, on which no shift begins", advice)


KIND = Kind(
    (
        *_HOURS,
        Column("operators", LIST, "Who works it", "everyone", names=("operators",)),
        Column("shifts", LIST, "The shifts whose people work it", "all", names=("shifts",)),
        Column("machines", LIST, "The machines that can run", "all", names=("machines",)),
    ),
    _change,
)
