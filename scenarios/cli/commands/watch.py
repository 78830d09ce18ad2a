"""`shoptwin watch`: the boards' readings, as they come."""

from contextlib import ExitStack, suppress
from dataclasses import asdict
from datetime import datetime, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scenarios.cli import options, output, shadowing
from twin.problems import InputError, Problem

if TYPE_CHECKING:
    from twin.sources.events import Event


def command(
    *,
    sources: Annotated[
        list[str],
        Argument(metavar="SOURCE...", help="A serial port, mqtt://HOST:PORT or a recording."),
    ],
    record: Annotated[
        Path | None, Option(metavar="FILE", help="Add all that comes to this recording.")
    ] = None,
    seconds: shadowing.For,
    plant: Annotated[
        Path | None,
        Option("--plant", metavar="PLANT", help="Also follow the topics in its sensors table."),
    ] = None,
    speed: shadowing.PlayingSpeed,
    reading: options.TableReading,
    as_json: options.Json = False,
) -> None:
    """Show the boards' readings as they come, and record them.

    It goes on until Ctrl-C. A broker's password comes from SHOPTWIN_MQTT_PASSWORD.
    """
    from twin.files.plants import read_plant
    from twin.sources.recordings import Recorder
    from twin.sources.stream import Stream

    if record and record.resolve() in [Path(source).resolve() for source in sources]:
        raise InputError(Problem("it is also a source", "record to another file", str(record)))
    zone = reading.zone if reading.timezone else None
    sensors = read_plant(plant).sensors if plant else ()
    with ExitStack() as stack:
        stream = stack.enter_context(Stream(sources, sensors=sensors, speed=speed, reading=reading))
        recorder = record and stack.enter_context(Recorder(record))
        with suppress(KeyboardInterrupt):
            for events in stream.follow(seconds):
                if recorder:
                    recorder.write(events)
                if not all(_show(event, zone, as_json=as_json) for event in events):
                    break
    tally = asdict(stream.tally)
    summary = "Frames: " + ", ".join(f"{count:,} {fate}" for fate, count in tally.items())
    output.result(tally, summary, as_json=as_json)


def _show(event: "Event", zone: tzinfo | None, *, as_json: bool) -> bool:
    """False once the readings have no reader, as after `| head`."""
    from twin.sources.events import Notice, Sample

    when = f"{datetime.fromtimestamp(event.time, zone):%Y-%m-%d %H:%M:%S}"
    if isinstance(event, Notice):
        output.say(f"{when}  {event}")
    elif isinstance(event, Sample):
        cells = [f"{channel}={value:.10g}" for channel, value in event.values.items()]
        cells += [f"[{sensor}: {fault}]" for sensor, fault in event.faults.items()]
        line = "  ".join([when, event.board, *sorted(cells, key=lambda cell: cell.strip("["))])
        if not as_json:
            return output.show(line)
        output.say(line)
    return True
