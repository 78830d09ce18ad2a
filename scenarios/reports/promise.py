"""The report on a date to promise."""

import numpy as np
import plotly.graph_objects as go

from scenarios.reports import theme, wording
from scenarios.reports.effects import interval, method_note, orders_table, phrase, sayer, subtitle
from scenarios.reports.page import Chart, KeyFigure, Page, Section, Table
from scenarios.reports.timeline import TimeAxis
from scenarios.studies.promising import Offer, Promise

_SHARES = np.linspace(0.01, 0.99, 99)


def promise_page(promise: Promise) -> Page:
    plant, order, first = promise.plant, promise.order, promise.offers[0]
    hurt = [
        orders_table(plant, offer.best.effect, f"Promising {_date(promise, offer)}")
        for offer in promise.offers
    ]
    chart = Chart(promise_chart(promise), "The chance that the order is finished by each date.")
    harm = first.best.effect.cost
    return Page(
        f"A date for {order.quantity:,} of {order.product}: {plant.name}",
        answer(promise),
        [
            KeyFigure("Soonest promise", _date(promise, first)),
            KeyFigure("Kept in", wording.percent(first.best.on_time), "of the futures"),
            KeyFigure("Orders hurt", f"{len(first.best.effect.losers):,}"),
            KeyFigure(
                "Added cost",
                sayer(plant)(harm.mean) if harm.is_clear else "none clear",
                "of lateness, retooling and repairs",
            ),
        ],
        [
            Section("The dates on offer", [offers_table(promise), chart]),
            Section("Whom it would hurt", hurt),
            Section("How to read this", [method_note(promise.effort)]),
        ],
        subtitle(plant, promise.effort),
    )


def _date(promise: Promise, offer: Offer) -> str:
    return wording.when(promise.plant.clock, offer.date)


def answer(promise: Promise) -> str:
    first, last = promise.offers[0], promise.offers[-1]
    sure = f"{100 * promise.confidence:g}%"
    text = f"With {sure} confidence you can promise {_terms(promise, first)}. "
    text += f"That {_harm(promise, first)}."
    if last is first:
        return text
    return f"{text} Promising {_terms(promise, last)} {_harm(promise, last)}."


def _terms(promise: Promise, offer: Offer) -> str:
    date = _date(promise, offer)
    return f"{date} (if the whole plan is made again)" if offer.best is offer.replanned else date


def _harm(promise: Promise, offer: Offer) -> str:
    effect = offer.best.effect
    hurt = wording.listing([order.order for order in effect.losers], 3)
    return f"{phrase(promise.plant, effect)} and " + (
        f"hurts {hurt}" if hurt else "hurts no other order by much"
    )


def offers_table(promise: Promise) -> Table:
    rows = [
        [
            _date(promise, offer),
            "replanned" if offer.best is offer.replanned else "slotted into today's plan",
            wording.percent(offer.best.on_time),
            interval(offer.best.effect.cost),
            len(offer.best.effect.losers),
            interval(offer.replanned.effect.cost) if offer.replanned else "–",
        ]
        for offer in promise.offers
    ]
    cost = wording.in_unit("Added cost", promise.plant.currency)
    return Table(
        ["Promise", "How", "Kept in", cost, "Orders hurt", "Added cost if replanned"], rows
    )


def promise_chart(promise: Promise) -> go.Figure:
    """For each offer's plan, the chance that the order is finished by each date."""
    axis, traces = TimeAxis(promise.plant.clock), []
    for offer, colour, dash in zip(promise.offers, theme.SERIES, theme.DASHES, strict=False):
        finishes = offer.best.forecast.orders[promise.order.name].finishes
        moments = np.quantile(finishes, _SHARES, method="inverted_cdf").tolist()
        shares = [0.0, *_SHARES.tolist()]
        moments.insert(0, moments[0])
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": f"Promising {_date(promise, offer)}",
                "x": axis.places(moments),
                "y": shares,
                "line": {"shape": "hv", "color": colour, "dash": dash},
                "hovertemplate": "%{y:.0%} by %{x|%a %-d %b %H:%M}",
            }
        )
    level = dict.fromkeys(("y0", "y1"), promise.confidence)
    wanted = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, **level}
    return theme.figure(
        traces,
        height=300,
        showlegend=True,
        shapes=[wanted | {"line": {"color": theme.GREY, "width": 1}}],
        xaxis=axis.axis(),
        yaxis=theme.titled("Finished by then", tickformat=".0%", range=[0, 1.02]),
    )
