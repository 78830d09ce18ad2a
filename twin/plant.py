"""The plant: plain, immutable data that knows no file and no solver.

Moments are whole seconds from the plan's start and lengths are whole seconds, unless a name says
otherwise. Blanks are already filled in: the readers in `twin.files` apply the tables' defaults.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from twin.clock import DAY, Clock

Span = tuple[int, int]
Objective = Literal["cost", "makespan"]
SensorKind = Literal[
    "vibration", "temperature", "current", "sound", "other",  # the machine's condition
    "pieces", "rejects", "reject_rate",  # its output: two running totals, and a share
    "co2", "dust", "humidity",  # the air around it
]  # fmt: skip


@dataclass(frozen=True)
class Shift:
    """One row of a shift. Times count from the midnight before it begins, so may pass 24 hours."""

    name: str
    weekdays: frozenset[int]  # Monday is 0
    start: int
    end: int
    breaks: tuple[Span, ...] = ()
    first_day: date | None = None  # on which it may begin; none: it always has
    last_day: date | None = None  # none: it goes on

    def begins_on(self, day: date) -> bool:
        is_in_force = (self.first_day or day) <= day <= (self.last_day or day)
        return is_in_force and day.weekday() in self.weekdays


@dataclass(frozen=True)
class Machine:
    name: str
    shifts: tuple[str, ...] = ()  # none: always
    tooled_for: str = ""
    setup_cost: float = 0.0


@dataclass(frozen=True)
class Operator:
    name: str
    skills: tuple[str, ...]
    shifts: tuple[str, ...] = ()  # none: always
    cost_per_hour: float = 0.0


@dataclass(frozen=True)
class Way:
    """One way of doing a step: a machine, and a crew of `crew` people who have `skill`."""

    machine: str
    piece_min: float
    tooling: str
    setup: int = 0
    skill: str = ""  # blank: the run is unattended, and the crew is 0
    crew: int = 0
    setup_skill: str = ""  # blank: the setup takes nobody


@dataclass(frozen=True)
class Step:
    name: str
    ways: tuple[Way, ...]
    after: tuple[str, ...] = ()
    wait: int = 0
    variation: float = 0.0
    wait_variation: float = 0.0


@dataclass(frozen=True)
class Changeover:
    seconds: int
    cost: float | None = None  # none: the machine's setup_cost


@dataclass(frozen=True)
class Order:
    name: str
    product: str
    quantity: int
    release: int = 0
    due: int | None = None
    value: float = 0.0
    late_cost: float = 0.0
    late_cost_per_day: float = 1.0
    batch: int | None = None
    after: tuple[str, ...] = ()

    @property
    def lots(self) -> tuple[int, ...]:
        """The pieces in each lot."""
        size = self.batch or self.quantity
        return tuple(min(size, self.quantity - first) for first in range(0, self.quantity, size))

    def lateness_cost(self, finish: int) -> float:
        if self.due is None or finish <= self.due:
            return 0.0
        return self.late_cost + self.late_cost_per_day * (finish - self.due) / DAY


@dataclass(frozen=True)
class Progress:
    """The first `done` pieces of the order, or of its `lot`, have passed the step."""

    order: str
    step: str
    done: int
    lot: int | None = None
    finished: int | None = None
    machine: str = ""  # with a lot: work begun there
    setup_left: int = 0
    run_left: int | None = None


@dataclass(frozen=True)
class Outage:
    resource: str
    start: int
    end: int
    reason: str = ""


@dataclass(frozen=True)
class Task:
    """Maintenance that must lie between `earliest` and `latest`, its safe period."""

    name: str
    machine: str
    seconds: int
    earliest: int = 0
    latest: int | None = None
    skill: str = ""


@dataclass(frozen=True)
class Reliability:
    machine: str
    mtbf_hours: float
    mttr_min: float
    shape: float = 1.0
    age_hours: float = 0.0
    repair_variation: float = 0.5
    repair_cost: float = 0.0
    service: int | None = None  # none: the machine cannot be serviced
    service_cost: float = 0.0
    skill: str = ""


@dataclass(frozen=True)
class Sensor:
    """One channel of readings about a machine: where it comes from and what it means.

    It comes from the MQTT `topic` if there is one, else from a board of ours. In a recording it is
    the `column`. Thresholds and limits apply to the value after `scale` and `offset`.
    """

    machine: str
    channel: str
    kind: SensorKind = "other"
    unit: str = ""
    board: str = ""  # blank: the board is named as the machine
    topic: str = ""
    path: str = ""  # dotted keys into a JSON payload; blank: a bare number
    column: str = ""  # blank: the column is named as the channel
    scale: float = 1.0
    offset: float = 0.0
    running_above: float | None = None  # none: the channel says nothing of the machine's state
    idle_above: float | None = None  # below it the machine is stopped; none: it is only ever idle
    low: float | None = None  # with neither `low` nor `warn`, the healthy level is learned
    warn: float | None = None  # an alert above it
    limit: float | None = None  # the level at which the safe period ends
    task: str = ""  # blank: an inspection. Sensors of a machine that name one task share it
    task_seconds: int = 3600
    skill: str = ""
    closes: int | None = None  # seconds for which bad air closes the machine; none: never


@dataclass(frozen=True)
class Plant:
    """A shop and its work. Mappings are keyed by name and keep their table's order."""

    name: str
    clock: Clock
    machines: Mapping[str, Machine]
    routes: Mapping[str, tuple[Step, ...]]  # by product
    orders: Mapping[str, Order]
    objective: Objective = "cost"
    currency: str = ""
    holidays: frozenset[date] = frozenset()
    shifts: tuple[Shift, ...] = ()
    operators: Mapping[str, Operator] = field(default_factory=dict)
    changeovers: Mapping[tuple[str, str, str], Changeover] = field(default_factory=dict)
    progress: tuple[Progress, ...] = ()
    outages: tuple[Outage, ...] = ()
    tasks: Mapping[str, Task] = field(default_factory=dict)
    reliability: Mapping[str, Reliability] = field(default_factory=dict)
    sensors: tuple[Sensor, ...] = ()

    def retooling(self, tooled_for: str, way: Way) -> tuple[int, float]:
        """The seconds and the cost of getting a machine from one tooling to a way's."""
        if tooled_for == way.tooling:
            return 0, 0.0
        change = self.changeovers.get((way.machine, tooled_for, way.tooling), Changeover(way.setup))
        cost = self.machines[way.machine].setup_cost if change.cost is None else change.cost
        return change.seconds, cost if change.seconds else 0.0

    @property
    def has_risks(self) -> bool:
        """Whether any future can differ from the plan."""
        varies = any(step.variation for step in self._ordered_steps())
        return varies or self.waits_vary or bool(self.reliability)

    @property
    def waits_vary(self) -> bool:
        return any(step.wait and step.wait_variation for step in self._ordered_steps())

    def _ordered_steps(self) -> Iterator[Step]:
        return (step for order in self.orders.values() for step in self.routes[order.product])
