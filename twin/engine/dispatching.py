"""A shop with no plan: whenever a machine is free, it takes the waiting job that a rule likes best.

The rule sees planned times only, so it can be played in any future.
"""

from typing import Literal, NamedTuple

import numpy as np

from twin.clock import NEVER
from twin.engine.alarms import next_alarm
from twin.engine.core import DONE, OUT_OF_TIME, WAIT, advance, begin, is_still, next_instant
from twin.engine.futures import Future, Odds, blank, draw
from twin.engine.model import Model
from twin.engine.outcomes import Outcomes, take_figures
from twin.engine.plan import Plan, arrange, empty_plan, insert
from twin.engine.recording import recorded_by
from twin.engine.shop import NONE, OPERATION, SERVICE, Shop, record, retooling
from twin.engine.state import State, new_state
from twin.engine.stations import reconsider
from twin.engine.timeline import CLOSED, ON_SHIFT
from twin.jit import Array, Record, inline, kernel
from twin.schedule import Schedule

RuleName = Literal["edd", "shortest-time", "critical-ratio", "least-retooling", "first-come"]

_CANDIDATE = record(job=np.int64, ready=np.int64)
_DECISIVE = 1e4  # a weight that leaves the due date only to break ties


class Rule(NamedTuple):
    """A job's score is its urgency plus the weighted terms, and the lowest goes first."""

    urgency: Array  # for each job, in seconds
    work_left: Array  # for each job: its own time and that of the longest route after it
    by_length: float = 0.0  # a second of setup or run
    by_setup: float = 0.0  # a second of setup
    by_arrival: float = 0.0  # a second later at the machine
    by_ratio: float = 0.0  # time to the due date over the work left


def rule(model: Model, name: RuleName) -> Rule:
    left = work_left(model)
    urgency = np.zeros(len(left))
    orders = model.shop.jobs["order"][: len(model.operations)]
    # Among equal due dates, the lot with most work ahead of it goes first.
    urgency[: len(orders)] = model.shop.orders["due"][orders] - left[: len(orders)] / _DECISIVE
    by_due_date = Rule(urgency, left)
    return {
        "edd": by_due_date,
        "shortest-time": by_due_date._replace(by_length=_DECISIVE),
        "critical-ratio": by_due_date._replace(by_ratio=_DECISIVE**3),
        "least-retooling": by_due_date._replace(by_setup=_DECISIVE),
        "first-come": by_due_date._replace(by_arrival=_DECISIVE),
    }[name]


def as_planned(model: Model, planned: Plan) -> Rule:
    """A schedule as a list of priorities: of the lots that are there, the one planned first."""
    return Rule(planned.slots["priority"].astype(float), work_left(model))


def work_left(model: Model) -> Array:
    jobs, ways = model.shop.jobs, model.shop.ways
    lengths = np.bincount(ways["job"], ways["setup"] + ways["run"].astype(float), len(jobs))
    left = lengths / (jobs["ways_to"] - jobs["ways_from"])
    for job in reversed(range(len(model.operations))):
        if after := model.after(job):
            left[job] += jobs[job]["wait"] + max(left[later] for later in after)
    return left


class Dispatcher:
    """Plays a model under rules. Afterwards `plan` holds the queues and `state` the times."""

    def __init__(self, model: Model) -> None:
        self._model, self._shop = model, model.shop
        self.plan, self.state = empty_plan(model.shop), new_state(model.shop)
        self._leading = np.array(list(model.leading), np.int32)
        self._ways = np.zeros(len(model.shop.jobs), np.int32)
        self._ways[self._leading] = list(model.leading.values())
        self._pool = np.zeros(len(model.shop.jobs), _CANDIDATE)

    def play(self, by: Rule, future: Future) -> bool:
        """Whether all the work was done."""
        return self._play(by, future, self.plan, self.state)

    def recorded(self, by: Rule, future: Future) -> Schedule:
        def player(plan: Plan, state: State) -> int:
            return DONE if self._play(by, future, plan, state) else OUT_OF_TIME

        return recorded_by(self._model, self.plan, player)

    def play_futures(
        self, by: Rule, odds: Odds, numbers: range, planned: Plan | None = None
    ) -> Outcomes:
        """The drift is from the `planned` starts, and nought without them."""
        outcomes, future = Outcomes.room_for(self._shop, len(numbers)), blank(odds)
        for row, number in enumerate(numbers):
            draw(odds, number, future)
            done = self.play(by, future)
            take_figures(self._shop, planned or self.plan, self.state, done, outcomes, row)
        if planned is None:
            outcomes.figures["drift"] = 0
        return outcomes

    def _play(self, by: Rule, future: Future, plan: Plan, state: State) -> bool:
        arrange(self._shop, plan, self._leading, self._ways)
        return _dispatch(self._shop, plan, future, state, by, self._pool)


