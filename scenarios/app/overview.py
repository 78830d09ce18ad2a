"""A plant at a glance, before anything has been planned."""

from collections import Counter

import plotly.graph_objects as go

from scenarios.reports import theme, wording
from scenarios.reports.page import KeyFigure
from twin.clock import HOUR
from twin.operations import operations
from twin.plant import Plant


def key_figures(plant: Plant) -> list[KeyFigure]:
    work = operations(plant)
    orders = [plant.orders[name] for name in {operation.key.order for operation in work}]
    value = sum(order.value for order in orders)
    worth = f"worth {wording.money(value, plant.currency)}" if value else ""
    skills = {skill for person in plant.operators.values() for skill in person.skills}
    return [
        KeyFigure("Open orders", f"{len(orders):,}", worth),
        KeyFigure("Operations to do", f"{len(work):,}", wording.count(len(plant.routes), "route")),
        KeyFigure("Machines", f"{len(plant.machines):,}", f"{len(plant.reliability):,} can fail"),
        KeyFigure("People", f"{len(plant.operators):,}", wording.count(len(skills), "skill")),
        KeyFigure("Plan from", wording.moment(plant.clock.start, year=True), plant.clock.zone.key),
    ]


def work_due_chart(plant: Plant) -> go.Figure | None:
    """The running hours still to do, each step at its fastest, by the day its order is due."""
    hours: Counter[str] = Counter()
    for operation in operations(plant):
        if (due := plant.orders[operation.key.order].due) is not None:
            day = plant.clock.moment(due - 1).date().isoformat()
            hours[day] += min(map(operation.run_seconds, operation.ways))
    bars = {
        "type": "bar",
        "x": list(hours),
        "y": [seconds / HOUR for seconds in hours.values()],
        "hovertemplate": "%{y:,.1f} h due on %{x}<extra></extra>",
    }
    days = {"type": "date", "tickformat": "%a %-d %b"}
    axes = {"xaxis": days, "yaxis": theme.titled("Hours of work due")}
    return theme.figure([bars], height=260, **axes) if hours else None
