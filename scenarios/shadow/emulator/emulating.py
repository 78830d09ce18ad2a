"""`emulate`: a board on each machine of the twin, sending the firmware's own frames."""

import math
import secrets
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

from firmware.frames import MAX_NAME_LENGTH, Frame, is_name
from scenarios.shadow.boards import sensors_of
from scenarios.shadow.emulator.signals import REJECTS, Signal
from scenarios.shadow.emulator.stage import Stage, Truth
from scenarios.shadow.stopping import stopped_by_signals
from twin.clock import MINUTE
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule
from twin.sources.addresses import parse_address
from twin.sources.playback import require_speed
from twin.sources.senders import open_sender

ENCORE = 3  # rounds of frames after the work is done, so that the last state is confirmed


@dataclass(frozen=True)
class Emulated:
    sent: int
    boards: int
    until: int  # how far the plant got, in seconds from its start
    finished: bool  # whether that was to the end of its work
    happened: Schedule


class Emulator:
    """Each round gives one frame from every board, `interval` seconds after the last."""

    def __init__(
        self, plant: Plant, schedule: Schedule, seed: int = 0, interval: int = MINUTE
    ) -> None:
        if not 1 <= interval <= MINUTE:
            raise InputError(Problem(f"boards cannot send every {interval} s", "give 1 to 60"))
        self.stage = Stage(plant, schedule, seed)
        self.truths: dict[str, Truth] = {}  # at the last round
        self.boards: dict[str, list[Signal]] = defaultdict(list)
        self.rounds, self._interval, self._encore = 0, interval, ENCORE
        self._boot = secrets.token_hex(4)  # new at every start, as on a real board
        self._rng = Random(seed)
        self._rejects = {s.machine: 0 for s in plant.sensors if s.kind == "rejects"}
        for sensor in sensors_of(plant):
            board, row = sensor.board or sensor.machine, plant.reliability.get(sensor.machine)
            if not (is_name(board) and is_name(sensor.channel)):
                cause = f"no frame can name the board {board!r} or its channel {sensor.channel!r}"
                raise InputError(Problem(cause, f"use at most {MAX_NAME_LENGTH} characters"))
            wears_out = row is not None and row.shape > 1
            self.boards[board].append(Signal(sensor, wears_out=wears_out, rng=self._rng))

    @property
    def is_over(self) -> bool:
        return self._encore <= 0

    @property
    def next_moment(self) -> int:
        return self.rounds * self._interval

    def round(self) -> list[Frame]:
        stage, moment, before = self.stage, self.next_moment, self.truths
        stage.play_until(moment)
        self.truths = truths = {name: stage.truth(name) for name in stage.plant.machines}
        for name in self._rejects if before else ():
            made = range(truths[name].pieces - before[name].pieces)
            self._rejects[name] += sum(self._rng.random() < REJECTS for _ in made)
        time_ms, frames = 1000 * (stage.plant.clock.epoch + moment), []
        for board, signals in self.boards.items():
            values = {}
            for signal in signals:
                machine = signal.sensor.machine
                rejects = self._rejects.get(machine, 0)
                values[signal.sensor.channel] = signal.read(truths[machine], rejects)
            frames.append(
                Frame(board, self._boot, self.rounds, 1000 * moment, values, time_ms=time_ms)
            )
        self.rounds += 1
        self._encore -= stage.is_over
        return frames


def emulate(
    plant: Plant,
    schedule: Schedule,
    to: str | Path,
    *,
    speed: float | None = None,
    seconds: float = math.inf,
    seed: int = 0,
    interval: int = MINUTE,
    stop: threading.Event | None = None,
) -> Emulated:
    """Play one future of the plant to a broker, a port or a file, until its work is done, the
    `seconds` are over, `stop` is set, SIGTERM or Ctrl-C.

    It runs `speed` times as fast as the real plant: by default 1, and to a file as fast as it can.
    """
    if speed is None:
        speed = math.inf if isinstance(parse_address(to), Path) else 1
    require_speed(speed)
    emulator, sent, stop = Emulator(plant, schedule, seed, interval), 0, stop or threading.Event()
    with open_sender(to) as sender, stopped_by_signals(stop):
        for frames in _paced(emulator, speed, seconds, stop):
            for frame in frames:
                sender.send(frame)
            sent += len(frames)
    stage = emulator.stage
    return Emulated(sent, len(emulator.boards), stage.now, emulator.is_over, stage.happened)


def _paced(
    emulator: Emulator, speed: float, seconds: float, stop: threading.Event
) -> Iterator[list[Frame]]:
    began = time.monotonic()
    while not emulator.is_over:
        yield emulator.round()
        due = min(emulator.next_moment / speed, seconds)
        while not stop.is_set() and (early := began + due - time.monotonic()) > 0:
            time.sleep(min(early, 0.1))
        if stop.is_set() or time.monotonic() - began >= seconds:
            return
