"""`shadow`: running the service until its time is up, its sources end, or it is told to stop."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from scenarios.shadow.records import Note
from scenarios.shadow.service import BOOKINGS_TOPIC, Service
from scenarios.shadow.settings import Settings
from scenarios.shadow.stopping import stopped_by_signals
from scenarios.shadow.store.writing import Store
from twin.files.reading import Reading
from twin.plant import Plant
from twin.schedule import Schedule
from twin.sources.addresses import parse_address
from twin.sources.source import Source
from twin.sources.stream import Stream

ROUND_SECONDS = 0.1  # live frames are gathered for so long, to share a write to the disk


@dataclass(frozen=True)
class Kept:
    """Frames: those in the store and before it, and the fates of this run's others."""

    stored: int
    missing: int
    thinned: int
    received: int
    duplicates: int
    rejected: int


def shadow(
    plant: Plant,
    schedule: Schedule,
    store: Path | str,
    sources: Iterable[str | Path | Source],
    settings: Settings | None = None,
    *,
    seconds: float = math.inf,
    speed: float = math.inf,
    reading: Reading | None = None,
    stop: threading.Event | None = None,
    on_note: Callable[[Note], None] = lambda _: None,
    on_round: Callable[[], None] = lambda: None,
) -> Kept:
    """Follow the plant for so many `seconds`, or until `stop` is set, SIGTERM or Ctrl-C.

    Recordings play `speed` times as fast as they were made. If all sources end, so does this,
    after a last forecast. Forecasts run in other processes, so a script that calls this needs the
    usual `if __name__ == "__main__":` guard.
    """
    stop, deadline = stop or threading.Event(), time.monotonic() + seconds
    given = list(sources)
    addresses = [source for source in given if isinstance(source, str | Path)]
    live = not all(isinstance(parse_address(address), Path) for address in addresses)
    reading = reading or Reading()

    def stopping() -> bool:
        return stop.is_set() or time.monotonic() >= deadline

    with ExitStack() as stack:
        stack.enter_context(stopped_by_signals(stop))
        kept = stack.enter_context(Store(Path(store)))
        stream = Stream(
            addresses,
            sensors=plant.sensors,
            listen=[BOOKINGS_TOPIC],
            session=kept.session(),
            memory=kept.memory(),
            patient=True,
            speed=speed,
            reading=replace(reading, timezone=reading.timezone or plant.clock.zone.key),
            sources=[source for source in given if not isinstance(source, str | Path)],
        )
        stack.enter_context(stream)
        service = Service(
            kept,
            plant,
            stream,
            settings or Settings(),
            live=live,
            on_note=on_note,
            stopping=stopping,
        )
        with closing(service):
            service.begin(_whole(plant, schedule))
            _serve(service, stream, stopping, on_round, ROUND_SECONDS if live else 0)
        frames, tally = kept.frame_ids(), stream.tally
    return Kept(
        len(frames),
        tally.missing,
        frames.start - 1,
        tally.received,
        tally.duplicates,
        tally.rejected,
    )


def _serve(
    service: Service,
    stream: Stream,
    stopping: Callable[[], bool],
    on_round: Callable[[], None],
    shortest_round: float,
) -> None:
    while True:
        began = time.monotonic()
        service.take(stream.read(ROUND_SECONDS))
        on_round()
        if stream.finished:
            service.conclude()
            shortest_round = ROUND_SECONDS
        if stopping() or (stream.finished and not service.is_busy):
            return
        time.sleep(max(0, began + shortest_round - time.monotonic()))


def _whole(plant: Plant, schedule: Schedule) -> Schedule:
    if not schedule.outline:
        return schedule
    from twin.engine.following import follow  # It loads the compiler.

    return follow(plant, schedule).schedule
