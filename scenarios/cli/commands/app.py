"""`shoptwin app`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def command(
    plant: Annotated[
        Path | None, Argument(metavar="[PLANT]", help="Default: an invented tool works.")
    ] = None,
    port: Annotated[
        int | None,
        Option(metavar="N", min=1, max=65535, help="Default: the first free one from 8501."),
    ] = None,
    store: Annotated[
        Path | None, Option(metavar="FILE", help="The store of a shadow, for the Shadow page.")
    ] = None,
) -> None:
    """Plan, ask what if, replay and shadow in a browser, on this computer only."""
    from scenarios.app.serving import serve

    serve(plant, port, store)
