"""The plant as the kernels see it: a few arrays of records, with numbers in place of names."""

from typing import NamedTuple

import numpy as np

from twin.engine.timeline import Timeline
from twin.jit import Array, Record, inline

NONE = -1

# A job is anything that takes a turn on a machine.
OPERATION, TASK, SERVICE = 0, 1, 2


def record(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


JOB = record(
    kind=np.int32,
    order=np.int32,
    ways_from=np.int32,  # each pair of bounds is a slice of the array of that name
    ways_to=np.int32,
    before_from=np.int32,
    before_to=np.int32,
    after_from=np.int32,
    after_to=np.int32,
    opens=np.int32,  # not even its setup begins before this
    release=np.int32,
    wait=np.int32,
    latest=np.int32,  # the end of a task's safe period, or of a pinned operation
    begun=np.int32,  # 1 where the plant's progress has it on a machine already
)

WAY = record(
    job=np.int32,
    machine=np.int32,
    run=np.int32,
    setup=np.int32,
    tooling=np.int32,  # numbered for each machine; NONE for tasks and services
    skill=np.int32,
    crew=np.int32,
    setup_skill=np.int32,
)

MACHINE = record(
    tooled_for=np.int32,
    listed_toolings=np.int32,  # those below this number appear in the setups table
    changeovers_from=np.int32,
    services_from=np.int32,  # its spare service jobs, which a plan may use or leave
    services_to=np.int32,
    repair_skill=np.int32,
    usual_repair=np.int64,
    age=np.int64,
    scale=np.float64,
    shape=np.float64,
    setup_cost=np.float64,
    repair_cost=np.float64,
    service_cost=np.float64,
)

CHANGEOVER = record(seconds=np.int64, cost=np.float64)  # seconds: NONE where the pair is not listed

ORDER = record(
    due=np.int64,
    operations=np.int64,
    late_cost=np.float64,
    late_cost_per_second=np.float64,
)


class Shop(NamedTuple):
    """Jobs are the operations, then the maintenance tasks, then the spare services.

    People are numbered as rule 6 prefers them, fewest skills first, so that the lowest bit of a
    set of free people is the one to take.
    """

    jobs: Array
    ways: Array
    before: Array
    after: Array
    machines: Array
    changeovers: Array
    orders: Array
    skills: Array  # [skill, word]: a bit for each person who has it
    timeline: Timeline


@inline
def retooling(shop: Shop, tooled_for: int, way: Record) -> tuple[int, float]:
    """The seconds and the cost of the setup before a way's run."""
    if shop.jobs[way.job].begun:
        return way.setup, 0.0
    if way.tooling == tooled_for or way.tooling == NONE:
        return 0, 0.0
    machine = shop.machines[way.machine]
    seconds, cost = way.setup, machine.setup_cost
    listed = machine.listed_toolings
    if way.tooling < listed and 0 <= tooled_for < listed:
        change = shop.changeovers[machine.changeovers_from + tooled_for * listed + way.tooling]
        if change.seconds != NONE:
            seconds, cost = change.seconds, change.cost
    return seconds, cost if seconds else 0.0


@inline
def lateness_cost(order: Record, finish: int) -> float:
    if finish <= order.due:
        return 0.0
    return float(order.late_cost + order.late_cost_per_second * (finish - order.due))
