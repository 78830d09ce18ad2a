"""`shoptwin plan`: a schedule for machines and people, with its report and dispatch lists."""

import math
from pathlib import Path
from typing import Annotated, Literal, cast

from typer import Option

from scenarios.cli import options, searching
from twin.problems import InputError, Problem


def command(
    *,
    plant_path: options.PlantPath,
    out: options.Out,
    solvers: Annotated[
        list[str] | None,
        Option(
            "--solver",
            metavar="NAME",
            help="auto (the default), edd, tabu, genetic and others. Repeat it to compare several.",
        ),
    ] = None,
    search: searching.Search,
    midos: Annotated[
        int | None,
        Option(
            metavar="1|2", min=1, max=2, help="Plan on paper, then guard the plan by MIDOS I or II."
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="[SOLVER.]NAME=VALUE",
            help="Set a solver's parameter. May be repeated.",
        ),
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="SCHEDULE", help="Begin the search from this schedule.")
    ] = None,
    reading: options.ScheduleReading,
    address: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Plan machines and people, and try the plan in the twin.

    Writes schedule.csv, schedule.xlsx, summary.json and report.html. Ctrl-C ends the search and
    keeps the best plan so far.
    """
    from scenarios.cli.delivery import deliver
    from scenarios.cli.progress import Progress
    from scenarios.clusters import cluster
    from scenarios.planning import plan
    from scenarios.reports.outputs import PlanFiles
    from twin.checks.review import review
    from twin.files.plants import plant_files, read_plant
    from twin.files.schedules import read_schedule
    from twin.files.writing import require_writable

    parameters = dict(map(_setting, settings or ()))
    plant = read_plant(plant_path)
    inputs = [*plant_files(plant_path), *filter(None, [start])]
    require_writable(PlanFiles.within(out), inputs)
    first = read_schedule(start, plant, reading) if start else None
    with cluster(address) as executor:
        try:
            planning = plan(
                plant,
                solvers or "auto",
                **search,
                midos=cast("Literal[1, 2] | None", midos),
                executor=executor,
                parameters=parameters,
                start=first,
                watcher=Progress(plant, search["stop"].seconds),
            )
        except InputError as error:
            # A plant knows no files, so only a review can name the rows of impossible work.
            raise InputError(*(review(plant_path).faults or error.problems)) from None
    deliver(planning, out, inputs, as_json=as_json)


def _setting(pair: str) -> tuple[str, float]:
    name, _, text = (part.strip() for part in pair.partition("="))
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not (name and math.isfinite(value)):
        advice = "write NAME=VALUE, such as --set population=50"
        raise InputError(Problem(f"--set {pair} lacks a name or a number", advice))
    return name, value
