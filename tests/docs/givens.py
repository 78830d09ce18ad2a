"""The files that a page takes its reader to have already. All are invented."""

import random
import re
from datetime import datetime, timedelta
from pathlib import Path

from tests.cli import run
from tests.docs.pages import blocks_of
from tests.invented_log import InventedShop, write_log

FIRST_PLAN = "first-plan.md"  # It begins with nothing, and makes the plant for all the others.


def provide(code):
    """Writes each file that the code names and that is not there yet."""
    for name, write in GIVEN.items():
        if re.search(rf"(?<![\w/-]){re.escape(name)}(?![\w.-])", code) and not Path(name).exists():
            write(Path(name))


def _plant(folder):
    """The shop of the first plan, as that page leaves it."""
    folder.mkdir()
    for block in blocks_of(FIRST_PLAN):
        if block.language in ("csv", "toml"):
            block.file.write_text(block.code, encoding="utf-8")


def _schedule(path):
    provide("my-plant")
    outcome = run("plan", "my-plant", "--out", path.parent, "--solver", "edd", "--futures", 0)
    assert outcome.code == 0, outcome.stderr


def _work_reports(path):
    """From 5 January to the end of April 2026."""
    write_log(path, InventedShop().rows)


def _stop_log(path):
    """A stop on most working days of the five weeks before the first plan."""
    chance, rows = random.Random(1), []
    for day in (day for day in range(35) if day % 7 < 5):
        start = datetime(2027, 2, 8, 6) + timedelta(day, minutes=chance.randrange(720))
        end = start + timedelta(minutes=chance.randrange(20, 180))
        rows.append({"machine": chance.choice(["LATHE", "MILL-1"]), "start": start, "end": end})
    write_log(path, rows, ["machine", "start", "end"])


def _recording(path):
    """A spindle that is healthy for 400 readings and then wears, up to the first plan's start."""
    chance, rows = random.Random(1), []
    for reading in range(600):
        time = datetime(2027, 3, 15, 6) - timedelta(minutes=10 * (600 - reading))
        level = 1 + max(0, reading - 400) / 400 + chance.gauss(0, 0.02)
        rows.append({"time": time, "amps": 12, "spindle": round(level, 3), "air": 600})
    write_log(path, rows, list(rows[0]))


GIVEN = {
    "my-plant": _plant,
    "week-11/schedule.csv": _schedule,
    "reports.csv": _work_reports,
    "stops.csv": _stop_log,
    "readings.csv": _recording,
}
