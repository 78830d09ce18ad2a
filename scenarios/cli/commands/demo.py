"""`shoptwin demo`: the whole product on an example, with nothing to prepare."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from scenarios.cli import options, output
from scenarios.examples import TOOLWORKS


def command(
    out: options.Out = Path("out", "demo"),
    seconds: Annotated[float, Option(metavar="N", help="How long to search.")] = 5.0,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Plan an invented tool works, and write the plan's report."""
    from optimizers import Stop
    from scenarios.cli.delivery import deliver
    from scenarios.cli.progress import Progress
    from scenarios.planning import plan
    from scenarios.reports.outputs import PlanFiles
    from twin.files.plants import read_plant
    from twin.files.writing import require_writable

    stop = Stop(seconds)
    require_writable(PlanFiles.within(out))
    plant = read_plant(TOOLWORKS)
    output.say(
        f"{plant.name} is an invented shop with {len(plant.machines)} machines, "
        f"{len(plant.operators)} people and {len(plant.orders)} orders. Its tables: {TOOLWORKS}"
    )
    plant = replace(plant, name=f"{plant.name} (an invented example)")
    planning = plan(plant, stop=stop, seed=seed, workers=workers, watcher=Progress(plant, seconds))
    deliver(planning, out, [], as_json=as_json)
