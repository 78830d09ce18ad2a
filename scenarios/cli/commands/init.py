"""`shoptwin init`: a small working plant to start from."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.cli import options, output


def command(
    plant: Annotated[
        Path, typer.Argument(metavar="PLANT", help="A new folder, or a new .xlsx workbook.")
    ],
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="The plant's time zone. Default: this computer's."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a starter plant, to fill with your own shop.

    It holds a small invented shop that works as it is, and explains every column.
    """
    from scenarios.starter import write_starter

    written = write_starter(plant, timezone)
    start, zone = written.clock.start, written.clock.zone.key
    text = (
        f"Wrote {plant}: an invented shop that starts {start:%A %d %B %Y}, time zone {zone}.\n"
        f'Put your own rows in its place, then run: shoptwin check "{plant}"'
    )
    output.result({"plant": plant, "start": start, "timezone": zone}, text, as_json=as_json)
