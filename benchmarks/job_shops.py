"""The product beside PyJobShop (CP-SAT) on public job shops, with the same time and cores.

    python -m benchmarks.job_shops --data FOLDER [SET_OR_NAME ...] [--seconds N] [--workers N]

FOLDER holds the instances and a bounds.csv with the columns instance, file, jobs, machines and
upper (the best known makespan). A set is the start of some names, such as `ta`, `ta4` or `dpp`.
The two solvers run one after the other, and every schedule must pass the product's checker.
"""

import argparse
import csv
import math
import re
import statistics
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from optimizers import Stop, solve
from twin.checks.rules import check_schedule
from twin.clock import MINUTE
from twin.files.plants import read_plant
from twin.operations import operations
from twin.plant import Operator, Plant
from twin.schedule import Schedule, Stretch

STAFFED, STAFFED_OPERATORS, STAFFED_OPTIMUM = "six-operators-ft10", 6, 946
SKILL = "operator"


class Instance(NamedTuple):
    name: str
    group: str
    file: Path
    best_known: int  # minutes

    def plant(self) -> Plant:
        plant = read_plant(self.file)
        return staffed(plant) if self.name == STAFFED else plant


class Outcome(NamedTuple):
    """Gaps to the best known, in percent. A solver that found no schedule has an infinite one."""

    group: str
    ours: float
    peers: float | None


def instances(folder: Path, wanted: list[str]) -> list[Instance]:
    found = []
    with (folder / "bounds.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            name, path = row["instance"], folder / row["file"]
            group = re.sub(r"\d.*", "", name)
            size = f" {row['jobs']}×{row['machines']}" if group == "ta" else ""
            found.append(Instance(name, group + size, path, int(row["upper"])))
            if name == "ft10":
                found.append(Instance(STAFFED, STAFFED, path, STAFFED_OPTIMUM))
    chosen = {start: [one for one in found if one.name.startswith(start)] for start in wanted}
    if unknown := [start for start, some in chosen.items() if not some]:
        sys.exit(f"{folder / 'bounds.csv'} has no instance that begins with {', '.join(unknown)}")
    return list(dict.fromkeys(one for some in chosen.values() for one in some))


def staffed(plant: Plant) -> Plant:
    """The same shop, where every operation needs one of a few operators."""
    routes = {
        product: tuple(
            replace(step, ways=tuple(replace(way, skill=SKILL, crew=1) for way in step.ways))
            for step in steps
        )
        for product, steps in plant.routes.items()
    }
    people = [Operator(f"E{number + 1}", (SKILL,)) for number in range(STAFFED_OPERATORS)]
    return replace(plant, routes=routes, operators={person.name: person for person in people})


def peers_schedule(plant: Plant, seconds: float, workers: int, seed: int) -> Schedule | None:
    """PyJobShop's plan, in whole minutes. Building its model is not counted in its time."""
    from pyjobshop import Model  # type: ignore[import-untyped]

    model, work, ways = Model(), operations(plant), []
    machines = {name: model.add_machine() for name in plant.machines}
    jobs = {name: model.add_job() for name in plant.orders}
    people = model.add_renewable(len(plant.operators)) if plant.operators else None
    tasks = {operation.key: model.add_task(jobs[operation.key.order]) for operation in work}
    for operation in work:
        task = tasks[operation.key]
        for earlier in operation.after:
            model.add_end_before_start(tasks[earlier], task)
        for way in operation.ways:
            machine, minutes = machines[way.machine], operation.run_seconds(way) // MINUTE
            if people is None:
                model.add_mode(task, machine, minutes)
            else:
                model.add_mode(task, [machine, people], minutes, [0, way.crew])
            ways.append(way)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers, random_seed=seed)
    if not math.isfinite(result.objective):
        return None
    runs = (
        Stretch("run", ways[task.mode].machine, task.start * MINUTE, task.end * MINUTE, *done.key)
        for done, task in zip(work, result.best.tasks, strict=True)
    )
    return with_names(plant, Schedule.of(runs)) if plant.operators else Schedule.of(runs)


