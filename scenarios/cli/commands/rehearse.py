"""`shoptwin rehearse`: shadow mode on an emulated plant."""

from itertools import count
from pathlib import Path
from typing import Annotated

from typer import Option

from scenarios.cli import options, output, shadowing
from scenarios.examples import TOOLWORKS

_PLANNING_SECONDS = 5


def command(
    *,
    plant_path: options.PlantOrExample = None,
    schedule: Annotated[
        Path | None, Option(metavar="FILE", help="The plan to follow. Default: one is made.")
    ] = None,
    store: Annotated[
        Path | None, Option(metavar="FILE", help="A new database. Default: one under out/.")
    ] = None,
    speed: Annotated[float, Option(metavar="X", help="Times real time.")] = 600,
    accept: Annotated[bool, Option("--accept", help="Accept all advice as it comes.")] = False,
    seconds: shadowing.For,
    seed: options.Seed = 0,
    reading: options.ScheduleReading,
    as_json: options.Json = False,
) -> None:
    """See shadow mode on an emulated plant, with no broker or hardware."""
    from optimizers import Stop, solve
    from scenarios.shadow.emulator.emulating import Emulator
    from scenarios.shadow.emulator.rehearsing import Boards, rehearse
    from scenarios.shadow.settings import Settings
    from twin.files.plants import read_plant
    from twin.files.schedules import read_schedule

    plant = read_plant(plant_path or TOOLWORKS)
    if schedule:
        planned = read_schedule(schedule, plant, reading)
    else:
        output.say(f"Planning {plant.name}{'' if plant_path else ', an invented shop'}.")
        planned = solve(plant, stop=Stop(_PLANNING_SECONDS), seed=seed).schedule
    unused = (Path("out", f"rehearsal-{number}.db") for number in count(1))
    store = store or next(path for path in unused if not path.exists())
    output.say(f"The plant is emulated. The store is {store}. Ctrl-C ends it.")
    with shadowing.displaying(plant, store) as display:
        kept = rehearse(
            plant,
            planned,
            store,
            Boards(Emulator(plant, planned, seed), speed),
            Settings(seed=seed, search_seconds=_PLANNING_SECONDS),
            accepting=accept,
            seconds=seconds,
            on_note=display.note,
            on_round=display.redraw,
        )
    shadowing.report(kept, as_json=as_json)