@kernel
def _dispatch(shop: Shop, plan: Plan, future: Future, state: State, by: Rule, pool: Array) -> bool:
    """`pool` holds the jobs that wait for no other: first those that are ready, then the rest."""
    begin(shop, plan, future, state)
    size = ready = seen = now = 0
    for job in range(len(shop.jobs)):
        if shop.jobs[job].kind != SERVICE:
            size = _admit(shop, plan, future, state, job, pool, size)
    soonest = 0
    while advance(shop, plan, future, state, now, WAIT) != OUT_OF_TIME:
        state.totals[0].now, known = now, size
        while seen < state.totals[0].finished:
            done = shop.jobs[state.finished[seen]]
            for index in range(done.after_from, done.after_to):
                size = _admit(shop, plan, future, state, shop.after[index], pool, size)
            seen += 1
        for place in range(known, size):
            soonest = min(soonest, pool[place].ready)
        if soonest <= now:
            ready, soonest = _gather_ready(pool, ready, size, now)
        for _ in range(ready):
            place = _load_best(shop, plan, state, by, pool, ready)
            if place == NONE:
                break
            ready, size = ready - 1, size - 1
            pool[place] = pool[ready]
            pool[ready] = pool[size]
        if size == 0 and is_still(state):
            return bool(state.totals[0].orders_left == 0)
        if next_alarm(state.alarms) > now:
            now = min(soonest, next_instant(shop, future, state))
    return False


@inline
def _admit(
    shop: Shop, plan: Plan, future: Future, state: State, job: int, pool: Array, size: int
) -> int:
    if plan.slots[job].way != NONE:
        return size
    ready = max(future.luck[job].release, shop.jobs[job].opens)
    for index in range(shop.jobs[job].before_from, shop.jobs[job].before_to):
        earlier = shop.before[index]
        ready = max(ready, state.times[earlier].finish + future.luck[earlier].wait)
    if ready >= NEVER:
        return size
    # A way marks it as admitted, though it is in no queue yet.
    plan.slots[job].way = shop.jobs[job].ways_from
    pool[size].job, pool[size].ready = job, ready
    return size + 1


@inline
def _gather_ready(pool: Array, ready: int, size: int, now: int) -> tuple[int, int]:
    """Move the jobs whose time has come to the front. Also gives when the next one's comes."""
    soonest = NEVER
    for place in range(ready, size):
        job, moment = pool[place].job, pool[place].ready
        if moment <= now:
            pool[place] = pool[ready]
            pool[ready].job, pool[ready].ready = job, moment
            ready += 1
        else:
            soonest = min(soonest, moment)
    return ready, soonest


@inline
def _load_best(shop: Shop, plan: Plan, state: State, by: Rule, pool: Array, ready: int) -> int:
    """Put the best ready job on a free machine, and give its place in the pool, or NONE."""
    best, best_place, best_way = (np.inf, 0), NONE, NONE
    for place in range(ready):
        job = shop.jobs[pool[place].job]
        for way in range(job.ways_from, job.ways_to):
            if _is_free(shop, state, shop.ways[way].machine, job):
                score = _score(shop, state, by, pool[place], shop.ways[way])
                if score < best:
                    best, best_place, best_way = score, place, way
    if best_place != NONE:
        chosen, machine = pool[best_place].job, shop.ways[best_way].machine
        insert(shop, plan, chosen, best_way, state.stations[machine].last)
        plan.slots[chosen].priority = state.totals[0].now
        reconsider(shop, plan, state, machine)
    return best_place


@inline
def _is_free(shop: Shop, state: State, machine: int, job: Record) -> bool:
    if state.stations[machine].job != NONE or state.stations[machine].stopped:
        return False
    access = shop.timeline.access[state.totals[0].period, machine]
    return bool(access == ON_SHIFT or (access != CLOSED and job.kind != OPERATION))


@inline
def _score(shop: Shop, state: State, by: Rule, waiting: Record, way: Record) -> tuple[float, int]:
    """The rule's score, then the length, which chooses among a job's own ways."""
    job = shop.jobs[waiting.job]
    if job.kind != OPERATION:  # maintenance goes first, as soon as its safe period opens
        return -np.inf, job.latest
    setup, _ = retooling(shop, state.stations[way.machine].tooling, way)
    time_left = shop.orders[job.order].due - state.totals[0].now
    score = (
        by.urgency[waiting.job]
        + by.by_length * (setup + way.run)
        + by.by_setup * setup
        + by.by_arrival * waiting.ready
        + by.by_ratio * time_left / (1 + by.work_left[waiting.job])
    )
    return score, setup + way.run
