"""`shoptwin whatif`: compare scenarios with the plant as it is."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from scenarios.cli import options, output, studies


def command(
    plant_path: options.PlantPath,
    paths: Annotated[list[Path], Argument(metavar="SCENARIO...", help="Scenario files, in TOML.")],
    out: options.Out,
    today: studies.Today = None,
    runs: studies.Runs = 1000,
    searches: studies.Searches = 3,
    iterations: studies.Iterations = None,
    seconds: studies.Seconds = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    address: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Compare scenarios with the plant as it is, with today's plan kept and replanned.

    Writes summary.json, report.html and each scenario's new plan: schedule-1.csv for the first.
    """
    from scenarios.clusters import cluster
    from scenarios.reports.whatif import summary_table, verdict, whatif_page
    from scenarios.studies.scenario import read_scenario
    from scenarios.studies.study import whatif
    from twin.files.schedules import write_schedule
    from twin.files.writing import require_writable

    effort = studies.effort(runs, searches, iterations, seconds, seed)
    plant, schedule, inputs = studies.opened(plant_path, today)
    scenarios, inputs = [read_scenario(path) for path in paths], [*inputs, *paths]
    plans = [out / f"schedule-{number}.csv" for number in range(len(paths) + 1)]
    require_writable([*studies.files_in(out), *plans], inputs)
    with cluster(address) as executor, studies.progress() as on_progress:
        study = whatif(
            plant,
            scenarios,
            schedule=schedule,
            effort=effort,
            workers=workers,
            executor=executor,
            on_progress=on_progress,
        )
    for outcome, path in zip(study.outcomes, plans, strict=True):
        write_schedule(outcome.schedule, outcome.plant, path, inputs)
    data = study.to_json()
    parts = [
        studies.text_of(summary_table(study)),
        *(f"{outcome.name}: {verdict(study, outcome)}" for outcome in study.outcomes[1:]),
        studies.write(out, data, whatif_page(study), inputs),
    ]
    output.result(data, "\n\n".join(parts), as_json=as_json)
