"""A plan as the papers see it: one order of all the jobs, and a way of doing each.

The order keeps every route. It gives each machine its queue and ranks the claims on people, so no
lineup can deadlock.
"""

from typing import NamedTuple

import numpy as np

from optimizers.case import Case
from twin.engine.plan import Plan
from twin.engine.shop import NONE, Shop, record
from twin.jit import Array, Record, inline, kernel

# What a job takes along when it moves past others.
QUEUES = 0  # whatever keeps every other machine's queue as it is
ROUTE = 1  # only the steps of its own route that stand in the way
ORDER = 2  # its whole order, each job by the same distance

MOVE = record(job=np.int64, way=np.int64, to=np.int64, along=np.int64)


class Lineup(NamedTuple):
    order: Array
    place: Array  # for each job: where it stands in the order
    ways: Array  # for each job
    fixed: int  # so many jobs at the front are begun work, or needed by it, and never move

    @classmethod
    def of(cls, case: Case, plan: Plan) -> "Lineup":
        """The lineup of a plan that was arranged from an order."""
        queued = np.flatnonzero(plan.slots["way"] != NONE)
        by_rank = queued[np.argsort(plan.slots["rank"][queued])]
        slots = case.arranged(by_rank, plan.slots["way"]).slots
        order = queued[np.argsort(slots["rank"][queued])].astype(np.int32)
        return cls(order, slots["rank"].copy(), slots["way"].copy(), len(case.model.leading))

    def copy(self) -> "Lineup":
        return Lineup(self.order.copy(), self.place.copy(), self.ways.copy(), self.fixed)


class Luggage(NamedTuple):
    """Room to note what a moving job takes along. The flags are clear between moves."""

    jobs: Array
    has_job: Array
    has_machine: Array

    @classmethod
    def room_for(cls, shop: Shop) -> "Luggage":
        jobs, machines = len(shop.jobs), len(shop.machines)
        return cls(np.zeros(jobs, np.int32), np.zeros(jobs, np.bool_), np.zeros(machines, np.bool_))


@inline
def overwrite(lineup: Lineup, source: Lineup) -> None:
    for place in range(len(lineup.order)):
        job = source.order[place]
        lineup.order[place], lineup.place[job], lineup.ways[job] = job, place, source.ways[job]


@inline
def propose(move: Record, job: int, way: int, to: int, along: int) -> None:
    move.job, move.way, move.to, move.along = job, way, to, along


@kernel
def make(shop: Shop, lineup: Lineup, luggage: Luggage, move: Record) -> None:
    """Give a job its new way and place. Begun work is left as it is."""
    start, last = lineup.place[move.job], len(lineup.order) - 1
    if start < lineup.fixed:
        return
    lineup.ways[move.job] = move.way
    order, distance = shop.jobs[move.job].order, move.to - start
    whole = move.along == ORDER and order != NONE
    low, high = (lineup.fixed, last) if whole else (start, start)
    for turn in range(high - low + 1):
        place = low + turn if distance < 0 else high - turn  # so that no job is met twice
        if shop.jobs[lineup.order[place]].order == order:
            to = max(lineup.fixed, min(place + distance, last))
            _carry(shop, lineup, luggage, place, to, move.along == QUEUES)


@inline
def _carry(
    shop: Shop, lineup: Lineup, luggage: Luggage, start: int, to: int, keep_queues: bool
) -> None:
    """Take the job at `start` past the one at `to`, pushing ahead of it what it must not pass."""
    step = 1 if to > start else -1
    luggage.jobs[0], luggage.has_job[lineup.order[start]] = lineup.order[start], True
    carried, gap = 1, start
    for place in range(start + step, to + step, step):
        job = lineup.order[place]
        machine = shop.ways[lineup.ways[job]].machine
        if luggage.has_machine[machine] or _is_tied(shop, luggage, shop.jobs[job], step):
            luggage.jobs[carried], luggage.has_job[job] = job, True
            luggage.has_machine[machine] = keep_queues
            carried += 1
        else:
            lineup.order[gap], lineup.place[job] = job, gap
            gap += step
    for index in range(carried):
        job = luggage.jobs[index]
        lineup.order[gap], lineup.place[job] = job, gap
        luggage.has_job[job] = luggage.has_machine[shop.ways[lineup.ways[job]].machine] = False
        gap += step


@inline
def _is_tied(shop: Shop, luggage: Luggage, job: Record, step: int) -> bool:
    """Whether a job's route forbids the luggage to pass it."""
    links = shop.before if step > 0 else shop.after
    first, last = (job.before_from, job.before_to) if step > 0 else (job.after_from, job.after_to)
    tied = False
    for index in range(first, last):
        tied |= luggage.has_job[links[index]]
    return tied
