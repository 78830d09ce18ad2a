"""Slotting a new order into a plan, with all other work left in its order."""

from dataclasses import replace

from optimizers import Stop, solve
from scenarios.whatif.keeping import on_paper
from scenarios.whatif.searching import Effort, tried
from twin.operations import Key, operations
from twin.plant import Plant
from twin.schedule import Schedule
from twin.simulation import Forecast

_MOST_PASSES = 12


def slotted(plant: Plant, today: Schedule, order: str, since: int, effort: Effort) -> Forecast:
    """From `since` on, each of the order's lots is next at its machine as soon as it gets there.

    When it gets there depends on the turns before, so the plan is played until that settles.
    """
    own = replace(plant.orders[order], release=since, after=())
    alone = replace(plant, orders={order: own}, progress=(), tasks={})
    plan = solve(alone, "edd", stop=Stop(iterations=1), workers=1, futures=0).schedule
    runs = {run.key: run for run in reversed(plan.stretches) if run.kind == "run"}
    work = [operation for operation in operations(plant) if operation.key.order == order]
    waits = {operation.key: operation.step.wait for operation in operations(plant)}
    arrivals: dict[Key, int] = {}
    for _ in range(_MOST_PASSES):
        stretches = (*today.stretches, *plan.stretches)
        ends = {run.key: run.end + waits[run.key] for run in stretches if run.kind == "run"}
        before = arrivals
        arrivals = {op.key: max([since, *(ends[key] for key in op.after)]) for op in work}
        if arrivals == before:
            break
        turns = (runs[key]._replace(start=at, end=at) for key, at in arrivals.items())
        plan = on_paper(plant, Schedule.of([*today.stretches, *turns]))
    return tried(plant, plan, effort)
