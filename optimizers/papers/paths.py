"""Drawing jobs from the critical paths: those of late work, or else that of the makespan."""

from optimizers.causes import cause
from optimizers.goal import Goal
from optimizers.papers.walk import Spot
from twin.engine.chance import below
from twin.engine.shop import NONE, Shop, lateness_cost
from twin.jit import Array, inline, kernel


@inline
def any_job(spot: Spot, rng: Array) -> int:
    order, fixed = spot.lineup.order, spot.lineup.fixed
    return int(order[fixed + below(rng, len(order) - fixed)])


@kernel
def draw_critical_jobs(shop: Shop, goal: Goal, spot: Spot, rng: Array, moves: Array) -> None:
    """Give each move a job from a path, both drawn evenly."""
    ends = 0
    for job in spot.lineup.order:
        if _ends_a_path(shop, goal, spot, job):
            ends += 1
            for move in moves:  # reservoir sampling, which needs no list of the ends
                if below(rng, ends) == 0:
                    move.job = job
    for move in moves:
        job = move.job if ends else any_job(spot, rng)
        for length in range(1, len(spot.lineup.order) + 1):
            if below(rng, length) == 0:
                move.job = job
            job, _ = cause(shop, spot.plan, spot.state, job)
            if job == NONE:
                break


@inline
def _ends_a_path(shop: Shop, goal: Goal, spot: Spot, job: int) -> bool:
    finish, order, totals = spot.state.times[job].finish, shop.jobs[job].order, spot.state.totals[0]
    if finish > shop.jobs[job].latest:
        return True
    if order == NONE or finish != spot.state.orders[order].finish:
        return False
    if goal.per_second > goal.per_cost or not totals.lateness:
        return bool(finish == totals.makespan)
    return lateness_cost(shop.orders[order], finish) > 0
