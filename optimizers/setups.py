"""Setups that come shortly before their runs, and not days ahead.

The engine sets a machine up as soon as it is free. From then on the machine is held (rule 2), so a
rush order or a rerouted lot could not use it while it waits.
"""

import numpy as np

from optimizers.bounds import on_duty
from optimizers.case import Case, Played
from optimizers.search import Stop
from twin.clock import HOUR, MINUTE
from twin.engine.plan import copy_of
from twin.engine.shop import NONE
from twin.engine.timeline import ON_SHIFT

# The working time left between a setup and its run, so that a busy setter does not hold the run up.
# A setup that would take someone from other work at the first of these is tried at the next.
_MARGINS = np.array([8, 6, 10, 4, 12, 16]) * HOUR
# Jobs played for each second of the search, up to so many seconds: about a fiftieth of its time.
_JOBS_A_SECOND, _MOST_SECONDS = 100_000, 10


def with_timely_setups(case: Case, played: Played, stop: Stop) -> Played:
    """The plan with its early setups put off, the earliest first, wherever that moves no run."""
    times = played.state.times
    idle = np.where(times["setup_end"] > 0, times["run_start"] - times["setup_end"], 0)
    idle[case.shop.jobs["begun"] == 1] = 0
    early = np.argsort(-idle, kind="stable")[: np.count_nonzero(idle > _MARGINS[0])]
    starts = {job: later for job in early.tolist() if (later := _later_starts(case, played, job))}
    plays = _JOBS_A_SECOND * min(stop.seconds or _MOST_SECONDS, _MOST_SECONDS) // max(1, len(times))
    for attempt in range(len(_MARGINS)):
        groups = [[job for job, later in starts.items() if attempt < len(later)]]
        while groups and groups[-1] and (plays := plays - 1) >= 0:
            group, plan = groups.pop(), copy_of(played.plan)
            plan.slots["setup_from"][group] = [starts[job][attempt] for job in group]
            trial = case.play(plan)
            if all((trial.state.times[end] == times[end]).all() for end in ("run_start", "finish")):
                played = trial
                starts |= {job: [] for job in group}
            elif half := len(group) // 2:
                groups += group[half:], group[:half]
    return played


def _later_starts(case: Case, played: Played, job: int) -> list[int]:
    """When a job's setup would start with each margin that is less than it has."""
    shop, times = case.shop, played.state.times[job]
    way = shop.ways[played.plan.slots["way"][job]]
    is_open = shop.timeline.access[:, way["machine"]] == ON_SHIFT
    if way["setup_skill"] != NONE:
        is_open &= on_duty(shop, way["setup_skill"]) > 0
    edges = np.append(0, shop.timeline.ends)
    worked = np.append(0, np.cumsum(np.diff(edges) * is_open))
    moments = [times["start"], times["setup_end"], times["run_start"]]
    start, end, run = np.interp(moments, edges, worked)
    if run - end <= _MARGINS[0]:
        return []
    later = np.interp(start + run - end - _MARGINS[run - end > _MARGINS], worked, edges)
    return [int(moment) // MINUTE * MINUTE for moment in later]
