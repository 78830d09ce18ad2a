"""`rehearse`: the emulator and the shadow together, with no broker and no hardware."""

import math
import threading
import time
from collections.abc import Callable
from pathlib import Path

from scenarios.shadow.emulator.emulating import Emulator
from scenarios.shadow.records import Note
from scenarios.shadow.requests import Request, post
from scenarios.shadow.running import Kept, shadow
from scenarios.shadow.settings import Settings
from scenarios.shadow.store.reading import reading
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule
from twin.sensors.tasks import with_alerts
from twin.sources.playback import require_speed
from twin.sources.source import Arrival, Received

ROUNDS_AT_ONCE = 30


class Boards:
    """An emulator as a source of frames, up to the moment `until`."""

    def __init__(
        self, emulator: Emulator, speed: float = math.inf, until: float = math.inf
    ) -> None:
        require_speed(speed)
        self.emulator, self._speed, self._until = emulator, speed, until
        self._began: float | None = None

    @property
    def finished(self) -> bool:
        return self.emulator.is_over or self.emulator.next_moment > self._until

    def poll(self) -> list[Arrival]:
        self._began = self._began or time.monotonic()
        arrivals: list[Arrival] = []
        for _ in range(ROUNDS_AT_ONCE):
            if (
                self.finished
                or self.emulator.next_moment / self._speed > time.monotonic() - self._began
            ):
                break
            arrivals += (Received(frame, time.time()) for frame in self.emulator.round())
        return arrivals

    def acknowledge(self) -> None:
        """Nothing is ever sent again."""

    def close(self) -> None:
        """Nothing is held."""


def rehearse(
    plant: Plant,
    schedule: Schedule,
    store: Path | str,
    boards: Boards,
    settings: Settings | None = None,
    *,
    accepting: bool = False,
    seconds: float = math.inf,
    stop: threading.Event | None = None,
    on_note: Callable[[Note], None] = lambda _: None,
    on_round: Callable[[], None] = lambda: None,
) -> Kept:
    """Shadow an emulated plant, whose people take up any advice that is accepted. If `accepting`,
    all advice is. The store must be new, since the plant begins at its start."""
    path, accepted = Path(store), []
    if path.exists():
        raise InputError(Problem("it exists already", "name a new file to rehearse in", str(path)))

    def noted(note: Note) -> None:
        on_note(note)
        if note.kind == "advice" and accepting:
            with reading(path) as rows:
                if advice := rows.advice():
                    post(path, Request(advice=advice.number, accept=True))
        elif (note.kind, note.text) == ("verdict", "accepted"):
            accepted.append(note)

    def each_round() -> None:
        if accepted:
            accepted.clear()
            with reading(path) as rows:
                tasks = with_alerts(plant, rows.alerts()).tasks
                called_for = {name: task for name, task in tasks.items() if name not in plant.tasks}
                boards.emulator.stage.adopt(rows.plans()[-1], called_for)
        on_round()

    return shadow(
        plant, schedule, path, [boards], settings,
        seconds=seconds, stop=stop, on_note=noted, on_round=each_round,
    )  # fmt: skip
