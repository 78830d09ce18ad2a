"""The report of `fit`: how each machine fails, how well each law fits, and the trend."""

import math
from pathlib import PurePath

import numpy as np

from scenarios.reports import theme
from scenarios.reports.fates import fates
from scenarios.reports.page import Block, Chart, KeyFigure, Note, Page, Section, Table
from scenarios.reports.wording import count, listing, number, percent
from twin.reliability.laws import Durations, Estimate, Floats, Law, LawName
from twin.reliability.machines import MachineFit
from twin.reliability.risk import chance_of_failure, predicted_failure, risk_period
from twin.reliability.study import Study
from twin.reliability.trend import Trend

OUTLOOK_HOURS = 40
_MOST_DETAILED = 24  # machines; a page with more charts is slow to open
_MOST_POINTS = 400
_COLOURS = {"weibull": theme.BLUE, "lognormal": theme.ORANGE, "exponential": theme.GREEN}
_SHARES = (0.0001, 0.001, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
_MEANINGS = {
    "wears out": "Failures grow likelier with age, so a service before the risk period can pay.",
    "random": "Chance could explain them, so they do not yet make a case for servicing by age.",
    "clustered": "Failures come in bursts: look for repeated alarms, or repairs that do not hold.",
}
_TERMS = (
    "MTBF is the mean time between failures, and MTTR the mean time that a repair takes. Shape "
    "and scale are the Weibull law's: with a shape of 1 a machine fails at random, and above 1 "
    "it wears."
)


def reliability_page(study: Study) -> Page:
    fits = sorted(study.machines, key=lambda fit: -fit.failures)
    figures = [
        KeyFigure("Failures", f"{sum(fit.failures for fit in fits):,}"),
        KeyFigure("Machines", f"{len(fits):,}"),
    ]
    if study.log:
        counts = study.log.account.counts()
        others = ", ".join(f"{n:,} {fate}" for fate, n in counts.items() if n and fate != "used")
        figures.append(KeyFigure("Rows used", f"{counts['used']:,}", others))
    overview: list[Block] = [summary(study), Note(_TERMS)] if fits else []
    if len(fits) > _MOST_DETAILED:
        overview.append(Note(f"The {_MOST_DETAILED} with the most failures have charts below."))
    sections = [
        Section("Machines", overview),
        Section("How the file was read", _account(study)),
        *(Section(_title(fit.machine), _details(fit)) for fit in fits[:_MOST_DETAILED]),
    ]
    subtitle = f"{PurePath(study.source).name}, counted in {study.basis}"
    return Page("Reliability", verdict(study), figures, sections, subtitle)


def verdict(study: Study) -> str:
    if not study.machines:
        return "The log holds no stop."
    worn = [fit.machine for fit in study.machines if fit.pattern == "wears out"]
    if all(fit.pattern == "unknown" for fit in study.machines):
        return "The data give failure rates, but cannot tell wear from chance."
    if not worn:
        return "No machine shows clear wear with age."
    return f"Clear wear with age: {listing(worn)}. A service in time can pay there."


def summary(study: Study) -> Table:
    headers = ["Machine", "Failures", "MTBF h", "95% interval", "Shape", "95% interval", "Scale h"]
    rows = [
        [
            fit.machine,
            f"{fit.failures:,}",
            *_estimate(fit.mtbf),
            *(("1", "") if fit.fallback else _estimate(fit.weibull.shape)),
            _figure(fit.weibull.scale.value),
            _figure(fit.mttr_min),
            "constant rate assumed" if fit.fallback else fit.pattern,
        ]
        for fit in study.machines
    ]
    return Table([*headers, "MTTR min", "Pattern"], rows, shown=40)


def _title(machine: str) -> str:
    return f"Machine {machine}" if len(machine) < 3 or machine.isdigit() else machine


def _figure(value: float | None) -> str:
    if value is None or not value < 1e12:
        return "–"
    return number(value) if value >= 0.1 else f"{value:.2g}"


def _estimate(estimate: Estimate) -> tuple[str, str]:
    if math.isnan(estimate.value):
        return "–", ""
    low, high = _figure(estimate.low), _figure(estimate.high)
    return _figure(estimate.value), f"{low} to {high}" if estimate.high < 1e12 else f"over {low}"


def _account(study: Study) -> list[Block]:
    blocks: list[Block] = [Note(note) for note in study.notes]
    if study.log:
        blocks += fates(study.log.account.tallies())
    if study.log and study.log.unstopped:
        blocks.append(Note(f"In the log, but with no stop: {listing(study.log.unstopped, 30)}."))
    return blocks


def _details(fit: MachineFit) -> list[Block]:
    points = [f"{note[0].upper()}{note[1:]}." for note in (fit.fallback, *fit.notes) if note]
    if row := fit.outlook:
        begins, ends = risk_period(row)
        given = "a constant rate" if row.shape == 1 else f"its age of {_figure(row.age_hours)} h"
        points.append(
            f"At {given}, the next failure is expected in "
            f"{_figure(predicted_failure(row))} h of running. The period of increased risk is "
            f"{_figure(begins)} to {_figure(ends)} h from now, and the chance of a failure within "
            f"{OUTLOOK_HOURS} h is {percent(chance_of_failure(row, OUTLOOK_HOURS))}."
        )
    if fit.mttr_min is not None and fit.median_repair_min is not None:
        points.append(
            f"A repair takes {_figure(fit.mttr_min)} min on average; half take "
            f"{_figure(fit.median_repair_min)} min or less."
        )
    seen = f"{count(fit.failures, 'failure')} in {_figure(fit.hours)} h."
    blocks: list[Block] = [Note(f"{seen} {_MEANINGS.get(fit.pattern, '')}", points)]
    if not fit.fallback:
        blocks += [_comparison(fit.laws, "Lives"), _probability_plot(fit.lives, fit.laws)]
    if fit.trend:
        blocks.append(_trend_chart(fit.trend))
    if len(fit.repair_laws) > 1:
        blocks.append(_comparison(fit.repair_laws, "Repairs"))
    return blocks


def _comparison(laws: dict[LawName, Law], what: str) -> Table:
    best = min(law.aic for law in laws.values())
    rows = [
        [
            law.name.capitalize(),
            *_estimate(law.mean),
            "" if law.name == "exponential" else _figure(law.shape.value),
            _figure(law.scale.value),
            f"{law.aic - best:,.1f}",
        ]
        for law in laws.values()
    ]
    headers = ["Law", "Mean h", "95% interval", "Shape or sigma", "Scale h", "AIC above the best"]
    return Table(headers, rows, f"{what}: the best fit first. Within 2 of the best is as good.")


def _paper(shares: Floats) -> list[float]:
    """Heights on Weibull paper, where every Weibull law is a straight line."""
    return [math.log(-math.log1p(-share)) for share in np.clip(shares, 1e-12, 1 - 1e-12)]


def _probability_plot(lives: Durations, laws: dict[LawName, Law]) -> Chart:
    hours, shares = lives.kaplan_meier()
    shown = np.unique(np.linspace(0, len(hours) - 1, _MOST_POINTS).round().astype(int))
    heights = _paper(shares[shown])
    along = np.geomspace(hours[0] / 1.5, hours[-1] * 1.5, 60)
    traces: list[theme.Trace] = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": "Failures",
            "x": hours[shown].tolist(),
            "y": heights,
            "marker": {"color": theme.INK, "size": 6},
            "customdata": shares[shown].tolist(),
            "hovertemplate": "%{customdata:.1%} failed by %{x:,.4r} h<extra></extra>",
        }
    ]
    traces += [
        _line(name.capitalize(), along.tolist(), _paper(law.share_ended(along)), _COLOURS[name])
        for name, law in laws.items()
    ]
    ticks = {"tickvals": _paper(np.array(_SHARES)), "ticktext": [f"{100 * s:g}%" for s in _SHARES]}
    decades = {"dtick": 1} if hours[-1] > 30 * hours[0] else {"minorloglabels": "complete"}
    figure = theme.figure(
        traces,
        xaxis=theme.titled("Hours since the last repair", type="log", **decades),
        yaxis=theme.titled("Failed by then", range=[heights[0] - 0.7, heights[-1] + 0.7], **ticks),
    )
    return Chart(
        figure, "Probability plot: the nearer the points lie to a line, the better its law."
    )


