"""What a warning is worth, in words, a table and a curve."""

from collections.abc import Callable, Sequence
from statistics import fmean

import plotly.graph_objects as go

from scenarios.replays.replaying import Replay
from scenarios.replays.warning import Arm, Experiment, Worth
from scenarios.reports import theme, wording
from scenarios.reports.effects import Say, sayer
from scenarios.reports.gantt import stops_gantt
from scenarios.reports.page import Block, Chart, Note, Table
from twin.clock import HOUR


def warning_blocks(replay: Replay) -> list[Block]:
    if not replay.experiment:
        return []
    worth, arm = replay.worths[0], replay.worths[0].warned[0]
    saves = worth.is_clear(replay.aim) and worth.saving(replay.aim).mean > 0
    blocks: list[Block] = [
        Note(warning_verdict(replay), tone="good" if saves else "warning"),
        Note("How it was found:", _method(replay.experiment)),
        warning_table(replay),
    ]
    if len(replay.worths) > 1:
        blocks.append(Chart(_curve(replay), "The bars are 95% intervals over the seeds."))
    caption = f"The first plan with a warning of {worth.hours:g} h. Tasks show as maintenance."
    gantt = stops_gantt(arm.plant, arm.play.happened, arm.plan, arm.play.stops)
    return [*blocks, Chart(gantt, caption)]


def warning_verdict(replay: Replay) -> str:
    worth, say = replay.worths[0], _saying(replay)
    saving, warning = worth.saving(replay.aim), f"a warning of {worth.hours:g} h"
    if not saving.samples.any():
        return f"Planning for {warning} changes nothing."
    amount = f"{'saves' if saving.mean > 0 else 'loses'} {say(abs(saving.mean))}"
    if len(worth.blind) == 1:
        return f"Planning for {warning} {amount}, but one seed cannot tell that from luck."
    margin = f"give or take {say(saving.high - saving.mean)}"
    if saving.high == saving.mean:
        margin = "the same with every seed"
    if not worth.is_clear(replay.aim):
        unclear = f"Planning for {warning} makes no clear difference: it {amount}, {margin}."
        return f"{unclear} More --repeats would narrow that."
    why = " A task cannot interrupt an operation, so machines stand idle to be free in time."
    return f"Planning for {warning} {amount}, {margin}." + why * (saving.mean < 0)


def warning_table(replay: Replay) -> Table:
    """Means over the seeds."""
    money, say = sayer(replay.plant), _saying(replay)

    def cells(arms: Sequence[Arm]) -> list[str]:
        def mean(figure: Callable[[Arm], float]) -> float:
            return fmean(map(figure, arms))

        return [
            money(mean(lambda arm: arm.play.figures.cost)),
            f"{mean(lambda arm: len(arm.play.figures.late)):.1f}",
            wording.duration(mean(lambda arm: arm.play.figures.makespan)),
            f"{mean(lambda arm: arm.forestalled):.1f}",
            f"{mean(lambda arm: arm.too_late):.1f}",
            f"{mean(lambda arm: len(arm.play.stops)):.1f}",
        ]

    rows = [["none (blind)", *cells(replay.worths[0].blind), "–", "–"]]
    for worth in _by_hours(replay):
        saving = worth.saving(replay.aim)
        margin = f"±{say(saving.high - saving.mean)}" if len(worth.blind) > 1 else "–"
        rows.append([f"{worth.hours:g} h", *cells(worth.warned), say(saving.mean), margin])
    figures = ["Cost", "Late orders", "Makespan", "Tasks in time", "Too late", "Stops that fell"]
    return Table(["Warning", *figures, "Worth", "95% margin"], rows)


def _method(experiment: Experiment) -> list[str]:
    seeds = wording.count(experiment.repeats, "seed")
    points = [
        f"Blind and warned are both planned anew by {experiment.solver}, from the first schedule, "
        f"with the same budget and the same {seeds}. So blind may differ from the replay above.",
        "Warned, a stop is a task of the same length that may start from its warning until the "
        "stop would have come. If it has not started by then, the stop falls after all.",
        "The warned plan knows of every alarm from the outset. That foresight is all that a "
        "warning of 0 h gives.",
    ]
    if experiment.missed or experiment.false_alarms:
        points.append(
            f"{wording.percent(experiment.missed)} of the stops give no warning, and for each "
            f"stop there are {experiment.false_alarms:g} false alarms."
        )
    return points


def _curve(replay: Replay) -> go.Figure:
    unit, units = (1, replay.plant.currency) if replay.aim == "cost" else (HOUR, "hours")
    worths = _by_hours(replay)
    savings = [worth.saving(replay.aim) for worth in worths]
    margins = [(saving.high - saving.mean) / unit for saving in savings]
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [worth.hours for worth in worths],
        "y": [saving.mean / unit for saving in savings],
        "error_y": {"type": "data", "array": margins, "color": theme.SKY},
        "hovertemplate": "%{y:,.1f} with %{x} h<extra></extra>",
    }
    title = wording.in_unit(f"{replay.aim.capitalize()} saved", units)
    return theme.figure(
        [trace],
        height=320,
        xaxis=theme.titled("Hours of warning"),
        yaxis=theme.titled(title, rangemode="tozero", zeroline=True, zerolinecolor=theme.INK),
    )


def _by_hours(replay: Replay) -> list[Worth]:
    return sorted(replay.worths, key=lambda worth: worth.hours)


def _saying(replay: Replay) -> Say:
    return sayer(replay.plant) if replay.aim == "cost" else wording.duration
