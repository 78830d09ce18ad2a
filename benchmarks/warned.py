"""Blind against warned for four solvers, on a real shop and an invented one, as Markdown tables.

    python -m benchmarks.warned [PRODUCTION_LOG] [--hours H]... [--repeats N] [--effort X]

The real shop is imported from the production log, and meets that log's breakdown rows in each of
their windows. toolworks meets a generated log, the repairs of one sampled future of its due-date
plan, with `--repeats` seeds. Iterations are counted, so every run gives the same figures.
`--effort` multiplies them.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from benchmarks.backtests import PRODUCTION_LOG
from optimizers import Stop, solve
from scenarios.replays.replaying import read_log
from scenarios.replays.warning import Arm, Experiment, Worth, worth_of_warning
from scenarios.replays.windows import Window, windows_of
from twin.clock import HOUR
from twin.costs import price
from twin.files.plants import read_plant
from twin.files.writing import write_csv
from twin.logs.importing import import_log
from twin.plant import Plant
from twin.schedule import Schedule
from twin.simulation import simulate

TOOLWORKS = Path(__file__).resolve().parent.parent / "scenarios/examples/plants/toolworks"

# An iteration means something else to each solver. These take about the same time.
ITERATIONS = {"tabu": 100, "genetic": 10, "neuro-tabu": 100, "auto": 12_000}


def by_due_date(plant: Plant) -> Schedule:
    return solve(plant, "edd", futures=0).schedule


def generate_log(plant: Plant, path: Path) -> None:
    happened = simulate(plant, by_due_date(plant), runs=1, seed=0).happened
    spans: dict[tuple[str, str], list[int]] = {}
    for stretch in happened.stretches if happened else ():
        if stretch.kind == "repair":
            spans.setdefault((stretch.machine, stretch.task), []).extend(stretch[2:4])
    rows = [
        [machine, *(plant.clock.moment(edge).isoformat() for edge in (min(edges), max(edges)))]
        for (machine, _), edges in spans.items()
    ]
    write_csv(path, ["machine", "start", "end"], rows)


def cost(arms: tuple[Arm, ...]) -> str:
    return f"{fmean(arm.play.figures.cost for arm in arms):,.1f}"


def row(solver: str, worth: Worth) -> list[str]:
    saving = worth.saving("cost")
    finding = "saves" if saving.mean > 0 else "costs more"
    return [
        f"`{solver}`",
        f"{worth.hours:g}",
        f"{fmean(price(arm.plant, arm.plan).total for arm in worth.blind):,.1f}",
        cost(worth.blind),
        cost(worth.warned),
        f"{saving.mean:,.1f} ± {saving.high - saving.mean:,.1f}",
        f"{fmean(arm.too_late for arm in worth.warned):.1f}",
        finding if worth.is_clear("cost") else "not clear",
    ]


def table(plant: Plant, windows: list[Window], given: argparse.Namespace) -> None:
    """Each of the windows is met with a seed of its own."""
    stops = windows[0].log.machines.values()
    hours = sum((one.ends - one.starts).sum() for one in stops) / HOUR
    print(f"\n{plant.name}: {sum(map(len, stops))} stops, {hours:.0f} h, {len(windows)} pairs\n")
    print("| solver | hours | on paper | blind | warned | worth | too late | finding |")
    print(f"|---|{'---:|' * 6}---|")
    for solver, iterations in ITERATIONS.items():
        stop = Stop(iterations=max(1, round(iterations * given.effort)))
        experiment = Experiment(given.hours or [0, 24], solver=solver, stop=stop, repeats=1)
        pairs = [
            worth_of_warning(plant, window, replace(experiment, seed=seed))
            for seed, window in enumerate(windows)
        ]
        for alike in zip(*pairs, strict=True):
            blind, warned = zip(*(one.blind + one.warned for one in alike), strict=True)
            print(
                f"| {' | '.join(row(solver, Worth(alike[0].hours, blind, warned)))} |", flush=True
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("log", nargs="?", type=Path, default=PRODUCTION_LOG)
    parser.add_argument("--hours", type=float, action="append")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--effort", type=float, default=1)
    given = parser.parse_args()

    if given.log.exists():
        shop = import_log(given.log).plant
        length = by_due_date(shop).makespan
        table(shop, windows_of(read_log(shop, given.log), shop.clock, length), given)
    else:
        print(f"The real shop is left out, as there is no {given.log}.")
    with tempfile.TemporaryDirectory() as folder:
        plant, log = read_plant(TOOLWORKS), Path(folder) / "stops.csv"
        generate_log(plant, log)
        table(plant, [Window(read_log(plant, log), plant.clock)] * given.repeats, given)


if __name__ == "__main__":
    main()
