"""People simplified for the sketch: seats that are handed from shift to shift.

Those with the same skills share as many seats as are ever on duty together, and the nth seat is
manned while at least n of them are there. Seats with the same hours form a team. Work pauses while
its machine is closed or its seat is unmanned. Where all shifts are manned alike, that is the real
shop to the second.

Where few people are alike, most seats end with their shift, and the seating is `patchy`. Work then
starts only on a manned seat, but goes on as long as anyone with the skill is there.
"""

from typing import NamedTuple

import numpy as np

from optimizers.annealing.working_time import ALWAYS, WorkingTime, worked_from, working_time
from twin.clock import DAY
from twin.engine.plan import NAMED
from twin.engine.shop import NONE, OPERATION, Shop, record
from twin.engine.timeline import OFF_SHIFT, ON_SHIFT
from twin.jit import Array, Record, inline

# What a setup or a run needs, and the teams that can do it, fewest skills first.
_NEED = record(calendar=np.int32, crew=np.int32, offers_from=np.int32, offers_to=np.int32)
_OFFER = record(
    calendar=np.int32,  # when both the machine and the team's seats are there
    seats_from=np.int32,
    seats_to=np.int32,
    names_from=np.int32,
    names_to=np.int32,
    overqualified=np.bool_,
)
# `habit` is the first seat of the team that the job's run had lately.
_WAY_NEEDS = record(setup=np.int32, run=np.int32, habit=np.int32)

_PATCHY = 0.3
_SEAT_BITS = 16
_TAKEN = 1 << 40

# In shares of the work's length: what taking a person of more skills must gain, and what a job
# that already has one will lose before it gives them up. A choice that flips at the least delay
# would make the sketch as erratic as the engine.
_RELUCTANCE, _LOYALTY = 1.0, 0.5


class Seating(NamedTuple):
    of_way: Array
    needs: Array
    offers: Array
    named: Array  # the people behind each offer, as a plan names them
    time: WorkingTime
    seats: int
    patchy: bool


class _Team(NamedTuple):
    skills: Array
    manned: Array  # in each period
    bounds: tuple[int, int, int, int]  # of its seats, then of its names


def seating(shop: Shop, makespan: int) -> Seating:
    """For plans that are not very much longer than that."""
    until = 2 * makespan + 14 * DAY
    periods = int(np.searchsorted(shop.timeline.ends, until)) + 1
    duty, skills = _unpacked(shop.timeline.duty[:periods]), _unpacked(shop.skills)
    teams, named = _teams(duty, skills)
    calendars = {np.ones(len(duty), np.bool_).tobytes(): ALWAYS}

    def calendar(is_open: Array) -> int:
        return calendars.setdefault(is_open.tobytes(), len(calendars))

    kinds, which = _kinds_of_work(shop)
    needs: list[tuple[int, ...]] = []
    offers: list[tuple[int, ...]] = []
    for machine, access, skill, crew in kinds:
        is_open, first = shop.timeline.access[:periods, machine] >= access, len(offers)
        if skill != NONE:
            is_open &= duty[:, skills[skill]].sum(axis=1) >= crew
            able = [team for team in teams if team.skills[skill] and (is_open & team.manned).any()]
            for team in able:
                overqualified = team.skills.sum() > able[0].skills.sum()
                offers.append((calendar(is_open & team.manned), *team.bounds, overqualified))
        needs.append((calendar(is_open), crew, first, len(offers)))
    open_periods = [np.frombuffer(flags, np.bool_) for flags in calendars]
    time = working_time(shop.timeline.ends[:periods], open_periods, until)
    of_way = np.zeros(len(shop.ways), _WAY_NEEDS)
    of_way["setup"], of_way["run"] = which.reshape(2, -1)
    seats = teams[-1].bounds[1] if teams else 0
    tables = np.array(needs, _NEED), np.array(offers, _OFFER)
    patchy = _is_patchy(shop, of_way, *tables)
    return Seating(of_way, *tables, named, time, seats, patchy)


