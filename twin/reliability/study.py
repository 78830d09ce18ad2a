"""The reliability of every machine in a file, be it a stop log or a table of lifetimes."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from twin.files.reading import Reading
from twin.files.table import Table, read_table
from twin.files.values import header_key
from twin.logs import stops
from twin.logs.headers import every_header
from twin.logs.stops import StopLog, StopRules
from twin.plant import Plant, Reliability
from twin.problems import InputError, Problem
from twin.reliability import lifetimes
from twin.reliability.histories import fit_log
from twin.reliability.machines import MachineFit

Basis = Literal["wall time", "working time", "the table's hours"]


@dataclass(frozen=True, eq=False)
class Study:
    source: str
    machines: list[MachineFit]
    basis: Basis
    notes: tuple[str, ...]
    log: StopLog | None = None  # none: the file is a table of lifetimes

    def rows_for(self, plant: Plant) -> dict[str, Reliability]:
        """The plant's reliability rows that the study changes or adds."""
        fits = (fit for fit in self.machines if fit.machine in plant.machines)
        rows = (fit.reliability(plant.reliability.get(fit.machine)) for fit in fits)
        return {row.machine: row for row in rows if row}

    def to_json(self) -> dict[str, Any]:
        machines = [fit.to_json() for fit in self.machines]
        data: dict[str, Any] = {"machines": machines, "basis": self.basis, "notes": self.notes}
        if self.log:
            data |= self.log.account.to_json() | {"without_stops": self.log.unstopped}
        return data


def fit(
    path: Path | str,
    plant: Plant | None = None,
    reading: Reading | None = None,
    rules: StopRules | None = None,
    *,
    busy: float = 1.0,
    period_hours: float | None = None,
) -> Study:
    """Fit lives and repairs. With a plant, a log's lives count only its machines' shifts.

    `busy` is the share of that time in which a machine really runs.
    """
    reading, rules = reading or Reading(), rules or StopRules()
    if not 0 < busy <= 1:
        raise InputError(Problem(f"--busy {busy:g} is no share", "give --busy above 0 and up to 1"))
    if not (period_hours is None or period_hours > 0):
        raise InputError(
            Problem(f"a period cannot last {period_hours:g} hours", "give --period-hours above 0")
        )
    if plant and not reading.timezone:
        reading = replace(reading, timezone=plant.clock.zone.key)
    expected = every_header(stops.ROLES) + every_header(lifetimes.ROLES)
    table = read_table(path, reading, expected=expected)
    if _holds_lifetimes(table):
        if rules != StopRules() or busy != 1:
            cause = "it is a table of lifetimes, so the options for stop logs do not apply"
            raise InputError(Problem(cause, "leave them out", table.source))
        fits, notes = lifetimes.fit_lifetimes(table, period_hours, plant.machines if plant else ())
        return Study(table.source, fits, "the table's hours", notes)
    log = stops.stops_in(table, rules, plant.machines if plant else None)
    del table  # a long log's text is most of the memory
    fits = fit_log(log, plant, busy=busy, period_hours=period_hours, all_watched=bool(rules.until))
    return Study(log.source, fits, "working time" if plant else "wall time", log.notes, log)


def _holds_lifetimes(table: Table) -> bool:
    """A stop log has dates; a table of lifetimes has a column of lengths instead."""
    said = set(map(header_key, table.reading.columns))
    if said & {"start", "startdate", "hours"}:
        return "hours" in said
    unaided = replace(table, reading=Reading())
    roles = unaided.find_columns(stops.ROLES)
    hours = lifetimes.roles_in(unaided).get("hours")
    starts = [roles[role] for role in ("start", "start_date") if role in roles]
    if hours is None or starts not in ([], [hours]):
        return False
    # A column called `time` may be either.
    return not starts or not any(
        mark in cell[1:] for cell in table.columns[hours][:9] for mark in "-/:"
    )
