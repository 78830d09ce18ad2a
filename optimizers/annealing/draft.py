"""A plan under edit: a move says where it wants some jobs, and the draft keeps it workable."""

from typing import NamedTuple

import numpy as np

from twin.clock import NEVER
from twin.engine.plan import Plan, empty_plan, following, insert, remove
from twin.engine.shop import NONE, Shop, record
from twin.engine.state import State, new_state
from twin.jit import Array, inline

# Moments stay within this of zero, but for those of fixed jobs, which lie further back.
REACH = NEVER // 2

_MOST_EDITS = 96

_EDIT = record(
    job=np.int32,
    way=np.int32,
    moment=np.int32,
    old_way=np.int32,
    old_moment=np.int32,
    old_previous=np.int32,
)
_TALLY = record(wished=np.int64, made=np.int64)


class Draft(NamedTuple):
    """Jobs are placed by `moments`, which rise along every queue and route, so none deadlocks."""

    plan: Plan
    state: State  # how the plan went a short while ago, to guide the moves
    moments: Array  # about when each job runs
    fixed: Array  # for each job, whether it stays at the front
    edits: Array
    tally: Array


def new_draft(shop: Shop, fixed: Array) -> Draft:
    journal = np.zeros(_MOST_EDITS, _EDIT), np.zeros(1, _TALLY)
    moments = np.zeros(len(shop.jobs), np.int32)
    return Draft(empty_plan(shop), new_state(shop), moments, fixed, *journal)


@inline
def wish(draft: Draft, job: int, way: int, moment: int) -> None:
    """Ask for a job to go where that moment falls in the queue of a way's machine."""
    tally = draft.tally[0]
    if tally.wished < len(draft.edits) and not draft.fixed[job]:
        edit = draft.edits[tally.wished]
        edit.job, edit.way, edit.moment = job, way, max(-REACH, min(moment, REACH))
        tally.wished += 1


@inline
def carry_out(shop: Shop, draft: Draft) -> bool:
    """Make the edits, and drag along the steps that they overtake. False for none or too many."""
    tally, checked = draft.tally[0], 0
    while checked < tally.wished < len(draft.edits):
        while tally.made < tally.wished:
            _make(shop, draft, tally.made)
            tally.made += 1
        _drag_route(shop, draft, draft.edits[checked].job)
        checked += 1
    return bool(0 < tally.wished < len(draft.edits))


@inline
def _make(shop: Shop, draft: Draft, index: int) -> None:
    plan, edit = draft.plan, draft.edits[index]
    slot, machine = plan.slots[edit.job], shop.ways[edit.way].machine
    edit.old_way, edit.old_previous = slot.way, slot.previous
    edit.old_moment, draft.moments[edit.job] = draft.moments[edit.job], edit.moment
    after = slot.previous if machine == slot.machine else NONE
    remove(plan, edit.job)
    while after != NONE and draft.moments[after] > edit.moment:
        after = plan.slots[after].previous
    ahead = following(plan, machine, after)
    while ahead != NONE and draft.moments[ahead] <= edit.moment:
        after, ahead = ahead, plan.slots[ahead].next
    insert(shop, plan, edit.job, edit.way, after)


@inline
def _drag_route(shop: Shop, draft: Draft, job: int) -> None:
    links, moment, slots = shop.jobs[job], draft.moments[job], draft.plan.slots
    for link in range(links.before_from, links.before_to):
        other = shop.before[link]
        if draft.moments[other] >= moment:
            wish(draft, other, slots[other].way, moment - _lead_time(shop, draft, other))
    for link in range(links.after_from, links.after_to):
        other = shop.after[link]
        if draft.moments[other] <= moment:
            wish(draft, other, slots[other].way, moment + _lead_time(shop, draft, job))


@inline
def _lead_time(shop: Shop, draft: Draft, job: int) -> int:
    return int(1 + shop.ways[draft.plan.slots[job].way].run + shop.jobs[job].wait)


@inline
def keep_edits(draft: Draft) -> None:
    draft.tally[0].wished = draft.tally[0].made = 0


@inline
def undo_edits(shop: Shop, draft: Draft) -> None:
    for index in range(draft.tally[0].made - 1, -1, -1):
        edit = draft.edits[index]
        remove(draft.plan, edit.job)
        insert(shop, draft.plan, edit.job, edit.old_way, edit.old_previous)
        draft.moments[edit.job] = edit.old_moment
    keep_edits(draft)
