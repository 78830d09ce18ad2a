"""`shoptwin simulate`: try one or more schedules in the same sampled futures."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from scenarios.cli import options, output
from scenarios.cli.folders import ReportFolder

if TYPE_CHECKING:
    from twin.simulation import Forecast

_MOST_ORDERS = 10
_RUNS, _RUNS_TO_REPLAN = 1000, 100


def command(
    *,
    plant_path: options.PlantPath,
    schedule_paths: options.SchedulePaths,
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
        Literal["compiled", "simpy"],
        Option(help="Both give the same result; simpy is the slow, readable one."),
    ] = "compiled",
    seed: options.Seed = 0,
    workers: options.Workers = None,
    address: options.Cluster = None,
    reading: options.ScheduleReading,
    as_json: options.Json = False,
) -> None:
    """Try a schedule in the twin, with breakdowns and varying times.

    Writes summary.json and report.html and, with --calm or --runs 1, what happened as
    schedule.csv. Further schedules meet the same futures and are compared with the first.
    """
    from optimizers.reacting import replan
    from scenarios.cli.schedules import read_schedules
    from scenarios.clusters import cluster
    from scenarios.reports.comparison_report import comparison_page
    from twin.checks.feasibility import require_feasible
    from twin.files.plants import plant_files, read_plant
    from twin.files.schedules import schedule_csv
    from twin.simulation import simulate

    runs = runs or (_RUNS_TO_REPLAN if react == "replan" else _RUNS)
    plant = read_plant(plant_path)
    require_feasible(plant)
    is_single = calm or runs == 1
    inputs = [*plant_files(plant_path), *schedule_paths]
    folder = ReportFolder(out, inputs, ["schedule.csv"] if is_single else [])
    schedules = read_schedules(schedule_paths, plant, reading)
    forecasts = {}
    with cluster(address) as executor, output.bar() as bar:
        task = bar.add_task("Playing futures", total=runs)
        for name, schedule in schedules.items():
            forecasts[name] = simulate(
                plant,
                schedule,
                runs=runs,
                seed=seed,
                react=replan if react == "replan" else react,
                engine=engine,
                calm=calm,
                workers=workers,
                executor=executor,
                on_progress=lambda done: bar.update(task, completed=done),
            )

    data, first = _data(forecasts), next(iter(forecasts.values()))
    happened = first.happened if is_single else None
    record = {"schedule.csv": schedule_csv(happened, plant)} if happened else {}
    written = folder.write(comparison_page(forecasts), data, record)
    output.result(data, *_paragraphs(forecasts), written, as_json=as_json)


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


def _paragraphs(forecasts: Mapping[str, "Forecast"]) -> list[str]:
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
        parts += [output.report_table(side_by_side(forecasts)), "\n".join(verdicts(forecasts))]
    return parts


def _figures(forecast: "Forecast") -> str:
    from scenarios.reports.comparison_report import figures

    if forecast.runs == 1:
        return output.table(
            ["", "result"], ([name, say(one.mean)] for name, one, say in figures(forecast))
        )
    rows = []
    for name, one, say in figures(forecast):
        low = one.low if one is forecast.profit else max(0, one.low)  # no other can be negative
        interval = f"{say(low)} to {say(one.high)}"
        rows.append([name, say(one.mean), interval, say(one.p50), say(one.p90)])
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
