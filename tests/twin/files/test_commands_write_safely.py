"""Every command that writes into a folder spares its inputs, and tells of a file that is held."""

import shutil
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from tests.cli import run

STORED = Path(__file__).parent / "stored"
# The command line, the input that an output might replace, and that output.
COMMANDS = [
    ("plan plant", "plant/orders.csv", "schedule.csv"),
    ("replan plant --schedule plan.csv", "plan.csv", "schedule.xlsx"),
    ("simulate plant --schedule plan.csv --calm", "plan.csv", "schedule.csv"),
    ("replay plant --schedule plan.csv --log log.csv", "log.csv", "report.html"),
    ("whatif plant more.toml", "more.toml", "report.html"),
    ("staff plant", "plant/plant.toml", "report.html"),
    ("promise plant --product Flange --quantity 5", "plant/orders.csv", "report.html"),
    ("fit log.csv", "log.csv", "report.html"),
    ("backtest log.csv --at 2027-03-17", "log.csv", "report.html"),
    ("health log.csv", "log.csv", "report.html"),
    ("import log.csv", "log.csv", "orders.csv"),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(STORED / "format-1", "plant")
    shutil.copy(STORED / "schedule-1.csv", "plan.csv")
    Path("more.toml").write_text('[[orders]]\norder = "WO-2"\nquantity = 6\n', encoding="utf-8")
    times = [datetime(2027, 3, 15) + timedelta(hours=hours) for hours in range(99)]
    rows = [f"O{n // 2},{n % 2},SAW,{times[2 * n]},{times[2 * n + 1]},1" for n in range(49)]
    log = "\n".join(["order,step,machine,start,end,quantity", *rows])
    Path("log.csv").write_text(log, encoding="utf-8")
    Path("out").mkdir()


def refusal(line):
    """What the command says, once it is known to have changed no file."""

    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    before, outcome = files(), run(*line.split(), "--out", "out")
    assert (outcome.code, files()) == (2, before)
    return outcome.stderr


@pytest.mark.parametrize(("line", "source", "output"), COMMANDS)
def test_an_input_is_spared_under_any_name(line, source, output):
    Path("out", output).hardlink_to(source)
    assert "it is an input" in refusal(line)


@pytest.mark.parametrize(("line", "output"), [(line, output) for line, _, output in COMMANDS])
def test_a_file_that_excel_holds_stops_the_command_with_nothing_written(monkeypatch, line, output):
    Path("out", output).write_bytes(b"old")
    opened = Path.open

    def as_windows_does(path, mode="r", *more, **options):
        if path.name == output and mode == "r+b":
            raise PermissionError(13, "Permission denied")
        return opened(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", as_windows_does)
    assert "close it in Excel" in refusal(line)
