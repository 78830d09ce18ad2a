"""Five scenarios on toolworks with default options, beside planning each plant by itself.

python -m benchmarks.whatif
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from scenarios.studies.scenario import EXAMPLES
from tests.places import PLANTS

TOOLWORKS = PLANTS / "toolworks"


def timed(*arguments: object) -> tuple[float, str]:
    """The seconds that a command takes from start to exit, and what it prints."""
    command = [sys.executable, "-c", "from scenarios.cli.main import main; main()"]
    began = time.perf_counter()
    done = subprocess.run(
        [*command, *map(str, arguments)], check=True, capture_output=True, encoding="utf-8"
    )
    return time.perf_counter() - began, done.stdout


def main() -> None:
    scenarios = sorted(EXAMPLES.glob("*.toml"))
    with TemporaryDirectory() as folder:
        out = ("--out", Path(folder))
        timed("plan", TOOLWORKS, "--iterations", 2000, *out)  # so that compiling is not counted
        seconds, said = timed("whatif", TOOLWORKS, *scenarios, *out)
        one_plan, _ = timed("plan", TOOLWORKS, *out)
    plants = len(scenarios) + 1
    print(said)
    print(f"whatif, {len(scenarios)} scenarios, 1,000 futures each: {seconds:.1f} s")
    print(f"plan, once: {one_plan:.1f} s; so for {plants} plants: {plants * one_plan:.1f} s")


if __name__ == "__main__":
    main()
