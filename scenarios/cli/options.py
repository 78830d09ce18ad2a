"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.cli.groups import Group
from twin.files.reading import Reading
from twin.problems import InputError, Problem

PlantPath = Annotated[
    Path, Argument(metavar="PLANT", help="A plant folder, a workbook or a benchmark file.")
]
PlantOrExample = Annotated[
    Path | None, Argument(metavar="[PLANT]", help="Default: an invented tool works.")
]
SchedulePaths = Annotated[
    list[Path],
    Option("--schedule", metavar="FILE", help="A schedule. Repeat it to compare several."),
]
Out = Annotated[Path, Option("--out", metavar="DIR", help="The folder to write the results to.")]
OutIfAny = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Also write a report to this folder.")
]
Json = Annotated[bool, Option("--json", help="Print the result as one JSON object.")]
Seed = Annotated[
    int,
    Option("--seed", metavar="N", min=0, max=2**63 - 1, help="The same seed, the same result."),
]
Workers = Annotated[
    int | None,
    Option("--workers", metavar="N", min=1, max=1024, help="How many cores to use. Default: all."),
]
Cluster = Annotated[
    str | None,
    Option("--cluster", metavar="ADDRESS", help="Work on this Dask scheduler: tcp://HOST:8786."),
]

_DateOrder = Annotated[
    str | None,
    Option("--date-order", metavar="dmy|mdy|ymd", help="How to read a date such as 03/04/27."),
]


def _table_reading(
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="The zone of the file's times, as Europe/Warsaw.")
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="ROLE=HEADER", help="Say which column is which. May be repeated."),
    ] = None,
    date_order: _DateOrder = None,
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="The decimal mark, which settles 1,234.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The file's encoding, such as cp1250.")
    ] = None,
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="Which sheet of a workbook to read.")
    ] = None,
) -> Reading:
    headers = dict(map(_role_and_header, column or ()))
    return Reading(timezone, headers, date_order, decimal, encoding, sheet)


def _schedule_reading(
    date_order: _DateOrder = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The schedule's encoding, such as cp1250.")
    ] = None,
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="Which sheet of a workbook holds the schedule.")
    ] = None,
) -> Reading:
    return Reading(date_order=date_order, encoding=encoding, sheet=sheet)


def of_schedule(reading: Reading) -> Reading:
    """What of the options for a log or a recording also serves the schedule beside it."""
    return Reading(date_order=reading.date_order, encoding=reading.encoding)


def _role_and_header(pair: str) -> tuple[str, str]:
    role, _, header = (part.strip() for part in pair.partition("="))
    if not (role and header):
        advice = 'write ROLE=HEADER, such as --column "machine=Work centre"'
        raise InputError(Problem(f"--column {pair} lacks a role or a header", advice))
    return role, header


TableReading = Annotated[Reading, Group(_table_reading)]  # of a log or a recording
ScheduleReading = Annotated[Reading, Group(_schedule_reading)]
