"""`shoptwin simulate`: try one or more schedules in the same sampled futures."""

from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from scenarios.cli import options, output

if TYPE_CHECKING:
    from twin.simulation import Forecast

_MOST_ORDERS = 10
_RUNS, _RUNS_TO_REPLAN = 1000, 100


class Engine(StrEnum):
    compiled = "compiled"
    simpy = "simpy"


def command(
    plant_path: options.PlantPath,
    schedule_paths: Annotated[
        list[Path],
        Option("--schedule", metavar="FILE", help="A schedule. Repeat it to compare several."),
    ],
    out: options.Out,
    runs: Annotated[
        int | None,
        Option(min=1, metavar="N", help="How many futures. Default: 1,000; to replan, 100."),
    ] = None,
    calm: Annotated[bool, Option("--calm", help="Play once, with nothing going wrong.")] = False,
    react: Annotated[
        Literal["wait", "reroute", "replan", "overtake"],
        Option(help="What the shop does about a breakdown or a late lot."),
    ] = "wait",
    engine: Annotated[
        Engine, Option(help="Both give the same result; simpy is the slow, readable one.")
    ] = Engine.compiled,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    address: options.Cluster = None,
    date_order: options.DateOrder = None,
    as_json: options.Json = False,
) -> None:
    """Try a schedule in the twin, with breakdowns and varying run times.

    Writes summary.json and report.html and, with --calm or --runs 1, what happened as
    schedule.csv. Further schedules meet the same futures and are compared with the first.
    """
    from rich.progress import Progress

    from optimizers.reacting import replan
    from scenarios.cli.schedules import read_schedules
    from scenarios.clusters import cluster
    from scenarios.reports.comparison_report import comparison_page
    from twin.checks.feasibility import require_feasible
    from twin.files.plants import plant_files, read_plant
    from twin.files.schedules import write_schedule
    from twin.files.writing import require_writable, write_text
    from twin.simulation import simulate

    runs = runs or (_RUNS_TO_REPLAN if react == "replan" else _RUNS)
    inputs = [*plant_files(plant_path), *schedule_paths]
    summary, report, record = out / "summary.json", out / "report.html", out / "schedule.csv"
    is_single = calm or runs == 1
    require_writable([summary, report, *[record] * is_single], inputs)
    plant = read_plant(plant_path)
    require_feasible(plant)
    reading = options.reading(date_order=date_order)
    schedules = read_schedules(schedule_paths, plant, reading)
    forecasts, console = {}, output.console()
    bar = Progress(console=console, transient=True, disable=not console.is_terminal)
    with cluster(address) as executor, bar:
        bar.add_task("Playing futures", total=runs)
        for name, schedule in schedules.items():
            forecasts[name] = simulate(
                plant,
                schedule,
                runs=runs,
                seed=seed,
                react=replan if react == "replan" else react,
                engine=engine.value,
                calm=calm,
                workers=workers,
                executor=executor,
                on_progress=lambda done: bar.update(bar.task_ids[0], completed=done),
            )

    data, first = _data(forecasts), next(iter(forecasts.values()))
    write_text(summary, output.to_json(data) + "\n", inputs)
    if is_single and first.happened:
        write_schedule(first.happened, plant, record, inputs)
    comparison_page(forecasts).write(report, inputs)
    output.result(data, f"{_text(forecasts)}\n\nReport: {report}", as_json=as_json)


def _data(forecasts: Mapping[str, "Forecast"]) -> dict[str, object]:
    from twin.simulation import compare

    (name, first), *others = forecasts.items()
    data = {"schedule": name, **first.to_json()}
    if others:
        data["others"] = [
            {"schedule": name, **other.to_json(), "difference": compare(first, other).to_json()}
            for name, other in others
        ]
    return data


def _text(forecasts: Mapping[str, "Forecast"]) -> str:
    from scenarios.reports.comparison_report import side_by_side, verdicts
    from scenarios.reports.wording import count
    from twin.simulation.simulating import likely_reaction

    first = next(iter(forecasts.values()))
    futures = "with nothing going wrong" if first.calm else f"in {count(first.runs, 'future')}"
    parts = [f"{first.plant.name} {futures}, reaction {first.react}."]
    likely = likely_reaction(first.plant, [forecast.schedule for forecast in forecasts.values()])
    if first.react != likely == "overtake" and not first.calm:
        parts.append(
            "Waits vary in this plant, and here each machine stands idle for a late lot. "
            "For a shop that takes the next lot instead, give --react overtake."
        )
    if len(forecasts) == 1:
        parts += [_figures(first), _orders_at_risk(first)]
    else:
        table = side_by_side(forecasts)
        parts += [output.table(table.headers, table.rows), "\n".join(verdicts(forecasts))]
    return "\n\n".join(filter(None, parts))


def _figures(forecast: "Forecast") -> str:
    from scenarios.reports.comparison_report import figures

    if forecast.runs == 1:
        return output.table(
            ["", "result"], ([name, say(one.mean)] for name, one, say in figures(forecast))
        )
    rows = (
        [name, say(one.mean), f"{say(one.low)} to {say(one.high)}", say(one.p50), say(one.p90)]
        for name, one, say in figures(forecast)
    )
    return output.table(["", "mean", "95% interval of the mean", "p50", "p90"], rows)


def _orders_at_risk(forecast: "Forecast") -> str:
    from scenarios.reports.outlook import SAFE_CHANCE
    from scenarios.reports.wording import deadline, percent, when

    clock = forecast.plant.clock
    at_risk = [order for order in forecast.orders.values() if order.on_time < SAFE_CHANCE]
    at_risk.sort(key=lambda order: -order.lateness_cost)
    if not at_risk:
        return ""
    is_single, rows = forecast.runs == 1, []
    for order in at_risk[:_MOST_ORDERS]:
        row = [order.order, deadline(clock, order.due or 0), when(clock, order.p50)]
        rows.append(row if is_single else [*row, when(clock, order.p90), percent(order.on_time)])
    headers = ["order", "due", *(["finished"] if is_single else ["p50", "p90", "on time"])]
    heading = f"{'Late' if is_single else 'At risk'}: {len(at_risk):,} of {len(forecast.orders):,}"
    return f"{heading} orders, the costliest first.\n{output.table(headers, rows)}"
