"""One machine's round: take up a job, set up, run, pause, break down, finish."""

from twin.clock import NEVER
from twin.engine.alarms import machine_in, set_alarm, stamped
from twin.engine.futures import Future
from twin.engine.people import release_crew
from twin.engine.plan import Plan, following
from twin.engine.shop import NONE, OPERATION, SERVICE, Shop, lateness_cost, retooling
from twin.engine.state import ASLEEP, BLOCKED, REPAIR, RUN, SETUP, WAITING, WORKING, State
from twin.engine.timeline import OFF_SHIFT, ON_SHIFT
from twin.jit import Record, inline
from twin.wear import failing_age, failing_age_after_service

# Rule 6: people go first to repairs, then to work already begun, then to new work.
_TO_REPAIR, _TO_BEGUN, _TO_NEW = 0, 1 << 33, 2 << 33


@inline
def is_held(shop: Shop, state: State, machine: int) -> bool:
    """Whether the machine's job has begun, so that nothing may come before it (rule 2)."""
    job = state.stations[machine].job
    return bool(job != NONE and (state.times[job].start != NEVER or shop.jobs[job].begun))


@inline
def take_up(shop: Shop, plan: Plan, state: State, machine: int) -> None:
    """Turn to the next job of the queue. `wake` must follow."""
    station = state.stations[machine]
    station.job = following(plan, machine, station.last)
    station.status, station.under_way, station.ran = BLOCKED, 0, 0
    if station.job != NONE:
        way = shop.ways[plan.slots[station.job].way]
        station.left, station.setup_cost = retooling(shop, station.tooling, way)
        station.phase = SETUP if station.left else RUN
        station.skill, station.crew_size, station.access = way.setup_skill, 1, ON_SHIFT


@inline
def reconsider(shop: Shop, plan: Plan, state: State, machine: int) -> None:
    """Have a machine that is not held look at its queue again, which has changed."""
    if not is_held(shop, state, machine):
        if state.stations[machine].status == WAITING:
            _withdraw_claim(state, machine)
        take_up(shop, plan, state, machine)
        set_alarm(state.alarms, machine, state.totals[0].now)


@inline
def wake(shop: Shop, plan: Plan, future: Future, state: State, machine: int, now: int) -> None:
    """Do what the machine's alarm was set for, and set the next one."""
    station = state.stations[machine]
    if station.status == WORKING:
        halt(shop, state, machine, now)
        if station.phase == REPAIR:
            _end_repair(shop, plan, future, state, machine)
        elif station.left:
            _break_down(shop, future, state, machine)
        elif station.phase == SETUP:
            station.phase, station.status, station.under_way = RUN, BLOCKED, 0
            state.times[station.job].setup_end = now
            state.totals[0].retoolings += not shop.jobs[station.job].begun
    if station.status != BLOCKED and station.phase == RUN and not station.left:
        _finish(shop, plan, state, machine, now)
        take_up(shop, plan, state, machine)
    ready = _ready_at(shop, plan, future, state, station) if station.status == BLOCKED else now
    if ready <= now and station.left:
        claim(shop, plan, state, machine)
        ready = NEVER
    elif ready != NEVER:  # work of no length needs neither shift nor people, only its moment
        station.status = ASLEEP
    set_alarm(state.alarms, machine, max(ready, now))


@inline
def _ready_at(shop: Shop, plan: Plan, future: Future, state: State, station: Record) -> int:
    """When the coming setup or run may begin (rules 1 and 6); NEVER while that is unknown."""
    if station.job == NONE:
        return NEVER
    job, slot, luck = shop.jobs[station.job], plan.slots[station.job], future.luck[station.job]
    ready = max(job.opens, slot.setup_from)
    if station.phase == SETUP:
        return int(ready)
    ready = max(ready, slot.run_from, luck.release)
    for index in range(job.before_from, job.before_to):
        earlier = shop.before[index]
        ready = max(ready, state.times[earlier].finish + future.luck[earlier].wait)
    way = shop.ways[slot.way]
    station.left = max(min(way.run, 1), int(min(way.run * luck.pace + 0.5, NEVER)))
    _need_run_crew(shop, station, way)
    return int(min(ready, NEVER))


@inline
def _need_run_crew(shop: Shop, station: Record, way: Record) -> None:
    station.skill, station.crew_size = way.skill, way.crew
    station.access = ON_SHIFT if shop.jobs[way.job].kind == OPERATION else OFF_SHIFT


@inline
def claim(shop: Shop, plan: Plan, state: State, machine: int) -> None:
    """Join those that wait for a shift or for people."""
    station, totals = state.stations[machine], state.totals[0]
    priority = plan.slots[station.job].priority
    start = state.times[station.job].start
    begun = station.under_way or (shop.jobs[station.job].begun and start == NEVER)
    if begun and not plan.timed:
        priority = start
    urgency = _TO_REPAIR if station.phase == REPAIR else _TO_BEGUN if begun else _TO_NEW
    stamp = stamped(urgency + NEVER + priority, machine)
    place = totals.waiting
    while place > 0 and state.waiting[place - 1] > stamp:
        state.waiting[place] = state.waiting[place - 1]
        place -= 1
    state.waiting[place] = stamp
    totals.waiting += 1
    station.status = WAITING


