"""Gives the real commands invented input past each stated limit, under a 2 GiB cap.

    python -m benchmarks.limits [WORD ...]

Each must be refused within 10 seconds, with a message that names the limit. Ordinary commands must
work under the same cap. Words choose the cases that have one of them in their name. It needs a
system with `ulimit -v`, and 400 MB of disk.
"""

import os
import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.oversized import ORDINARY, PAST_A_LIMIT, Case

CAP_BYTES = 2 << 30
ALLOWED_SECONDS = 10
GIVEN_UP_SECONDS = 120
PROGRAM = f"""
import resource
resource.setrlimit(resource.RLIMIT_AS, ({CAP_BYTES}, {CAP_BYTES}))
from scenarios.cli.main import main
main()
"""


def under_the_cap(arguments: list[object]) -> tuple[int, str, float, float]:
    """The exit status, all that was printed, the seconds and the CPU seconds."""
    began, used = time.perf_counter(), sum(os.times()[2:4])
    try:
        done = subprocess.run(
            [sys.executable, "-c", PROGRAM, *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            timeout=GIVEN_UP_SECONDS,
        )
        status, said = done.returncode, done.stderr + done.stdout
    except subprocess.TimeoutExpired:
        status, said = -1, "no answer"
    return status, said, time.perf_counter() - began, sum(os.times()[2:4]) - used


def passes(case: Case) -> bool:
    with TemporaryDirectory() as folder:
        status, said, seconds, cpu = under_the_cap(case.arguments(Path(folder)))
    lines = said.replace(folder + os.sep, "").splitlines() or [""]
    telling = [line for line in lines if re.search(case.words, line)]
    in_time = seconds <= ALLOWED_SECONDS or case in ORDINARY
    passed = bool(telling) and status in case.statuses and in_time and "Traceback" not in said
    figures = f"{seconds:5.1f} s {cpu:5.1f} CPU s  exit {status}"
    print(f"{'ok' if passed else 'FAILED':6} {case.name:36} {figures}  {(telling or lines)[-1]}")
    return passed


if __name__ == "__main__":
    words = sys.argv[1:] or [""]
    chosen = [case for case in PAST_A_LIMIT + ORDINARY if any(w in case.name for w in words)]
    passed = sum(map(passes, chosen))
    print(f"{passed} of {len(chosen)} passed")
    sys.exit(passed < len(chosen))
