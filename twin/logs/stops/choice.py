"""Which rows of a log are breakdowns, and which of the plant's machines each belongs to."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from twin.files.table import Table, read_table
from twin.files.values import header_key, quoted
from twin.logs.names import KnownNames, usual_spellings
from twin.logs.stops.account import Account, Mask
from twin.problems import InputError, Problem, did_you_mean

_FAILURE = re.compile(
    r"\b(fault|fail|break ?down|corrective|unplanned|unscheduled|emergency|repair|störung|awari)"
    r"|^down(time)?$"
)
_NO_FAILURE = re.compile(
    r"(ok|info|warning|test|planned|scheduled|preventive|pm|maintenance|inspection|set ?up|"
    r"changeover|production|run|running|idle|cleaning|no fault|rüsten|produktion|wartung)\b"
)
_PRODUCTION_CODES = ({"s", "d", "b"}, {"d", "b"})  # setup, doing, breakdown
_MOST_NAMED = 20  # values that get a reason of their own


def filter_rows(
    table: Table, category: str | None, rules: Sequence[str], account: Account, *, keep: bool
) -> None:
    """Apply rules such as `Type=fault*|jam`. Without a header, one is on the category column."""
    patterns: dict[str, list[str]] = {}
    for rule in rules:
        said, _, wanted = rule.partition("=") if "=" in rule else (category or "", "", rule)
        header = next((h for h in table.headers if header_key(h) == header_key(said)), None)
        if header is None:
            advice = did_you_mean(said, table.headers, "write it as HEADER=VALUE")
            raise InputError(Problem(f"the filter {rule!r} names no column", advice, table.source))
        patterns.setdefault(header, []).extend(part.strip() for part in wanted.split("|"))
    for header, wanted_values in patterns.items():
        values = set(table.columns[header])
        matching = {value for value in values if _matches(value, wanted_values)}
        if keep and not matching:
            advice = f"it holds {_commonest(table.columns[header])}"
            cause = f"no row has {' or '.join(map(quoted, wanted_values))}"
            raise InputError(Problem(cause, advice, table.source, None, header))
        _leave_out(table, header, values - matching if keep else matching, account)


def keep_breakdowns(table: Table, category: str, account: Account, notes: list[str]) -> None:
    """Keep the failures alone, where a category column plainly tells them from other events."""
    words = {value: _words(value) for value in set(table.columns[category])}
    others = {value for value, text in words.items() if _NO_FAILURE.match(text)}
    failures = {value for value, text in words.items() if _FAILURE.search(text)} - others
    if set(words.values()) - {""} in _PRODUCTION_CODES:
        failures = others = {value for value, text in words.items() if text == "b"}
    if failures and others:
        _leave_out(table, category, set(words) - failures, account)
        kept = _commonest([cell for cell in table.columns[category] if cell in failures])
        notes.append(
            f"Only rows whose {category} is {kept} count as breakdowns; "
            "choose others with --only, or all with --only '*'."
        )
    elif len(words) > 1:
        notes.append(
            f"Every row counts as a breakdown, though {category} has "
            f"{_commonest(table.columns[category])}; choose among them with --only or --skip."
        )


def read_renames(path: Path | str) -> dict[str, str]:
    """A table of two columns: a name in the log, and the machine that it means."""
    table = read_table(path)
    if len(table.columns) < 2:
        advice = "put the log's names in one and the plant's beside them"
        raise InputError(Problem("a table of names needs two columns", advice, table.source))
    # The headers count as a row, as such a list often has none.
    logged, machines = ([header, *table.columns[header]] for header in table.headers[:2])
    return {
        name: machine for name, machine in zip(logged, machines, strict=True) if name and machine
    }


def name_machines(
    cells: list[str], renames: Mapping[str, str], known: Collection[str] | None, account: Account
) -> tuple[list[str], NDArray[np.intp]]:
    """The machines, and each row's index among them. Rows of no known machine get -1."""
    renamed, ours = KnownNames(renames), KnownNames(known or ())
    given = {
        cell: renames.get(renamed.find(cell) or "", cell) for cell in dict.fromkeys(cells) if cell
    }
    usual = usual_spellings(given.values())
    machines: dict[str, int] = {}
    index_of, strangers = {"": -1}, []
    for cell, said in given.items():
        name = usual[said] if known is None else ours.find(said)
        index_of[cell] = machines.setdefault(name, len(machines)) if name else -1
        if not name:
            strangers.append(cell)
    for cell in strangers[:_MOST_NAMED]:
        advice = did_you_mean(cell, known or (), "map it with --rename")
        reason = f"the plant has no machine {quoted(cell)}; {advice}"
        account.settle(_among(cells, {cell}), "refused", reason)
    indexes = np.fromiter(map(index_of.__getitem__, cells), np.intp, len(cells))
    account.settle(_among(cells, {""}), "refused", "it names no machine")
    account.settle(indexes < 0, "refused", "the plant has no such machine; map it with --rename")
    return list(machines), indexes


def _words(category: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", category).lower()))


def _matches(value: str, patterns: list[str]) -> bool:
    # Only * and ? are wild: brackets are common in categories.
    return any(fnmatchcase(value.casefold(), p.casefold().replace("[", "[[]")) for p in patterns)


def _leave_out(table: Table, header: str, values: set[str], account: Account) -> None:
    cells = table.columns[header]
    if len(values) > _MOST_NAMED:
        account.settle(_among(cells, values), "filtered", f"its {header} was not chosen")
        return
    for value in sorted(values):
        account.settle(_among(cells, {value}), "filtered", f"its {header} is {quoted(value)}")


def _among(cells: list[str], values: set[str]) -> Mask:
    return np.fromiter(map(values.__contains__, cells), np.bool_, len(cells))


def _commonest(cells: list[str], shown: int = 8) -> str:
    counts = Counter(cells)
    listed = ", ".join(quoted(value) for value, _ in counts.most_common(shown))
    return listed + (f" and {len(counts) - shown:,} more" if len(counts) > shown else "")
