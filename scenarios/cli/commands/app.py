"""`shoptwin app`: the planner's pages, in a browser."""

from pathlib import Path
from typing import Annotated

from typer import Option

from scenarios.cli import options


def command(
    plant: options.PlantOrExample = None,
    port: Annotated[
        int | None,
        Option(metavar="N", min=1, max=65535, help="Default: the first free one from 8501."),
    ] = None,
    store: Annotated[
        Path | None, Option(metavar="FILE", help="The store of a shadow, for the Shadow page.")
    ] = None,
) -> None:
    """Plan, ask what if, replay and shadow in a browser.

    The app is served to this computer only, until Ctrl-C.
    """
    from scenarios.app.serving import serve

    serve(plant, port, store)
