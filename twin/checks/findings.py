"""What a check finds, and the words that all checks share."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from twin.clock import MINUTE
from twin.operations import Key
from twin.plant import Plant
from twin.problems import Problem

_NAMES_SHOWN = 5


@dataclass
class Findings:
    """A fault stops the work. A note is worth knowing, and stops nothing."""

    faults: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)


def some(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def when(plant: Plant, seconds: int) -> str:
    moment = plant.clock.moment(seconds)
    return f"{moment:%a %Y-%m-%d %H:%M}" + (f":{moment:%S}" if moment.second else "")


def minutes(seconds: int) -> str:
    return f"{round(seconds / MINUTE, 2):.10g} min"


def named(plant: Plant, key: Key) -> str:
    order = plant.orders.get(key.order)
    lot = f" lot {key.lot}" if key.lot > 1 or (key.lot and order and order.batch) else ""
    return f"order {key.order}{lot} step {key.step}"
