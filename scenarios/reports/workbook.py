"""schedule.xlsx: the schedule, the orders, and dispatch lists to print."""

from collections.abc import Iterable
from datetime import datetime, time
from functools import cache, partial
from operator import itemgetter
from pathlib import Path

from scenarios.reports import dispatch, wording
from scenarios.reports.dispatch import Job, Lists
from scenarios.reports.sheet_xml import Cell
from scenarios.reports.sheets import MOMENT, MONEY, SHARE, WHOLE, Column, Sheets
from twin.clock import DAY, MINUTE
from twin.files.schedules import HEADERS, schedule_rows
from twin.files.writing import write_files
from twin.operations import operations
from twin.plant import Order, Plant
from twin.schedule import Schedule
from twin.simulation.forecast import Forecast

_JOB_COLUMNS = (
    Column("start", MOMENT),
    Column("end", MOMENT),
    *map(Column, ("machine", "work", "order or task", "product")),
    Column("lot", WHOLE),
    Column("step"),
    Column("lot pieces", WHOLE),
    Column("setup min", WHOLE),
    Column("work min", WHOLE),
    Column("people"),
    Column("done"),  # to be ticked by hand
)
_ORDER_COLUMNS = (
    Column("order"),
    Column("product"),
    Column("quantity", WHOLE),
    Column("due", MOMENT),
    Column("planned finish", MOMENT),
    Column("days late", "0.0"),
    Column("lateness cost", MONEY),
)
_FORECAST_COLUMNS = (
    Column("chance on time", SHARE),
    Column("50% finished by", MOMENT),
    Column("90% finished by", MOMENT),
)


def write_workbook(
    plant: Plant,
    schedule: Schedule,
    forecast: Forecast | None,
    path: Path,
    inputs: Iterable[Path] = (),
) -> None:
    """Excel knows no zones: `schedule` holds times as text, the other sheets as local times."""
    sheets = Sheets(f"{plant.name}, from {wording.moment(plant.clock.start, year=True)}")
    sheets.add("schedule", list(map(Column, HEADERS)), [schedule_rows(schedule, plant)])
    _add_orders(sheets, plant, schedule, forecast)
    lines = _Lines(plant)
    lines.add(sheets, "machine", dispatch.by_machine(plant, schedule))
    lines.add(sheets, "person", dispatch.by_person(plant, schedule))
    lines.add(sheets, "shift", dispatch.by_shift(plant, schedule))
    write_files({path: sheets.finished()}, inputs)


def _add_orders(
    sheets: Sheets, plant: Plant, schedule: Schedule, forecast: Forecast | None
) -> None:
    finishes = schedule.finishes

    def row(order: Order) -> list[Cell]:
        due = None if order.due is None else _due(plant, order.due)
        cells: list[Cell] = [order.name, order.product, order.quantity, due]
        if (finish := finishes.get(order.name)) is None:
            cells += ["already finished", None, None]
        else:
            late = None if order.due is None else max(0, finish - order.due) / DAY
            cells += [_local(plant, finish), late, order.lateness_cost(finish)]
        if forecast and (hope := forecast.orders.get(order.name)):
            return [*cells, hope.on_time, _local(plant, hope.p50), _local(plant, hope.p90)]
        return cells + [None] * (len(columns) - len(cells))

    columns = _ORDER_COLUMNS + (_FORECAST_COLUMNS if forecast else ())
    sheets.add("orders", columns, [list(map(row, plant.orders.values()))])


class _Lines:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._pieces = {operation.key: operation.pieces for operation in operations(plant)}
        self._local = cache(partial(_local, plant))

    def add(self, sheets: Sheets, whose: str, lists: Lists) -> None:
        """Every line names its owner, so that a loose page or a filtered view explains itself."""
        kept = [place for place, column in enumerate(_JOB_COLUMNS) if column.header != whose]
        pick = itemgetter(*kept)
        pages = ([(owner, *pick(self._cells(job))) for job in lists[owner]] for owner in lists)
        sheets.add(f"by {whose}", [Column(whose), *pick(_JOB_COLUMNS)], pages)

    def _cells(self, job: Job) -> list[Cell]:
        first = job.first
        order = self._plant.orders.get(first.order)
        setup = job.seconds("setup")
        work = job.seconds("run", "maintenance", "service", "repair")
        return [
            self._local(first.start),
            self._local(job.end),
            first.machine,
            job.work,
            first.task or first.order,
            order.product if order else None,
            first.lot or None,
            first.step,
            self._pieces.get(first.key),
            round(setup / MINUTE) if setup else None,
            round(work / MINUTE) if work else None,
            ", ".join(job.people),
            None,
        ]


def _local(plant: Plant, seconds: int) -> datetime:
    return plant.clock.moment(seconds).replace(tzinfo=None)


def _due(plant: Plant, seconds: int) -> datetime:
    """What is due by the end of Friday shows as Friday 23:59. Saturday 00:00 would mislead."""
    due = _local(plant, seconds)
    return _local(plant, seconds - MINUTE) if due.time() == time() else due
