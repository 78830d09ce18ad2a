"""Every solver at equal time, with nothing going wrong, as a Markdown table.

    python -m benchmarks.solvers [PLANT...] [--seconds N] [--seeds N] [--workers N] [--solver S]...

A cell is the mean over the seeds of the plant's objective: cost, or makespan in minutes. Every
schedule must pass the checker, leave no task overdue, and be reproduced by the calm twin.
"""

import argparse
import statistics
from pathlib import Path

from optimizers import Stop, solve
from optimizers.solvers import SOLVERS
from twin.checks.overdue import overdue_tasks
from twin.checks.rules import check_schedule
from twin.clock import MINUTE
from twin.costs import price
from twin.engine.following import follow
from twin.engine.futures import calm_future
from twin.engine.recording import recorded
from twin.files.plants import read_plant
from twin.plant import Plant

EXAMPLES = Path(__file__).parent.parent / "scenarios" / "examples" / "plants"
PLANTS = [EXAMPLES / name for name in ("toolworks", "flexshop", "seatcell")]


def objective(plant: Plant, solver: str, seconds: float, seed: int, workers: int) -> float:
    stop = Stop(seconds=seconds)
    schedule = solve(plant, solver, stop=stop, seed=seed, workers=workers, futures=0).schedule
    if faults := [*check_schedule(plant, schedule), *overdue_tasks(plant, schedule)]:
        raise SystemExit(f"{solver} on {plant.name}, seed {seed}: {faults[0]}")
    followed = follow(plant, schedule)
    if recorded(followed.model, followed.plan, calm_future(followed.model)) != schedule:
        raise SystemExit(f"{solver} on {plant.name}, seed {seed}: the calm twin does otherwise")
    return price(plant, schedule).total if plant.objective == "cost" else schedule.makespan / MINUTE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("plants", nargs="*", type=Path, default=PLANTS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--solver", action="append", choices=list(SOLVERS))
    given = parser.parse_args()

    plants = {path.stem: read_plant(path) for path in given.plants}
    heads = [f"`{name}`, {p.objective}" for name, p in plants.items()]
    print(f"| solver | {' | '.join(heads)} |\n|---|{'---:|' * len(plants)}")
    for solver in given.solver or SOLVERS:
        cells = []
        for plant in plants.values():
            mean = statistics.mean(
                objective(plant, solver, given.seconds, seed, given.workers)
                for seed in range(given.seeds)
            )
            cells.append(f"{mean:,.0f}" if plant.objective == "cost" else f"{mean:,.1f} min")
        print(f"| `{solver}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
