"""A CSV file as rows of text, before anything is known of its table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from twin.files import limits
from twin.files.reading import Reading
from twin.files.text import encoding_of
from twin.problems import InputError, Problem

_SEPARATORS = "\t;,|"  # the earlier wins a tie, as commas may be decimal and bars may be lists
_SAMPLE_LINES, _SAMPLE_LETTERS = 60, 100_000
_MARKUP = re.compile(r"\s*(<(\?xml|!doctype|html|head|meta|table)\b|MIME-Version:)", re.IGNORECASE)


class Grid(NamedTuple):
    source: str  # as messages name it
    rows: Iterator[list[str]]
    separator: str = ""  # blank for a sheet


def text_grid(data: bytes, file: str, reading: Reading) -> Grid:
    limits.require(max(data.count(b"\n"), data.count(b"\r")), limits.ROWS, "rows", file)
    lines = io.TextIOWrapper(io.BytesIO(data), encoding_of(data, file, reading), newline="")
    sample = [line[:_SAMPLE_LETTERS] for line in islice(lines, _SAMPLE_LINES)]
    lines.seek(0)
    if sample and _MARKUP.match(sample[0]):
        cause = "it is a web page or XML, whatever its name says"
        raise InputError(Problem(cause, "open it in Excel and save it as .xlsx", file))
    stated = re.match(r'"?sep=(.)"?\s*$', sample[0]) if sample else None
    separator = stated[1] if stated and stated[1] in _SEPARATORS else _separator(sample)
    limits.require(data.count(separator.encode()), limits.CELLS, "cells", file)
    return Grid(file, _records(lines, separator, file), separator)


def _separator(lines: list[str]) -> str:
    """The one that splits most lines into the same number of cells."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip()]
    if lines[1:] and all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in lines[1:]):
        return "," if "," in lines[0] else ";"  # one column, with decimal commas

    def agreement(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return counts.total() + max(counts.values(), default=0)

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) else ","


def _records(lines: Iterator[str], separator: str, file: str) -> Iterator[list[str]]:
    # Strict, or a quotation mark left open would swallow the rows below it.
    records = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    row = 0
    try:
        for record in records:
            row += 1
            yield record
    except csv.Error as error:
        cause = f"a quotation mark is left open or misplaced, or a cell is far too long ({error})"
        advice = 'put such a cell in quotes, and double any " inside it'
        raise InputError(Problem(cause, advice, file, row + 1)) from None
