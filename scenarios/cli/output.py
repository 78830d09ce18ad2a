"""What commands print: the result on standard output, all else on standard error.

Text is printed as it is, never as markup, because it holds names that users chose.
"""

import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import PurePath
from typing import TYPE_CHECKING

from twin.problems import Problem

if TYPE_CHECKING:
    from rich.console import Console

_MOST_PROBLEMS = 200
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FIGURE = re.compile(r"[-+−]?[\d.,]+ ?%?|[-–]?")


def say(text: str) -> None:
    """Tell the user of progress, or of an assumption."""
    print(_printable(text), file=sys.stderr, flush=True)


def result(data: Mapping[str, object], text: str, *, as_json: bool) -> None:
    """Print a command's result: `text` for people or, with `--json`, `data` as one object."""
    if as_json:
        say(text)
        print(to_json(data))
    else:
        print(_printable(text))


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


def _printable(text: str) -> str:
    return _CONTROL.sub("\ufffd", text)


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
