"""What the default solver makes of the example plants: python -m benchmarks.plants

Each is planned by the `plan` command in a process of its own, so that the time and the memory are
those of the whole command. Its peer is the due-date rule. Every schedule is checked.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from twin.checks.rules import check_schedule
from twin.files.plants import read_plant
from twin.files.schedules import read_schedule

PLANTS = Path(__file__).parent.parent / "scenarios" / "examples" / "plants"
SECONDS = {"toolworks": 10, "flexshop": 10, "seatcell": 10, "bigworks": 60}


def planned(name: str, *options: object) -> tuple[dict, float, float]:
    """The summary, the seconds in all, and the peak memory in MiB."""
    with tempfile.TemporaryDirectory() as out:
        words = ["plan", PLANTS / name, "--out", out, "--futures", 0, "--json", *options]
        program = [sys.executable, "-c", "from scenarios.cli.main import main; main()"]
        began = time.perf_counter()
        child = subprocess.Popen(
            [*program, *map(str, words)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        summary = json.load(child.stdout)
        memory = os.wait4(child.pid, 0)[2].ru_maxrss / 1024
        seconds = time.perf_counter() - began
        plant = read_plant(PLANTS / name)
        faults = check_schedule(plant, read_schedule(Path(out, "schedule.csv"), plant))
    if faults or summary["overdue"]:
        sys.exit(f"{name}: {faults or summary['overdue']}")
    return summary, seconds, memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=list(SECONDS))
    parser.add_argument("--seeds", type=int, default=1, help="how many, from 0")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    planned("seatcell", "--iterations", 10)  # compiles, if need be
    print("| plant | search | figure | `edd` | `auto` | bound | whole command | memory |")
    print("| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: |")
    for name in options.plants:
        limits = "--seconds", SECONDS[name], "--workers", options.workers
        rule, *_ = planned(name, "--solver", "edd")
        runs = [planned(name, *limits, "--seed", seed) for seed in range(options.seeds)]
        (first, *_), figure = runs[0], rule["bound_on"]
        found = ", ".join(f"{summary[figure]:,.1f}" for summary, *_ in runs)
        print(
            f"| {name} | {SECONDS[name]} s | `{figure}` | {rule[figure]:,.1f} | {found} "
            f"| {first['bound']:,.1f} | {max(run[1] for run in runs):.1f} s "
            f"| {max(run[2] for run in runs):.0f} MiB |",
            flush=True,
        )


if __name__ == "__main__":
    main()
