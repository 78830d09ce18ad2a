"""The SimPy twin, played a little at a time, and able to change to a new plan on the way."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from scenarios.shadow.records import Plan
from twin.engine.bookings import Booking
from twin.engine.following import follow
from twin.engine.futures import calm_future, future, odds
from twin.now import plant_at, shifted
from twin.plant import Plant, Task
from twin.schedule import Schedule, Stretch
from twin.simulation.reference.jobs import Job, Lot, Upkeep, queues
from twin.simulation.reference.shop import ReferenceShop
from twin.simulation.reference.station import Station
from twin.simulation.simulating import MOST_RUNS

# Forecasts number their futures from 0, so none of them ever is the one that is played here.
_FUTURE = MOST_RUNS


class Truth(NamedTuple):
    """What there is to sense of a machine."""

    state: Literal["running", "idle", "stopped"]
    pieces: int  # since the start
    life_left: int  # seconds of running


class Stage:
    def __init__(self, plant: Plant, schedule: Schedule, seed: int) -> None:
        self.plant = plant
        followed = follow(plant, schedule)
        drawn = future(odds(followed.model, seed), _FUTURE)
        self._floor, self._stations = ReferenceShop(followed, reroutes=False).open(drawn)
        jobs = [job for station in self._stations.values() for job in station.queue]
        self._lots = {job.operation.key: job for job in jobs if isinstance(job, Lot)}
        self._made = dict.fromkeys(plant.machines, 0)  # in finished runs
        self._ran: dict[Lot, int] = {}  # of unfinished ones
        self._read = 0  # how much of the log has been counted
        self._mending: set[str] = set()  # the tasks that alerts called for
        self.mended: list[str] = []  # the machine of each that has been done

    @property
    def now(self) -> int:
        return self._floor.now

    @property
    def is_over(self) -> bool:
        done = not any(station.queue for station in self._stations.values())
        return done or self.now >= self._floor.hours.until

    @property
    def happened(self) -> Schedule:
        """Up to the last pause of each machine."""
        return Schedule.of(self._floor.log)

    def play_until(self, moment: int) -> None:
        """What happens at that very second is left for the next call."""
        if moment > self.now:
            self._floor.env.run(until=moment)
        log = self._floor.log
        for stretch in log[self._read :]:
            if stretch.kind == "run":
                self._count(stretch)
            elif stretch.task in self._mending:
                self._mend(stretch)
        self._read = len(log)

    def truth(self, machine: str) -> Truth:
        """A machine is switched off out of its shifts, and while it is broken or tended."""
        station = self._stations[machine]
        wear, doing, now = station.wear, station.doing, self._floor.now
        running = now - doing[1] if doing and doing[0].record.kind == "run" else None
        job = station.queue[0] if station.queue else None
        pieces, life_left = self._made[machine], wear.fails_at - wear.age - (running or 0)
        if isinstance(job, Lot) and (ran := self._ran.get(job, 0) + (running or 0)):
            pieces += job.operation.pieces * ran // job.run_seconds
        if running is not None:
            return Truth("running", pieces, life_left)
        tended = isinstance(job, Upkeep) and job.started is not None
        off = station.broken or tended or not self._floor.hours.producing[machine].include(now)
        return Truth("stopped" if off else "idle", pieces, life_left)

    def adopt(self, plan: Plan, called_for: Mapping[str, Task]) -> None:
        """People take up a new plan, with the tasks that alerts call for. Begun work goes on, and
        luck stays as it was drawn."""
        at, record = self.now, self._record()
        made = plan.epoch - self.plant.clock.epoch
        held = {job.task.name for job in self._held() if isinstance(job, Upkeep) and job.task}
        planned = {stretch.task for stretch in plan.schedule.stretches}
        done_meanwhile = {s.task for s in record.stretches if s.end > made}
        wanted = (called_for.keys() & planned) - held - done_meanwhile
        extra = {name: replace(called_for[name], earliest=0) for name in sorted(wanted)}
        self._mending |= wanted
        now = plant_at(self.plant, record, at)
        tasks = {
            n: task for n, task in now.tasks.items() if n in self.plant.tasks and n not in held
        }
        rest = plan.rest(self.plant, record, at)
        followed = follow(replace(now, tasks=tasks | extra), rest)
        new = queues(self._floor.env, followed, calm_future(followed.model))
        for name, station in self._stations.items():
            self._requeue(station, new[name])

    def _requeue(self, station: Station, jobs: list[Job]) -> None:
        held = station.held_by
        queue: list[Job] = [held] if held else []
        for job in jobs:
            booking = _later(job.booking, self.now)
            if isinstance(job, Upkeep):
                queue.append(replace(job, booking=booking, release=job.release + self.now))
            elif (lot := self._lots[job.operation.key]) is not held:
                lot.booking, lot.way = booking, job.way
                queue.append(lot)
        station.queue[:] = queue
        station.reconsider()

    def _held(self) -> list[Job]:
        return [job for station in self._stations.values() if (job := station.held_by)]

    def _record(self) -> Schedule:
        """What has happened, with a stretch beyond the present for all work that goes on."""
        stretches, at = list(self._floor.log), self.now
        for name, station in self._stations.items():
            if station.doing:
                work, since = station.doing
                stretches.append(work.record._replace(start=since, end=at + 1))
            job = station.held_by
            if isinstance(job, Lot) and job.run_started:
                stretches.append(Stretch("run", name, at + 1, at + 2, *job.operation.key))
        return Schedule.of(stretches)

    def _count(self, run: Stretch) -> None:
        lot = self._lots[run.key]
        self._ran[lot] = self._ran.get(lot, 0) + run.end - run.start
        if self._ran[lot] >= lot.run_seconds:
            self._made[run.machine] += lot.operation.pieces
            del self._ran[lot]

    def _mend(self, stretch: Stretch) -> None:
        """The worn part is changed, so the machine is as new."""
        self._mending.remove(stretch.task)
        self.mended.append(stretch.machine)
        self._stations[stretch.machine].wear.begin_life(0)


def _later(booking: Booking, seconds: int) -> Booking:
    setup, run = (
        shifted(Schedule(part), seconds).stretches for part in (booking.setup, booking.run)
    )
    return replace(booking, setup=setup, run=run)
