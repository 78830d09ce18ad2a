"""`shoptwin watch`."""

import math
import sys
from contextlib import ExitStack, suppress
from dataclasses import asdict
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.cli import options, output
from twin.problems import InputError, Problem
from twin.sources.events import Event, Notice, Sample


def command(
    sources: Annotated[
        list[str],
        Argument(metavar="SOURCE...", help="A serial port, mqtt://HOST:PORT or a recording."),
    ],
    record: Annotated[
        Path | None, Option(metavar="FILE", help="Add all that comes to this recording.")
    ] = None,
    seconds: Annotated[
        float | None, Option("--for", min=0, metavar="SECONDS", help="Default: until Ctrl-C.")
    ] = None,
    plant: Annotated[
        Path | None,
        Option("--plant", metavar="PLANT", help="Also follow the topics in its sensors table."),
    ] = None,
    speed: Annotated[
        float | None,
        Option(metavar="X", help="Play recordings at X times their own speed. Default: at once."),
    ] = None,
    timezone: options.Timezone = None,
    as_json: options.Json = False,
) -> None:
    """Show the boards' readings as they come, and record them.

    A broker's password comes from SHOPTWIN_MQTT_PASSWORD.
    """
    from twin.files.plants import read_plant
    from twin.sources.recordings import Recorder
    from twin.sources.stream import Stream

    if record and record.resolve() in [Path(source).resolve() for source in sources]:
        raise InputError(Problem("it is also a source", "record to another file", str(record)))
    reading = options.reading(timezone)
    zone = reading.zone if timezone else None
    sensors = read_plant(plant).sensors if plant else ()
    with ExitStack() as stack:
        stream = stack.enter_context(
            Stream(
                sources,
                sensors=sensors,
                speed=math.inf if speed is None else speed,
                options=reading,
            )
        )
        recorder = record and stack.enter_context(Recorder(record))
        with suppress(KeyboardInterrupt):
            for events in stream.follow(math.inf if seconds is None else seconds):
                if recorder:
                    recorder.write(events)
                for event in events:
                    _show(event, zone, as_json=as_json)
    tally = asdict(stream.tally)
    summary = "Frames: " + ", ".join(f"{count:,} {fate}" for fate, count in tally.items())
    output.result(tally, summary, as_json=as_json)


def _show(event: Event, zone: tzinfo | None, *, as_json: bool) -> None:
    when = f"{datetime.fromtimestamp(event.time, zone):%Y-%m-%d %H:%M:%S}"
    if isinstance(event, Notice):
        output.say(f"{when}  {event}")
    elif isinstance(event, Sample):
        cells = [f"{channel}={value:.10g}" for channel, value in event.values.items()]
        cells += [f"[{sensor}: {fault}]" for sensor, fault in event.faults.items()]
        line = "  ".join([when, event.board, *sorted(cells, key=lambda cell: cell.strip("["))])
        if as_json:
            output.say(line)
        else:
            output.result({}, line, as_json=False)
            sys.stdout.flush()
