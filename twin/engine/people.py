"""Who is free, and whom a piece of work takes (rule 6)."""

from numba.cpython.unsafe.numbers import trailing_zeros

from twin.engine.plan import Plan
from twin.engine.shop import NONE, Shop
from twin.engine.state import REPAIR, SETUP, State
from twin.jit import Array, Record, inline

_LATER_CHOICE = 1 << 32


@inline
def _has(people: Array, person: int) -> bool:
    return bool(people[person >> 6] >> (person & 63) & 1)


@inline
def enough_free(shop: Shop, state: State, skill: int, wanted: int) -> bool:
    for word in range(len(state.free)):
        able = state.free[word] & shop.skills[skill, word]
        while able:
            wanted -= 1
            if wanted == 0:
                return True
            able &= able - 1
    return False


@inline
def take_crew(shop: Shop, plan: Plan, state: State, station: Record, now: int) -> None:
    """Staff a station, for which enough people are free."""
    slot = plan.slots[station.job]
    first, last = slot.run_names_from, slot.run_names_to
    if station.phase == SETUP:
        first, last = slot.setup_names_from, slot.setup_names_to
    elif station.phase == REPAIR:
        last = first
    for _ in range(station.crew_size):
        person = _named(shop, plan, state, station.skill, first, last, now)
        if person == NONE:
            person = _least_skilled(shop, state, station.skill)
        state.free[person >> 6] ^= 1 << (person & 63)
        state.people[person].workmate, station.crew = station.crew, person


@inline
def _named(
    shop: Shop, plan: Plan, state: State, skill: int, first: int, last: int, now: int
) -> int:
    """A free person whom the plan names for this work: for this moment, or else for any."""
    best = 2 * _LATER_CHOICE
    for index in range(first, last):  # without branches, which no processor could predict here
        named = plan.named[index]
        word = named.person >> 6
        free = (state.free[word] & shop.skills[skill, word]) >> (named.person & 63) & 1
        elsewhen = (now < named.start) | (now >= named.end)
        best = min(best, index + _LATER_CHOICE * (elsewhen + 2 * (1 - free)))
    return NONE if best >= 2 * _LATER_CHOICE else int(plan.named[best & _LATER_CHOICE - 1].person)


@inline
def _least_skilled(shop: Shop, state: State, skill: int) -> int:
    word = 0
    while not state.free[word] & shop.skills[skill, word]:
        word += 1
    return int(word << 6 | trailing_zeros(state.free[word] & shop.skills[skill, word]))


@inline
def release_crew(shop: Shop, state: State, station: Record, now: int) -> None:
    period = state.totals[0].period
    while station.crew != NONE:
        word, person = station.crew >> 6, state.people[station.crew]
        state.free[word] |= shop.timeline.duty[period, word] & 1 << (station.crew & 63)
        person.last_job, person.free_since = station.job, now
        station.crew = person.workmate


@inline
def crew_on_duty(shop: Shop, state: State, station: Record) -> bool:
    person = station.crew
    while person != NONE:
        if not _has(shop.timeline.duty[state.totals[0].period], person):
            return False
        person = state.people[person].workmate
    return True


@inline
def change_shift(shop: Shop, state: State) -> None:
    """Go on to the next period. Those at work stay so until their work is paused."""
    totals, duty = state.totals[0], shop.timeline.duty
    totals.period += 1
    for word in range(len(state.free)):
        before, now = duty[totals.period - 1, word], duty[totals.period, word]
        state.free[word] = now & (state.free[word] | ~before)
