"""Charts of what the twin expects, and of how a search went."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import plotly.graph_objects as go

from optimizers import Result
from scenarios.reports import theme, wording
from scenarios.reports.theme import Trace, plain
from twin.clock import DAY, HOUR, MINUTE
from twin.plant import Plant
from twin.simulation.accounts import Delay, TimeAccount
from twin.simulation.estimates import Estimate
from twin.simulation.forecast import OrderForecast

_BINS = 40
_STEEP = 5  # a curve that falls by more than this factor gets a logarithmic axis
_LOOSE = 2  # a bound that lies further under the best plan would only flatten the curves
_DELAYS = {
    "working": ("Being made", theme.BLUE),
    "retooling": ("Retooling", theme.SKY),
    "queue": ("Queue", theme.ORANGE),
    "people": ("No people", theme.PINK),
    "breakdown": ("Breakdowns, outages", theme.INK),
    "waits": ("Waits between steps", theme.GREEN),
    "nights": ("Off shift", theme.SHADE),
}
_MACHINE_STATES = {
    "running": ("Running", theme.BLUE),
    "setup": ("Setup", theme.SKY),
    "maintenance": ("Maintenance", theme.GREEN),
    "down": ("Down", theme.INK),
    "no_people": ("No people", theme.PINK),
    "starved": ("Starved", theme.ORANGE),
    "idle": ("Idle", theme.GREY),
    "off_shift": ("Off shift", theme.SHADE),
}
_PERSON_STATES = _MACHINE_STATES | {
    "maintenance": ("Maintenance, repairs", theme.GREEN),
    "down": ("Absent", theme.INK),
    "starved": ("Waiting for work", theme.ORANGE),
}


def risk_chart(plant: Plant, orders: Sequence[OrderForecast]) -> go.Figure:
    """When each order finishes, counted from its due date, and its chance of being on time."""
    dated = [(order, order.due) for order in orders if order.due is not None]
    unit, units = _unit(max((abs(order.p90 - due) for order, due in dated), default=0))

    def marks(name: str, moments: Sequence[int], **marker: Any) -> Trace:
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [(at - due) / unit for at, (_, due) in zip(moments, dated, strict=True)],
            "y": list(range(len(dated))),
            "marker": {"size": 9, **marker},
            "hovertext": [f"{name}: {wording.when(plant.clock, at)}" for at in moments],
            "hoverinfo": "text",
        }

    likely = marks("Likely", [order.p50 for order, _ in dated], color=theme.BLUE)
    safe = marks(
        "Nine in ten by", [order.p90 for order, _ in dated], color=theme.RED, symbol="square"
    )
    planned = [order.planned for order, _ in dated]
    paper = marks("On paper", planned, color=theme.INK, symbol="diamond-open")
    lengths = [end - start for start, end in zip(paper["x"], safe["x"], strict=True)]
    reach = theme.level_bars("", theme.SHADE, lengths)
    return theme.rows_figure(
        [reach | {"base": paper["x"], "width": 0.4, "showlegend": False}, paper, likely, safe],
        [f"{order.order} · {wording.percent(order.on_time)} on time" for order, _ in dated],
        xaxis=theme.titled(f"Finish, in {units} after the due date"),
        shapes=[theme.upright(0)],
    )


def cost_spread(cost: Estimate, on_paper: float, currency: str) -> go.Figure:
    """How the cost differs from future to future."""
    return _spread(cost, on_paper, 1, wording.in_unit("Cost", currency))


def makespan_spread(makespan: Estimate, on_paper: float) -> go.Figure:
    """How the length of the whole plan differs from future to future."""
    unit, units = _unit(makespan.p90)
    return _spread(makespan, on_paper, unit, f"Length of the plan, in {units}")


def _spread(estimate: Estimate, on_paper: float, unit: float, title: str) -> go.Figure:
    counts, edges = np.histogram(estimate.samples / unit, min(_BINS, len(estimate.samples)))
    shares = (counts / counts.sum()).tolist()
    bars = {
        "type": "bar",
        "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
        "y": shares,
        "marker": {"color": theme.SKY},
        "hovertext": [
            f"{wording.number(low)} to {wording.number(high)}: {wording.percent(share)}"
            for low, high, share in zip(edges[:-1], edges[1:], shares, strict=True)
        ],
        "hoverinfo": "text",
        "showlegend": False,
    }
    marked = {"On paper": on_paper, "Mean": estimate.mean, "Nine in ten below": estimate.p90}
    lines = [
        theme.upright(value / unit, f"{name}: {wording.number(value / unit)}", dash)
        for (name, value), dash in zip(marked.items(), theme.DASHES, strict=True)
    ]
    shown = np.array([edges[0], edges[-1], on_paper / unit])
    room = np.ptp(shown) / 40
    return theme.figure(
        [bars],
        height=300,
        bargap=0.05,
        showlegend=True,
        shapes=lines,
        xaxis=theme.titled(title, range=[shown.min() - room, shown.max() + room]),
        yaxis=theme.titled("Share of the futures", tickformat=".0%"),
    )


def delay_chart(delays: Mapping[str, Delay]) -> go.Figure:
    """Where each late order's time went, from its release to its finish."""
    unit, units = _unit(max(map(sum, delays.values()), default=0))
    return _stacked(delays, _DELAYS, unit, f"From release to finish, in {units}")


