import io
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
import typer

from scenarios.cli import commands, options, output
from scenarios.cli.groups import spelled_out
from scenarios.cli.main import application
from tests.cli import SHOPTWIN, run
from tests.places import ROOT
from twin.files.plants import read_plant

READING = dict.fromkeys(["timezone", "date_order", "decimal", "encoding", "sheet"])


def python(code):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)


@pytest.fixture
def starter(tmp_path):
    assert run("init", tmp_path / "my shop", "--timezone", "Europe/Warsaw").code == 0
    return tmp_path / "my shop"


def edit(path, old, new):
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")


def test_help_loads_nothing_heavy():
    code = (
        "import sys; from tests.cli import run; assert run('--help').code == 0; print(*sys.modules)"
    )
    assert not {"numba", "numpy", "pandas", "plotly", "scipy"} & set(python(code).stdout.split())


def test_the_first_compilation_is_announced_once():
    code = """
from scenarios.cli.commands import app
from scenarios.cli.main import main

def compile_twice():
    import numba, twin.jit
    numba.njit(lambda: 1)(), numba.njit(lambda: 2)()

app.command = compile_twice
main(["app"])
"""
    assert python(code).stderr.count("Compiling") == 1


def test_help_lists_every_command_and_explains_every_option():
    listed = re.findall(r"^  (\w+)  ", run("--help").stdout, re.MULTILINE)
    modules = [module.name.rstrip("_") for module in pkgutil.iter_modules(commands.__path__)]
    assert sorted(listed) == sorted(modules)
    for name, command in typer.main.get_command(application()).commands.items():
        assert [one.name for one in command.params if not one.help] == [], name
    assert "How many pieces.  [required]" in run("promise", "--help").stdout


def test_ctrl_c_in_a_callback_of_the_compiler_still_ends_the_command():
    code = """
import ctypes, signal, time
from scenarios.cli.commands import app
from scenarios.cli.main import main

def interrupted_in_a_callback():
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
    for _ in range(1000):
        time.sleep(0.01)

signal.signal(signal.SIGINT, signal.default_int_handler)
app.command = interrupted_in_a_callback
main()
"""
    done = subprocess.run([sys.executable, "-c", code, "app"], capture_output=True, cwd=ROOT)
    assert (done.returncode, done.stderr.strip()) == (130, b"")


def test_version():
    assert run("--version").stdout.startswith("shoptwin 0.")


def test_json_is_strict():
    text = output.to_json({"a": np.float64("nan"), "b": np.arange(2), "c": (np.int64(1),)})
    assert json.loads(text) == {"a": None, "b": [0, 1], "c": [1]}


def test_shared_options_reach_a_command_as_one_value():
    def command(*, reading: options.TableReading):
        return reading

    assert spelled_out(command)(**READING | {"column": ["machine=A=B"]}).columns == {
        "machine": "A=B"
    }


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("--column", "machine"), "ROLE=HEADER"),
        (("--timezone", "Europe/Warsow"), "did you mean Europe/Warsaw"),
        (("--merge-minutes", "-1"), "--merge-minutes"),
        (("--busy", "nan"), "not a number"),
    ],
)
def test_options_are_checked_before_any_file_is_read(words, said):
    outcome = run("fit", "absent.csv", *words)
    assert outcome.code == 2
    assert said in outcome.stderr


def test_a_closed_pipe_changes_no_status_and_brings_no_traceback(starter):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*SHOPTWIN, "check", starter, "--json"]
    assert subprocess.run(command, stdout=writer, stderr=writer, cwd=ROOT).returncode == 0
    os.close(writer)


def test_a_narrow_console_gets_what_it_lacks_spelled_out(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="")
    monkeypatch.setattr(sys, "stdout", console)
    output.allow_any_letters()
    output.show("Kraków Ł −5")
    assert console.buffer.getvalue() == b"Krak\xf3w \\u0141 -5\n"


def test_unusable_input_is_a_message_and_status_2(tmp_path):
    outcome = run("check", tmp_path / "[bold]nowhere", "--json")
    assert (outcome.code, outcome.stdout) == (2, "")
    assert "[bold]nowhere: there is no such file" in outcome.stderr


def test_the_starter_is_the_same_sound_plant_as_a_folder_and_as_a_workbook(starter, tmp_path):
    run("init", tmp_path / "shop.xlsx", "--timezone", "Europe/Warsaw")
    assert read_plant(tmp_path / "shop.xlsx") == read_plant(starter)
    outcome = run("check", tmp_path / "shop.xlsx", "--json")
    assert (outcome.code, outcome.json["faults"], outcome.json["notes"]) == (0, [], [])


def test_the_starter_workbook_explains_itself_and_survives_an_edit(tmp_path):
    run("init", tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    assert ("piece_min", "Minutes for each piece", "(required)") in book["guide"].values
    book["orders"].append(["00123", "Shaft", 7])
    book.save(tmp_path / "shop.xlsx")
    assert read_plant(tmp_path / "shop.xlsx").orders["00123"].quantity == 7


def test_init_overwrites_nothing(starter):
    edit(starter / "orders.csv", "WO-104", "mine")
    assert run("init", starter).code == 2
    assert "mine" in read_plant(starter).orders


def test_check_tells_of_bad_cells_and_of_impossible_work_in_one_go(starter):
    edit(starter / "routings.csv", "MILL-2", "MIL-2")
    edit(starter / "machines.csv", "BENCH,early|late", "BENCH,night")
    edit(starter / "shifts.csv", "late,", "night,Mon-Fri,22:00,06:00,\nlate,")
    outcome = run("check", starter, "--json")
    typo, impossible = outcome.json["faults"]
    assert outcome.code == 1
    assert typo.endswith("row 5, column machine: there is no machine 'MIL-2'; did you mean MILL-2?")
    assert "row 9, column skill: step 30 of Flange can never be done on BENCH" in impossible


def test_check_points_at_the_row_of_a_schedule(starter, tmp_path):
    start = read_plant(starter).clock.start.isoformat()
    text = f"order,step,machine,start\nWO-101,10,SAW,{start}\n"
    (tmp_path / "list.csv").write_text(text, encoding="utf-8")
    outcome = run("check", starter, "--schedule", tmp_path / "list.csv")
    assert outcome.code == 1
    assert (
        "row 2, column machine: the run of order WO-101 step 10 cannot be on SAW" in outcome.stdout
    )


def test_a_plant_without_its_tables_is_told_what_to_add(starter):
    shutil.rmtree(starter)
    starter.mkdir()
    assert len(run("check", starter, "--json").json["faults"]) == 3
