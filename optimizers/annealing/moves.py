"""The moves that annealing tries: each edits a draft a little, guided by how the plan went."""

import math

from optimizers.annealing.draft import Draft, carry_out, wish
from optimizers.causes import LOT, MACHINE, cause
from twin.engine.chance import below, uniform
from twin.engine.plan import following
from twin.engine.shop import NONE, Shop, lateness_cost
from twin.jit import Array, inline, kernel

UNBLOCK, SHIFT, REHOME, EXCHANGE, BATCH, SHIFT_LOT, RUSH_LOT, TRADE_LOTS, NUDGE = range(9)


@kernel
def propose(
    shop: Shop, draft: Draft, jobs: Array, kind: int, by_makespan: bool, rng: Array
) -> bool:
    """Make a move of that kind on one of `jobs`. False where it came to nothing."""
    job, rival = jobs[below(rng, len(jobs))], NONE
    if kind == UNBLOCK:
        job, rival, kind = _bottleneck(shop, draft, jobs, by_makespan, rng)
    if job == NONE:
        return False
    if kind == SHIFT_LOT:
        _shift_lot(shop, draft, job, _nearby(draft, job, rng) - draft.moments[job])
    elif kind == RUSH_LOT:
        _rush_lot(shop, draft, job, rng)
    elif kind == TRADE_LOTS:
        _trade_lots(shop, draft, job, _neighbour(draft, job, rng))
    elif kind == NUDGE:
        _nudge(shop, draft, job, rival, rng)
    else:
        way, moment, partner = _target(shop, draft, job, rival, kind, rng)
        _relocate(shop, draft, job, way, moment, partner)
    return carry_out(shop, draft)


@inline
def _bottleneck(
    shop: Shop, draft: Draft, jobs: Array, by_makespan: bool, rng: Array
) -> tuple[int, int, int]:
    """A job on a critical path, the job that it competes with there, and a move that may help."""
    job = _costly_end(shop, draft, jobs, by_makespan, rng)
    chosen, rival, how, seen = NONE, NONE, LOT, 0
    while job != NONE and seen < len(jobs):
        earlier, link = cause(shop, draft.plan, draft.state, job)
        if earlier != NONE and link != LOT:
            seen += 1
            # For lateness, what held up the order itself counts most.
            if below(rng, seen) == 0:
                chosen, rival, how = job, earlier, link
            if not by_makespan and below(rng, 6) == 0:
                break
        job = earlier
    if chosen == NONE:
        return NONE, NONE, SHIFT
    if how != MACHINE:
        return chosen, rival, NUDGE
    if below(rng, 2):
        chosen, rival = rival, chosen
    if below(rng, 2) and shop.jobs[chosen].ways_to - shop.jobs[chosen].ways_from > 1:
        return chosen, NONE, REHOME if below(rng, 2) else EXCHANGE
    return chosen, rival, SHIFT


@inline
def _costly_end(shop: Shop, draft: Draft, jobs: Array, by_makespan: bool, rng: Array) -> int:
    """A job whose finish costs something, or NONE."""
    state, first = draft.state, below(rng, len(jobs))
    for offset in range(len(jobs)):
        job = jobs[first + offset - (len(jobs) if first + offset >= len(jobs) else 0)]
        finish, order = state.times[job].finish, shop.jobs[job].order
        if finish > shop.jobs[job].latest:
            return int(job)
        if order != NONE and finish == state.orders[order].finish:
            if by_makespan and finish >= state.totals[0].makespan:
                return int(job)
            if not by_makespan and lateness_cost(shop.orders[order], finish) > 0:
                return int(job)
    return NONE


@inline
def _target(
    shop: Shop, draft: Draft, job: int, rival: int, kind: int, rng: Array
) -> tuple[int, int, int]:
    """The way and the moment that a job moves to, and a job that takes its machine in return."""
    way, moment = draft.plan.slots[job].way, draft.moments[job]
    if kind == SHIFT:
        passed = _neighbour(draft, job, rng) if rival == NONE else _beyond(draft, job, rival, rng)
        if passed == NONE:
            return NONE, 0, NONE
        return way, _just_past(draft, job, passed), NONE
    if kind == BATCH:
        way = _any_way(shop, job, NONE, rng)
        mate = _nearest_alike(shop, draft, job, way, rng)
        if mate == NONE:
            return NONE, 0, NONE
        return way, draft.moments[mate] + (1 if below(rng, 2) else -1), NONE
    way = _any_way(shop, job, way, rng)
    if way == NONE:
        return NONE, 0, NONE
    times = draft.state.times[job]
    moment += int((2 * uniform(rng) - 1.2) * (times.finish - times.run_start))
    if kind == REHOME:
        return way, moment, NONE
    partner = _nearest_partner(shop, draft, job, way, moment)
    return (NONE, 0, NONE) if partner == NONE else (way, draft.moments[partner], partner)


@inline
def _relocate(shop: Shop, draft: Draft, job: int, way: int, moment: int, partner: int) -> None:
    if way != NONE:
        wish(draft, job, way, moment)
    if partner != NONE:
        home = draft.plan.slots[job].machine
        wish(draft, partner, _way_on(shop, partner, home), draft.moments[job])


