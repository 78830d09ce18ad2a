"""What commands print: the result on standard output, all else on standard error.

Text is printed as it is, never as markup, because it holds names that users chose.
"""

import codecs
import errno
import io
import json
import math
import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import PurePath
from typing import TYPE_CHECKING, TextIO

from twin.problems import Problem

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

    from scenarios.reports.page import Table

_MOST_PROBLEMS = 200
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FIGURE = re.compile(r"[-+−]?[\d.,]+ ?%?|[-–]?")
_PLAIN_SIGNS = str.maketrans("−–×·’“”⚠", '--x-\'""!') | str.maketrans({"±": "+/-", "…": "..."})


def allow_any_letters() -> None:
    """Have a stream in a narrow code page spell out what it lacks, and not fail."""
    codecs.register_error("shoptwin", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="shoptwin")


def say(text: str) -> None:
    """Tell the user of progress, or of an assumption."""
    _print(text, sys.stderr)


def show(text: str) -> bool:
    """Print to standard output. False means that its reader has just gone away."""
    return _print(text, sys.stdout)


def result(data: Mapping[str, object], *paragraphs: str, as_json: bool) -> None:
    """Print a command's result: text for people or, with `--json`, `data` as one object."""
    text = "\n\n".join(filter(None, paragraphs))
    if as_json:
        say(text)
    show(to_json(data) if as_json else text)


def to_json(data: Mapping[str, object]) -> str:
    """Strict JSON. Paths and dates become text, and what is not a finite number becomes null."""
    return json.dumps(_plain(data), indent=2)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Rows as aligned text, with columns of figures to the right."""
    columns = []
    for header, *values in zip(headers, *rows, strict=True):
        cells = [str(value) for value in values]
        width = max(map(len, [header, *cells]))
        align = str.rjust if all(map(_FIGURE.fullmatch, cells)) else str.ljust
        columns.append([align(cell, width) for cell in [header, *cells]])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def report_table(found: "Table", *, captioned: bool = False) -> str:
    """A report's table as text, or nothing if it has no rows."""
    caption = f"{found.caption}\n" if captioned and found.caption else ""
    return caption + table(found.headers, found.rows) if found.rows else ""


def listed(problems: Sequence[Problem]) -> str:
    """Problems, one a line, as many as anyone would read."""
    lines = [str(problem) for problem in problems[:_MOST_PROBLEMS]]
    if len(problems) > _MOST_PROBLEMS:
        lines.append(f"... and {len(problems) - _MOST_PROBLEMS:,} more")
    return "\n".join(lines)


def complain(problems: Sequence[Problem]) -> None:
    heading = "Error: " if len(problems) == 1 else f"Error: {len(problems):,} problems\n"
    say(heading + listed(problems))


def console() -> "Console":
    """A rich console on standard error, for progress bars."""
    from rich.console import Console

    return Console(stderr=True, markup=False, emoji=False, highlight=False)


def bar() -> "Progress":
    """A progress bar that leaves no trace, and is disabled outside a terminal."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    terminal = console()
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    return Progress(*columns, console=terminal, transient=True, disable=not terminal.is_terminal)


def _print(text: str, stream: TextIO) -> bool:
    try:
        print(_CONTROL.sub("\ufffd", text), file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the latter is Windows' closed pipe
            raise
        # The command goes on to write its files. Python would else fail again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return False
    return True


def _spelled(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end].translate(_PLAIN_SIGNS)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, PurePath):
        return str(value)
    return _plain(value.tolist()) if hasattr(value, "tolist") else value  # numpy's types
