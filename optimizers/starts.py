"""The first plan of a search, and the starts of its last."""

import numpy as np

from optimizers.case import Case, Played
from optimizers.maintenance import on_time
from twin.engine.plan import copy_of

_PARTS = 48
_NEGLIGIBLE = 1e-3


def first_plan(case: Case) -> Played:
    """The best of the user's schedule and of two dispatch rules; in replanning, the last plan."""
    plans = [] if case.start is None else [case.start]
    if not case.change:
        plans += [case.dispatched("edd"), case.dispatched("critical-ratio")]
    return min((on_time(case, plan) for plan in plans), key=lambda played: played.value)


def retimed(case: Case, played: Played) -> Played:
    """Wherever it does no harm, work starts as soon as it can or, in replanning, when it was to."""
    wanted = case.change.last.slots if case.change else np.zeros_like(played.plan.slots)
    worst = played.value + (_NEGLIGIBLE if case.change else 0)
    for jobs in [played.order, *np.array_split(played.order, _PARTS)]:
        plan = copy_of(played.plan)
        slots = plan.slots
        if (slots["run_from"][jobs] != wanted["run_from"][jobs]).any():
            for field in ("setup_from", "run_from"):
                slots[field][jobs] = wanted[field][jobs]
            if (trial := case.play(plan)).value <= worst:
                played, worst = trial, min(worst, trial.value + _NEGLIGIBLE)
    return played
