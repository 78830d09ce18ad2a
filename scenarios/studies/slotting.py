"""Slotting a new order into a plan, with all other work left in its order."""

from dataclasses import replace

from optimizers import Stop, solve
from scenarios.studies.keeping import on_paper
from scenarios.studies.searching import Effort, tried
from twin.operations import Key, operations
from twin.plant import Plant
from twin.schedule import Schedule
from twin.simulation import Forecast

_MOST_PASSES = 12
_MOST_SLOTTED = 3


def slotted(plant: Plant, today: Schedule, order: str, since: int, effort: Effort) -> Forecast:
    return tried(plant, _slotted(plant, today, order, since), effort)


def with_new_orders(plant: Plant, today: Schedule) -> Schedule:
    """A start for searches. A short one would not bring a rush order from the plan's very end."""
    planned = today.finishes
    with_work = {operation.key.order for operation in operations(plant)}
    new = [o for o in plant.orders.values() if o.name in with_work and o.name not in planned]
    dated = sorted((order for order in new if order.due is not None), key=lambda o: o.due or 0)
    for order in dated[:_MOST_SLOTTED]:
        today = _slotted(plant, today, order.name, max(0, order.release))
    return today


def _slotted(plant: Plant, today: Schedule, order: str, since: int) -> Schedule:
    """From `since` on, each of the order's lots is next at its machine as soon as it gets there.

    When it gets there depends on the turns before, so the plan is played until that settles.
    """
    own = replace(plant.orders[order], release=since, after=())
    alone = replace(plant, orders={order: own}, progress=(), tasks={})
    plan = solve(alone, "edd", stop=Stop(iterations=1), workers=1, futures=0).schedule
    runs = {run.key: run for run in reversed(plan.stretches) if run.kind == "run"}
    work = [operation for operation in operations(plant) if operation.key.order == order]
    waits = {operation.key: operation.step.wait for operation in operations(plant)}
    others = [stretch for stretch in today.stretches if stretch.order != order]
    arrivals: dict[Key, int] = {}
    for _ in range(_MOST_PASSES):
        stretches = (*others, *plan.stretches)
        ends = {run.key: run.end + waits.get(run.key, 0) for run in stretches if run.kind == "run"}
        before = arrivals
        arrivals = {op.key: max([since, *(ends.get(key, 0) for key in op.after)]) for op in work}
        if arrivals == before:
            break
        turns = (runs[key]._replace(start=at, end=at) for key, at in arrivals.items())
        plan = on_paper(plant, Schedule.of([*others, *turns]))
    return plan