@inline
def _withdraw_claim(state: State, machine: int) -> None:
    totals, kept = state.totals[0], 0
    for place in range(totals.waiting):
        state.waiting[kept] = state.waiting[place]
        kept += machine_in(state.waiting[place]) != machine
    totals.waiting = kept


@inline
def go(shop: Shop, state: State, machine: int, now: int) -> None:
    """Begin a stretch, with the crew in place."""
    station = state.stations[machine]
    times = state.times[station.job]
    if not station.under_way:
        times.start = min(times.start, now)
        if station.phase == RUN:
            times.run_start = now
        if station.crew != NONE and state.people[station.crew].free_since == now:
            times.relieved = state.people[station.crew].last_job
    station.status, station.under_way, station.since = WORKING, 1, now
    length = station.left
    if _is_ageing(shop, station):
        length = min(length, max(1, station.fails_at - station.age))
    set_alarm(state.alarms, machine, now + length)


@inline
def halt(shop: Shop, state: State, machine: int, now: int) -> None:
    """End a stretch, and let its crew go."""
    station = state.stations[machine]
    station.left -= now - station.since
    if _is_ageing(shop, station):
        station.age += now - station.since
        station.ran += now - station.since
    elif station.phase == REPAIR:
        station.mended += now - station.since
    if len(state.log):
        _log(state, machine, station.since, now)
    release_crew(shop, state, station, now)


@inline
def _is_ageing(shop: Shop, station: Record) -> bool:
    return bool(station.phase == RUN and shop.jobs[station.job].kind == OPERATION)


@inline
def _log(state: State, machine: int, start: int, end: int) -> None:
    station, totals = state.stations[machine], state.totals[0]
    person = station.crew
    while True:
        if totals.logged < len(state.log):
            entry = state.log[totals.logged]
            entry.job, entry.phase, entry.machine = station.job, station.phase, machine
            entry.start, entry.end, entry.person = start, end, person
        totals.logged += 1
        person = NONE if person == NONE else state.people[person].workmate
        if person == NONE:
            return


@inline
def _breakdown(future: Future, machine: int, turn: int) -> Record:
    first = future.breakdowns_from[machine]
    return future.breakdowns[first + turn % (future.breakdowns_from[machine + 1] - first)]


@inline
def draw_life(shop: Shop, future: Future, state: State, machine: int, age: int) -> None:
    station, spec = state.stations[machine], shop.machines[machine]
    endurance = _breakdown(future, machine, station.failures).endurance
    station.age, station.fails_at = age, failing_age(spec.scale, spec.shape, age, endurance)


@inline
def _break_down(shop: Shop, future: Future, state: State, machine: int) -> None:
    station, totals = state.stations[machine], state.totals[0]
    station.phase, station.run_left = REPAIR, station.left
    station.left, station.mended = _breakdown(future, machine, station.failures).repair, 0
    station.skill, station.crew_size = shop.machines[machine].repair_skill, 1
    station.access = OFF_SHIFT
    station.failures += 1
    station.just_down = totals.just_down = 1
    totals.failures += 1
    totals.repairs += shop.machines[machine].repair_cost


@inline
def _end_repair(shop: Shop, plan: Plan, future: Future, state: State, machine: int) -> None:
    station = state.stations[machine]
    station.phase, station.left = RUN, station.run_left
    _need_run_crew(shop, station, shop.ways[plan.slots[station.job].way])
    draw_life(shop, future, state, machine, 0)


@inline
def _finish(shop: Shop, plan: Plan, state: State, machine: int, now: int) -> None:
    station, totals = state.stations[machine], state.totals[0]
    job, times = shop.jobs[station.job], state.times[station.job]
    if not station.under_way:
        times.start, times.run_start = min(times.start, now), now
        _log(state, machine, now, now)
    times.finish, station.last = now, station.job
    state.finished[totals.finished] = station.job
    totals.finished += 1
    totals.overdue += max(0, now - job.latest)
    if job.kind == OPERATION:
        station.tooling = shop.ways[plan.slots[station.job].way].tooling
        totals.retooling += station.setup_cost
        _pass_on(shop, plan, state, job, now)
    elif job.kind == SERVICE:
        spec = shop.machines[machine]
        life = failing_age_after_service(spec.scale, spec.shape, station.age, station.fails_at)
        station.age, station.fails_at = 0, life
        totals.services += spec.service_cost


@inline
def _pass_on(shop: Shop, plan: Plan, state: State, job: Record, now: int) -> None:
    """Hand a finished operation's lot on, to the machines that wait for it or to the customer."""
    for index in range(job.after_from, job.after_to):
        later = shop.after[index]
        machine = plan.slots[later].machine
        if state.stations[machine].job == later and state.stations[machine].status == BLOCKED:
            set_alarm(state.alarms, machine, now)
    order, totals = state.orders[job.order], state.totals[0]
    order.operations_left -= 1
    if not order.operations_left:
        order.finish = totals.makespan = now
        totals.orders_left -= 1
        totals.lateness += lateness_cost(shop.orders[job.order], now)
