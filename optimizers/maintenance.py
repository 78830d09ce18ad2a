"""Where maintenance goes, for every solver: early, late or wherever it costs least.

A policy (Alemão et al.) narrows each task's safe period to the turn that the policy gives it. The
solver then plans production around those turns, as it would around any tight period.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from optimizers.case import Case, Played
from twin.clock import MINUTE, NEVER
from twin.engine.plan import Plan, copy_of, insert, remove
from twin.engine.shop import NONE, TASK, Shop
from twin.engine.state import State
from twin.jit import Array, kernel

Policy = Literal["early", "late", "free"]


def narrow_safe_periods(case: Case, policy: Policy) -> None:
    """Change the case's own copy of the safe periods. The plant is left as it is."""
    jobs = case.shop.jobs
    tasks = np.flatnonzero(jobs["kind"] == TASK)
    if policy == "free" or not len(tasks):
        return
    if policy == "late":
        _put_off(case, tasks)
    finishes = _alone(case, tasks).times["finish"][tasks]
    jobs["latest"][tasks] = np.minimum(jobs["latest"][tasks], finishes)


def _alone(case: Case, tasks: Array) -> State:
    """The tasks played with no production but the work that is begun."""
    jobs = case.shop.jobs
    order = tasks[np.lexsort((jobs["latest"][tasks], case.future.luck["release"][tasks]))]
    return case.play(case.arranged(order, jobs["ways_from"])).state


def _put_off(case: Case, tasks: Array) -> None:
    """Give each task, the last first, the latest start that makes no task overdue."""
    jobs, luck = case.shop.jobs, case.future.luck
    open_ended = tasks[jobs["latest"][tasks] == NEVER]
    if len(open_ended):  # as late as the work lasts, unless it cannot be done by then
        end = case.play(case.dispatched("edd")).makespan
        jobs["latest"][open_ended] = np.maximum(
            end, _alone(case, tasks).times["finish"][open_ended]
        )
    unavoidable = _alone(case, tasks).totals[0]["overdue"]
    for task in tasks[np.argsort(-jobs["latest"][tasks], kind="stable")]:
        low, high = -(-int(jobs["release"][task]) // MINUTE), int(jobs["latest"][task]) // MINUTE
        best = int(jobs["release"][task])
        while low <= high:
            middle = (low + high) // 2
            luck["release"][task] = middle * MINUTE
            state = _alone(case, tasks)
            if state.totals[0]["overdue"] <= unavoidable and state.times["finish"][task] < NEVER:
                best, low = middle * MINUTE, middle + 1
            else:
                high = middle - 1
        jobs["release"][task] = luck["release"][task] = best


def on_time(case: Case, plan: Plan) -> Played:
    """The plan with way made for each overdue task, the most urgent first, as far as that helps."""
    given = played = case.play(plan)
    if not given.state.totals[0]["overdue"]:
        return given
    jobs = case.shop.jobs
    tasks = np.flatnonzero((jobs["kind"] == TASK) & (plan.slots["way"] != NONE))
    tasks = tasks[np.argsort(jobs["latest"][tasks], kind="stable")]
    soonest = _alone(case, tasks).times
    for count, task in enumerate(tasks.tolist(), start=1):
        goal = max(jobs["latest"][task], soonest["finish"][task])
        trials = _making_way(case, played, task, int(soonest["start"][task]))
        while played.state.times["finish"][task] > goal and (trial := next(trials, None)):
            if _overdue(case, trial, tasks[:count]) < _overdue(case, played, tasks[:count]):
                played = trial
    return played if played.value < given.value else given


def _overdue(case: Case, played: Played, tasks: Array) -> int:
    past = played.state.times["finish"][tasks].astype(np.int64) - case.shop.jobs["latest"][tasks]
    return int(np.maximum(past, 0).sum())


def _making_way(case: Case, played: Played, task: int, soonest: int) -> Iterator[Played]:
    """Ever stronger remedies: first call on people, earlier turns, then holding other work back."""
    plan = copy_of(played.plan)
    slots = plan.slots
    slots["priority"][task] = -1
    trial = case.play(copy_of(plan))
    yield trial
    while (ahead := int(slots["previous"][task])) != NONE and ahead not in case.model.leading:
        if trial.state.times["finish"][ahead] <= soonest:
            break
        _swap_with_previous(case.shop, plan, task)
        yield (trial := case.play(copy_of(plan)))
    while (rivals := _rivals(case, trial, task, soonest)).any():
        slots["setup_from"][rivals] = soonest + 1
        yield (trial := case.play(copy_of(plan)))


def _rivals(case: Case, played: Played, task: int, moment: int) -> Array:
    """For each job, whether it is under way at the moment and could keep the task's people."""
    shop, times = case.shop, played.state.times
    skill = shop.ways["skill"][shop.jobs["ways_from"][task]]
    if skill == NONE:
        return np.zeros(len(times), np.bool_)
    shared = np.flatnonzero((shop.skills & shop.skills[skill]).any(axis=1))
    ways = shop.ways[played.plan.slots["way"]]
    rivals = np.isin(ways["skill"], shared) | np.isin(ways["setup_skill"], shared)
    rivals &= (times["start"] <= moment) & (times["finish"] > moment) & (shop.jobs["kind"] != TASK)
    rivals[list(case.model.leading)] = False
    return rivals


@kernel
def _swap_with_previous(shop: Shop, plan: Plan, job: int) -> None:
    way, after = plan.slots[job].way, plan.slots[plan.slots[job].previous].previous
    remove(plan, job)
    insert(shop, plan, job, way, after)
