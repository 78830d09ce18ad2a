"""What a shadow knows, as plain data. Every time here is Unix time in seconds.

These are stored as JSON under their fields' names, so a field may be added, with a default, but
never renamed or removed.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from twin.now import plan_at, shifted
from twin.plant import Plant
from twin.schedule import Schedule
from twin.sensors.findings import State

AdviceStatus = Literal["open", "accepted", "dismissed", "superseded"]


class Mark(NamedTuple):
    """What a machine's sensors showed: a new state, or else pieces made since its last count."""

    time: float
    machine: str
    state: State | None = None
    pieces: int = 0  # rejects included
    rejects: int = 0


class Note(NamedTuple):
    """A line of news: of a link, a board, an alert, an order, a booking, advice or the store."""

    time: float
    kind: str
    subject: str
    text: str


@dataclass(frozen=True)
class Plan:
    """A schedule whose moments count from `epoch`, and which is the active one from `since`."""

    schedule: Schedule
    epoch: int
    since: int
    origin: str

    def on(self, plant: Plant) -> Schedule:
        return shifted(self.schedule, self.epoch - plant.clock.epoch)

    def rest(self, plant: Plant, happened: Schedule, at: int) -> Schedule:
        """To be followed from `at`. Services that began before it was made are none of its own."""
        made = self.epoch - plant.clock.epoch
        before = {s.task for s in happened.stretches if s.kind == "service" and s.start < made}
        since_made = Schedule(tuple(s for s in happened.stretches if s.task not in before))
        return plan_at(self.on(plant), since_made, at)


@dataclass(frozen=True)
class Sighting:
    """The latest that was heard of a machine."""

    state: State
    since: float | None
    heard: float
    silent_from: float
    readings: dict[str, float]


@dataclass(frozen=True)
class Pulse:
    """Where the service stood when it last wrote. `written` is by the computer's clock."""

    now: float | None = None  # the plant's time; none: nothing has been heard yet
    written: float = 0.0
    missing: int = 0
    machines: dict[str, Sighting] = field(default_factory=dict)
    live: bool = False  # its sources are, so the plant's time goes on with the computer's
    running: bool = False

    def now_at(self, wall: float) -> float | None:
        return self.now and self.now + (max(0, wall - self.written) if self.live else 0)


@dataclass(frozen=True)
class OrderOutlook:
    """It is finished between `p10` and `p90` in eight futures of ten."""

    order: str
    due: int | None
    planned: int | None  # its finish in the active plan, if it is in there
    on_time: float
    p10: int
    p50: int
    p90: int
    in_danger: bool
    why: str


@dataclass(frozen=True)
class MachineOutlook:
    """The work in hand, and the shares that make up OEE since the plant's start."""

    machine: str
    work: str
    made: int | None
    pieces: int | None
    assumed: bool  # nothing is heard of the machine, so it is taken to follow the plan
    down_since: int | None
    back_at: int | None
    availability: float | None
    performance: float | None
    quality: float | None
    oee: float | None


@dataclass(frozen=True)
class Score:
    """Earlier forecasts of orders that have finished since, against when they did."""

    forecasts: int = 0
    orders: int = 0
    covered: float | None = None  # the share of the 80% intervals that held
    error: float | None = None  # the mean distance from p50, in seconds
    plan_error: float | None = None  # and from the plan's date


@dataclass(frozen=True)
class Correction:
    """A value of the plant's tables that what happened speaks against."""

    table: str
    row: str
    column: str
    value: float
    proposed: float
    evidence: str


@dataclass(frozen=True)
class Outlook:
    """A forecast from one moment on, if the active plan is followed."""

    time: int
    runs: int
    cost: float  # the mean of what is still to come
    finish: int  # of all the work, in half of the futures
    drift: int  # seconds by which the open orders are expected behind the plan, on average
    orders: tuple[OrderOutlook, ...]
    machines: tuple[MachineOutlook, ...]
    concerns: tuple[str, ...]  # reasons for a new plan; each is worded alike while it lasts
    score: Score
    corrections: tuple[Correction, ...]

    @property
    def in_danger(self) -> list[OrderOutlook]:
        """The least likely to be on time comes first."""
        return sorted((o for o in self.orders if o.in_danger), key=lambda order: order.on_time)


@dataclass(frozen=True)
class Change:
    """Work that advice moves. With no `old_machine`, the active plan does not have it."""

    work: str
    old_machine: str
    new_machine: str
    old_start: int | None
    new_start: int


@dataclass(frozen=True)
class Advice:
    """A plan that counts from `time`. Gains are over the active plan, on common futures."""

    time: int
    reason: str
    schedule: Schedule
    changes: tuple[Change, ...]
    tasks: tuple[str, ...]  # called for by alerts, and missing from the active plan or late in it
    measure: Literal["cost", "makespan"]
    gain: float  # in money or seconds
    gain_low: float  # the 95% interval
    gain_high: float
    fewer_late: float  # orders, on average
    number: int = 0
    status: AdviceStatus = "open"
