"""The report of a what-if study."""

from collections.abc import Sequence

import plotly.graph_objects as go

from scenarios.reports import theme, wording
from scenarios.reports.effects import (
    interval,
    method_note,
    orders_table,
    phrase,
    sayer,
    signed,
    subtitle,
)
from scenarios.reports.page import Block, Chart, KeyFigure, Note, Page, Section, Table
from scenarios.reports.theme import Trace
from scenarios.studies.effects import Difference, Measure
from scenarios.studies.study import Outcome, Study
from twin.clock import HOUR

_ROW_HEIGHT, _APART = 46, 0.16


def whatif_page(study: Study) -> Page:
    base, *others = study.outcomes
    overview: list[Block] = [summary_table(study)]
    if others:
        caption = "Each scenario against the plant as it is. A hollow mark may be luck."
        overview.insert(0, Chart(effects_chart(study), caption))
    measure, today = _measure(study), base.kept.best
    say = sayer(study.plant, measure)
    late = f"{today.late_orders.mean:,.1f} of {len(today.orders):,}"
    return Page(
        f"What if: {study.plant.name}",
        _headline(study),
        [
            KeyFigure("Today's plan", say(base.kept.mean(measure)), f"{measure}, with no change"),
            KeyFigure("Replanned", say(base.replanned.mean(measure)), f"{measure}, with no change"),
            KeyFigure("Late orders", late, "expected of today's plan"),
        ],
        [
            Section("The scenarios compared", overview),
            *(Section(outcome.name, scenario_blocks(study, outcome)) for outcome in others),
            Section("How to read this", [method_note(study.effort)]),
        ],
        subtitle(study.plant, study.effort),
    )


def _headline(study: Study) -> str:
    others = study.outcomes[1:]
    if len(others) == 1:
        return f"{others[0].name}: {verdict(study, others[0])}"
    parts = []
    for found, moves in (("worse", "rises"), ("better", "falls")):
        if names := [outcome.name for outcome in others if outcome.effect.verdict == found]:
            parts.append(
                f"Replanned, the {_measure(study)} clearly {moves} with: {'; '.join(names)}."
            )
    return " ".join(parts) or "Once replanned, no scenario has a clear effect."


def verdict(study: Study, outcome: Outcome) -> str:
    """What a scenario does, in a sentence or two."""
    kept, replanned = (phrase(study.plant, one) for one in (outcome.kept_effect, outcome.effect))
    text = f"Replanned, it {replanned}. With today's plan kept, it {kept}."
    if kept == replanned:
        text = f"It {kept}, whether replanned or not."
    if outcome.replanned.mean(outcome.effect.measure) > outcome.kept.mean(outcome.effect.measure):
        text += " Keeping it does better only by leaving maintenance overdue, or off its policy."
    if outcome.is_unused:
        text += " No plan was found that gains by it, so the replanned figure leaves it unused."
    say, wages = sayer(study.plant), outcome.effect.wages
    before, after = (sum(o.value for o in p.orders.values()) for p in (study.plant, outcome.plant))
    if round(after - before, 2):
        text += f" The orders' value changes by {signed(after - before, say)}."
    return text + f" Wages change by {signed(wages.mean, say)}." * wages.is_clear


def _measure(study: Study) -> Measure:
    by_cost = any(outcome.effect.measure == "cost" for outcome in study.outcomes)
    return "cost" if by_cost else "makespan"


def summary_table(study: Study) -> Table:
    measure, rows = _measure(study), []
    say = wording.number if measure == "cost" else wording.duration
    for place, outcome in enumerate(study.outcomes):
        row = [outcome.name]
        for plans, effect in (
            (outcome.kept, outcome.kept_effect),
            (outcome.replanned, outcome.effect),
        ):
            row += [say(plans.mean(measure)), interval(getattr(effect, measure), say) * bool(place)]
        rows.append(row)
    unit = study.plant.currency if measure == "cost" else ""
    headers = ["Scenario", "Plan kept", "Difference", "Replanned", "Difference"]
    return Table(headers, rows, wording.in_unit(f"Expected {measure}", unit))


