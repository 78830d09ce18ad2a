"""TOML as people type it in Notepad or paste it from Word.

Valid TOML is read as it stands. In any other text, each line that is not TOML is mended where it
can mean only one thing: its value becomes text, which its column then reads as it would a cell.
"""

import json
import re
import tomllib
from collections import defaultdict
from pathlib import Path
from typing import Any

from twin.files.text import read_text
from twin.files.values import header_key
from twin.problems import InputError, Problem

_SPACES = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff")
_DOUBLE, _SINGLE = '"“”„«»', "'‘’‚"  # noqa: RUF001
_CURLY_DOUBLE = re.compile(f"[{_DOUBLE[1:]}]")
_QUOTED = re.compile(rf"(?:[{_DOUBLE}]([^\"]*)[{_DOUBLE}]|[{_SINGLE}](.*)[{_SINGLE}])")
_HEADER = re.compile(r"\[\[?([\w \"'-]+)\]\]?\s*(?:#.*)?")
_ASSIGNMENT = re.compile(r"(\w[\w \t-]*)=(.+)")
_COMMENT = re.compile(r"\s#(?:\s|$)")  # Lathe #2 is a name
_PLACE = re.compile(r" \(at line (\d+), column \d+\)")
_EXAMPLE = 'name = "Tool works" or start = 2027-03-15T06:00:00'


def read_toml(path: Path, example: str = _EXAMPLE) -> dict[str, Any]:
    return parse_toml(read_text(path), str(path), example)


def parse_toml(text: str, file: str, example: str = _EXAMPLE) -> dict[str, Any]:
    """`example` shows a good line or two, for the message where the text cannot be mended.

    A number whose spelling says more than its value, such as 1.10, stays text.
    """
    text = text.translate(_SPACES)
    if (data := _strictly(text)) is not None:
        return data
    repeated = {table for table, lines in header_lines(text).items() if len(lines) > 1}
    mended = "\n".join(_mended(line.strip(), repeated) for line in text.split("\n"))
    advice = f"write each line like {example}"
    try:
        return tomllib.loads(mended, parse_float=_decimal)
    except RecursionError:
        raise InputError(Problem("its brackets are nested too deeply", advice, file)) from None
    except ValueError as error:
        cause = _PLACE.sub("", str(error))
        if cause.startswith("Cannot overwrite"):
            cause, advice = (
                "the key is given twice",
                "remove one, or begin a new row with [[TABLE]]",
            )
        where = f"{file}, line {place[1]}" if (place := _PLACE.search(str(error))) else file
        raise InputError(Problem(f"it is not valid TOML: {cause}", advice, where)) from None


def header_lines(text: str) -> dict[str, list[int]]:
    """The lines on which each table's rows begin, by the table's `header_key`."""
    lines = defaultdict(list)
    for number, line in enumerate(text.translate(_SPACES).split("\n"), start=1):
        if header := _HEADER.fullmatch(line.strip()):
            lines[header_key(header[1])].append(number)
    return dict(lines)


def _strictly(text: str) -> dict[str, Any] | None:
    try:
        return tomllib.loads(text, parse_float=_decimal)
    except (ValueError, RecursionError):  # an integer of thousands of digits is a plain ValueError
        return None


def _decimal(text: str) -> float | str:
    """Step 1.10 is not step 1.1, and 9.000 may be nine thousand: only the column can tell."""
    return float(text) if repr(float(text)) == text else text.replace("_", "")


def _mended(line: str, repeated: set[str]) -> str:
    if line.startswith("```"):  # copied from a manual
        return ""
    if header := _HEADER.fullmatch(line):
        name, is_row = _toml(_unquoted(header[1])), header_key(header[1]) in repeated
        return f"[[{name}]]" if is_row or line.startswith("[[") else f"[{name}]"
    if _strictly(line) is not None:
        return line
    straight = _CURLY_DOUBLE.sub('"', line)
    if not (assignment := _ASSIGNMENT.fullmatch(line)):
        return straight  # perhaps an item of a list that runs over several lines
    key, value = _toml(assignment[1].strip()), assignment[2].strip()
    for spelling in (value, _CURLY_DOUBLE.sub('"', value)):
        if _strictly(f"{key} = {spelling}") is not None:
            return f"{key} = {spelling}"
    meant = _meant(_COMMENT.split(value, maxsplit=1)[0].strip())
    return straight if meant is None else f"{key} = {_toml(meant)}"


def _meant(value: str) -> str | bool | list[str] | None:
    """What a value that is not TOML says, or None where that is in doubt."""
    if quoted := _QUOTED.fullmatch(value):
        return quoted[1] or quoted[2] or ""
    if value.lower() in ("true", "false"):
        return value.lower() == "true"
    if listed := re.fullmatch(r"\[([^][{}=]*)\]", value):
        items = [_unquoted(item) for item in re.split("[,;]", listed[1]) if item.strip()]
        return None if any(set(item) & set(_DOUBLE) for item in items) else items
    is_plain = value and value[0] not in f"[{{#{_DOUBLE}{_SINGLE}" and "=" not in value
    return value if is_plain else None


def _unquoted(text: str) -> str:
    quoted = _QUOTED.fullmatch(text.strip())
    return (quoted[1] or quoted[2] or "") if quoted else text.strip()


def _toml(value: str | bool | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)  # for these types, JSON is TOML
