"""Time and memory to read a long stop log, beside a plain pandas read of the same file.

    python -m benchmarks.stop_log [--rows 1000000]

pandas only parses the file. shoptwin also checks, filters, merges and accounts for each row.
Each runs in a fresh process, imports included. Exit status 1 means over 20 seconds or 1 GiB.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

MOST_SECONDS, MOST_MIB = 20, 1024
LAYOUTS = {"ISO": "%Y-%m-%d %H:%M:%S", "day first": "%d/%m/%Y %H:%M"}


class Measured(NamedTuple):
    rows: int
    seconds: float
    mib: float | None

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s" + (f", {self.mib:.0f} MiB" if self.mib else "")


def generate(path: Path, rows: int, layout: str) -> int:
    """Five unsorted years of 200 machines, with overlaps, duplicates and rows to filter out."""
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(0)
    starts = pd.Timestamp("2020-01-01") + pd.to_timedelta(
        random.integers(0, 157_000_000, rows), "s"
    )
    ends = starts + pd.to_timedelta(random.lognormal(7.5, 1, rows).round(), "s")
    columns = {
        "machine": np.char.add("M-", random.integers(1, 201, rows).astype(str)),
        "start": starts.strftime(LAYOUTS[layout]),
        "end": ends.strftime(LAYOUTS[layout]),
        "category": random.choice(["breakdown", "planned"], rows, p=[0.9, 0.1]),
        "note": np.char.add("work order ", np.arange(rows).astype(str)),
    }
    table = pd.DataFrame(columns)
    table.iloc[1::100] = table.iloc[0::100].to_numpy()[: len(table.iloc[1::100])]
    table.to_csv(path, index=False)
    return rows


def read_with_shoptwin(path: Path, _layout: str) -> int:
    from twin.logs.stops import read_stops

    return sum(read_stops(path).account.counts().values())


def read_with_pandas(path: Path, layout: str) -> int:
    import pandas as pd

    return len(pd.read_csv(path, parse_dates=["start", "end"], date_format=LAYOUTS[layout]))


READERS = {"shoptwin": read_with_shoptwin, "pandas": read_with_pandas}


def peak_mib() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 2**20 if sys.platform == "darwin" else peak / 2**10


def child(task: str, path: Path, layout: str, rows: int) -> None:
    began = time.perf_counter()
    read = generate(path, rows, layout) if task == "generate" else READERS[task](path, layout)
    print(json.dumps([read, time.perf_counter() - began, peak_mib()]))


def run(task: str, path: Path, layout: str, rows: int) -> Measured:
    command = [sys.executable, "-m", "benchmarks.stop_log", "--rows", str(rows), "--child"]
    return Measured(*json.loads(subprocess.check_output([*command, task, path, layout])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--child", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        task, path, layout = arguments.child
        child(task, Path(path), layout, arguments.rows)
        return
    met = True
    print("| dates | shoptwin | pandas |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for layout in LAYOUTS:
            path = Path(folder, "log.csv")
            # Generated in a child too, since a process inherits its parent's peak of memory.
            _, ours, peers = (
                run(task, path, layout, arguments.rows) for task in ("generate", *READERS)
            )
            print(f"| {layout} | {ours} | {peers} |", flush=True)
            met &= ours.rows == arguments.rows and ours.seconds < MOST_SECONDS
            met &= (ours.mib or 0) < MOST_MIB
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
