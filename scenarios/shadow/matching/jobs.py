"""The plan's work, and what has become of it. Moments are on the plant's clock."""

from dataclasses import dataclass, field
from typing import Literal

from twin.operations import Operation
from twin.plant import Span, Way
from twin.schedule import Kind, Stretch


@dataclass(eq=False)
class Lot:
    """A lot at one step of its route."""

    operation: Operation
    way: Way
    after: list["Lot"] = field(default_factory=list)
    crew: tuple[str, ...] = ()  # as planned, since no sensor sees people
    setup_from: int = 0
    run_from: int = 0
    setups: list[Span] = field(default_factory=list)
    runs: list[Stretch] = field(default_factory=list)
    ran: int = 0
    made: int = 0
    counted: tuple[int, int] = (0, 0)  # the pieces, and the seconds run, at the last count
    finished: int | None = None
    assumed: bool = False  # some of its running was neither seen nor booked
    awaits_booking: bool = False  # its start is booked for later, so it is not guessed
    booked_on: str = ""  # the machine of a booked start
    booked: bool = False  # it was begun by a booking
    open_until: int = 0  # a booking says that it was not finished before then

    @property
    def planned(self) -> int:
        return self.operation.run_seconds(self.way)

    @property
    def has_begun(self) -> bool:
        return bool(self.runs or self.made) or self.finished is not None

    def way_on(self, machine: str, crew: int | None = None) -> Way | None:
        ways = (way for way in self.operation.step.ways if way.machine == machine)
        size = self.way.crew if crew is None else crew
        return min(ways, key=lambda way: way.crew != size, default=None)

    def run(self, start: int, end: int) -> None:
        self.ran += end - start
        if self.runs and (self.runs[-1].machine, self.runs[-1].end) == (self.way.machine, start):
            self.runs[-1] = self.runs[-1]._replace(end=end)
        else:
            self.runs.append(self.stretch("run", start, end))

    def stretch(self, kind: Kind, start: int, end: int) -> Stretch:
        crew = self.crew if kind == "run" else ()
        return Stretch(kind, self.way.machine, start, end, *self.operation.key, operators=crew)

    def finish(self, moment: int) -> None:
        """Its earlier steps are over too, if nothing was ever seen of them."""
        self.finished = moment
        for earlier in self.after:
            if earlier.finished is None and (earlier.assumed or not earlier.has_begun):
                earlier.assumed = True
                earlier.finish(moment)


@dataclass(eq=False)
class Upkeep:
    """A maintenance task or a service."""

    kind: Literal["maintenance", "service"]
    name: str  # a service has none until it begins
    machine: str
    seconds: int
    skill: str
    start_from: int = 0
    spans: list[Span] = field(default_factory=list)
    finished: int | None = None
    booked: bool = False  # its finish is, so it is not guessed


Job = Lot | Upkeep


@dataclass(eq=False)
class Stop:
    """A machine's standstill in working time."""

    machine: str
    start: int
    end: int
    lot: Lot | None = None  # the one in hand
    over: bool = False
    suspect: bool = False  # it cut a run short
    breakdown: bool = False
    reason: str = ""
    until: int | None = None  # as booked
    booked: bool = False
