"""`shoptwin fit`: reliability from a stop log or a table of lifetimes."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scenarios.cli import options, output, stop_options
from twin.problems import InputError, Problem

if TYPE_CHECKING:
    from twin.plant import Plant
    from twin.reliability.laws import Law
    from twin.reliability.machines import MachineFit
    from twin.reliability.study import Study


def command(
    log: Annotated[Path, Argument(metavar="LOG", help="A stop log or a table of lifetimes.")],
    plant: Annotated[
        Path | None,
        Option("--plant", metavar="PLANT", help="Count only the time in this plant's shifts."),
    ] = None,
    write: Annotated[
        bool, Option("--write", help="Put the results in the plant's reliability table.")
    ] = False,
    out: Annotated[
        Path | None,
        Option("--out", metavar="DIR", help="Write a report, and each row's fate, to this folder."),
    ] = None,
    busy: Annotated[
        float, Option("--busy", help="The share of that time in which the machines really run.")
    ] = 1.0,
    period_hours: Annotated[
        float | None, Option("--period-hours", help="The length of a period in the trend.")
    ] = None,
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
    """Learn how machines fail and how long repairs take, from a stop log or lifetimes."""
    from twin.files.plants import read_plant
    from twin.reliability.study import fit

    if write and plant is None:
        raise InputError(Problem("--write needs a plant to write to", "give --plant PLANT"))
    shop = read_plant(plant) if plant else None
    reading = options.reading(timezone, column, date_order, decimal, encoding, sheet)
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
    study = fit(log, shop, reading, rules, busy=busy, period_hours=period_hours)
    data, paragraphs = _data(study), _paragraphs(study)
    if out:
        _write_report(study, data, out, log)
        paragraphs.append(f"Report: {out / 'report.html'}")
    if write and plant and shop:
        paragraphs.append(_write_rows(study, shop, plant))
    output.result(data, "\n\n".join(filter(None, paragraphs)), as_json=as_json)


def _paragraphs(study: "Study") -> list[str]:
    from scenarios.reports.reliability import summary, verdict

    table = summary(study)
    remarked: dict[str, list[str]] = {}
    for fit in study.machines:
        for note in filter(None, (fit.fallback, *fit.notes)):
            remarked.setdefault(note, []).append(fit.machine)
    advice = " With --plant, only shifts count." if study.basis == "wall time" else ""
    return [
        f"{verdict(study)} Lives are counted in {study.basis}.{advice}",
        output.table(table.headers, table.rows) if table.rows else "",
        "\n".join(f"{', '.join(machines)}: {note}." for note, machines in remarked.items()),
        stop_options.account_text(study.log) if study.log else "",
        "\n".join(study.notes),
    ]


def _data(study: "Study") -> dict[str, object]:
    data: dict[str, object] = {
        "machines": [_machine(fit) for fit in study.machines],
        "basis": study.basis,
        "notes": study.notes,
    }
    if study.log:
        data["rows"] = study.log.account.counts()
        data["reasons"] = [tally._asdict() for tally in study.log.account.tallies()]
        data["without_stops"] = study.log.unstopped
    return data


def _machine(fit: "MachineFit") -> dict[str, object]:
    from scenarios.reports.reliability import outlook
    from twin.reliability.risk import predicted_failure, risk_period

    life, trend, now = fit.weibull, fit.trend, outlook(fit)
    return {
        "machine": fit.machine,
        "failures": fit.failures,
        "shape": life.shape.value,
        "scale_hours": life.scale.value,
        "mtbf_hours": fit.mtbf.value,
        "mtbf_interval_hours": fit.mtbf[1:],
        "mttr_min": fit.mttr_min,
        "median_repair_min": fit.median_repair_min,
        "hours": fit.hours,
        "censored": fit.lives.censored,
        "pattern": fit.pattern,
        "fallback": fit.fallback or None,
        "notes": fit.notes,
        "age_hours": fit.age_hours,
        "predicted_failure_hours": now and predicted_failure(now),
        "risk_period_hours": now and risk_period(now),
        "lives": [_law(law) for law in fit.laws.values()],
        "repairs": [_law(law) for law in fit.repair_laws.values()],
        "trend": trend
        and asdict(trend) | {"chosen": trend.chosen.name, "next_rate": trend.next_rate},
    }


def _law(law: "Law") -> dict[str, object]:
    estimates = {"shape": law.shape, "scale_hours": law.scale, "mean_hours": law.mean}
    return {"law": law.name, "aic": law.aic} | {k: v._asdict() for k, v in estimates.items()}


def _write_report(study: "Study", data: dict[str, object], out: Path, log: Path) -> None:
    from scenarios.reports.reliability import reliability_page
    from twin.files.writing import csv_bytes, write_files

    contents = {
        out / "report.html": reliability_page(study).html().encode("utf-8"),
        out / "summary.json": output.to_json(data).encode("utf-8"),
    }
    if study.log:
        contents[out / "rows.csv"] = csv_bytes(["row", "fate", "reason"], study.log.account)
    write_files(contents, [log])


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
