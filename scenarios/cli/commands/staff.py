"""`shoptwin staff`: crew sizes against lateness and wages."""

from scenarios.cli import options, output, studies


def command(
    plant_path: options.PlantPath,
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
    """Find how many people of each skill the work needs, and recommend a crew.

    Writes summary.json, report.html and the recommended crew as a scenario, crew.toml.
    """
    from scenarios.clusters import cluster
    from scenarios.reports.staffing import options_table, recommendation, staffing_page
    from scenarios.studies.staffing import staff
    from twin.files.writing import require_writable, write_text

    effort = studies.effort(runs, searches, iterations, seconds, seed)
    plant, schedule, inputs = studies.opened(plant_path, today)
    crew = out / "crew.toml"
    require_writable([*studies.files_in(out), crew], inputs)
    with cluster(address) as executor, studies.progress() as on_progress:
        staffing = staff(
            plant,
            schedule=schedule,
            effort=effort,
            workers=workers,
            executor=executor,
            on_progress=on_progress,
        )
    write_text(crew, staffing.recommended.outcome.scenario.to_toml(), inputs)
    data = staffing.to_json()
    parts = [
        studies.text_of(options_table(staffing)),
        recommendation(staffing),
        studies.write(out, data, staffing_page(staffing), inputs),
    ]
    output.result(data, "\n\n".join(parts), as_json=as_json)
