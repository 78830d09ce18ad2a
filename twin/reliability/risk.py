"""What a machine's Weibull life says of its next failure, given the age that it has reached.

Every result is in running hours from now, since a machine ages only while it runs.
"""

import math

from scipy.integrate import quad

from twin.clock import HOUR
from twin.plant import Reliability
from twin.wear import weibull_scale

# Paprocka et al. (2021) bound the period of increased risk by these quantiles of the life.
RISK_BEGINS, RISK_ENDS = 0.3, 0.7


def chance_of_failure(machine: Reliability, until: float, since: float = 0.0) -> float:
    """The chance that the next failure comes between two running hours from now."""
    return _survival(machine, since) - _survival(machine, until)


def life_left(machine: Reliability, chance: float) -> float:
    """The running hours by which the machine will have failed with that chance."""
    spent, more = _hazard(machine, machine.age_hours), -math.log1p(-chance)
    if spent > more:  # far past its mean life, the plain difference would cancel to nothing
        return machine.age_hours * math.expm1(math.log1p(more / spent) / machine.shape)
    return _scale(machine) * math.pow(spent + more, 1 / machine.shape) - machine.age_hours


def predicted_failure(machine: Reliability) -> float:
    """The mean running hours to the next failure."""
    hours, _ = quad(lambda chance: life_left(machine, chance), 0, 1, epsrel=1e-6, limit=200)
    return float(hours)


def risk_period(machine: Reliability) -> tuple[float, float]:
    """The period of increased risk: from a 30% to a 70% chance of failure, and then a repair."""
    return life_left(machine, RISK_BEGINS), life_left(machine, RISK_ENDS) + machine.mttr_min / 60


def _scale(machine: Reliability) -> float:
    return weibull_scale(machine) / HOUR


def _hazard(machine: Reliability, age: float) -> float:
    """The cumulative hazard at an age, capped where a float would overflow."""
    if age <= 0:
        return 0.0
    return math.exp(min(machine.shape * math.log(age / _scale(machine)), 700))


def _survival(machine: Reliability, hours: float) -> float:
    age = machine.age_hours
    return math.exp(_hazard(machine, age) - _hazard(machine, age + hours))
