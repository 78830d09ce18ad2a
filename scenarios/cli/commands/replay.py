"""`shoptwin replay`: logged stops against one or more schedules, and the worth of a warning."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from scenarios.cli import options, output, searching, stop_options
from scenarios.cli.folders import ReportFolder
from twin.problems import InputError, Problem

if TYPE_CHECKING:
    from scenarios.replays import Replay

_MOST_STOPS = 5


def command(
    *,
    plant_path: options.PlantPath,
    schedule_paths: options.SchedulePaths,
    log: Annotated[Path, Option("--log", metavar="FILE", help="The stop log.")],
    out: options.Out,
    react: Annotated[
        Literal["wait", "reroute", "replan"],
        Option(help="All three are compared; this one is looked at closely."),
    ] = "wait",
    shift_weeks: Annotated[
        int | None,
        Option(metavar="N", help="Move the log this much later. Default: onto the plan."),
    ] = None,
    windows: Annotated[
        int | None, Option(metavar="N", min=1, help="Try a long log in at most so many windows.")
    ] = None,
    warning: Annotated[
        list[float] | None,
        Option(metavar="HOURS", help="Find what such a warning is worth. May be repeated."),
    ] = None,
    missed: Annotated[
        float, Option(metavar="SHARE", help="The share of the stops that give no warning, 0 to 1.")
    ] = 0,
    false_alarms: Annotated[
        float, Option(metavar="RATIO", help="How many false alarms come for each real stop.")
    ] = 0,
    false_alarm_minutes: Annotated[
        float | None, Option(metavar="N", help="How long one takes. Default: as a real stop.")
    ] = None,
    solver: Annotated[str, Option(metavar="NAME", help="Who plans blind and warned.")] = "auto",
    seconds: Annotated[
        float | None, Option(metavar="N", help="For all those searches together. Default: 20.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", min=1, help="For each instead; the result then repeats.")
    ] = None,
    repeats: Annotated[int, Option(metavar="N", help="With how many seeds to plan.")] = 5,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    rules: stop_options.Rules,
    reading: options.TableReading,
    as_json: options.Json = False,
) -> None:
    """Play logged stops against a schedule.

    With --warning, also finds what a warning would have been worth. Writes report.html,
    summary.json, each log row's fate as rows.csv, and what happens to the first schedule as
    replayed.csv.
    """
    from optimizers import Stop
    from scenarios.cli.schedules import read_schedules
    from scenarios.replays import Experiment, replay
    from scenarios.replays.summary import summary
    from scenarios.replays.warning import DEFAULT_SECONDS, hours_around
    from scenarios.reports.replay import replay_page
    from twin.files.plants import plant_files, read_plant
    from twin.files.schedules import schedule_csv

    experiment = None
    if warning:
        hours = warning if len(warning) > 1 else hours_around(warning[0])
        stop = searching.stop_or(Stop(DEFAULT_SECONDS), seconds, iterations)
        alarms = missed, false_alarms, false_alarm_minutes
        experiment = Experiment(hours, *alarms, solver, stop, repeats, seed, workers)
    elif missed or false_alarms:
        raise InputError(Problem("alarms are set, but no warning", "give --warning HOURS"))
    plant = read_plant(plant_path)
    inputs = [*plant_files(plant_path), *schedule_paths, log]
    folder = ReportFolder(out, inputs, ["rows.csv", "replayed.csv"])
    result = replay(
        plant,
        read_schedules(schedule_paths, plant, options.of_schedule(reading)),
        log,
        reading=reading,
        rules=rules,
        react=react,
        weeks=shift_weeks,
        windows=windows,
        warning=experiment,
        on_progress=lambda step: output.say(f"{step}."),
    )
    data = summary(result)
    tables = {
        "rows.csv": result.log.account.to_csv(),
        "replayed.csv": schedule_csv(result.play.happened, plant),
    }
    written = folder.write(replay_page(result), data, tables)
    output.result(data, *_paragraphs(result), written, as_json=as_json)


def _paragraphs(result: "Replay") -> list[str]:
    from scenarios.reports.replay import harm_table, placing, side_by_side, spread_table, verdict
    from scenarios.reports.warning import warning_table, warning_verdict

    parts = [f"{placing(result)}\n{verdict(result)}", output.report_table(side_by_side(result))]
    if worst := result.first.harms[:_MOST_STOPS]:
        parts += ["The worst stops:", output.report_table(harm_table(result, worst))]
    if len(result.first.samples) > 1:
        parts.append(output.report_table(spread_table(result)))
    if result.worths:
        parts += [warning_verdict(result), output.report_table(warning_table(result))]
    return [*parts, stop_options.account_text(result.log), "\n".join(result.notes)]
