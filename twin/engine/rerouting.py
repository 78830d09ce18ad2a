"""The `reroute` reaction: work held up by a breakdown moves to a parallel machine.

It judges by the plan and by what has happened, never by the future: work takes its planned time,
and a repair its usual time. Every queue stays in order of rank, so no move can cause a deadlock.
"""

from twin.clock import NEVER
from twin.engine.plan import Plan, following, insert, remove
from twin.engine.shop import NONE, Shop
from twin.engine.state import REPAIR, State
from twin.engine.stations import is_held, reconsider
from twin.engine.timeline import CLOSED
from twin.jit import inline, kernel


@kernel
def reroute(shop: Shop, plan: Plan, state: State, machine: int) -> None:
    """Offer each job that should start before the machine is back to the other machines."""
    behind, back = _free_again(shop, plan, state, machine)
    back += shop.machines[machine].usual_repair
    clock, job = back, following(plan, machine, behind)
    while job != NONE and plan.slots[job].setup_from < back:
        slot = plan.slots[job]
        upcoming, if_kept = slot.next, clock + _length(shop, slot.way)
        best, best_way, best_after = if_kept, NONE, NONE
        for way in range(shop.jobs[job].ways_from, shop.jobs[job].ways_to):
            price, after = _offer(shop, plan, state, job, way)
            if price < best:
                best, best_way, best_after = price, way, after
        if best_way == NONE:
            clock = if_kept
        else:
            remove(plan, job)
            insert(shop, plan, job, best_way, best_after)
            reconsider(shop, plan, state, machine)
            reconsider(shop, plan, state, slot.machine)
        job = upcoming


@inline
def _length(shop: Shop, way: int) -> int:
    return int(shop.ways[way].setup + shop.ways[way].run)


@inline
def _free_again(shop: Shop, plan: Plan, state: State, machine: int) -> tuple[int, int]:
    """The last job that cannot be displaced, and when it should be over."""
    station, now = state.stations[machine], state.totals[0].now
    if not is_held(shop, state, machine):
        return station.last, now
    start = min(now, state.times[station.job].start)
    return station.job, max(now, start + _length(shop, plan.slots[station.job].way))


@inline
def _offer(shop: Shop, plan: Plan, state: State, job: int, way: int) -> tuple[int, int]:
    """When the job would end there, plus the delay to the job after it; and its place."""
    machine, slot = shop.ways[way].machine, plan.slots[job]
    if not _can_take(shop, plan, state, machine, job):
        return NEVER, NONE
    after, clock = _free_again(shop, plan, state, machine)
    other = following(plan, machine, after)
    while other != NONE and plan.slots[other].rank < slot.rank:
        clock = max(clock, plan.slots[other].setup_from) + _length(shop, plan.slots[other].way)
        after, other = other, plan.slots[other].next
    end = max(clock, slot.setup_from) + _length(shop, way)
    delay = 0 if other == NONE else max(0, end - max(clock, plan.slots[other].setup_from))
    return end + delay, after


@inline
def _can_take(shop: Shop, plan: Plan, state: State, machine: int, job: int) -> bool:
    station = state.stations[machine]
    closed = shop.timeline.access[state.totals[0].period, machine] == CLOSED
    if closed or station.stopped or station.phase == REPAIR:
        return False
    if not is_held(shop, state, machine) or state.times[station.job].run_start != NEVER:
        return True
    # It is set up for a lot that has not come, and that lot may be waiting for this very job.
    return bool(plan.slots[station.job].rank < plan.slots[job].rank)
