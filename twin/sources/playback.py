"""Recordings played as if they were live, merged by their times."""

import heapq
import math
import time
from collections.abc import Iterable
from pathlib import Path

from twin.files.reading import Reading
from twin.problems import InputError, Problem
from twin.sources.recordings import BATCH, recorded
from twin.sources.source import Arrival


def require_speed(speed: float) -> None:
    if not speed > 0:
        raise InputError(Problem(f"a speed of {speed:g} plays nothing", "give one above 0"))


class Playback:
    def __init__(self, paths: Iterable[Path], speed: float, reading: Reading | None) -> None:
        require_speed(speed)
        self._files = [recorded(path, reading) for path in paths]
        self._rest = heapq.merge(*self._files, key=lambda arrival: arrival.time)
        self._next = next(self._rest, None)
        self._first_time = self._next.time if self._next else 0.0
        self._speed = speed
        self._started = time.monotonic()

    @property
    def finished(self) -> bool:
        return self._next is None

    def poll(self) -> list[Arrival]:
        reached = math.inf
        if self._speed < math.inf:
            reached = self._first_time + (time.monotonic() - self._started) * self._speed
        due: list[Arrival] = []
        while self._next and self._next.time <= reached and len(due) < BATCH:
            due.append(self._next)
            self._next = next(self._rest, None)
        return due

    def acknowledge(self) -> None:
        """A file keeps everything."""

    def close(self) -> None:
        for file in self._files:
            file.close()