def _is_patchy(shop: Shop, of_way: Array, needs: Array, offers: Array) -> bool:
    """Whether much of the work falls to seats that nobody takes over at the end of a shift."""
    sizes, shares = offers["seats_to"] - offers["seats_from"], np.zeros(len(needs))
    for number, need in enumerate(needs):
        own = slice(need["offers_from"], need["offers_to"])
        part_time = offers["calendar"][own] != need["calendar"]
        shares[number] = sizes[own] @ part_time / max(1, sizes[own].sum())
    return bool(shares[of_way["run"]] @ shop.ways["run"] > _PATCHY * shop.ways["run"].sum())


def _unpacked(words: Array) -> Array:
    return np.unpackbits(words.astype("<i8").view(np.uint8), axis=1, bitorder="little") > 0


def _kinds_of_work(shop: Shop) -> tuple[Array, Array]:
    ways = shop.ways
    access = np.where(shop.jobs["kind"][ways["job"]] == OPERATION, ON_SHIFT, OFF_SHIFT)
    setups = np.column_stack([ways["machine"], access, ways["setup_skill"], np.ones_like(access)])
    runs = np.column_stack([ways["machine"], access, ways["skill"], ways["crew"]])
    return np.unique(np.vstack([setups, runs]), axis=0, return_inverse=True)


def _teams(duty: Array, skills: Array) -> tuple[list[_Team], Array]:
    alike: dict[bytes, list[int]] = {}
    for person in np.flatnonzero(skills.any(axis=0)).tolist():
        alike.setdefault(skills[:, person].tobytes(), []).append(person)
    teams: list[_Team] = []
    named: list[tuple[int, int, int]] = []
    seats = 0
    for people in alike.values():
        present, names = duty[:, people].sum(axis=1), (len(named), len(named) + len(people))
        named += [(person, 0, 0) for person in people]
        levels = np.union1d(present, [0])
        for level, size in zip(levels[1:], np.diff(levels), strict=True):
            bounds = (seats, seats + int(size), *names)
            teams.append(_Team(skills[:, people[0]], present >= level, bounds))
            seats += int(size)
    return teams, np.array(named, NAMED)


@inline
def seat(
    seating: Seating, free_at: Array, need: Record, ready: int, seconds: int, habit: int
) -> tuple[int, int, int, int]:
    """Seat a setup or a run. Gives its start, its end, and the offer and seat taken, or NONE."""
    if need.offers_from == need.offers_to:
        start, end = worked_from(seating.time, need.calendar, ready, seconds)
        return start, end, NONE, NONE
    start, end, offer, chosen = _best_offer(seating, free_at, need, ready, seconds, habit)
    if need.crew == 1:
        free_at[chosen] = end
        return start, end, offer, chosen
    for _ in range(need.crew - 1):
        free_at[chosen] = _TAKEN
        start, end, offer, chosen = _best_offer(seating, free_at, need, start, seconds, habit)
    free_at[chosen] = _TAKEN
    for other in range(len(free_at)):
        free_at[other] = end if free_at[other] == _TAKEN else free_at[other]
    return start, end, offer, chosen


@inline
def _best_offer(
    seating: Seating, free_at: Array, need: Record, ready: int, seconds: int, habit: int
) -> tuple[int, int, int, int]:
    """The team that would finish first; among equals, the one with the fewest skills."""
    best, lowest = (ready, ready, NONE, NONE), np.inf
    for index in range(need.offers_from, need.offers_to):
        offer = seating.offers[index]
        chosen = _best_seat(free_at, offer, ready)
        start, end = worked_from(seating.time, offer.calendar, max(ready, free_at[chosen]), seconds)
        if seating.patchy:
            _, end = worked_from(seating.time, need.calendar, start, seconds)
        bias = -_LOYALTY if offer.seats_from == habit else _RELUCTANCE
        score = end + offer.overqualified * bias * seconds
        if score < lowest:
            best, lowest = (start, end, index, chosen), score
        at_once = free_at[chosen] <= ready and offer.calendar == need.calendar
        if at_once and offer.seats_from >= habit:
            break
    return best


@inline
def _best_seat(free_at: Array, offer: Record, ready: int) -> int:
    """Of the free seats, the one that has idled least; else the first to come free."""
    best, candidate = 4 * _TAKEN << _SEAT_BITS, offer.seats_from
    while candidate < offer.seats_to:
        idled = ready - free_at[candidate]
        best = min(best, (idled if idled >= 0 else _TAKEN - idled) << _SEAT_BITS | candidate)
        candidate += 1
    return best & (1 << _SEAT_BITS) - 1