def machine_time_chart(accounts: Mapping[str, TimeAccount]) -> go.Figure:
    return _stacked(accounts, _MACHINE_STATES, HOUR, "Hours")


def people_time_chart(accounts: Mapping[str, TimeAccount]) -> go.Figure:
    return _stacked(accounts, _PERSON_STATES, HOUR, "Hours")


def _stacked(
    rows: Mapping[str, Delay] | Mapping[str, TimeAccount],
    parts: Mapping[str, tuple[str, str]],
    unit: int,
    title: str,
) -> go.Figure:
    traces = []
    for part, (label, colour) in parts.items():
        seconds = {name: getattr(account, part) for name, account in rows.items()}
        if any(seconds.values()):
            tips = [f"{plain(n)}<br>{label}: {wording.hours(s)}" for n, s in seconds.items()]
            lengths = [length / unit for length in seconds.values()]
            shown = {"visible": "legendonly" if part == "off_shift" else True}  # it dwarfs the rest
            traces.append(theme.level_bars(label, colour, lengths, tips) | shown)
    return theme.rows_figure(traces, list(rows), xaxis=theme.titled(title), showlegend=True)


def convergence_chart(plant: Plant, results: Sequence[Result]) -> go.Figure:
    """Each solver's best plan so far against the time it had used, and the bound under them."""
    by_cost = all(result.bounded == "cost" for result in results)
    unit = 1 if by_cost else MINUTE
    traces: list[Trace] = []
    for result, colour, dash in zip(results, cycle(theme.SERIES), cycle(theme.DASHES)):
        expected = bool(result.curve) and all(best.expected_cost for best in result.curve)
        costs = [(expected and best.expected_cost) or best.cost for best in result.curve]
        values = costs if by_cost else [best.makespan / unit for best in result.curve]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": plain(result.solver) + ", in its futures" * expected,
                "x": [*(best.seconds for best in result.curve), result.search_seconds],
                "y": values + values[-1:],
                "line": {"shape": "hv", "color": colour, "dash": dash},
                "marker": {"size": [0] * len(values) + [10], "opacity": 1},
                "hovertemplate": "%{y:,.0f} after %{x:.2f} s",
            }
        )
    heights = [y for trace in traces for y in trace["y"]]
    bound = max(result.bound for result in results) / unit
    if bound and _LOOSE * bound >= min(heights, default=0):
        span = [0, max(result.search_seconds for result in results)]
        traces.append(theme.line("No plan can beat", span, [bound] * 2, theme.GREY, width=1))
    steep = 0 < _STEEP * min(heights, default=0) < max(heights, default=0)
    title = wording.in_unit("Cost", plant.currency) if by_cost else "Makespan, in minutes"
    return theme.figure(
        traces,
        showlegend=True,
        xaxis=theme.titled("Seconds of search", rangemode="tozero"),
        yaxis=theme.titled(title, type="log" if steep else "linear", minorloglabels="complete"),
    )


def _unit(longest: float) -> tuple[int, str]:
    if longest >= 3 * DAY:
        return DAY, "days"
    return (HOUR, "hours") if longest >= 3 * HOUR else (MINUTE, "minutes")
