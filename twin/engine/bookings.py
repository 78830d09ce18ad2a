"""Reading a schedule as the twin follows it: which job takes which turn on which machine."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from heapq import heapify, heappop, heappush

from twin.clock import NEVER
from twin.engine.model import Model
from twin.engine.shop import NONE
from twin.operations import Key
from twin.schedule import Schedule, Stretch

_Moment = tuple[int, int, int]  # run start, end, place in the schedule


@dataclass(frozen=True)
class Booking:
    """A job, its way, and the stretches planned for it: none where the schedule leaves it out."""

    job: int
    way: int
    machine: str
    setup: tuple[Stretch, ...] = ()
    run: tuple[Stretch, ...] = ()

    @property
    def start(self) -> int:
        return self.setup[0].start if self.setup else self.run_start

    @property
    def run_start(self) -> int:
        return self.run[0].start if self.run else 0


def services_in(schedule: Schedule) -> Counter[str]:
    """How many services each machine is given."""
    services = {(s.machine, s.task) for s in schedule.stretches if s.kind == "service"}
    return Counter(machine for machine, _ in services)


def bookings(model: Model, schedule: Schedule) -> list[Booking]:
    """Every job, in an order that keeps the routes and, where they allow, the schedule.

    The schedule may be for a plant that has changed since. Work that is gone is passed over, and
    new work goes to the end, or just before the planned work that needs it.
    """
    stretches, places = _by_job(model, schedule)
    booked = {job: _booked(model, job, planned) for job, planned in stretches.items()}
    moments = {
        job: (booking.run_start, booking.run[-1].end, places[job])
        for job, booking in booked.items()
        if booking.run
    }
    _book_the_rest(model, booked)
    _fit_in_the_rest(model, moments)
    return [booked[job] for job in _in_workable_order(model, booked, moments)]


def _by_job(model: Model, schedule: Schedule) -> tuple[dict[int, list[Stretch]], dict[int, int]]:
    found: dict[int, list[Stretch]] = defaultdict(list)
    places: dict[int, int] = {}
    lots: dict[Key, list[int]] = defaultdict(list)
    for job, (order, lot, step) in enumerate(operation.key for operation in model.operations):
        lots[Key(order, lot, step)].append(job)
        lots[Key(order, 0, step)].append(job)  # a foreman need not name the lot
    upkeep = _upkeep_jobs(model, schedule)
    for place, stretch in enumerate(schedule.stretches):
        if stretch.is_production:
            jobs = lots[stretch.key]
        else:
            jobs = upkeep[stretch.kind, stretch.machine, stretch.task]
        for job in jobs:
            found[job].append(stretch)
            places[job] = place
    return found, places


def _upkeep_jobs(model: Model, schedule: Schedule) -> dict[tuple[str, str, str], list[int]]:
    jobs: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    for job, task in enumerate(model.plant.tasks.values(), start=len(model.operations)):
        jobs["maintenance", task.machine, task.name] = [job]
    spare = {
        name: iter(range(machine["services_from"], machine["services_to"]))
        for name, machine in zip(model.machines, model.shop.machines, strict=True)
    }
    for stretch in schedule.stretches:
        name = stretch.kind, stretch.machine, stretch.task
        if stretch.kind == "service" and stretch.machine in spare and name not in jobs:
            job = next(spare[stretch.machine], NONE)
            jobs[name] = [] if job == NONE else [job]
    return jobs


def _booked(model: Model, job: int, planned: list[Stretch]) -> Booking:
    setup = tuple(stretch for stretch in planned if stretch.kind == "setup")
    run = tuple(stretch for stretch in planned if stretch.kind != "setup")
    last, ways = planned[-1], model.shop.ways
    there = [w for w in model.ways_of(job) if model.machines[ways[w]["machine"]] == last.machine]
    way = min(there, key=lambda w: ways[w]["crew"] != len(last.operators), default=NONE)
    return Booking(job, way, last.machine, setup, run)


def _book_the_rest(model: Model, booked: dict[int, Booking]) -> None:
    """Give each job that has no way the one on which the added work ends soonest."""
    ways = model.shop.ways
    added: Counter[int] = Counter()
    for job in range(model.required_jobs):
        if job not in booked or booked[job].way == NONE:
            choices = [model.leading[job]] if job in model.leading else model.ways_of(job)
            way = min(choices, key=lambda w: added[ways[w]["machine"]] + int(ways[w]["run"]))
            added[ways[way]["machine"]] += int(ways[way]["run"])
            machine = model.machines[ways[way]["machine"]]
            booked[job] = replace(booked.get(job, Booking(job, way, "")), way=way, machine=machine)


def _fit_in_the_rest(model: Model, moments: dict[int, _Moment]) -> None:
    jobs = model.shop.jobs
    for job in reversed(range(model.required_jobs)):
        if job in moments:
            continue
        if job >= len(model.operations):
            moments[job] = (int(jobs[job]["release"]), 0, job)
        else:
            last = (NEVER, int(model.shop.orders[jobs[job]["order"]]["due"]), job)
            moments[job] = min([last, *(moments[later] for later in model.after(job))])


def _in_workable_order(
    model: Model, booked: dict[int, Booking], moments: dict[int, _Moment]
) -> list[int]:
    begun = {booked[job].machine: job for job in booked if model.shop.jobs[job]["begun"]}
    after = {job: model.after(job) for job in booked}
    for job, booking in booked.items():
        if (first := begun.get(booking.machine, job)) != job:
            after[first].append(job)
            moments[first] = min(moments[first], moments[job])
    # Runs of no length can share a moment, and then nothing but the schedule says which is first.
    tied: dict[tuple[str, int], int] = {}
    in_turn = {job: list(later) for job, later in after.items()}
    for job in sorted(booked, key=moments.__getitem__):
        if booked[job].run:
            place = booked[job].machine, booked[job].run_start
            if place in tied:
                in_turn[tied[place]].append(job)
            tied[place] = job
    for links in (in_turn, after):
        if len(order := _earliest_first(links, moments)) == len(booked):
            return order
    raise model.deadlock()


def _earliest_first(after: dict[int, list[int]], moments: dict[int, _Moment]) -> list[int]:
    """Each job before those in its `after`. Jobs that wait for each other are left out."""
    waits_for = Counter(later for jobs in after.values() for later in jobs)
    ready = [(moments[job], job) for job in after if not waits_for[job]]
    heapify(ready)
    order = []
    while ready:
        order.append(heappop(ready)[1])
        for later in after[order[-1]]:
            waits_for[later] -= 1
            if not waits_for[later]:
                heappush(ready, (moments[later], later))
    return order
