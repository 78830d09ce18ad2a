"""How the time and the memory to read, to simulate and to report grow from toolworks to bigworks.

python -m benchmarks.scaling

Each task is measured for each plant in a fresh process, which first does it once on toolworks so
that imports and compiled code are loaded. Time is CPU time, with one worker. Memory is the peak
of what Python and numpy allocate beyond the task's input, as tracemalloc counts it in a further
run, since tracing slows the work. The kernels allocate nothing. The schedules are those of `edd`.
"""

import pickle
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from scenarios import plan, write_plan
from tests.places import PLANTS
from twin import read_plant, simulate
from twin.operations import operations

SMALL, LARGE = "toolworks", "bigworks"
FUTURES, REPORTED_FUTURES = 1000, 100
MOST_GROWTH = 15
TASKS = {"read": "read the tables", "simulate": "1,000 futures", "report": "write the four files"}


def work(task: str, name: str, folder: Path) -> Callable[[], object]:
    if task == "read":
        return partial(read_plant, PLANTS / name)
    planning = pickle.loads((folder / name).read_bytes())
    if task == "simulate":
        return partial(simulate, planning.plant, planning.schedule, runs=FUTURES, workers=1)
    return partial(write_plan, planning, folder / "out")


def measured(task: str, name: str, folder: Path) -> dict[str, float]:
    work(task, SMALL, folder)()
    job = work(task, name, folder)
    began = time.process_time()
    job()
    seconds = time.process_time() - began
    tracemalloc.start()
    job()
    return {"CPU s": seconds, "MiB": tracemalloc.get_traced_memory()[1] / 2**20}


def main() -> None:
    plants = {name: read_plant(PLANTS / name) for name in (SMALL, LARGE)}
    small, large = (len(operations(plant)) for plant in plants.values())
    print(f"| | {SMALL} | {LARGE} | growth |\n|---|--:|--:|--:|")
    print(f"| operations | {small:,} | {large:,} | {large / small:.1f} |")
    growths = []
    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with TemporaryDirectory() as temporary, fresh:
        folder = Path(temporary)
        for name, plant in plants.items():
            (folder / name).write_bytes(pickle.dumps(plan(plant, "edd", futures=REPORTED_FUTURES)))
        for task, label in TASKS.items():
            lows, highs = (fresh.submit(measured, task, name, folder).result() for name in plants)
            for unit, low in lows.items():
                growths.append(highs[unit] / low)
                row = f"| {label}, {unit} | {low:.2f} | {highs[unit]:.2f} | {growths[-1]:.1f} |"
                print(row, flush=True)
    if max(growths) > MOST_GROWTH:
        sys.exit(f"Something grows more than {MOST_GROWTH} times.")


if __name__ == "__main__":
    main()
