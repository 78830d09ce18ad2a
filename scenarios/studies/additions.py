"""Changes that only add: people, skills, machines or hours that a shop is free to leave unused."""

from dataclasses import replace

from twin.calendars import Calendars, without
from twin.plant import Plant, Step


def only_adds(before: Plant, after: Plant, until: int) -> bool:
    """Whether the same work can be done in every way that it could be, up to that moment."""
    return _has_the_means(before, after) and _has_the_hours(before, after, until)


def _has_the_means(before: Plant, after: Plant) -> bool:
    if not (
        before.machines.keys() <= after.machines.keys()
        and before.operators.keys() <= after.operators.keys()
        and before.routes.keys() <= after.routes.keys()
    ):
        return False
    same_work = ("orders", "progress", "tasks")
    return (
        all(getattr(before, part) == getattr(after, part) for part in same_work)
        and all(
            old == replace(after.machines[name], shifts=old.shifts)
            and before.reliability.get(name) == after.reliability.get(name)
            for name, old in before.machines.items()
        )
        and before.changeovers
        == {key: change for key, change in after.changeovers.items() if key[0] in before.machines}
        and all(
            set(p.skills) <= set(after.operators[n].skills) for n, p in before.operators.items()
        )
        and all(_has_the_ways(steps, after.routes[name]) for name, steps in before.routes.items())
    )


def _has_the_ways(before: tuple[Step, ...], after: tuple[Step, ...]) -> bool:
    return len(before) == len(after) and all(
        old == replace(new, ways=old.ways) and set(old.ways) <= set(new.ways)
        for old, new in zip(before, after, strict=True)
    )


def _has_the_hours(before: Plant, after: Plant, until: int) -> bool:
    old, new = Calendars(before, until), Calendars(after, until)
    pairs = [(old.on_duty(name), new.on_duty(name)) for name in before.operators]
    for name in before.machines:
        pairs += [(old.producing(name), new.producing(name))]
        pairs += [(old.reachable(name), new.reachable(name))]
    return not any(without(had, has) for had, has in pairs)