def _trend_chart(trend: Trend) -> Chart:
    periods, hours = len(trend.rates), trend.period_hours
    along = np.linspace(1, periods + 1, 40).tolist()
    bars = [
        ("Failures", range(1, periods + 1), trend.rates, theme.SKY),
        ("Predicted", [periods + 1], [trend.next_rate], theme.ORANGE),
    ]
    traces: list[theme.Trace] = [
        {
            "type": "bar",
            "name": name,
            "x": list(places),
            "y": [round(rate * hours, 1) for rate in rates],
            "marker": {"color": colour},
        }
        for name, places, rates, colour in bars
    ]
    for curve in (trend.linear, trend.quadratic):
        failures = [max(curve.rate(period), 0) * hours for period in along]
        look = (theme.INK, "solid") if curve is trend.chosen else (theme.GREY, "dot")
        traces.append(
            _line(f"{curve.name.capitalize()}, R² {curve.r2:.2f}", along, failures, *look)
        )
    figure = theme.figure(
        traces,
        height=280,
        barmode="overlay",
        xaxis=theme.titled(f"Periods of {_figure(hours)} h", dtick=periods // 20 + 1),
        yaxis=theme.titled("Failures"),
    )
    finding = f"A clear {trend.chosen.name} trend" if trend.clear else "No clear trend"
    return Chart(
        figure,
        f"{finding} in the failure rate. Predicted for the next period: a failure every "
        f"{_figure(1 / trend.next_rate)} h. The chance of one in any {OUTLOOK_HOURS} h is "
        f"{percent(trend.chance_of_failure(OUTLOOK_HOURS))}.",
    )


def _line(
    name: str, x: list[float], y: list[float], colour: str, dash: str = "solid"
) -> theme.Trace:
    return theme.line(name, x, y, colour, dash) | {"hoverinfo": "name"}
