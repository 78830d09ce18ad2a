"""How a sketched plan slips: its jobs played in many rough futures at once, in vector registers.

Time runs on one axis, the shop's commonest calendar. A job starts no sooner than sketched, and
once its machine and its lot are there. It takes its sketched time, plus chance, plus a repair in
the share of futures in which its machine's age says that it fails. People are left to the sketch.
"""

from typing import NamedTuple

import numpy as np

from optimizers.annealing.working_time import WorkingTime, worked_by
from twin.clock import HOUR
from twin.engine.shop import NONE, Shop, record
from twin.jit import Array, Record, inline

FUTURES = 64
_ADRIFT = 4 * HOUR
_TICK = 16  # seconds
_ZEROS, SCRATCH = 0, 1

# Added to the seconds that a machine has run, once they count from a service and not the start.
SERVICED = 1 << 40

STRAIN = record(
    price=np.float64,  # of a failure
    downtime=np.float64,  # the seconds of the axis that a failure takes
    per_second=np.float64,  # run, in columns of the table of failures; 0 where it never fails
)
CHANCE = record(
    variation=np.float32,
    drag=np.float32,  # the share of its time that it is taken to lose waiting for people
    normals_from=np.int32,  # where its draws begin in each of the three tables
    shares_from=np.int32,
    repairs_from=np.int32,
)
# Past `due`, on the axis, an order costs the fee and so much a second.
DEADLINE = record(due=np.float32, fee=np.float32, per_second=np.float32)


class Risks(NamedTuple):
    """Empty for a search on paper."""

    axis: int  # a calendar
    stretch: float  # seconds of real time in one of the axis
    strains: Array  # for each machine
    failures: Array  # [machine, serviced, seconds run]: how many it is expected to have had
    chances: Array  # for each job
    deadlines: Array  # for each order
    usual: Array  # for each way: its time on the axis, when begun at any odd moment
    normals: Array
    shares: Array  # from 0 to 1, evenly spread over any stretch of the table
    repairs: Array  # factors with mean 1


def no_risks() -> Risks:
    tables = np.zeros(0, STRAIN), np.zeros((0, 2, 0)), np.zeros(0, CHANCE), np.zeros(0, DEADLINE)
    return Risks(0, 1.0, *tables, *np.zeros((4, 0), np.float32))


class Delays(NamedTuple):
    ends: Array  # [row, future]: zeros, scratch, then two rows for each job
    rows: Array  # each job's row of `ends`; a trial writes the other


def new_delays(shop: Shop, risks: Risks) -> Delays:
    jobs = len(shop.jobs) if len(risks.chances) else 0
    return Delays(np.zeros((2 * jobs + 2, FUTURES), np.float32), 2 + 2 * np.arange(jobs))


@inline
def failures_by(risks: Risks, machine: int, age: int) -> float:
    table = risks.failures[machine, age // SERVICED]
    position = (age & SERVICED - 1) * risks.strains[machine].per_second
    column = min(int(position), len(table) - 2)
    return float(table[column] + (position - column) * (table[column + 1] - table[column]))


@inline
def row_of(delays: Delays, job: int) -> int:
    """NONE ended at the start."""
    return int(_ZEROS if job == NONE else delays.rows[job])


@inline
def raise_to(moments: Array, others: Array, lag: float) -> None:
    for future in range(FUTURES):
        moments[future] = max(moments[future], others[future] + np.float32(lag))


@inline
def slip(
    shop: Shop,
    time: WorkingTime,
    risks: Risks,
    delays: Delays,
    number: int,
    previous: int,
    sketched: tuple[int, int, int],
    failures: float,
) -> None:
    """Play a way after job `previous`. `sketched` is its setup's length, and its run's ends."""
    way = shop.ways[number]
    job, chance = shop.jobs[way.job], risks.chances[way.job]
    start, end = worked_by(time, risks.axis, sketched[1]), worked_by(time, risks.axis, sketched[2])
    ready = delays.ends[SCRATCH]
    ready[:] = start
    raise_to(ready, delays.ends[row_of(delays, previous)], sketched[0])
    for link in range(job.before_from, job.before_to):
        earlier = shop.before[link]
        raise_to(ready, delays.ends[delays.rows[earlier]], shop.jobs[earlier].wait / risks.stretch)
    delays.rows[way.job] ^= 1
    ends, normals = delays.ends[delays.rows[way.job]], risks.normals[chance.normals_from :]
    shares, repairs = risks.shares[chance.shares_from :], risks.repairs[chance.repairs_from :]
    length = np.float32((end - start) * (1 + chance.drag * (way.skill != NONE)))
    spread = np.float32(risks.usual[number] * chance.variation)
    odds = np.float32(failures)
    down = np.float32(risks.strains[way.machine].downtime * max(1.0, failures))
    # The later it is, the less it can count on the night or the mechanic that it was timed for.
    mistimed, planned = np.float32(risks.usual[number] - (end - start)), np.float32(start)
    for future in range(FUTURES):
        adrift = min(np.float32(1), (ready[future] - planned) * np.float32(1 / _ADRIFT))
        lost = down * repairs[future] if shares[future] < odds else np.float32(0)
        ends[future] = ready[future] + length + spread * normals[future] + lost + adrift * mistimed


@inline
def mean_lateness(deadline: Record, finishes: Array) -> float:
    late, ticks = np.int32(0), np.int32(0)
    for future in range(FUTURES):
        # In whole ticks, as whole numbers add up in any order and so in vector registers.
        beyond = finishes[future] - deadline.due
        late = np.int32(late + (beyond > 0))
        ticks = np.int32(ticks + np.int32(max(beyond, np.float32(0)) * np.float32(1 / _TICK)))
    return float((deadline.fee * late + deadline.per_second * _TICK * ticks) / FUTURES)