def effects_chart(study: Study) -> go.Figure:
    """Each scenario's difference with its interval: today's plan kept, and replanned."""
    measure, others, currency = _measure(study), study.outcomes[1:], study.plant.currency
    kept = [getattr(outcome.kept_effect, measure) for outcome in others]
    replanned = [getattr(outcome.effect, measure) for outcome in others]
    unit = currency if measure == "cost" else "hours"
    return theme.figure(
        [
            _marks("Today's plan kept", kept, measure, -_APART, theme.ORANGE, "square"),
            _marks("Replanned", replanned, measure, _APART, theme.BLUE, "circle"),
        ],
        height=_ROW_HEIGHT * len(others) + 110,
        showlegend=True,
        shapes=[theme.upright(0)],
        xaxis=theme.titled(wording.in_unit(f"Change in {measure}", unit)),
        yaxis=theme.rows_axis(outcome.name for outcome in others),
    )


def _marks(
    name: str,
    differences: Sequence[Difference],
    measure: Measure,
    offset: float,
    colour: str,
    symbol: str,
) -> Trace:
    unit, say = (1, wording.number) if measure == "cost" else (HOUR, wording.duration)
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [one.mean / unit for one in differences],
        "y": [row + offset for row in range(len(differences))],
        "error_x": {
            "array": [(one.high - one.mean) / unit for one in differences],
            "arrayminus": [(one.mean - one.low) / unit for one in differences],
            "color": colour,
        },
        "marker": {
            "size": 10,
            "color": colour,
            "symbol": [symbol + "-open" * (not one.is_clear) for one in differences],
        },
        "hovertext": [f"{name}: {interval(one, say)}" for one in differences],
        "hoverinfo": "text",
    }


def scenario_blocks(study: Study, outcome: Outcome) -> list[Block]:
    """One scenario in full: its verdict, its figures, and the orders that gain and lose."""
    blocks: list[Block] = [Note(verdict(study, outcome))]
    if outcome.plant == study.plant and outcome.effect.verdict == "same":
        return blocks
    currency = study.plant.currency
    figures = {
        "cost": (wording.in_unit("Cost", currency), wording.number),
        "profit": (wording.in_unit("Profit before wages", currency), wording.number),
        "wages": (wording.in_unit("Wages", currency), wording.number),
        "late_orders": ("Late orders", lambda orders: f"{orders:,.1f}".replace("-", "−")),
        "makespan": ("Makespan", wording.duration),
    }
    effects = outcome.kept_effect, outcome.effect
    rows = [
        [label, *(interval(getattr(effect, figure), say) for effect in effects)]
        for figure, (label, say) in figures.items()
        if figure != "profit" or any(order.value for order in outcome.plant.orders.values())
    ]
    return [
        *blocks,
        Table(["Change in", "Today's plan kept", "Replanned"], rows),
        *_new_orders(study, outcome),
        orders_table(outcome.plant, outcome.effect, "Replanned"),
        orders_table(outcome.plant, outcome.kept_effect, "Today's plan kept"),
    ]


def _new_orders(study: Study, outcome: Outcome) -> list[Block]:
    clock, kept = study.plant.clock, outcome.kept.best.orders
    rows = [
        [
            name,
            "" if order.due is None else wording.deadline(clock, order.due),
            wording.when(clock, order.p50),
            wording.percent(order.on_time),
            wording.percent(kept[name].on_time),
        ]
        for name, order in outcome.replanned.best.orders.items()
        if name not in study.plant.orders
    ]
    headers = ["Order", "Due", "Likely finish", "On time, replanned", "On time, plan kept"]
    caption = "New orders. With today's plan kept, they wait until the planned work is done"
    return [Table(headers, rows, caption)] if rows else []
