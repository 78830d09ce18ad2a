"""Where maintenance goes, for every solver: early, late or wherever it costs least.

A policy (Alemão et al.) narrows each task's safe period to the turn that the policy gives it. The
solver then plans production around those turns, as it would around any tight period.
"""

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
    """The plan with each overdue task moved up its machine's queue, as far as that helps."""
    played = case.play(plan)
    jobs = case.shop.jobs
    tasks = np.flatnonzero(jobs["kind"] == TASK)
    for task in tasks[np.argsort(jobs["latest"][tasks], kind="stable")].tolist():
        while played.state.times["finish"][task] > jobs["latest"][task]:
            moved = _moved_up(case, played, task)
            if moved is None:
                break
            played = moved
    return played


def _moved_up(case: Case, played: Played, task: int) -> Played | None:
    """The task at the nearest earlier turn where it ends sooner, with first call on people."""
    plan, times = copy_of(played.plan), played.state.times
    plan.slots["priority"][task] = -1
    while True:
        trial = case.play(plan)
        if trial.state.times["finish"][task] < times["finish"][task]:
            return trial
        ahead = int(plan.slots["previous"][task])
        if ahead == NONE or ahead in case.model.leading:
            return None
        if times["finish"][ahead] <= case.shop.jobs["release"][task]:
            return None
        _swap_with_previous(case.shop, plan, task)


@kernel
def _swap_with_previous(shop: Shop, plan: Plan, job: int) -> None:
    way, after = plan.slots[job].way, plan.slots[plan.slots[job].previous].previous
    remove(plan, job)
    insert(shop, plan, job, way, after)
