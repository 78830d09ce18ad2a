"""`shoptwin plan`: a schedule for machines and people, with its report and dispatch lists."""

import math
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from scenarios.cli import options
from twin.problems import InputError, Problem

_DEFAULT_SECONDS = 10.0


def command(
    plant_path: options.PlantPath,
    out: options.Out,
    solvers: Annotated[
        list[str] | None,
        Option("--solver", metavar="NAME", help="Default: auto. Repeat it to compare several."),
    ] = None,
    seconds: Annotated[
        float | None, Option(metavar="N", help="How long each solver searches. Default: 10.")
    ] = None,
    iterations: Annotated[
        int | None,
        Option(metavar="N", min=1, help="Stop after this many instead; the plan then repeats."),
    ] = None,
    futures: Annotated[
        int | None,
        Option(
            metavar="N",
            min=0,
            help="Try the plan in this many futures; 0 plans as if nothing went wrong. "
            "Default: 1,000 if the plant has risks.",
        ),
    ] = None,
    maintenance: Annotated[
        Literal["early", "late", "free"],
        Option(help="Put tasks as soon or as late as is safe, or where they cost least."),
    ] = "free",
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
    seed: options.Seed = 0,
    workers: options.Workers = None,
    address: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Plan machines and people, and try the plan in the twin.

    Writes schedule.csv, schedule.xlsx, summary.json and report.html. Ctrl-C ends the search and
    keeps the best plan so far.
    """
    from optimizers import Stop
    from scenarios.cli.delivery import deliver
    from scenarios.cli.progress import Progress
    from scenarios.cluster import cluster
    from scenarios.planning import plan
    from scenarios.reports.outputs import PlanFiles
    from twin.checks.review import review
    from twin.files.plants import plant_files, read_plant
    from twin.files.schedules import read_schedule
    from twin.files.writing import require_writable

    stop = Stop(_DEFAULT_SECONDS if seconds is None and not iterations else seconds, iterations)
    parameters = dict(map(_setting, settings or ()))
    plant = read_plant(plant_path)
    inputs = [*plant_files(plant_path), *filter(None, [start])]
    require_writable(PlanFiles.within(out), inputs)
    with cluster(address) as executor:
        try:
            planning = plan(
                plant,
                solvers or "auto",
                stop=stop,
                futures=futures,
                seed=seed,
                workers=workers,
                executor=executor,
                maintenance=maintenance,
                parameters=parameters,
                start=read_schedule(start, plant) if start else None,
                watcher=Progress(plant, stop.seconds),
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
