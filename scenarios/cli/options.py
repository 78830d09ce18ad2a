"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from twin.files.reading import Reading
from twin.problems import InputError, Problem

PlantPath = Annotated[
    Path, Argument(metavar="PLANT", help="A plant folder, a workbook or a benchmark file.")
]
Json = Annotated[bool, Option("--json", help="Print the result as one JSON object.")]
Seed = Annotated[int, Option("--seed", min=0, help="The same seed gives the same result.")]
Workers = Annotated[
    int | None, Option("--workers", min=1, help="How many cores to use. Default: all.")
]
Cluster = Annotated[
    str | None,
    Option("--cluster", metavar="ADDRESS", help="Work on this Dask scheduler: tcp://HOST:8786."),
]
Out = Annotated[Path, Option("--out", metavar="DIR", help="The folder to write the results to.")]

Timezone = Annotated[
    str | None,
    Option("--timezone", metavar="ZONE", help="The zone of the file's times, as Europe/Warsaw."),
]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="ROLE=HEADER", help="Say which column is which. May be repeated."),
]
DateOrder = Annotated[
    str | None,
    Option("--date-order", metavar="dmy|mdy|ymd", help="How to read a date such as 03/04/27."),
]
Decimal = Annotated[
    str | None,
    Option("--decimal", metavar="point|comma", help="The decimal mark, which settles 1,234."),
]
Encoding = Annotated[
    str | None,
    Option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250."),
]
Sheet = Annotated[
    str | None, Option("--sheet", metavar="NAME", help="Which sheet of a workbook to read.")
]


def reading(
    timezone: str | None = None,
    columns: list[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Reading:
    """The reading options, checked and gathered for `twin.files`."""
    headers = {}
    for pair in columns or ():
        role, _, header = (part.strip() for part in pair.partition("="))
        if not (role and header):
            advice = 'write ROLE=HEADER, such as --column "machine=Work centre"'
            raise InputError(Problem(f"--column {pair} lacks a role or a header", advice))
        headers[role] = header
    return Reading(timezone, headers, date_order, decimal, encoding, sheet)
