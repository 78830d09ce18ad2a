"""A schedule made ready for the twin to follow."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from twin.engine.bookings import Booking, bookings, services_in
from twin.engine.core import WAIT
from twin.engine.futures import Future, calm_future
from twin.engine.model import Model
from twin.engine.plan import NAMED, Plan, arrange, empty_plan
from twin.engine.recording import play_through, played_with_log, recorded
from twin.engine.shop import NONE, Shop
from twin.plant import Plant
from twin.schedule import Schedule, Stretch


@dataclass(frozen=True)
class Followed:
    """`schedule` is whole: where the given one was an outline or had gaps, they are filled."""

    model: Model
    schedule: Schedule
    bookings: list[Booking]  # in order of rank
    plan: Plan


def follow(plant: Plant, schedule: Schedule) -> Followed:
    model = Model(plant, services_in(schedule))
    booked = bookings(model, schedule)
    if schedule.outline or not all(booking.run for booking in booked):
        filled = recorded(model, untimed_plan(model, booked), calm_future(model))
        schedule = filled if schedule.outline else _with_the_rest(schedule, filled)
        booked = bookings(model, schedule)
    return Followed(model, schedule, booked, timed_plan(model, booked))


def _with_the_rest(schedule: Schedule, filled: Schedule) -> Schedule:
    """Planned work with its own times and people, and the rest as `filled` has it."""

    def job(stretch: Stretch) -> object:
        return stretch.key if stretch.is_production else (stretch.machine, stretch.task)

    planned = {job(stretch) for stretch in schedule.stretches}
    rest = (s for s in filled.stretches if s.kind != "service" and job(s) not in planned)
    return Schedule.of([*schedule.stretches, *rest])


def untimed_plan(model: Model, booked: list[Booking]) -> Plan:
    """The bookings' queues, with no job starting before it was planned to."""
    plan, jobs = empty_plan(model.shop), np.array([b.job for b in booked], np.int32)
    ways = np.zeros(len(plan.slots), np.int32)
    ways[jobs] = [booking.way for booking in booked]
    arrange(model.shop, plan, jobs, ways)
    plan.slots["setup_from"][jobs] = [booking.start for booking in booked]
    plan.slots["run_from"][jobs] = [booking.run_start for booking in booked]
    return plan


def timed_plan(model: Model, booked: list[Booking]) -> Plan:
    plan = untimed_plan(model, booked)
    plan.slots["priority"] = plan.slots["setup_from"]
    number = {name: person for person, name in enumerate(model.people)}
    named: list[tuple[int, int, int]] = []
    jobs = [booking.job for booking in booked]
    for phase, work in (("setup", [b.setup for b in booked]), ("run", [b.run for b in booked])):
        bounds = [len(named)]
        for stretches in work:
            named += [
                (number[name], stretch.start, stretch.end)
                for stretch in stretches
                for name in stretch.operators
                if name in number
            ]
            bounds.append(len(named))
        plan.slots[f"{phase}_names_from"][jobs] = bounds[:-1]
        plan.slots[f"{phase}_names_to"][jobs] = bounds[1:]
    return plan._replace(named=np.array(named, NAMED), timed=True)


def timed_as_played(shop: Shop, plan: Plan, calm: Future) -> Plan:
    """What `follow` would make of a plan's schedule, without going through names and dates."""
    timed, state, _ = played_with_log(shop, plan, partial(play_through, shop, calm, WAIT))
    slots, entries = timed.slots, state.log[: state.totals[0]["logged"]]
    slots["priority"] = slots["setup_from"] = state.times["start"]
    slots["run_from"] = state.times["run_start"]
    entries = entries[entries["person"] != NONE]
    entries = entries[np.lexsort((entries["phase"], entries["job"]))]
    work = 2 * entries["job"] + entries["phase"]
    bounds = np.searchsorted(work, np.arange(2 * len(slots) + 1))
    slots["setup_names_from"], slots["setup_names_to"] = bounds[:-1:2], bounds[1::2]
    slots["run_names_from"], slots["run_names_to"] = bounds[1::2], bounds[2::2]
    named = np.zeros(len(entries), NAMED)
    for field in ("person", "start", "end"):
        named[field] = entries[field]
    return timed._replace(named=named, timed=True)