@inline
def _neighbour(draft: Draft, job: int, rng: Array) -> int:
    slot = draft.plan.slots[job]
    return _beyond(draft, job, slot.previous if below(rng, 2) else slot.next, rng)


@inline
def _beyond(draft: Draft, job: int, adjacent: int, rng: Array) -> int:
    """The job next to this one in its queue, or now and then one further that way."""
    backwards = adjacent == draft.plan.slots[job].previous
    while adjacent != NONE and below(rng, 3) == 0:
        slot = draft.plan.slots[adjacent]
        further = slot.previous if backwards else slot.next
        if further == NONE:
            break
        adjacent = further
    return adjacent


@inline
def _just_past(draft: Draft, job: int, other: int) -> int:
    return int(draft.moments[other] + (1 if draft.moments[other] > draft.moments[job] else -1))


@inline
def _nearby(draft: Draft, job: int, rng: Array) -> int:
    other = _neighbour(draft, job, rng)
    return int(draft.moments[job]) if other == NONE else _just_past(draft, job, other)


@inline
def _any_way(shop: Shop, job: int, but: int, rng: Array) -> int:
    first, count = shop.jobs[job].ways_from, shop.jobs[job].ways_to - shop.jobs[job].ways_from
    if but == NONE:
        return int(first + below(rng, count))
    if count == 1:
        return NONE
    way = first + below(rng, count - 1)
    return int(way + (way >= but))


@inline
def _way_on(shop: Shop, job: int, machine: int) -> int:
    for way in range(shop.jobs[job].ways_from, shop.jobs[job].ways_to):
        if shop.ways[way].machine == machine:
            return way
    return NONE


@inline
def _nearest_alike(shop: Shop, draft: Draft, job: int, way: int, rng: Array) -> int:
    """A job on the way's machine with the same tooling: as a rule, the nearest in time."""
    wanted, nearest, distance = shop.ways[way], NONE, math.inf
    other = following(draft.plan, wanted.machine, NONE)
    while other != NONE:
        slot = draft.plan.slots[other]
        if other != job and shop.ways[slot.way].tooling == wanted.tooling:
            away = abs(draft.moments[other] - draft.moments[job]) * (0.2 + uniform(rng))
            if away < distance and slot.previous != job and slot.next != job:
                nearest, distance = other, away
        other = slot.next
    return nearest


@inline
def _nearest_partner(shop: Shop, draft: Draft, job: int, way: int, moment: int) -> int:
    """The job nearest that moment on the way's machine that could go to this job's."""
    home, nearest, distance = draft.plan.slots[job].machine, NONE, math.inf
    other = following(draft.plan, shop.ways[way].machine, NONE)
    while other != NONE and draft.moments[other] - moment < distance:
        away = abs(draft.moments[other] - moment)
        if other != job and away < distance and _way_on(shop, other, home) != NONE:
            nearest, distance = other, away
        other = draft.plan.slots[other].next
    return nearest


@inline
def _shift_lot(shop: Shop, draft: Draft, job: int, later: int) -> None:
    """Bring a job forward with the steps before it, or put it off with those after it."""
    while later and job != NONE:
        wish(draft, job, draft.plan.slots[job].way, draft.moments[job] + later)
        job = _step_before(shop, job) if later < 0 else _step_after(shop, job)


@inline
def _rush_lot(shop: Shop, draft: Draft, job: int, rng: Array) -> None:
    """From this step on, cut a share of all the time that a lot spends in queues."""
    share, gained = uniform(rng), 0
    before = _step_before(shop, job)
    ready = shop.jobs[job].release if before == NONE else draft.state.times[before].finish
    while job != NONE:
        times = draft.state.times[job]
        gained += int(share * max(0, times.run_start - ready))
        if gained:
            wish(draft, job, draft.plan.slots[job].way, draft.moments[job] - gained)
        ready, job = times.finish + shop.jobs[job].wait, _step_after(shop, job)


@inline
def _trade_lots(shop: Shop, draft: Draft, job: int, other: int) -> None:
    """Two lots change places from here on, for as long as their routes run side by side."""
    while job != NONE and other != NONE and job != other:
        way = _way_on(shop, job, draft.plan.slots[other].machine)
        other_way = _way_on(shop, other, draft.plan.slots[job].machine)
        if way == NONE or other_way == NONE:
            return
        wish(draft, job, way, draft.moments[other])
        wish(draft, other, other_way, draft.moments[job])
        job, other = _step_after(shop, job), _step_after(shop, other)


@inline
def _step_before(shop: Shop, job: int) -> int:
    links = shop.jobs[job]
    return int(shop.before[links.before_from]) if links.before_to > links.before_from else NONE


@inline
def _step_after(shop: Shop, job: int) -> int:
    links = shop.jobs[job]
    return int(shop.after[links.after_from]) if links.after_to > links.after_from else NONE


@inline
def _nudge(shop: Shop, draft: Draft, job: int, rival: int, rng: Array) -> None:
    """Give a job an earlier or a later call on people: past its rival, if it has one."""
    if rival == NONE:
        length = shop.ways[draft.plan.slots[job].way].run
        moment = draft.moments[job] + int(3 * (uniform(rng) - 0.5) * length)
    else:
        if below(rng, 2):
            job, rival = rival, job
        moment = _just_past(draft, job, rival)
    wish(draft, job, draft.plan.slots[job].way, moment)
