"""The effect of a change in words and tables, for every study's report."""

from collections.abc import Callable
from functools import partial

from scenarios.reports import wording
from scenarios.reports.page import Note, Table
from scenarios.studies.effects import Difference, Effect, Measure
from scenarios.studies.searching import Effort
from twin.plant import Plant

Say = Callable[[float], str]


def sayer(plant: Plant, measure: Measure = "cost") -> Say:
    return (
        partial(wording.money, currency=plant.currency) if measure == "cost" else wording.duration
    )


def signed(value: float, say: Say = wording.number) -> str:
    return "+" * (value > 0) + say(value)


def interval(difference: Difference, say: Say = wording.number) -> str:
    """+1,200 (+900 to +1,500). A difference that may be luck is given only as its interval."""
    values = difference.low, difference.mean, difference.high
    is_large = max(map(abs, values)) >= wording.LARGE
    low, mean, high = (signed(round(value) if is_large else value, say) for value in values)
    if low == high:
        return mean if difference.mean else "none"
    return f"{mean if difference.is_clear else 'unclear'} ({low} to {high})"


def phrase(plant: Plant, effect: Effect) -> str:
    """What the change does, to follow its name: costs 1,200 EUR more (900 to 1,500 EUR)."""
    difference, say = effect.deciding, sayer(plant, effect.measure)
    bare = wording.number if effect.measure == "cost" else say
    if effect.verdict == "same":
        return f"does not change the {effect.measure}"
    if effect.verdict == "unclear":
        ends = f"{signed(difference.low, bare)} to {signed(difference.high, say)}"
        return f"has no clear effect on the {effect.measure} ({ends})"
    wordings = {
        ("cost", "worse"): "costs {} more",
        ("cost", "better"): "saves {}",
        ("makespan", "worse"): "ends the work {} later",
        ("makespan", "better"): "ends the work {} sooner",
    }
    low, high = sorted([abs(difference.low), abs(difference.high)])
    ends = "" if say(low) == say(high) else f" ({bare(low)} to {bare(high)})"
    return wordings[effect.measure, effect.verdict].format(say(abs(difference.mean))) + ends


def orders_table(plant: Plant, effect: Effect, caption: str) -> Table | Note:
    """The orders that clearly lose or gain, the largest change first."""
    if not effect.orders:
        return Note(f"{caption}: no order clearly gains or loses.")
    rows = [
        [
            order.order,
            "gains" if order.gains else "loses",
            wording.deadline(plant.clock, plant.orders[order.order].due or 0),
            " → ".join(map(wording.percent, order.on_time)),
            signed(order.finish[1] - order.finish[0], wording.duration),
            signed(order.lateness_cost[1] - order.lateness_cost[0], sayer(plant)),
        ]
        for order in effect.orders
    ]
    losers = len(effect.losers)
    counts = f"orders that lose: {losers:,}; that gain: {len(rows) - losers:,}"
    headers = ["Order", "", "Due", "On time", "Likely finish moves", "Cost of lateness"]
    return Table(headers, rows, f"{caption} ({counts})", shown=6)


def subtitle(plant: Plant, effort: Effort) -> str:
    start = wording.moment(plant.clock.start, year=True)
    return f"From {start}. Every plan met the same {wording.count(effort.runs, 'future')}."


def method_note(effort: Effort) -> Note:
    return Note(
        "Figures in brackets are 95% intervals.",
        [
            "Cost is lateness, retooling, services and repairs. Wages are shown beside it.",
            f"A replanned figure is that of the best of {effort.searches} searches from today's "
            "plan. The plant as it is gets the same searches, and any better plan that a scenario "
            "finds, so the search's gain is credited to no change.",
            "How far those searches differ among themselves is part of the interval. An unclear "
            "difference may be luck; longer searches, or more of them, narrow it.",
        ],
    )
