"""Time and memory to read an invented log of a million rows and parse its times, beside pandas."""

import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

ROWS = 1_000_000
ZONE = "Asia/Tokyo"


def write_log(path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write("order,step,machine,start,end,worker,product,quantity\n")
        for n in range(ROWS):
            start = datetime(2024, 1, 1) + timedelta(seconds=97 * n)
            end = start + timedelta(seconds=n % 5000)
            file.write(
                f"WO-{n // 20},{n % 7},M{n % 31},{start},{end},E{n % 49},P{n % 43},{n % 200}\n"
            )


def with_shoptwin(path: Path) -> None:
    from twin.files.reading import Reading
    from twin.files.table import read_table

    table = read_table(path, Reading(timezone=ZONE))
    assert all([table.moments("start").checked(), table.moments("end").checked()])


def with_pandas(path: Path) -> None:
    import pandas as pd

    frame = pd.read_csv(path, parse_dates=["start", "end"])
    frame["start"], frame["end"] = (frame[name].dt.tz_localize(ZONE) for name in ("start", "end"))


def measured(read: Callable[[Path], None], path: Path) -> str:
    began = time.process_time()
    read(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # as Linux counts it
    return f"{read.__name__}: {time.process_time() - began:.1f} CPU s, {peak:.0f} MiB at most"


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        log = Path(folder) / "log.csv"
        write_log(log)
        for reader in (with_shoptwin, with_pandas):
            with ProcessPoolExecutor(1) as fresh_process:
                print(fresh_process.submit(measured, reader, log).result())
