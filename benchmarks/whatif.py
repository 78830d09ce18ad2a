"""`whatif`, `staff` and `promise` on toolworks with default options, beside one `plan`.

python -m benchmarks.whatif
"""

import os
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

from scenarios.studies.scenario import EXAMPLES
from tests.places import PLANTS
from twin.cores import usable_cores

TOOLWORKS = PLANTS / "toolworks"
SCENARIOS = sorted(EXAMPLES.glob("*.toml"))
COMMANDS: dict[str, list[object]] = {
    f"whatif, {len(SCENARIOS)} scenarios": ["whatif", *SCENARIOS],
    "staff": ["staff"],
    "promise": ["promise", "--product", "P101", "--quantity", 20],
    "plan, for comparison": ["plan"],
}


def timed(name: object, *arguments: object) -> tuple[float, float, str]:
    """A command's seconds from start to exit, its CPU seconds (0 on Windows), and its answer."""
    command = [sys.executable, "-c", "from scenarios.cli.main import main; main()", name, TOOLWORKS]
    with TemporaryDirectory() as folder:
        began, spent = time.perf_counter(), _cpu_seconds()
        done = subprocess.run(
            [*map(str, [*command, *arguments]), "--out", folder],
            check=True,
            capture_output=True,
            encoding="utf-8",
        )
        return time.perf_counter() - began, _cpu_seconds() - spent, done.stdout


def _cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def main() -> None:
    # So that compiling is not counted.
    timed(*COMMANDS["promise"], "--iterations", 200, "--runs", 50, "--searches", 2)
    rows = []
    for label, command in COMMANDS.items():
        seconds, cpu, said = timed(*command)
        print(said, flush=True)
        rows.append(f"| {label} | {seconds:.1f} | {cpu:.1f} |")
    print(
        f"| on {usable_cores()} cores | seconds | CPU seconds |", "|---|---|---|", *rows, sep="\n"
    )


if __name__ == "__main__":
    main()
