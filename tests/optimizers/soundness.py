"""What must hold of every schedule that an optimizer makes."""

from twin.checks.rules import check_schedule
from twin.clock import MINUTE
from twin.engine.following import follow
from twin.engine.futures import calm_future
from twin.engine.recording import recorded


def assert_sound(plant, schedule):
    """It keeps the rules of the shop, and the calm twin reproduces it."""
    assert check_schedule(plant, schedule) == [], plant.name
    followed = follow(plant, schedule)
    again = recorded(followed.model, followed.plan, calm_future(followed.model))
    assert again == schedule, plant.name


def runs(schedule):
    """The order or else the kind, the machine, and the minutes of each stretch but the setups."""
    return [
        (s.order or s.kind, s.machine, s.start / MINUTE, s.end / MINUTE)
        for s in schedule.stretches
        if s.kind != "setup"
    ]