def with_names(plant: Plant, schedule: Schedule) -> Schedule:
    """PyJobShop only counts people. Give each run whoever has been free the longest."""
    free_from, runs = dict.fromkeys(plant.operators, 0), []
    for run in schedule.stretches:
        person = min(free_from, key=free_from.__getitem__)
        free_from[person] = run.end
        runs.append(run._replace(operators=(person,)))
    return Schedule.of(runs)


def checked_minutes(plant: Plant, schedule: Schedule | None, maker: str) -> float:
    if schedule is None:
        return math.inf
    if faults := check_schedule(plant, schedule):
        sys.exit(f"{maker}'s schedule for {plant.name} breaks a rule: {faults[0]}")
    return schedule.makespan / MINUTE


def contest(instance: Instance, options: argparse.Namespace) -> Outcome:
    def gap(minutes: float) -> float:
        return 100 * (minutes / instance.best_known - 1)

    plant = instance.plant()
    stop = Stop(iterations=options.iterations) if options.iterations else Stop(options.seconds)
    result = solve(
        plant,
        options.solver,
        stop=stop,
        seed=options.seed,
        workers=options.workers,
        futures=0,
        parameters={name: float(value) for name, value in (p.split("=") for p in options.set)},
    )
    if result.interrupted:
        raise KeyboardInterrupt
    ours = checked_minutes(plant, result.schedule, "shoptwin")
    line = f"{instance.name}: best known {instance.best_known}, shoptwin {ours:.0f}"
    line += f" ({gap(ours):.2f}%) in {result.search_seconds:.2f} s"
    if options.no_peer:
        print(line, flush=True)
        return Outcome(instance.group, gap(ours), None)
    schedule = peers_schedule(plant, options.seconds, options.workers, options.seed)
    peers = checked_minutes(plant, schedule, "PyJobShop")
    found = f"{peers:.0f} ({gap(peers):.2f}%)" if schedule else "found no schedule"
    print(f"{line}, PyJobShop {found}", flush=True)
    return Outcome(instance.group, gap(ours), gap(peers))


def table(outcomes: list[Outcome]) -> str:
    """A row for each group, and one for all the sizes of a set."""
    groups = defaultdict(list)
    for outcome in outcomes:
        groups[outcome.group].append(outcome)
    for outcome in outcomes:
        if " " in outcome.group:
            groups[f"{outcome.group.split()[0]}, all"].append(outcome)
    rows = [["instances", "count", "shoptwin", "PyJobShop", "ratio"], ["---"] + ["---:"] * 4]
    for name, group in groups.items():
        ours = statistics.fmean(outcome.ours for outcome in group)
        rows.append([name, str(len(group)), f"{ours:.2f}%", *peers_cells(group, ours)])
    width = 3 if outcomes[0].peers is None else 5
    return "\n".join(f"| {' | '.join(row[:width])} |" for row in rows)


def peers_cells(group: list[Outcome], ours: float) -> list[str]:
    """The peer's mean gap where it found a schedule, and our gap as a share of that."""
    gaps = [o.peers for o in group if o.peers is not None and math.isfinite(o.peers)]
    if not gaps:
        return ["no schedule", ""]
    peers, missed = statistics.fmean(gaps), len(group) - len(gaps)
    note = f" (no schedule for {missed})" if missed else ""
    return [f"{peers:.2f}%{note}", f"{ours / peers:.3f}" if peers > 0 else ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", default=["ta", "mk", "dpp", STAFFED])
    parser.add_argument("--data", type=Path, required=True, help="the folder with bounds.csv")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--iterations", type=int, help="for the product, in place of seconds")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--set", action="append", default=[], metavar="PARAMETER=VALUE")
    parser.add_argument("--no-peer", action="store_true", help="leave out PyJobShop")
    options = parser.parse_args()
    if not (options.data / "bounds.csv").is_file():
        parser.error(f"{options.data} has no bounds.csv: name the instances' folder with --data")
    outcomes = [contest(instance, options) for instance in instances(options.data, options.sets)]
    print(f"\n{table(outcomes)}")


if __name__ == "__main__":
    main()
