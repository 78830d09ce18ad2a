"""A replanned schedule's figures against those of the one before."""

from collections.abc import Iterator, Sequence

from optimizers import Pin
from scenarios.planning import Attempt
from scenarios.reports.page import Block, Note, Table
from scenarios.reports.wording import duration, listing, money, when
from twin.plant import Plant
from twin.simulation import compare


def change_blocks(
    plant: Plant, before: Attempt, after: Attempt, pins: Sequence[Pin]
) -> list[Block]:
    was_late, late = before.price.late_orders, after.price.late_orders
    points = [
        f"{words}: {listing(orders)}."
        for words, orders in (
            ("Late on paper now", [order for order in late if order not in was_late]),
            ("No longer late on paper", [order for order in was_late if order not in late]),
        )
        if orders
    ]
    if before.forecast and after.forecast:
        found = compare(before.forecast, after.forecast)
        doubt = " That may come from searching longer, not from the pin." * (
            found.better == "second"
        )
        points.append(found.verdict("the plan before", "this plan") + doubt)
    notes = map(Note, points)
    return [*_unmet(plant, after, pins), _figures(plant, before, after), *notes]


def _figures(plant: Plant, before: Attempt, after: Attempt) -> Table:
    expected = bool(before.forecast and after.forecast)

    def row(name: str, attempt: Attempt) -> list[str]:
        paper, forecast = attempt.price, attempt.forecast
        cells = [name, money(paper.total, plant.currency), f"{len(paper.late_orders):,}"]
        cells.append(when(plant.clock, paper.makespan))
        return cells + (
            [money(forecast.cost.mean, plant.currency)] if forecast and expected else []
        )

    headers = ["Plan", "Cost on paper", "Late on paper", "Work ends", *["Expected cost"] * expected]
    return Table(headers, [row("Before", before), row("Now", after)])


def _unmet(plant: Plant, attempt: Attempt, pins: Sequence[Pin]) -> Iterator[Note]:
    """A pin may ask for a time at which the lot, the machine or its people cannot be there."""
    runs = [stretch for stretch in attempt.result.schedule.stretches if stretch.kind == "run"]
    for pin in pins:
        own = (r for r in runs if (r.order, r.step) == (pin.order, pin.step))
        start = next(run.start for run in own if pin.lot in (0, run.lot))
        if pin.start is not None and start != pin.start:
            yield Note(
                f"{pin.order}, step {pin.step}, cannot run from {when(plant.clock, pin.start)}, as "
                "its lot, its machine or its people are not ready then. It runs from "
                f"{when(plant.clock, start)}, {duration(start - pin.start)} later.",
                tone="warning",
            )
