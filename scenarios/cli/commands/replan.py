"""`shoptwin replan`: a new plan from the last one and today's tables, with a list of what moved."""

from pathlib import Path
from typing import Annotated

from typer import Option

from scenarios.cli import options, searching
from twin.clock import HOUR

_LONGEST_FROZEN_HOURS = 24 * 366


def command(
    *,
    plant_path: options.PlantPath,
    previous_path: Annotated[
        Path, Option("--schedule", metavar="FILE", help="The plan that the shop is following.")
    ],
    out: options.Out,
    frozen: Annotated[
        float,
        Option(
            metavar="HOURS",
            min=0,
            max=_LONGEST_FROZEN_HOURS,
            help="Work that starts this soon keeps its machine and its turn.",
        ),
    ] = 8,
    pins_path: Annotated[
        Path | None,
        Option("--pins", metavar="FILE", help="Runs to hold: order, step, machine and start."),
    ] = None,
    change_price: Annotated[
        float | None,
        Option(
            metavar="PRICE",
            min=0,
            help="What giving an operation another turn must gain: money, or minutes of makespan.",
        ),
    ] = None,
    improve: Annotated[
        bool, Option("--improve", help="Look for a better plan even if the last one still holds.")
    ] = False,
    search: searching.Search,
    reading: options.ScheduleReading,
    as_json: options.Json = False,
) -> None:
    """Plan again from the last schedule, moving no more than pays.

    It starts from today's progress table, and writes the same files as plan. The report and
    summary.json list what moved.
    """
    from scenarios.cli.delivery import deliver
    from scenarios.cli.progress import Progress
    from scenarios.pins import pins_in, unmet_pins
    from scenarios.planning import plan_again
    from scenarios.reports.outputs import PlanFiles
    from twin.files.plants import plant_files, read_plant
    from twin.files.schedules import read_last_schedule, read_schedule
    from twin.files.writing import require_writable

    plant = read_plant(plant_path)
    inputs = [*plant_files(plant_path), previous_path, *filter(None, [pins_path])]
    require_writable(PlanFiles.within(out), inputs)
    pins = pins_in(read_schedule(pins_path, plant, reading)) if pins_path else []
    planning = plan_again(
        plant,
        read_last_schedule(previous_path, plant, reading),
        pins,
        frozen=round(frozen * HOUR),
        change_price=change_price,
        only_if_changed=not improve,
        **search,
        watcher=Progress(plant, search["stop"].seconds),
    )
    unmet = unmet_pins(plant, pins, planning.schedule)
    deliver(planning, out, inputs, unmet_pins=unmet, as_json=as_json)
