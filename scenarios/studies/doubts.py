"""Changes that are allowed but can have no effect, and so are probably slips."""

from collections.abc import Iterator

from twin.calendars import Calendars
from twin.clock import DAY
from twin.plant import Plant
from twin.problems import Problem, did_you_mean


def doubts(before: Plant, after: Plant) -> Iterator[Problem]:
    """Without these, a wrong year or a misspelt skill would pass for a harmless change."""
    old_outages = {(outage.resource, outage.start, outage.end) for outage in before.outages}
    for outage in after.outages:
        if (outage.resource, outage.start, outage.end) in old_outages:
            continue
        if outage.end <= 0:
            cause = f"the outage of {outage.resource} is over before the plan starts"
            yield Problem(cause, "check its date")
        elif outage.end == outage.start:
            yield Problem(f"the outage of {outage.resource} has no length", "give a later end")
    today = after.clock.start.date()
    for shift in after.shifts:
        if shift.last_day and shift not in before.shifts:
            calendars = Calendars(after, ((shift.last_day - today).days + 1) * DAY)
            if not calendars.sittings(shift) or shift.last_day < today:
                cause = f"shift {shift.name} is worked on no day of the plan"
                yield Problem(cause, "check its days and dates, and the plant's holidays")
    needed = _needed_skills(after)
    for skill in sorted(_held_skills(after) - _held_skills(before) - needed):
        yield Problem(f"no work needs the skill {skill}", did_you_mean(skill, sorted(needed)))


def _held_skills(plant: Plant) -> set[str]:
    return {skill for person in plant.operators.values() for skill in person.skills}


def _needed_skills(plant: Plant) -> set[str]:
    ways = [way for steps in plant.routes.values() for step in steps for way in step.ways]
    needs = [way.skill for way in ways] + [way.setup_skill for way in ways]
    needs += [task.skill for task in plant.tasks.values()]
    needs += [row.skill for row in plant.reliability.values()]
    return {*needs, *(sensor.skill for sensor in plant.sensors)} - {""}
