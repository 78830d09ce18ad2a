"""A schedule made ready for the twin to follow."""

from dataclasses import dataclass

import numpy as np

from twin.engine.bookings import Booking, bookings, services_in
from twin.engine.futures import calm_future
from twin.engine.model import Model
from twin.engine.plan import NAMED, Plan, arrange, empty_plan
from twin.engine.recording import recorded
from twin.plant import Plant
from twin.schedule import Schedule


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
        schedule = recorded(model, untimed_plan(model, booked), calm_future(model))
        booked = bookings(model, schedule)
    return Followed(model, schedule, booked, _timed_plan(model, booked))


def untimed_plan(model: Model, booked: list[Booking]) -> Plan:
    """The bookings' queues, with no job starting before it was planned to."""
    plan, jobs = empty_plan(model.shop), np.array([b.job for b in booked], np.int32)
    ways = np.zeros(len(plan.slots), np.int32)
    ways[jobs] = [booking.way for booking in booked]
    arrange(model.shop, plan, jobs, ways)
    plan.slots["setup_from"][jobs] = [booking.start for booking in booked]
    plan.slots["run_from"][jobs] = [booking.run_start for booking in booked]
    return plan


def _timed_plan(model: Model, booked: list[Booking]) -> Plan:
    plan = untimed_plan(model, booked)
    plan.slots["priority"] = plan.slots["setup_from"]
    number = {name: person for person, name in enumerate(model.people)}
    named: list[tuple[int, int, int]] = []
    bounds = []
    for booking in booked:
        bounds.append([len(named)])
        for stretches in (booking.setup, booking.run):
            named += [
                (number[name], stretch.start, stretch.end)
                for stretch in stretches
                for name in stretch.operators
                if name in number
            ]
            bounds[-1].append(len(named))
    jobs = [booking.job for booking in booked]
    for column, field in enumerate(("named_setup", "named_run", "named_end")):
        plan.slots[field][jobs] = [row[column] for row in bounds]
    return plan._replace(named=np.array(named, NAMED), timed=True)
