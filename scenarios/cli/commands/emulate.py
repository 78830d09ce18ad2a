"""`shoptwin emulate`: frames from a plant that is not there."""

from typing import Annotated

from typer import Option

from scenarios.cli import options, output, shadowing
from scenarios.reports import wording


def command(
    *,
    plant_path: options.PlantPath,
    schedule: shadowing.SchedulePath,
    to: Annotated[str, Option(metavar="URL", help="mqtt://HOST:PORT, a serial port or a file.")],
    speed: Annotated[
        float | None,
        Option(metavar="X", help="Times real time, or inf. Default: 1, and to a file inf."),
    ] = None,
    seconds: shadowing.For,
    interval: Annotated[
        int, Option(min=1, max=60, metavar="SECONDS", help="Between a board's frames, plant time.")
    ] = 60,
    seed: options.Seed = 0,
    reading: options.ScheduleReading,
    as_json: options.Json = False,
) -> None:
    """Stand in for the plant, with a board on each machine.

    The boards report one future of the schedule, as the twin plays it.
    """
    from scenarios.shadow.emulator.emulating import emulate
    from twin.files.plants import read_plant
    from twin.files.schedules import read_schedule

    plant = read_plant(plant_path)
    played = emulate(
        plant,
        read_schedule(schedule, plant, reading),
        to,
        speed=speed,
        seconds=seconds,
        seed=seed,
        interval=interval,
    )
    until = plant.clock.moment(played.until)
    output.result(
        {"sent": played.sent, "boards": played.boards, "until": until, "finished": played.finished},
        f"Sent {wording.count(played.sent, 'frame')} from {wording.count(played.boards, 'board')}, "
        f"up to {wording.moment(until)}{', with all the work done' if played.finished else ''}.",
        as_json=as_json,
    )
