"""`shoptwin replay`: logged stops against one or more schedules, and the worth of a warning."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from scenarios.cli import options, output, stop_options
from twin.problems import InputError, Problem

if TYPE_CHECKING:
    from scenarios.replays import Replay

_MOST_STOPS = 5


def command(
    plant_path: options.PlantPath,
    schedule_paths: Annotated[
        list[Path],
        Option("--schedule", metavar="FILE", help="A schedule. Repeat it to compare several."),
    ],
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
    only: stop_options.Only = None,
    skip: stop_options.Skip = None,
    rename: stop_options.Rename = None,
    default_minutes: stop_options.DefaultMinutes = 60,
    shortest_minutes: stop_options.ShortestMinutes = 0,
    longest_days: stop_options.LongestDays = None,
    merge_minutes: stop_options.MergeMinutes = 0,
    since: stop_options.Since = None,
    until: stop_options.Until = None,
    timezone: options.Timezone = None,
    column: options.Columns = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    as_json: options.Json = False,
) -> None:
    """Play logged stops against a schedule, and find what a warning would have been worth.

    Writes report.html, summary.json, each log row's fate as rows.csv, and what happens to the
    first schedule as replayed.csv.
    """
    from optimizers import Stop
    from scenarios.cli.schedules import read_schedules
    from scenarios.replays import Experiment, replay
    from scenarios.replays.summary import summary
    from scenarios.replays.warning import DEFAULT_SECONDS, hours_around
    from scenarios.reports.replay import replay_page
    from twin.files.plants import plant_files, read_plant
    from twin.files.schedules import HEADERS, schedule_rows
    from twin.files.writing import csv_bytes, require_writable, write_files

    experiment = None
    if warning:
        hours = warning if len(warning) > 1 else hours_around(warning[0])
        stop = Stop(DEFAULT_SECONDS if seconds is None and not iterations else seconds, iterations)
        alarms = missed, false_alarms, false_alarm_minutes
        experiment = Experiment(hours, *alarms, solver, stop, repeats, seed, workers)
    elif missed or false_alarms:
        raise InputError(Problem("alarms are set, but no warning", "give --warning HOURS"))
    rules = stop_options.stop_rules(
        only,
        skip,
        rename,
        default_minutes,
        shortest_minutes,
        longest_days,
        merge_minutes,
        since,
        until,
    )
    reading = options.reading(timezone, column, date_order, decimal, encoding, sheet)
    plant = read_plant(plant_path)
    inputs = [*plant_files(plant_path), *schedule_paths, log]
    files = [out / name for name in ("report.html", "summary.json", "rows.csv", "replayed.csv")]
    require_writable(files, inputs)
    result = replay(
        plant,
        read_schedules(schedule_paths, plant, options.reading(date_order=date_order)),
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
    contents = [
        replay_page(result).html().encode("utf-8"),
        (output.to_json(data) + "\n").encode("utf-8"),
        csv_bytes(["row", "fate", "reason"], result.log.account),
        csv_bytes(HEADERS, schedule_rows(result.play.happened, plant)),
    ]
    write_files(dict(zip(files, contents, strict=True)), inputs)
    output.result(data, f"{_text(result)}\n\nReport: {files[0]}", as_json=as_json)


def _text(result: "Replay") -> str:
    from scenarios.reports.page import Table
    from scenarios.reports.replay import harm_table, placing, side_by_side, spread_table, verdict
    from scenarios.reports.warning import warning_table, warning_verdict

    parts: list[str | Table] = [f"{placing(result)}\n{verdict(result)}", side_by_side(result)]
    if worst := result.first.harms[:_MOST_STOPS]:
        parts += ["The worst stops:", harm_table(result, worst)]
    if len(result.first.samples) > 1:
        parts.append(spread_table(result))
    if result.worths:
        parts += [warning_verdict(result), warning_table(result)]
    parts += [stop_options.account_text(result.log), "\n".join(result.notes)]
    texts = (
        part if isinstance(part, str) else output.table(part.headers, part.rows) for part in parts
    )
    return "\n\n".join(filter(None, texts))
