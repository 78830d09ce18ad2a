"""How a machine wears (rule 5), for both engines.

A machine fails when the hazard that it has piled up while running reaches its endurance, a draw
from the exponential distribution with mean 1. That gives a Weibull life from any age. A service
makes the machine new but keeps the endurance that is left, which is again exponential. So a
service can only put a failure off, and plans with different services still meet the same luck.
"""

import math

from twin.clock import HOUR, NEVER
from twin.jit import kernel
from twin.plant import Reliability

# What a planner expects of a stop on a machine that has no reliability row.
USUAL_REPAIR = 2 * HOUR


def weibull_scale(row: Reliability) -> float:
    """In seconds."""
    return row.mtbf_hours * HOUR / math.gamma(1 + 1 / row.shape)


@kernel
def failing_age(scale: float, shape: float, age: int, endurance: float) -> int:
    """The age, in whole seconds of running, at which a machine of a given age will fail."""
    life = scale * ((age / scale) ** shape + endurance) ** (1 / shape)
    return math.ceil(life) if life < NEVER else NEVER


@kernel
def failing_age_after_service(scale: float, shape: float, age: int, fails_at: int) -> int:
    if fails_at == NEVER:
        return NEVER
    endurance = max(0.0, (fails_at / scale) ** shape - (age / scale) ** shape)
    return failing_age(scale, shape, 0, endurance)
