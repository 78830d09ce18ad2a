"""Where a shop stands at one moment. It all lies in one block, so a copy is a checkpoint."""

from typing import NamedTuple

import numpy as np

from twin.engine.shop import Shop, record
from twin.jit import Array, inline

# What a machine is at, or about to be at.
SETUP, RUN, REPAIR = 0, 1, 2

# Why it is, or is not, advancing.
BLOCKED = 0  # it has no job, or an operation that comes first is unfinished
ASLEEP = 1  # until a known moment
WAITING = 2  # for its shift or for people
WORKING = 3

STATION = record(
    job=np.int32,
    status=np.int32,
    phase=np.int32,
    under_way=np.int32,  # 1 once this phase has advanced at all
    left=np.int32,  # of this phase, as at `since`
    run_left=np.int32,  # kept while a repair is on
    since=np.int32,
    ran=np.int32,  # of this job's run, and of this repair, as at `since`: all that a planner knows
    mended=np.int32,
    skill=np.int32,
    crew_size=np.int32,
    access=np.int32,  # what this phase needs of the machine's calendar
    crew=np.int32,  # the first of those at work; `workmate` leads to the rest
    last=np.int32,  # the job finished last
    tooling=np.int32,
    age=np.int32,
    fails_at=np.int32,
    failures=np.int32,
    stopped=np.int32,  # 1 during a logged stop
    just_down=np.int32,  # 1 until the reaction has been told
    setup_cost=np.float64,  # of this job, charged as it ends
)

TIMES = record(
    start=np.int32,  # of the setup, or else of the run; NEVER until then
    setup_end=np.int32,  # 0 where there was none
    run_start=np.int32,
    finish=np.int32,
    relieved=np.int32,  # the job from which the first of the crew had just come, or NONE
)

PERSON = record(workmate=np.int32, last_job=np.int32, free_since=np.int32)

TOTALS = record(
    now=np.int64,
    interrupted=np.int64,  # 1 while the rest of this instant is still to be played
    period=np.int64,
    stop=np.int64,  # the next edge of the future's stops
    waiting=np.int64,
    finished=np.int64,
    orders_left=np.int64,
    logged=np.int64,
    just_down=np.int64,
    makespan=np.int64,
    overdue=np.int64,  # seconds by which jobs have ended after their `latest`
    failures=np.int64,
    retoolings=np.int64,
    lateness=np.float64,
    retooling=np.float64,
    services=np.float64,
    repairs=np.float64,
)

ORDER_STATE = record(operations_left=np.int32, finish=np.int32)

ENTRY = record(
    job=np.int32, phase=np.int32, machine=np.int32, start=np.int32, end=np.int32, person=np.int32
)


class State(NamedTuple):
    memory: Array  # the block of which all but the log are views
    totals: Array  # one record
    stations: Array  # for each machine
    alarms: Array  # a tournament tree of the machines' next moments
    waiting: Array  # claims on people and shifts, the most urgent first
    free: Array  # a bit for each person who is on duty and not at work
    people: Array
    orders: Array
    times: Array  # for each job
    finished: Array  # the jobs, in the order in which they ended
    log: Array  # an entry for each person in each stretch; those that do not fit are only counted


def new_state(shop: Shop, log_size: int = 0) -> State:
    machines, jobs, words = len(shop.machines), len(shop.jobs), shop.timeline.duty.shape[1]
    leaves = 1 << max(1, (machines - 1).bit_length())
    parts: list[tuple[np.dtype[np.generic], int]] = [
        (TOTALS, 1),
        (STATION, machines),
        (np.dtype(np.int64), 2 * leaves),
        (np.dtype(np.int64), machines),
        (np.dtype(np.int64), words),
        (PERSON, 64 * words),
        (ORDER_STATE, len(shop.orders)),
        (TIMES, jobs),
        (np.dtype(np.int32), jobs),
    ]
    bounds = np.cumsum([0, *(-(-kind.itemsize * count // 8) for kind, count in parts)])
    memory = np.zeros(bounds[-1], np.int64)
    views = (
        np.ndarray(count, kind, memory, 8 * offset)
        for (kind, count), offset in zip(parts, bounds[:-1], strict=True)
    )
    return State._make([memory, *views, np.zeros(log_size, ENTRY)])


@inline
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline
def cost_so_far(state: State) -> float:
    totals = state.totals[0]
    return float(totals.lateness + totals.retooling + totals.services + totals.repairs)
