"""The options of every command that reads a stop log."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from scenarios.cli import output
from twin.problems import InputError, Problem

if TYPE_CHECKING:
    from twin.logs.stops import StopLog, StopRules

_FILTER = "HEADER=VALUE"
Only = Annotated[
    list[str] | None,
    Option("--only", metavar=_FILTER, help='Keep only such rows, as "Type=fault*|jam".'),
]
Skip = Annotated[list[str] | None, Option("--skip", metavar=_FILTER, help="Leave out such rows.")]
Rename = Annotated[
    list[str] | None,
    Option(
        "--rename",
        metavar="LOGGED=MACHINE|FILE",
        help="What a machine of the log is really called, or a table of two columns that says so.",
    ),
]
DefaultMinutes = Annotated[
    float,
    Option("--default-minutes", min=1, max=1e6, help="A stop's length, if the log gives none."),
]
ShortestMinutes = Annotated[
    float, Option("--shortest-minutes", min=0, help="Leave out stops shorter than this.")
]
LongestDays = Annotated[
    float | None,
    Option(
        "--longest-days",
        min=0,
        help="Believe every stop up to this long. Default: refuse those that look left open.",
    ),
]
MergeMinutes = Annotated[
    float, Option("--merge-minutes", min=0, help="Count stops this close together as one.")
]
Since = Annotated[
    str | None,
    Option("--since", metavar="TIME", help="When the log begins. Default: with its first row."),
]
Until = Annotated[
    str | None,
    Option("--until", metavar="TIME", help="When the log ends. Default: with its last row."),
]


def stop_rules(
    only: list[str] | None,
    skip: list[str] | None,
    rename: list[str] | None,
    default_minutes: float,
    shortest_minutes: float,
    longest_days: float | None,
    merge_minutes: float,
    since: str | None,
    until: str | None,
) -> "StopRules":
    """The options above, gathered for `twin.logs.stops`."""
    from twin.logs.stops import StopRules

    return StopRules(
        only=only or (),
        skip=skip or (),
        renames=_renames(rename or ()),
        default_min=default_minutes,
        shortest_min=shortest_minutes,
        longest_days=longest_days,
        merge_gap_min=merge_minutes,
        since=since or "",
        until=until or "",
    )


def account_text(log: "StopLog") -> str:
    """What became of the log's rows, for the terminal."""
    rows = [(t.fate, f"{t.rows:,}", t.first_row, t.reason) for t in log.account.tallies()]
    return output.table(["Fate", "Rows", "First", "Why"], rows) if rows else "The log has no rows."


def _renames(pairs: Sequence[str]) -> dict[str, str]:
    from twin.files.table import read_table

    renames: dict[str, str] = {}
    for pair in pairs:
        logged, _, machine = (part.strip() for part in pair.rpartition("="))
        if logged and machine:
            renames[logged] = machine
        elif Path(pair).is_file() and len(columns := read_table(pair).columns) > 1:
            theirs, ours = list(columns.items())[:2]
            # The first row is kept too, as such a list often has no headers.
            rows = zip([theirs[0], *theirs[1]], [ours[0], *ours[1]], strict=True)
            renames |= {logged: machine for logged, machine in rows if logged and machine}
        else:
            advice = 'write LOGGED=MACHINE, as "Saw 01=SAW-1", or name a table of two columns'
            raise InputError(Problem(f"--rename {pair} is neither a pair nor a table", advice))
    return renames
