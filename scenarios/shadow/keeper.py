"""Keeping the store: frames at once, and what they showed at each checkpoint.

A checkpoint holds the senses, all that they found, and the last frame that they had seen, in one
transaction. After a kill, the frames since then are simply seen again.
"""

import sqlite3
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from scenarios.shadow.boards import sensors_of
from scenarios.shadow.records import Note, Plan, Pulse
from scenarios.shadow.senses import Findings, Senses
from scenarios.shadow.store.codec import as_text, frozen, thawed
from scenarios.shadow.store.schema import may_pass, unusable
from scenarios.shadow.store.writing import Store
from twin.clock import DAY
from twin.files.limits import HORIZON_DAYS
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule
from twin.sources.events import Sample

T = TypeVar("T")

RETRY_SECONDS = 1.0
FURTHEST_AHEAD = 90 * DAY  # of the present, beyond which a frame's time is not believed


@dataclass(frozen=True)
class _Checkpoint:
    frame: int = 0
    newest: float | None = None  # the latest time of any frame
    arrived: float = 0.0  # when that one came, by the computer's clock


class Keeper:
    def __init__(
        self,
        store: Store,
        plant: Plant,
        report: Callable[[Note], None],
        stopping: Callable[[], bool],
    ) -> None:
        """`report` is told of trouble with the store, which is tried again until `stopping`."""
        self.store, self.plant = store, plant
        self.found = Findings()
        self._report, self._stopping = report, stopping
        self._sensors = sensors_of(plant)
        last = store.fact(_Checkpoint, "checkpoint") or _Checkpoint()
        self.newest, self._arrived, self.checked = last.newest, last.arrived, last.frame
        self._disbelieved: set[str] = set()
        self._seen = 0
        self.senses = thawed(store.senses(), self._sensors) or self._relearned(last.frame)
        self._seen = last.frame
        self.see(store.frames(after=last.frame))

    @property
    def unchecked(self) -> int:
        """How many frames would have to be seen again after a kill."""
        return self._seen - self.checked

    def now(self, *, live: bool) -> float | None:
        """The plant's time is that of its newest frame, and goes on from there if it is live."""
        if self.newest is None:
            return None
        return self.newest + (max(0, time.time() - self._arrived) if live else 0)

    def take_up(self, schedule: Schedule, now: float) -> None:
        """Store the plant. A schedule other than the last one given becomes the active plan."""
        store, epoch = self.store, self.plant.clock.epoch
        absolute = Plan(schedule, epoch, epoch, "the schedule given")
        known = [as_text(plant) for plant in store.plants()[-1:]]
        # A plant with a new start says itself what went before, so its plan holds from that start.
        goes_on = bool(known) and store.plant().clock.epoch == epoch
        is_new_plan = not goes_on or store.fact(Plan, "given") != absolute

        def write() -> None:
            if known != [as_text(self.plant)]:
                store.put_plant(self.plant)
                store.close_advice("superseded")
            if is_new_plan:
                store.put_fact("given", absolute)
                store.add_plan(replace(absolute, since=max(epoch, int(now)) if goes_on else epoch))

        self.insist(write)

    def keep(self, samples: list[Sample], memory: Mapping[str, str]) -> None:
        if samples or memory:
            self.insist(lambda: self.store.add_frames(samples, memory))

    def see(self, samples: Iterable[Sample]) -> None:
        """Samples must be seen in the order in which they were kept."""
        wall, take, found = time.time(), self.senses.take, self.found
        newest = self.newest or 0.0
        present = max(wall, self.plant.clock.epoch)
        believable = min(max(present, newest) + FURTHEST_AHEAD, present + HORIZON_DAYS * DAY)
        for sample in samples:
            self._seen += 1
            if sample.time <= believable:
                newest = max(newest, sample.time)
                take(sample, found)
            elif sample.board not in self._disbelieved:
                self._disbelieved.add(sample.board)
                text = "its frames are dated far in the future, so they are only stored"
                found.notes.append(Note(newest or wall, "wiring", sample.board, text))
        if newest > (self.newest or 0):
            self.newest, self._arrived = newest, wall

    def checkpoint(self, pulse: Pulse) -> None:
        store, found = self.store, self.found
        senses = frozen(self.senses, self._sensors)

        def write() -> None:
            store.add_marks(found.marks)
            store.put_alerts(found.alerts)
            store.put_fact("senses", senses)
            store.put_fact("checkpoint", _Checkpoint(self._seen, self.newest, self._arrived))
            store.put_fact("pulse", pulse)

        self.insist(write)
        self.found, self.checked = Findings(), self._seen

    def insist(self, write: Callable[[], T]) -> T:
        """Write in one transaction. While the disk is full or fails, say so and try again."""
        complained = False
        while True:
            try:
                with self.store.transaction():
                    written = write()
            except sqlite3.Error as error:
                if not may_pass(error):
                    raise unusable(self.store.path, error) from None
                cause = f"cannot write ({error})"
                advice = "make room on its disk; a broker keeps the frames meanwhile"
                if self._stopping():
                    raise InputError(Problem(cause, advice, str(self.store.path))) from None
                if not complained:
                    self._tell_of_store(f"{cause}; {advice}")
                complained = True
                time.sleep(RETRY_SECONDS)
            else:
                if complained:
                    self._tell_of_store("can be written again")
                return written

    def _tell_of_store(self, text: str) -> None:
        self._report(Note(self.newest or time.time(), "store", str(self.store.path), text))

    def _relearned(self, through: int) -> Senses:
        """The sensors or the program have changed, so the frames that are kept are seen again.
        The marks that they gave before stand."""
        self.senses = Senses(self._sensors)
        self.see(self.store.frames(through=through))
        still_open = {alert.key for alert in self.senses.alerts}
        ended = [
            replace(alert, over=True, updated=self.newest or alert.updated)
            for alert in self.store.alerts()
            if not alert.over and alert.key not in still_open
        ]
        self.found = Findings(alerts=[*ended, *self.senses.alerts])
        return self.senses
