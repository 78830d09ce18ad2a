"""The report of a replay: what the logged stops did to each schedule."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle

import plotly.graph_objects as go

from scenarios.replays.harm import Harm, Loss
from scenarios.replays.playing import Figures
from scenarios.replays.replaying import Replay, Replayed
from scenarios.replays.summary import spread
from scenarios.reports import theme, wording
from scenarios.reports.fates import fates
from scenarios.reports.gantt import stops_gantt
from scenarios.reports.page import Block, Chart, KeyFigure, Note, Page, Section, Table
from scenarios.reports.warning import warning_blocks
from twin.clock import DAY, MINUTE

_REACTIONS = {
    "wait": "every machine keeps its queue",
    "reroute": "queued work moves to other machines",
    "replan": "the rest is planned anew",
}


def replay_page(replay: Replay) -> Page:
    planned, played = replay.first.planned, replay.play.figures
    sections = [
        Section("Side by side", _reaction_blocks(replay)),
        Section("Planned against replayed", _gantts(replay)),
        Section("Stops by harm", _harm_blocks(replay)),
        Section("Across the log", _window_blocks(replay)),
        Section("What a warning is worth", warning_blocks(replay)),
        Section("The log's rows", _log_blocks(replay)),
    ]
    figures = [
        KeyFigure(name, say(played), f"planned: {say(planned)}")
        for name, say in _rows(replay)
        if name in ("Cost", "Profit", "Late orders", "Makespan")
    ]
    held = sum(stop.end - max(0, stop.start) for stop in replay.play.stops)
    figures.append(KeyFigure("Stops met", f"{len(replay.play.stops):,}", wording.hours(held)))
    ends = [played, *(sample.figures for sample in replay.first.samples)]
    worse = any(getattr(Loss.between(planned, end), replay.aim) > 0 for end in ends)
    return Page(
        f"Replay: {replay.plant.name}",
        verdict(replay),
        figures,
        sections,
        subtitle=placing(replay),
        tone="warning" if worse else "good",
    )


def placing(replay: Replay) -> str:
    """What the log holds, and where it was laid."""
    if not replay.stops:
        return "The log holds no stop."
    window = replay.window
    holds = f"{wording.count(replay.stops, 'stop')}, {wording.hours(replay.stop_seconds)} in all"
    if not window.weeks:
        return f"The log holds {holds}. They fall when they were logged."
    move = f"{wording.count(abs(window.weeks), 'week')} {'later' if window.weeks > 0 else 'back'}"
    begins = wording.day(window.begins, year=True)
    return f"The log holds {holds}. It is moved {move}, so that the plan starts on its {begins}."


def verdict(replay: Replay) -> str:
    sentences = [_effect(replay)]
    if len(samples := replay.first.samples) > 1:
        values, say = [getattr(sample.figures, replay.aim) for sample in samples], _saying(replay)
        reach = f"{say(min(values))} to {say(max(values))}" if len(set(values)) > 1 else "the same"
        sentences.append(f"In {len(samples):,} windows of the log, its {replay.aim} is {reach}.")
    if refused := replay.log.account.counts()["refused"]:
        sentences.append(f"{wording.count(refused, 'row')} of the log could not be used.")
    return " ".join(sentences)


def _effect(replay: Replay) -> str:
    planned, played = replay.first.planned, replay.play.figures
    name = next(iter(replay.schedules)) if len(replay.schedules) > 1 else "the plan"
    if not replay.play.stops:
        return f"No stop falls in the time of {name}."
    loss = Loss.between(planned, played)
    effects = []
    if loss.cost:
        amount = wording.money(abs(loss.cost), replay.plant.currency)
        effects.append(f"costs {amount} {'more' if loss.cost > 0 else 'less'}")
    if newly := [order for order in played.late if order not in planned.late]:
        effects.append(f"misses {wording.count(len(newly), 'due date')} that it would have kept")
    if loss.makespan:
        time = wording.duration(abs(loss.makespan))
        effects.append(f"ends {time} {'later' if loss.makespan > 0 else 'sooner'}")
    stops = wording.count(len(replay.play.stops), "stop")
    outcome = wording.listing(effects) or "costs no more and ends no later"
    return f"With {stops}, at which {_REACTIONS[replay.react]}, {name} {outcome}."


def side_by_side(replay: Replay) -> Table:
    """A row for each schedule on paper and under each reaction."""
    rows, several = _rows(replay), len(replay.schedules) > 1
    lines = [
        [*[name] * several, how, *(say(figures) for _, say in rows)]
        for name, one in replay.schedules.items()
        for how, figures in [
            ("as planned", one.planned),
            *((react, play.figures) for react, play in one.reactions.items()),
        ]
    ]
    headers = [*["Schedule"] * several, "Reaction", *(name for name, _ in rows)]
    return Table(headers, lines, shown=len(lines))


def harm_table(replay: Replay, harms: Sequence[Harm]) -> Table:
    clock, moved = replay.plant.clock, bool(replay.window.weeks)
    money = partial(wording.money, currency=replay.plant.currency)
    columns: dict[str, Callable[[Harm], str]] = {
        "Machine": lambda harm: harm.stop.resource,
        "Falls on": lambda harm: wording.when(clock, harm.stop.start),
        "Logged": lambda harm: wording.day(replay.window.logged(harm.stop.start), year=True),
        "Length": lambda harm: wording.duration(harm.stop.end - harm.stop.start),
        "Cost added": lambda harm: money(harm.added.cost),
        "Cost alone": lambda harm: money(harm.alone.cost),
        "Makespan added": lambda harm: wording.duration(harm.added.makespan),
        "Makespan alone": lambda harm: wording.duration(harm.alone.makespan),
        "SR added": lambda harm: wording.hours(harm.added.sr),
        "Made late": lambda harm: wording.listing(harm.made_late, 3) or "–",
    }
    by_cost = replay.aim == "cost"
    unwanted = ["Makespan alone"] if by_cost else ["Cost added", "Cost alone"]
    headers = [name for name in columns if name not in unwanted and (moved or name != "Logged")]
    return Table(headers, [[columns[name](harm) for name in headers] for harm in harms], shown=10)


def spread_table(replay: Replay) -> Table:
    """The figure that the plant is judged by, over the windows."""
    say = _saying(replay)
    rows = []
    for name, one in replay.schedules.items():
        values = [getattr(sample.figures, replay.aim) for sample in one.samples]
        figures = [getattr(one.planned, replay.aim), *spread(values).values()]
        rows.append([name, *map(say, figures)])
    title = f"{replay.aim.capitalize()} in {wording.count(len(replay.first.samples), 'window')}"
    return Table([title, "Planned", "Mean", "Best", "Median", "Nine in ten below", "Worst"], rows)


def _saying(replay: Replay) -> Callable[[float], str]:
    money = partial(wording.money, currency=replay.plant.currency)
    return money if replay.aim == "cost" else wording.minutes


def _rows(replay: Replay) -> list[tuple[str, Callable[[Figures], str]]]:
    plant = replay.plant
    rows: list[tuple[str, Callable[[Figures], str]]] = [
        ("Cost", lambda figures: wording.money(figures.cost, plant.currency)),
        ("Profit", lambda figures: wording.money(figures.profit, plant.currency)),
        ("Late orders", lambda figures: f"{len(figures.late):,}"),
        ("Retoolings", lambda figures: f"{figures.retoolings:,}"),
        ("Makespan", lambda figures: wording.duration(figures.makespan)),
        ("Starts moved (SR)", lambda figures: wording.hours(figures.sr)),
        ("End moved (QR)", lambda figures: wording.duration(figures.qr)),
    ]
    has_values = any(order.value for order in plant.orders.values())
    return [row for row in rows if has_values or row[0] != "Profit"]


def _reaction_blocks(replay: Replay) -> list[Block]:
    meanings = " ".join(f"{react.capitalize()}: {what}." for react, what in _REACTIONS.items())
    blocks: list[Block] = [
        replace(side_by_side(replay), caption=f"What is done at a stop. {meanings}")
    ]
    if any(
        getattr(one.reactions["replan"].figures, replay.aim) < getattr(one.planned, replay.aim)
        for one in replay.schedules.values()
        if "replan" in one.reactions
    ):
        why = "Replanning does better than the plan did with no stop at all, so part of its gain"
        blocks.append(Note(f"{why} comes from improving the plan, not from meeting the stops."))
    return blocks


def _gantts(replay: Replay) -> list[Block]:
    charts: list[Block] = []
    for name, one in replay.schedules.items():
        play = one.reactions[replay.react]
        since = one.harms[0].stop.start - DAY if one.harms else 0
        figure = stops_gantt(replay.plant, play.happened, one.schedule, play.stops, since)
        caption = f"{name}: the plan in grey, and under it what happens."
        caption += f" At a stop, {_REACTIONS[replay.react]}."
        caption += " The worst stop is in view." * bool(one.harms)
        charts.append(Chart(figure, caption))
    return charts


def _harm_blocks(replay: Replay) -> list[Block]:
    tables = [
        replace(harm_table(replay, one.harms), caption=name if len(replay.schedules) > 1 else "")
        for name, one in replay.schedules.items()
        if one.harms
    ]
    method = (
        "What a stop added is what preventing it would have saved, with all the others still "
        "there. Alone, it is the only stop. Stops hide and worsen each other, so neither column "
        "adds up to the whole, and a stop can even help, by freeing people for other work."
    )
    waiting = f" For this ranking, {_REACTIONS['wait']}." if replay.react == "replan" else ""
    return [Note(method + waiting), *tables] if tables else []


def _window_blocks(replay: Replay) -> list[Block]:
    if len(replay.first.samples) < 2:
        return []
    method = (
        "The log is longer than the plan, so the plan is started in one week of it after another. "
        "Windows overlap if the plan lasts over a week. To see one in full, give its weeks to "
        "--shift-weeks."
    )
    return [Note(method), spread_table(replay), Chart(_windows_chart(replay))]


def _windows_chart(replay: Replay) -> go.Figure:
    in_days = replay.first.planned.makespan >= 3 * DAY
    unit, units = (DAY, "days") if in_days else (MINUTE, "minutes")
    if replay.aim == "cost":
        unit, units = 1, replay.plant.currency
    say = _saying(replay)

    def traces(name: str, one: Replayed, colour: str) -> list[theme.Trace]:
        days = [sample.window.begins.date().isoformat() for sample in one.samples]
        values = [getattr(sample.figures, replay.aim) for sample in one.samples]
        tips = [
            f"{theme.plain(say(value))}<br>{wording.count(sample.stops, 'stop')}"
            f"<br>--shift-weeks {sample.window.weeks}"
            for value, sample in zip(values, one.samples, strict=True)
        ]
        line = {"type": "scatter", "x": days, "name": theme.plain(name), "hoverinfo": "text"}
        played = {"y": [value / unit for value in values], "hovertext": tips}
        paper = {"y": [getattr(one.planned, replay.aim) / unit] * len(days), "mode": "lines"}
        return [
            line | played | {"mode": "lines+markers", "line": {"color": colour}},
            line | paper | {"name": "as planned", "line": {"color": colour, "dash": "dot"}},
        ]

    return theme.figure(
        [
            trace
            for (name, one), colour in zip(replay.schedules.items(), cycle(theme.SERIES))
            for trace in traces(name, one, colour)
        ],
        showlegend=True,
        xaxis=theme.titled("The day of the log on which the plan starts", type="date"),
        yaxis=theme.titled(wording.in_unit(replay.aim.capitalize(), units)),
    )


def _log_blocks(replay: Replay) -> list[Block]:
    notes = [Note("How the log was read and played:", replay.notes)] if replay.notes else []
    return [*fates(replay.log.account.tallies()), *notes]
