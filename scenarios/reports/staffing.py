"""The report on crew sizes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import plotly.graph_objects as go

from scenarios.reports import theme, wording
from scenarios.reports.effects import interval, method_note, orders_table, phrase, sayer, subtitle
from scenarios.reports.page import Block, Chart, KeyFigure, Note, Page, Section, Table
from scenarios.studies.staffing import Option, Staffing
from twin.clock import HOUR


def staffing_page(staffing: Staffing) -> Page:
    plant, best, today = staffing.plant, staffing.recommended, staffing.today
    say, until = sayer(plant), wording.when(plant.clock, staffing.paid_until)
    with_best, with_today = (
        sayer(plant, staffing.measure)(staffing.point(o)[1]) for o in (best, today)
    )
    looked = f"Of {wording.count(staffing.scouted, 'crew')} looked at, "
    looked += f"{len(staffing.studied)} were studied in full."
    wages = [KeyFigure("Wages", say(best.wages), f"today {say(today.wages)}")]
    if today.wages:
        looked += (
            f" Wages count until {until}, when today's plan ends in nine futures of ten, or until "
            "the work ends if that is later."
        )
    crews: list[Block] = [Chart(staffing_chart(staffing)), options_table(staffing), Note(looked)]
    orders = [orders_table(plant, best.outcome.effect, "Against today's crew")]
    return Page(
        f"Staffing: {plant.name}",
        recommendation(staffing),
        [
            KeyFigure("People", f"{best.people:,}", f"today {today.people:,}"),
            *(wages if today.wages else []),
            KeyFigure(f"Expected {staffing.measure}", with_best, f"today {with_today}"),
            KeyFigure("Late orders", _late(best), f"today {_late(today)}"),
        ],
        [
            Section("The options", crews),
            Section("The recommended crew", [teams_table(staffing), *orders * (best is not today)]),
            Section("How to read this", [method_note(staffing.effort)]),
        ],
        subtitle(plant, staffing.effort),
    )


def recommendation(staffing: Staffing) -> str:
    if staffing.measure != "cost" or staffing.today.wages:
        return _choice(staffing)
    unpaid = "Whether more people would pay cannot be told until operators have a cost_per_hour."
    return f"{_choice(staffing)} {unpaid}"


def _choice(staffing: Staffing) -> str:
    best, say = staffing.recommended, sayer(staffing.plant)
    people, effect = wording.count(best.people, "person", "people"), best.outcome.effect
    if best is staffing.today:
        why = "no other that was tried is clearly cheaper in wages and cost together"
        if not staffing.in_money:
            why = f"each cheaper one that was tried clearly raises the {staffing.measure}"
        return f"Keep today's crew of {people}: {why}."
    opening = f"Recommended: {people}, which is {best.name}."
    if not staffing.in_money:
        return f"{opening} That {phrase(staffing.plant, effect)}."
    total = effect.cost_and_wages
    if not total.is_clear:
        return f"{opening} It is not clearly cheaper than today's crew."
    ends = f" ({wording.number(-total.high)} to {wording.number(-total.low)})"
    ends *= total.low != total.high
    return f"{opening} In wages and cost together, that saves {say(-total.mean)}{ends}."


def _shown(staffing: Staffing) -> list[Option]:
    options = staffing.options
    beaten = [staffing.today] * all(option is not staffing.today for option in options)
    return sorted([*options, *beaten], key=staffing.point)


def _late(option: Option) -> str:
    return f"{option.forecast.late_orders.mean:,.1f}"


def options_table(staffing: Staffing) -> Table:
    best, rows = staffing.recommended, []
    say = wording.number if staffing.measure == "cost" else wording.duration
    figure = "cost_and_wages" if staffing.in_money else staffing.measure
    for option in _shown(staffing):
        difference = getattr(option.outcome.effect, figure)
        rows.append(
            [
                option.name + " (recommended)" * (option is best),
                option.people,
                wording.number(option.wages),
                say(staffing.point(option)[1]),
                _late(option),
                "" if option is staffing.today else interval(difference, say),
            ]
        )
    against = "Wages and cost against today" if staffing.in_money else "Against today"
    headers = ["Crew", "People", "Wages", staffing.measure.title(), "Late orders", against]
    caption = "Today's crew, and those that no other beats on both counts"
    return Table(headers, rows, wording.in_unit(caption, staffing.plant.currency))


def teams_table(staffing: Staffing) -> Table:
    sizes = staffing.recommended.sizes
    rows = [
        [" + ".join(team.skills), ", ".join(team.shifts) or "always", len(team.people), size]
        for team, size in sizes.items()
    ]
    return Table(["Skills", "Shifts", "Today", "Recommended"], rows)


def staffing_chart(staffing: Staffing) -> go.Figure:
    """What each crew is paid, against the cost or the makespan that comes with it."""
    unit = 1 if staffing.measure == "cost" else HOUR
    in_money = partial(wording.in_unit, unit=staffing.plant.currency)
    people = theme.titled("People", dtick=1 + staffing.today.people // 30)

    def marks(name: str, options: Sequence[Option], mode: str, **marker: Any) -> theme.Trace:
        points = [staffing.point(option) for option in options]
        return {
            "type": "scatter",
            "mode": mode,
            "name": name,
            "x": [spent for spent, _ in points],
            "y": [measure / unit for _, measure in points],
            "text": [wording.count(option.people, "person", "people") for option in options],
            "textposition": "top right",
            "cliponaxis": False,
            "marker": {"size": 10, **marker},
            "hovertext": [theme.plain(option.name) for option in options],
            "hoverinfo": "text",
        }

    ring = {"size": 20, "line": {"width": 2}}
    return theme.figure(
        [
            marks("Options", staffing.options, "lines+markers+text", color=theme.BLUE),
            marks(
                "Today", [staffing.today], "markers", color=theme.INK, symbol="square-open", **ring
            ),
            marks(
                "Recommended",
                [staffing.recommended],
                "markers",
                color=theme.RED,
                symbol="circle-open",
                **ring,
            ),
        ],
        showlegend=True,
        margin={"r": 70},
        xaxis=theme.titled(in_money("Wages")) if staffing.today.wages else people,
        yaxis=theme.titled(
            in_money("Expected cost") if unit == 1 else "Makespan, in hours", rangemode="tozero"
        ),
    )
