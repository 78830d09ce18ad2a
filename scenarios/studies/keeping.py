"""Today's plan on a plant that has changed."""

from twin.engine.bookings import bookings, services_in
from twin.engine.following import follow, untimed_plan
from twin.engine.futures import calm_future
from twin.engine.model import Model
from twin.engine.recording import recorded
from twin.plant import Plant
from twin.schedule import Schedule


def closed_up(plant: Plant, schedule: Schedule) -> Schedule:
    """The schedule's order of work, without the gaps that another plant's troubles left in it."""
    model = Model(plant, services_in(schedule))
    plan = untimed_plan(model, bookings(model, schedule))
    plan.slots["setup_from"] = plan.slots["run_from"] = 0
    return recorded(model, plan, calm_future(model))


def on_paper(plant: Plant, schedule: Schedule) -> Schedule:
    """The schedule as it goes on this plant with nothing going wrong, and so within the rules."""
    followed = follow(plant, schedule)
    return recorded(followed.model, followed.plan, calm_future(followed.model))
