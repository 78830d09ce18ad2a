"""`shoptwin whatif`: compare scenarios with the plant as it is."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from scenarios.cli import options, output, studies
from scenarios.cli.folders import ReportFolder


def command(
    plant_path: options.PlantPath,
    paths: Annotated[list[Path], Argument(metavar="SCENARIO...", help="Scenario files, in TOML.")],
    out: options.Out,
    study: studies.Study,
    as_json: options.Json = False,
) -> None:
    """Compare scenarios with the plant as it is.

    Each is tried with today's plan kept, and replanned. Writes summary.json, report.html and the
    new plans: schedule-0.csv for the plant as it is, schedule-1.csv for the first scenario.
    """
    from scenarios.reports.whatif import summary_table, verdict, whatif_page
    from scenarios.studies.scenario import read_scenario
    from scenarios.studies.study import whatif
    from twin.files.plants import read_plant
    from twin.files.schedules import schedule_csv

    plant, scenarios = read_plant(plant_path), [read_scenario(path) for path in paths]
    names = [f"schedule-{number}.csv" for number in range(len(paths) + 1)]
    folder = ReportFolder(out, [*study.inputs(plant_path), *paths], names)
    with study.running(plant) as arguments:
        found = whatif(plant, scenarios, **arguments)
    data = found.to_json()
    plans = (schedule_csv(outcome.schedule, outcome.plant) for outcome in found.outcomes)
    output.result(
        data,
        output.report_table(summary_table(found), captioned=True),
        *(f"{outcome.name}: {verdict(found, outcome)}" for outcome in found.outcomes[1:]),
        folder.write(whatif_page(found), data, dict(zip(names, plans, strict=True))),
        as_json=as_json,
    )
