"""`shoptwin export`: what a shadow has seen, as files."""

from typing import Annotated

from typer import Option

from scenarios.cli import options, output, shadowing


def command(
    store: shadowing.StorePath,
    out: options.Out,
    frames: Annotated[
        bool, Option("--frames", help="Also write the frames, as a recording.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Write a shadow's logs and its active plan.

    The stop log is for fit and replay, and the event log for import and backtest.
    """
    from scenarios.shadow.export import export

    written = export(store, out, frames=frames)
    names = ", ".join(path.name for path in written)
    output.result({"files": written}, f"Wrote {names} in {out}.", as_json=as_json)
