"""What a pin does: the new plan's figures against those of the one before."""

from collections.abc import Sequence

from optimizers import Pin
from scenarios.pins import unmet_pins
from scenarios.planning import Attempt
from scenarios.reports.page import Block, Note, Table
from scenarios.reports.wording import listing, money, when
from twin.plant import Plant
from twin.simulation import compare


def pin_effect(plant: Plant, before: Attempt, after: Attempt, pins: Sequence[Pin]) -> list[Block]:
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


def _unmet(plant: Plant, attempt: Attempt, pins: Sequence[Pin]) -> list[Note]:
    why = "The lot, the machine or its people are not ready as pinned:"
    unmet = unmet_pins(plant, pins, attempt.result.schedule)
    return [Note(why, unmet, "warning")] if unmet else []
