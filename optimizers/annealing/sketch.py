"""A quick estimate of a plan: its jobs placed one by one, each after all that its resources have.

That is several times as fast as the engine, and it can leave people idle for urgent work. Above
all, a small edit has a small effect. In the engine, one person freed a minute later can reshuffle
the rest of the month, and annealing drowns in that noise.
"""

from typing import NamedTuple

import numpy as np

from optimizers.annealing.delays import (
    SCRATCH,
    SERVICED,
    Delays,
    failures_by,
    mean_lateness,
    new_delays,
    raise_to,
    row_of,
    slip,
)
from optimizers.annealing.listing import Listing
from optimizers.annealing.seating import Seating, seat
from optimizers.annealing.terms import Terms, expected_lateness, out_of_turn
from optimizers.annealing.working_time import worked_by
from twin.engine.shop import NONE, OPERATION, SERVICE, Shop, record, retooling
from twin.engine.state import State, copy
from twin.jit import Array, inline, kernel

_MARK = record(
    side=np.int64,  # which of its two fronts is the accepted one; a trial writes the other
    value=np.float64,  # of the accepted plan up to here
    trial_value=np.float64,
)
_CREWS = record(setup=np.int32, run=np.int32)

# A front is the makespan, then these four for each machine, then when each seat comes free.
_FREE_AT, _TOOLING, _AGE, _LAST_JOB, _PER_MACHINE = 1, 2, 3, 4, 4

# A trial that is behind may still win back this share of what the next few marks cost.
_HOPE, _MARKS_AHEAD = 0.2, 4


class Sketch(NamedTuple):
    handed_on: Array  # when each job's lot can go on
    kept_handed_on: Array
    front: Array
    fronts: Array  # [mark, side]: the front at every `1 << stride` turns
    marks: Array
    stride: int
    delays: Delays
    crews: Array  # the offers that each job took, and
    sitters: Array  # the job last on each seat: both kept only in a detailed drawing


def new_sketch(shop: Shop, seating: Seating, terms: Terms, turns: int) -> Sketch:
    stride = max(3, min(6, round(np.log2(max(turns, 1)) / 2)))
    machines = _PER_MACHINE * len(shop.machines)
    fronts = np.zeros(((turns >> stride) + 2, 2, 1 + machines + seating.seats), np.int64)
    fronts[0, :, _TOOLING : 1 + machines : _PER_MACHINE] = shop.machines["tooled_for"]
    fronts[0, :, _FREE_AT : 1 + machines : _PER_MACHINE] = terms.free_from
    fronts[0, :, _LAST_JOB : 1 + machines : _PER_MACHINE] = NONE
    handed_on, marks = np.zeros(len(shop.jobs), np.int64), np.zeros(len(fronts), _MARK)
    details = (
        new_delays(shop, terms.risks),
        np.zeros(len(shop.jobs), _CREWS),
        np.zeros(seating.seats, np.int32),
    )
    return Sketch(handed_on, handed_on.copy(), fronts[0, 0].copy(), fronts, marks, stride, *details)


@kernel
def draw(
    shop: Shop,
    seating: Seating,
    terms: Terms,
    listing: Listing,
    sketch: Sketch,
    state: State,
    now: float,
    limit: float,
) -> float:
    """The value up to the listing's cut, redrawn from its first change.

    It is infinite once it is unlikely to be within `limit`; `now` is the accepted value. With no
    limit, the drawing is detailed: it writes each job's times into `state`.
    """
    span, marks, front = listing.span[0], sketch.marks, sketch.front
    first, last = span.first >> sketch.stride, span.cut - 1 >> sketch.stride
    copy(sketch.fronts[first, marks[first].side], front)
    value, detailed = marks[first].value, limit == np.inf
    if detailed:
        sketch.sitters[:] = NONE
    for index in range(first, last + 1):
        place = index << sketch.stride
        if place > span.last and not terms.by_makespan:
            ahead = marks[index + _MARKS_AHEAD].value if index + _MARKS_AHEAD <= last else now
            if value - marks[index].value > limit - now + _HOPE * (ahead - marks[index].value):
                return np.inf
        marks[index].trial_value = value
        copy(front, sketch.fronts[index, 1 - marks[index].side])
        span.drawn = min(span.cut, place + (1 << sketch.stride))
        for turn in range(place, span.drawn):
            value += _place(shop, seating, terms, listing, sketch, state, turn, detailed)
    if detailed:
        state.totals[0].makespan = front[0]
    makespan = float(front[0])
    if terms.by_makespan and len(terms.risks.chances):
        makespan += _mean_overrun(shop, seating, terms, sketch)
    seats = front[len(front) - seating.seats :]
    return float(value + terms.per_second * makespan + terms.per_seat_second * seats.sum())


