"""TOML as people type it in Notepad or paste it from Word.

Valid TOML is read as it stands. In any other text, each line that is not TOML is mended where it
can mean only one thing: its value becomes text, which its column then reads as it would a cell.
"""

import json
import re
import tomllib
from collections import defaultdict
from typing import Any

from twin.files.table import header_key
from twin.problems import InputError, Problem

_SPACES = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff")
_DOUBLE, _SINGLE = '"“”„«»', "'‘’‚"  # noqa: RUF001
_CURLY_DOUBLE = re.compile(f"[{_DOUBLE[1:]}]")
_QUOTED = re.compile(rf"(?:[{_DOUBLE}]([^\"]*)[{_DOUBLE}]|[{_SINGLE}](.*)[{_SINGLE}])")
_HEADER = re.compile(r"\[\[?([\w \"'-]+)\]\]?\s*(?:#.*)?")
_ASSIGNMENT = re.compile(r"(\w[\w \t-]*)=(.+)")
_COMMENT = re.compile(r"\s#(?:\s|$)")  # Lathe #2 is a name
_PLACE = re.compile(r" \(at line (\d+), column \d+\)")
_ADVICE = 'write each line like name = "Two off sick" or start = 2027-03-16T06:00:00'


def parsed(text: str, file: str) -> dict[str, Any]:
    text = text.translate(_SPACES)
    if (data := _strictly(text)) is not None:
        return data
    mended = "\n".join(map(_mended, text.split("\n")))
    try:
        return tomllib.loads(mended, parse_float=_decimal)
    except RecursionError:
        raise InputError(Problem("its brackets are nested too deeply", _ADVICE, file)) from None
    except ValueError as error:
        cause, advice = _PLACE.sub("", str(error)), _ADVICE
        if cause.startswith("Cannot overwrite"):
            cause, advice = "the key is given twice", "begin each row with a line like [[outages]]"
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


def _mended(line: str) -> str:
    line = line.strip()
    if line.startswith("```"):  # copied from a manual
        return ""
    if header := _HEADER.fullmatch(line):
        return f"[[{_toml(_unquoted(header[1]))}]]"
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
