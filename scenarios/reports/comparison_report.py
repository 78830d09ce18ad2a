"""Schedules side by side, after they have met the same futures."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from scenarios.reports import wording
from scenarios.reports.page import Note, Page, Section, Table
from scenarios.reports.plan_report import simulation_page
from twin.simulation import Estimate, Forecast, compare

Measured = tuple[str, Estimate, Callable[[float], str]]  # its name, and how a value of it is said


def figures(forecast: Forecast) -> list[Measured]:
    money = partial(wording.money, currency=forecast.plant.currency)
    parts = forecast.cost_parts.items()
    every: list[Measured] = [
        ("Cost", forecast.cost, money),
        *((f"  of it, {name}", part, money) for name, part in parts),
        ("Profit", forecast.profit, money),
        ("Wage bill", forecast.wages, money),
        ("Late orders", forecast.late_orders, wording.number),
        ("Makespan", forecast.makespan, wording.duration),
        ("Failures", forecast.failures, wording.number),
        ("Run starts moved, in all (SR)", forecast.sr, wording.duration),
        ("Makespan moved (QR)", forecast.qr, wording.duration),
    ]
    has_values = any(order.value for order in forecast.plant.orders.values())
    return [figure for figure in every if has_values or figure[0] != "Profit"]


def side_by_side(forecasts: Mapping[str, Forecast]) -> Table:
    rows = [
        [same[0][0], *(say(estimate.mean) for _, estimate, say in same)]
        for same in zip(*map(figures, forecasts.values()), strict=True)
    ]
    worst = [wording.money(one.cost.p90, one.plant.currency) for one in forecasts.values()]
    return Table(["Mean", *forecasts], [*rows, ["Cost in a bad future (p90)", *worst]])


def verdicts(forecasts: Mapping[str, Forecast]) -> list[str]:
    """A sentence for each schedule after the first, which it is compared with."""
    (first_name, first), *others = forecasts.items()
    return [compare(first, other).verdict(first_name, name) for name, other in others]


def comparison_page(forecasts: Mapping[str, Forecast]) -> Page:
    """The first schedule's report, led by the comparison where there are others."""
    (name, first), *others = forecasts.items()
    page = simulation_page(first.plant, first.schedule, first)
    if not others:
        return page
    same_luck = "Every schedule met the same breakdowns and run times."
    blocks = (
        Note(f"{same_luck} The rest of this page is about {name}.", verdicts(forecasts)),
        side_by_side(forecasts),
    )
    return replace(page, sections=[Section("The schedules compared", blocks), *page.sections])