@inline
def _place(
    shop: Shop,
    seating: Seating,
    terms: Terms,
    listing: Listing,
    sketch: Sketch,
    state: State,
    place: int,
    detailed: bool,
) -> float:
    """Place one job, and give what it adds to the value."""
    turn, front = listing.turns[place], sketch.front
    job, way, needs = shop.jobs[turn.job], shop.ways[turn.way], seating.of_way[turn.way]
    machine, seats = _PER_MACHINE * way.machine, front[len(front) - seating.seats :]
    ready = max(front[machine + _FREE_AT], job.opens)
    setup = ready, ready, NONE, NONE
    if job.kind == SERVICE and front[machine + _AGE] == SERVICED:
        # Straight after another it is left out, which lets moves switch services off and on.
        if detailed:
            _note_details(sketch, state, turn.job, setup, setup, ready)
        sketch.delays.rows[turn.job] ^= 1
        return 0.0
    seconds, cost = retooling(shop, front[machine + _TOOLING], way)
    if seconds:
        setup = seat(seating, seats, seating.needs[needs.setup], ready, seconds, NONE)
    ready = max(setup[1], job.release)
    for link in range(job.before_from, job.before_to):
        ready = max(ready, sketch.handed_on[shop.before[link]])
    run = seat(seating, seats, seating.needs[needs.run], ready, terms.runs[turn.way], needs.habit)
    finish = run[1]
    if len(terms.risks.chances):
        cost += _risk(shop, seating, terms, sketch, turn.way, (seconds, run[0], finish))
    if detailed:
        _note_details(sketch, state, turn.job, setup, run, ready)
    front[machine + _FREE_AT], sketch.handed_on[turn.job] = finish, finish + job.wait
    if job.kind == OPERATION:
        front[machine + _TOOLING] = way.tooling
    if terms.is_last[turn.job]:
        front[0] = max(front[0], finish)
        order_finish = _order_finish(shop, terms, listing, sketch, job.order, place)
        if order_finish != NONE:
            cost += _lateness(terms, sketch, job.order, order_finish)
            if detailed:
                state.orders[job.order].finish = order_finish
    penalty = terms.per_overdue_second * max(0, finish - job.latest)
    penalty += out_of_turn(terms, turn.job, way.machine, front[machine + _LAST_JOB])
    front[machine + _LAST_JOB] = turn.job
    return float(terms.per_cost * cost + penalty)


@inline
def _risk(
    shop: Shop,
    seating: Seating,
    terms: Terms,
    sketch: Sketch,
    number: int,
    times: tuple[int, int, int],
) -> float:
    """Let a job wear its machine and slip, and give the cost of its service or its repairs."""
    way = shop.ways[number]
    front, risks = sketch.front[_PER_MACHINE * way.machine :], terms.risks
    kind = shop.jobs[way.job].kind
    failures = cost = 0.0
    if kind == SERVICE:
        front[_AGE], cost = SERVICED, shop.machines[way.machine].service_cost
    elif kind == OPERATION and risks.strains[way.machine].per_second:
        before = failures_by(risks, way.machine, front[_AGE])
        front[_AGE] += way.run
        failures = max(0.0, failures_by(risks, way.machine, front[_AGE]) - before)
        cost = failures * risks.strains[way.machine].price
    slip(shop, seating.time, risks, sketch.delays, number, front[_LAST_JOB], times, failures)
    return cost


@inline
def _lateness(terms: Terms, sketch: Sketch, order: int, finish: int) -> float:
    promise = terms.promises[order]
    if not len(terms.risks.chances):
        return expected_lateness(promise, finish)
    finishes = sketch.delays.ends[SCRATCH]
    finishes[:] = 0
    for index in range(promise.last_steps_from, promise.last_steps_to):
        raise_to(finishes, sketch.delays.ends[sketch.delays.rows[terms.last_steps[index]]], 0.0)
    return mean_lateness(terms.risks.deadlines[order], finishes)


@inline
def _mean_overrun(shop: Shop, seating: Seating, terms: Terms, sketch: Sketch) -> float:
    """The working seconds by which the last machine is done later than sketched."""
    finishes = sketch.delays.ends[SCRATCH]
    finishes[:] = 0
    for machine in range(len(shop.machines)):
        last = sketch.front[_PER_MACHINE * machine + _LAST_JOB]
        raise_to(finishes, sketch.delays.ends[row_of(sketch.delays, last)], 0.0)
    sketched = worked_by(seating.time, terms.risks.axis, sketch.front[0])
    return float(finishes.sum() / len(finishes) - sketched)


@inline
def _order_finish(
    shop: Shop, terms: Terms, listing: Listing, sketch: Sketch, order: int, place: int
) -> int:
    """NONE unless this place is the order's last."""
    finish = 0
    for index in range(terms.promises[order].last_steps_from, terms.promises[order].last_steps_to):
        last = terms.last_steps[index]
        if listing.places[last] > place:
            return NONE
        finish = max(finish, sketch.handed_on[last] - shop.jobs[last].wait)
    return finish


@inline
def _note_details(
    sketch: Sketch,
    state: State,
    job: int,
    setup: tuple[int, int, int, int],
    run: tuple[int, int, int, int],
    ready: int,
) -> None:
    times = state.times[job]
    had_setup = setup[1] > setup[0]
    times.start, times.setup_end = (setup[0], setup[1]) if had_setup else (run[0], 0)
    times.run_start, times.finish, times.relieved = run[0], run[1], NONE
    sketch.crews[job].setup, sketch.crews[job].run = setup[2], run[2]
    if setup[3] != NONE:
        times.relieved, sketch.sitters[setup[3]] = sketch.sitters[setup[3]], job
    if run[3] != NONE:
        if run[0] > ready:
            times.relieved = sketch.sitters[run[3]]
        sketch.sitters[run[3]] = job


@inline
def keep_drawing(listing: Listing, sketch: Sketch) -> None:
    span = listing.span[0]
    for place in range(span.first, span.drawn):
        job = listing.turns[place].job
        sketch.kept_handed_on[job] = sketch.handed_on[job]
    for index in range(span.first >> sketch.stride, (span.cut - 1 >> sketch.stride) + 1):
        mark = sketch.marks[index]
        mark.side, mark.value = 1 - mark.side, mark.trial_value


@inline
def erase_drawing(listing: Listing, sketch: Sketch) -> None:
    for place in range(listing.span[0].first, listing.span[0].drawn):
        job = listing.turns[place].job
        sketch.handed_on[job] = sketch.kept_handed_on[job]
        if len(sketch.delays.rows):
            sketch.delays.rows[job] ^= 1
