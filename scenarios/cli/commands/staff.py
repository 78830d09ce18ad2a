"""`shoptwin staff`: crew sizes against lateness and wages."""

from scenarios.cli import options, output, studies
from scenarios.cli.folders import ReportFolder


def command(
    plant_path: options.PlantPath,
    out: options.Out,
    study: studies.Study,
    as_json: options.Json = False,
) -> None:
    """Find how many people of each skill the work needs.

    Writes summary.json, report.html and the recommended crew as a scenario, crew.toml.
    """
    from scenarios.reports.staffing import options_table, recommendation, staffing_page, teams_table
    from scenarios.studies.staffing import staff
    from twin.files.plants import read_plant

    plant = read_plant(plant_path)
    folder = ReportFolder(out, study.inputs(plant_path), ["crew.toml"])
    with study.running(plant) as arguments:
        staffing = staff(plant, **arguments)
    data, crew = staffing.to_json(), staffing.recommended.outcome.scenario.to_toml()
    output.result(
        data,
        output.report_table(options_table(staffing), captioned=True),
        recommendation(staffing),
        output.report_table(teams_table(staffing)),
        folder.write(staffing_page(staffing), data, {"crew.toml": crew.encode("utf-8")}),
        as_json=as_json,
    )
