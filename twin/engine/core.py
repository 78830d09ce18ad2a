"""The event loop, which serves both as the twin and as the search's decoder.

At one instant, things happen in this order:

1. Work ends, machines break, and whatever was waiting for that or for this moment gets ready.
2. Shifts, outages and logged stops begin and end, and pause the work that they leave stranded.
3. The reaction answers the machines that have just gone down, and step 1 is done again.
4. People are handed out, once, to the claims in order of urgency.
"""

from twin.clock import NEVER
from twin.engine.alarms import (
    clear_alarms,
    machine_in,
    next_alarm,
    resettle,
    ringing,
    set_alarm,
    silence,
)
from twin.engine.futures import Future
from twin.engine.people import change_shift, crew_on_duty, enough_free, take_crew
from twin.engine.plan import Plan
from twin.engine.rerouting import reroute
from twin.engine.shop import NONE, Shop
from twin.engine.state import WORKING, State
from twin.engine.stations import claim, draw_life, go, halt, reconsider, take_up, wake
from twin.jit import inline, kernel

# Reactions to a breakdown. To replan, the loop hands control back to its caller.
WAIT, REROUTE, REPLAN = 0, 1, 2

# Why `advance` returned.
DONE = 0  # nothing more will happen; where orders are left, the queues wait for each other
PAUSED = 1
BROKE_DOWN = 2
OUT_OF_TIME = 3


@kernel
def begin(shop: Shop, plan: Plan, future: Future, state: State) -> None:
    """Put the shop as it stands at the plan's start."""
    for index in range(len(state.memory)):
        state.memory[index] = 0
    clear_alarms(state.alarms)
    for word in range(len(state.free)):
        state.free[word] = shop.timeline.duty[0, word]
    for person in state.people:
        person.last_job = NONE
    for times in state.times:
        times.start, times.run_start, times.finish, times.relieved = NEVER, NEVER, NEVER, NONE
    for order in range(len(shop.orders)):
        state.orders[order].operations_left = shop.orders[order].operations
        state.orders[order].finish = NEVER
        state.totals[0].orders_left += shop.orders[order].operations > 0
    for machine in range(len(shop.machines)):
        station = state.stations[machine]
        station.last, station.crew, station.tooling = NONE, NONE, shop.machines[machine].tooled_for
        draw_life(shop, future, state, machine, shop.machines[machine].age)
        take_up(shop, plan, state, machine)
        set_alarm(state.alarms, machine, 0)


@kernel
def follow_anew(shop: Shop, plan: Plan, state: State) -> None:
    """Go on from where the shop stands with changed queues. Begun work must head them."""
    for machine in range(len(shop.machines)):
        reconsider(shop, plan, state, machine)


@inline
def next_instant(shop: Shop, future: Future, state: State) -> int:
    return min(next_alarm(state.alarms), _next_change(shop, future, state))


@inline
def _next_change(shop: Shop, future: Future, state: State) -> int:
    totals = state.totals[0]
    return int(min(shop.timeline.ends[totals.period], future.stops[totals.stop].time))


@inline
def is_still(state: State) -> bool:
    """Whether no machine will ever move again."""
    return next_alarm(state.alarms) == NEVER and not state.totals[0].waiting


@kernel
def advance(shop: Shop, plan: Plan, future: Future, state: State, until: int, react: int) -> int:
    """Play every instant up to and including `until`. `REROUTE` changes the plan."""
    totals, horizon = state.totals[0], shop.timeline.ends[-1]
    change, interrupted = _next_change(shop, future, state), totals.interrupted
    while True:
        now = totals.now if interrupted else min(next_alarm(state.alarms), change)
        if until == NEVER and is_still(state):
            return DONE
        if now > until or now >= horizon:
            return OUT_OF_TIME if until >= horizon else PAUSED
        totals.now = now
        totals.interrupted = interrupted = 0
        while next_alarm(state.alarms) == now:
            wake(shop, plan, future, state, ringing(state.alarms), now)
        if change == now:
            _change_calendars(shop, plan, future, state, now)
            change = _next_change(shop, future, state)
        if totals.just_down:
            _react(shop, plan, state, react)
            if react == REPLAN:
                totals.interrupted = 1
                return BROKE_DOWN
        if next_alarm(state.alarms) != now:
            _hand_out_people(shop, plan, state, now)


@inline
def _change_calendars(shop: Shop, plan: Plan, future: Future, state: State, now: int) -> None:
    totals = state.totals[0]
    if shop.timeline.ends[totals.period] == now:
        change_shift(shop, state)
    while future.stops[totals.stop].time == now:
        edge = future.stops[totals.stop]
        station = state.stations[edge.machine]
        station.stopped = station.just_down = edge.down
        totals.just_down |= edge.down
        totals.stop += 1
    for machine in range(len(shop.machines)):
        station = state.stations[machine]
        if station.status == WORKING and not (
            _is_open(shop, state, machine) and crew_on_duty(shop, state, station)
        ):
            halt(shop, state, machine, now)
            silence(state.alarms, machine)
            claim(shop, plan, state, machine)
    resettle(state.alarms)


@inline
def _is_open(shop: Shop, state: State, machine: int) -> bool:
    station = state.stations[machine]
    access = shop.timeline.access[state.totals[0].period, machine]
    return bool(access >= station.access and not station.stopped)


@inline
def _react(shop: Shop, plan: Plan, state: State, react: int) -> None:
    state.totals[0].just_down = 0
    for machine in range(len(shop.machines)):
        if state.stations[machine].just_down:
            state.stations[machine].just_down = 0
            if react == REROUTE:
                reroute(shop, plan, state, machine)


@inline
def _hand_out_people(shop: Shop, plan: Plan, state: State, now: int) -> None:
    totals, unserved = state.totals[0], 0
    for place in range(totals.waiting):
        stamp = state.waiting[place]
        machine = machine_in(stamp)
        station = state.stations[machine]
        attended = station.skill != NONE
        if _is_open(shop, state, machine) and (
            not attended or enough_free(shop, state, station.skill, station.crew_size)
        ):
            if attended:
                take_crew(shop, plan, state, station, now)
            go(shop, state, machine, now)
        else:
            state.waiting[unserved] = stamp
            unserved += 1
    totals.waiting = unserved
