"""A machine at work: one process, which alone changes the machine's state."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import simpy

from twin.clock import HOUR, NEVER
from twin.plant import Plant, Reliability, Span
from twin.schedule import Kind, Stretch
from twin.simulation.reference.foreman import Foreman, Process
from twin.simulation.reference.hours import ShopHours
from twin.simulation.reference.jobs import Breakdown, Job, Lot, Upkeep
from twin.simulation.reference.people import Crew, People, Urgency, Work
from twin.wear import failing_age, failing_age_after_service, weibull_scale


@dataclass(frozen=True)
class Floor:
    """What all the machines share."""

    env: simpy.Environment
    plant: Plant
    hours: ShopHours
    people: People
    foreman: Foreman
    upkeep_name: Callable[[Kind, str, int], str]  # of a machine's nth service or repair
    log: list[Stretch]

    @property
    def now(self) -> int:
        return int(self.env.now)


class Wear:
    """Rule 5. Ages are seconds of running, so no timer is left to outlive a pause or a repair."""

    def __init__(self, row: Reliability | None, breakdowns: Iterator[Breakdown]) -> None:
        self.skill = row.skill if row else ""
        self._law = (weibull_scale(row), row.shape) if row else None
        self._breakdowns = breakdowns
        self.begin_life(round(row.age_hours * HOUR) if row else 0)

    def begin_life(self, age: int) -> None:
        endurance, self.coming_repair = next(self._breakdowns)
        self.age = age
        self.fails_at = failing_age(*self._law, age, endurance) if self._law else NEVER

    def service(self) -> None:
        if self._law:
            self.fails_at = failing_age_after_service(*self._law, self.age, self.fails_at)
        self.age = 0


class Station:
    def __init__(self, floor: Floor, name: str, queue: list[Job], wear: Wear) -> None:
        self.name = name
        self.queue = queue  # the job in hand stays at its head until it is done
        self.broken = False
        self.doing: tuple[Work, int] | None = None  # the work that advances, and since when
        self._floor, self._env, self.wear = floor, floor.env, wear
        self._producing, self._reachable = floor.hours.producing[name], floor.hours.reachable[name]
        self._tooling = floor.plant.machines[name].tooled_for
        self._counts: Counter[Kind] = Counter()
        self._stop_begins = floor.env.event()
        self._process = floor.env.process(self._work_through_queue())

    @property
    def held_by(self) -> Job | None:
        """The job that has begun, before which nothing may come (rule 2)."""
        job = self.queue[0] if self.queue else None
        begun_before = isinstance(job, Lot) and job.operation.begun
        return job if job and (job.started is not None or begun_before) else None

    def reconsider(self) -> None:
        """The queue has changed: unless it is held, the machine looks again at what comes next."""
        if not self.held_by:
            self._floor.foreman.withdraw(self.name)
            self._process.interrupt()

    def meet_stops(self, stops: list[Span]) -> Process:
        """Logged stops come from outside, with no warning."""
        foreman = self._floor.foreman
        for start, end in stops:
            yield from self._sleep_until(start)
            foreman.stopped.add(self.name)
            foreman.report_down(self.name)
            self._stop_begins.succeed()
            self._stop_begins = self._env.event()
            yield from self._sleep_until(end)
            foreman.stopped.remove(self.name)
            foreman.call()

    def _work_through_queue(self) -> Process:
        while True:
            with suppress(simpy.Interrupt):
                job = self.queue[0] if self.queue else None
                if isinstance(job, Lot):
                    yield from self._set_up(job)
                    yield from self._run(job)
                elif isinstance(job, Upkeep):
                    yield from self._maintain(job)
                else:
                    yield self._env.event()  # nothing to do, unless work is moved here
                self.queue.pop(0).done.succeed(self._floor.now)

    def _set_up(self, lot: Lot) -> Process:
        """The setup need not wait for the lot (rule 1)."""
        begun = lot.operation.begun
        left = begun.setup_left if begun else self._floor.plant.retooling(self._tooling, lot.way)[0]
        if left:
            yield from self._sleep_until(lot.booking.start)
            record = Stretch("setup", self.name, 0, 0, *lot.operation.key)
            setup = Work(record, left, self._producing, lot.way.setup_skill, 1, lot.booking.setup)
            yield from self._complete(lot, setup)

    def _run(self, lot: Lot) -> Process:
        yield from self._sleep_until(max(lot.booking.start, lot.booking.run_start, lot.release))
        for earlier in lot.after:
            finish = yield earlier.done
            yield from self._sleep_until(finish + earlier.wait)
        record, way = Stretch("run", self.name, 0, 0, *lot.operation.key), lot.way
        run = Work(record, lot.run_seconds, self._producing, way.skill, way.crew, lot.booking.run)
        yield from self._complete(lot, run)
        self._tooling = way.tooling

    def _maintain(self, job: Upkeep) -> Process:
        yield from self._sleep_until(max(job.booking.start, job.release))
        if job.task:
            record = Stretch("maintenance", self.name, 0, 0, task=job.task.name)
        else:
            record = self._next("service")
        work = Work(record, job.seconds, self._reachable, job.skill, 1, job.booking.run)
        yield from self._complete(job, work)
        if not job.task:
            self._counts["service"] += 1
            self.wear.service()

    def _repair(self, lot: Job) -> Process:
        self.broken = True
        self._floor.foreman.report_down(self.name)
        wear, record = self.wear, self._next("repair")
        repair = Work(record, wear.coming_repair, self._reachable, wear.skill)
        repair.urgency = Urgency.REPAIR
        yield from self._complete(lot, repair)
        self._counts["repair"] += 1
        wear.begin_life(0)
        self.broken = False

    def _complete(self, job: Job, work: Work) -> Process:
        """Work pauses as often as it must, and resumes where it stood (rule 3)."""
        floor, wear = self._floor, self.wear
        if not work.left:  # it needs neither shift nor people, though its row names a crew
            self._note(work, floor.now, floor.people.with_skill[work.skill][: work.crew_size])
        if isinstance(job, Lot) and job.operation.begun and job.started is None:
            work.urgency = Urgency.BEGUN  # before the plan's start
        while work.left:
            crew = yield floor.foreman.claim(self.name, work, job.booking.start)
            job.started = floor.now if job.started is None else job.started
            job.run_started = work.record.kind != "setup"
            work.urgency = min(work.urgency, Urgency.BEGUN)
            yield from self._advance(work, crew)
            # A run that ends in the very second in which the machine's life does is complete.
            if work.left and work.record.kind == "run" and wear.age >= wear.fails_at:
                yield from self._repair(job)

    def _advance(self, work: Work, crew: Crew) -> Process:
        """One stretch: until the work is done, or the machine or one of the crew drops out."""
        floor, wear, start = self._floor, self.wear, self._floor.now
        ends = [start + work.left, work.hours.end_after(start), *floor.people.leaving(crew, start)]
        if work.record.kind == "run":
            ends.append(start + max(1, wear.fails_at - wear.age))
        self.doing = work, start
        yield self._env.timeout(min(ends) - start) | self._stop_begins
        self.doing = None
        work.left -= floor.now - start
        if work.record.kind == "run":
            wear.age += floor.now - start
        self._note(work, start, list(crew))
        floor.people.let_go(crew)
        floor.foreman.call()

    def _note(self, work: Work, start: int, crew: list[str]) -> None:
        stretch = work.record._replace(start=start, end=self._floor.now)
        self._floor.log.append(stretch._replace(operators=tuple(sorted(crew))))

    def _next(self, kind: Kind) -> Stretch:
        name = self._floor.upkeep_name(kind, self.name, self._counts[kind] + 1)
        return Stretch(kind, self.name, 0, 0, task=name)

    def _sleep_until(self, moment: int) -> Process:
        if moment > self._env.now:
            yield self._env.timeout(moment - self._env.now)
