"""Copies the firmware and its settings to a board that runs MicroPython."""

import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import firmware
from twin.problems import InputError, Problem
from twin.sources.board_file import read_board_file

COPY_SECONDS = 180


def stage(board_file: Path, folder: Path) -> None:
    """Fills a folder with exactly what the board's flash is to hold, passwords included."""
    settings = read_board_file(board_file)
    package = Path(firmware.__file__).parent
    for source in package.rglob("*.py"):
        name = source.relative_to(package)
        target = folder / name if name == Path("main.py") else folder / "firmware" / name
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    (folder / "board.json").write_text(json.dumps(settings, ensure_ascii=False), encoding="utf-8")


def install(board_file: Path | str, port: str) -> None:
    """Copies through mpremote, and restarts the board."""
    with TemporaryDirectory() as folder:  # Only its owner may read it.
        stage(Path(board_file), Path(folder))
        if not find_spec("mpremote"):
            raise InputError(Problem("mpremote is missing", "pip install mpremote"))
        # main.py goes last, so that a first copy that breaks off starts nothing.
        copy = ["fs", "cp", "-r", "firmware", "board.json", "main.py", ":."]
        _mpremote(port, [*copy, "+", "reset"], folder)


def _mpremote(port: str, arguments: list[str], folder: str) -> None:
    try:
        done = subprocess.run(
            [sys.executable, "-m", "mpremote", "connect", f"port:{port}", *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=COPY_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        reason = "the board stopped answering"
    else:
        if done.returncode == 0:
            return
        said = (done.stderr.strip() or done.stdout.strip()).decode(errors="replace")
        reason = said.rpartition("\n")[-1]
    advice = (
        "check that the board is on this port, runs MicroPython, and is open in no other program"
    )
    raise InputError(Problem(f"the copy failed ({reason})", advice, port))
