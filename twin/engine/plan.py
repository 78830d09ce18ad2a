"""A plan as the kernels see it: a queue of jobs for each machine."""

from typing import NamedTuple

import numpy as np

from twin.engine.shop import NONE, Shop, record
from twin.jit import Array, inline, kernel

SLOT = record(
    way=np.int32,  # NONE while the job is in no queue
    machine=np.int32,
    previous=np.int32,
    next=np.int32,
    priority=np.int32,  # of new work that wants the same people, the lowest goes first
    rank=np.int32,  # a place in one order that every queue and every route keeps
    setup_from=np.int32,  # the job does not start before this
    run_from=np.int32,
    setup_names_from=np.int32,  # slices of the plan's `named`
    setup_names_to=np.int32,
    run_names_from=np.int32,
    run_names_to=np.int32,
)

NAMED = record(person=np.int32, start=np.int32, end=np.int32)


class Plan(NamedTuple):
    """A timed plan is a schedule being followed, and its priorities are planned starts.

    An untimed one is a search's candidate, from which the engine makes the schedule. There, paused
    work goes on in the order in which it really started. That is the order that rule 6 will give
    once those starts are the planned ones, and so the twin reproduces the plan (rule 8).
    """

    slots: Array  # for each job
    first: Array  # for each machine
    named: Array
    timed: bool


def empty_plan(shop: Shop) -> Plan:
    slots = np.zeros(len(shop.jobs), SLOT)
    slots["way"] = NONE
    return Plan(slots, np.full(len(shop.machines), NONE, np.int32), np.zeros(0, NAMED), False)


def copy_of(plan: Plan) -> Plan:
    return plan._replace(slots=plan.slots.copy(), first=plan.first.copy())


@inline
def restore(plan: Plan, source: Plan) -> None:
    for job in range(len(plan.slots)):
        plan.slots[job] = source.slots[job]
    for machine in range(len(plan.first)):
        plan.first[machine] = source.first[machine]


@inline
def following(plan: Plan, machine: int, job: int) -> int:
    """The job after `job` in a machine's queue; after NONE comes the first."""
    return int(plan.first[machine] if job == NONE else plan.slots[job].next)


@inline
def _join(plan: Plan, machine: int, earlier: int, later: int) -> None:
    if earlier == NONE:
        plan.first[machine] = later
    else:
        plan.slots[earlier].next = later
    if later != NONE:
        plan.slots[later].previous = earlier


@inline
def insert(shop: Shop, plan: Plan, job: int, way: int, after: int) -> None:
    """Put a job into the queue of its way's machine, behind `after`."""
    machine = shop.ways[way].machine
    plan.slots[job].way, plan.slots[job].machine = way, machine
    _join(plan, machine, job, following(plan, machine, after))
    _join(plan, machine, after, job)


@inline
def remove(plan: Plan, job: int) -> None:
    slot = plan.slots[job]
    _join(plan, slot.machine, slot.previous, slot.next)
    slot.way = NONE


@kernel
def arrange(shop: Shop, plan: Plan, order: Array, ways: Array) -> None:
    """Queue the jobs, and rank them for people, in an order that keeps every route.

    `ways` gives each job's way. Jobs that are not in `order` are left out of the plan.
    """
    for machine in range(len(plan.first)):
        plan.first[machine] = NONE
    for slot in plan.slots:
        slot.way = NONE
    for place in range(len(order) - 1, -1, -1):
        job = order[place]
        insert(shop, plan, job, ways[job], NONE)
        plan.slots[job].priority = plan.slots[job].rank = place
