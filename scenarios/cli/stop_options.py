"""What the commands that read a stop log share: its options, and the fate of its rows."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from scenarios.cli import output
from scenarios.cli.groups import Group
from twin.problems import InputError, Problem

if TYPE_CHECKING:
    from twin.logs.stops import StopLog, StopRules

_FILTER = "HEADER=VALUE"
_MOST_MINUTES = 1_000_000


def _rules(
    only: Annotated[
        list[str] | None, Option(metavar=_FILTER, help='Keep only such rows, as "Type=fault*|jam".')
    ] = None,
    skip: Annotated[list[str] | None, Option(metavar=_FILTER, help="Leave out such rows.")] = None,
    rename: Annotated[
        list[str] | None,
        Option(
            metavar="LOGGED=MACHINE|FILE",
            help="What a machine of the log is really called, or a table of two such columns.",
        ),
    ] = None,
    default_minutes: Annotated[
        float,
        Option(metavar="N", min=1, max=_MOST_MINUTES, help="A stop's length, if the log has none."),
    ] = 60,
    shortest_minutes: Annotated[
        float, Option(metavar="N", min=0, max=_MOST_MINUTES, help="Leave out shorter stops.")
    ] = 0,
    longest_days: Annotated[
        float | None,
        Option(
            metavar="N",
            min=0,
            help="Believe every stop up to this long. Default: refuse those that look left open.",
        ),
    ] = None,
    merge_minutes: Annotated[
        float, Option(metavar="N", min=0, max=_MOST_MINUTES, help="Count stops this close as one.")
    ] = 0,
    since: Annotated[
        str | None, Option(metavar="TIME", help="When the log begins. Default: with its first row.")
    ] = None,
    until: Annotated[
        str | None, Option(metavar="TIME", help="When the log ends. Default: with its last row.")
    ] = None,
) -> "StopRules":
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


Rules = Annotated["StopRules", Group(_rules)]


def account_text(log: "StopLog") -> str:
    """What became of the log's rows, for the terminal."""
    rows = [(t.fate, f"{t.rows:,}", t.first_row, t.reason) for t in log.account.tallies()]
    return output.table(["Fate", "Rows", "First", "Why"], rows) if rows else "The log has no rows."


def _renames(pairs: Sequence[str]) -> dict[str, str]:
    from twin.logs.stops import read_renames

    renames: dict[str, str] = {}
    for pair in pairs:
        logged, _, machine = (part.strip() for part in pair.rpartition("="))
        if logged and machine:
            renames[logged] = machine
        elif Path(pair).is_file():
            renames |= read_renames(pair)
        else:
            advice = 'write LOGGED=MACHINE, as "Saw 01=SAW-1", or name a table of two columns'
            raise InputError(Problem(f"--rename {pair} is neither a pair nor a table", advice))
    return renames
