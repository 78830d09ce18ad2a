"""How long the command line takes to answer --help, and what `plan` takes besides its search.

python -m benchmarks.startup
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from scenarios.cli.main import application
from scenarios.examples import TOOLWORKS
from tests.cli import SHOPTWIN

HELP_LIMIT, SEARCH, PLAN_LIMIT = 0.5, 10, 13  # seconds
REPEATS = 3


def timed(*command: object) -> tuple[float, str]:
    """The seconds that a process takes from start to exit, and what it prints."""
    began = time.perf_counter()
    done = subprocess.run([*map(str, command)], check=True, capture_output=True, encoding="utf-8")
    return time.perf_counter() - began, done.stdout


def usual(*command: object) -> float:
    return median(timed(*command)[0] for _ in range(REPEATS))


def slowest_help() -> float:
    names = [command.name for command in application().registered_commands]
    each = {name: usual(*SHOPTWIN, name, "--help") for name in names}
    slowest, overall = max(each, key=each.__getitem__), usual(*SHOPTWIN, "--help")
    print(
        f"Python importing typer and no more: {usual(sys.executable, '-c', 'import typer'):.2f} s"
    )
    print(f"--help: {overall:.2f} s")
    print(f"the slowest of {len(each)} commands' --help, {slowest}: {each[slowest]:.2f} s")
    return max(overall, each[slowest])


def slowest_plan(out: Path) -> float:
    plan = (*SHOPTWIN, "plan", TOOLWORKS, "--seconds", SEARCH, "--out", out, "--json")
    timed(*plan)  # so that compiling is not counted
    runs = [timed(*plan) for _ in range(REPEATS)]
    for seconds, said in runs:
        searched = json.loads(said)["search_seconds"]
        print(f"plan --seconds {SEARCH}: {seconds:.2f} s in all, {searched:.2f} s of it searching")
    return max(seconds for seconds, _ in runs)


def main() -> None:
    with TemporaryDirectory() as folder:
        in_time = [slowest_help() <= HELP_LIMIT, slowest_plan(Path(folder)) <= PLAN_LIMIT]
    if not all(in_time):
        sys.exit(f"Too slow: --help may take {HELP_LIMIT} s, and the plan {PLAN_LIMIT} s.")


if __name__ == "__main__":
    main()
