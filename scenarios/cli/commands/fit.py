"""`shoptwin fit`: reliability from a stop log or a table of lifetimes."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scenarios.cli import options, output, stop_options
from scenarios.cli.folders import ReportFolder
from twin.problems import InputError, Problem

if TYPE_CHECKING:
    from twin.plant import Plant
    from twin.reliability.study import Study


def command(
    *,
    log: Annotated[Path, Argument(metavar="LOG", help="A stop log or a table of lifetimes.")],
    plant: Annotated[
        Path | None,
        Option("--plant", metavar="PLANT", help="Count only the time in this plant's shifts."),
    ] = None,
    write: Annotated[
        bool, Option("--write", help="Put the results in the plant's reliability table.")
    ] = False,
    out: options.OutIfAny = None,
    busy: Annotated[
        float,
        Option(metavar="SHARE", help="The share of that time in which the machines really run."),
    ] = 1.0,
    period_hours: Annotated[
        float | None, Option(metavar="N", help="The length of a period in the trend.")
    ] = None,
    rules: stop_options.Rules,
    reading: options.TableReading,
    as_json: options.Json = False,
) -> None:
    """Learn how machines fail, and how long repairs take.

    With --out, writes report.html, summary.json and each log row's fate as rows.csv.
    """
    from scenarios.reports.reliability import reliability_page
    from twin.files.plants import read_plant
    from twin.reliability.study import fit

    if write and plant is None:
        raise InputError(Problem("--write needs a plant to write to", "give --plant PLANT"))
    shop = read_plant(plant) if plant else None
    folder = out and ReportFolder(out, [log], ["rows.csv"])
    study = fit(log, shop, reading, rules, busy=busy, period_hours=period_hours)
    data, paragraphs = study.to_json(), _paragraphs(study)
    if folder:
        rows = {"rows.csv": study.log.account.to_csv()} if study.log else {}
        paragraphs.append(folder.write(reliability_page(study), data, rows))
    if write and plant and shop:
        paragraphs.append(_write_rows(study, shop, plant))
    output.result(data, *paragraphs, as_json=as_json)


def _paragraphs(study: "Study") -> list[str]:
    from scenarios.reports.reliability import summary, verdict

    remarked: dict[str, list[str]] = {}
    for fit in study.machines:
        for note in filter(None, (fit.fallback, *fit.notes)):
            remarked.setdefault(note, []).append(fit.machine)
    advice = " With --plant, only shifts count." if study.basis == "wall time" else ""
    return [
        f"{verdict(study)} Lives are counted in {study.basis}.{advice}",
        output.report_table(summary(study)),
        "\n".join(f"{', '.join(machines)}: {note}." for note, machines in remarked.items()),
        stop_options.account_text(study.log) if study.log else "",
        "\n".join(study.notes),
    ]


def _write_rows(study: "Study", plant: "Plant", path: Path) -> str:
    from twin.files.updates import update_plant, written_text

    rows = study.rows_for(plant)
    changed = replace(plant, reliability={**plant.reliability, **rows})
    lines = [written_text(update_plant(path, changed, ["reliability"]), path)]
    if rows:
        cells = [
            (name, *(f"{x:g}" for x in (row.mtbf_hours, row.shape, row.age_hours, row.mttr_min)))
            for name, row in rows.items()
        ]
        lines.append(
            output.table(["machine", "mtbf_hours", "shape", "age_hours", "mttr_min"], cells)
        )
    if any(row.shape == 1 for row in rows.values()):
        lines.append(
            "Where wear is not clear, the plant gets a constant rate: hours over failures."
        )
    if left := [fit.machine for fit in study.machines if fit.machine not in rows]:
        lines.append(
            f"No row for {', '.join(left)}: a row needs a machine of the plant, some working time "
            "and a repair time. Where the log has none, type a row with mttr_min, and fit again."
        )
    return "\n".join(lines)
