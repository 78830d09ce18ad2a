"""A schedule: what is planned, or what happened, as flat stretches of work."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from twin.operations import Key

Kind = Literal["setup", "run", "maintenance", "service", "repair"]


class Stretch(NamedTuple):
    """Uninterrupted work on one machine by one crew."""

    kind: Kind
    machine: str
    start: int
    end: int
    order: str = ""
    lot: int = 0
    step: str = ""
    task: str = ""
    operators: tuple[str, ...] = ()

    @property
    def key(self) -> Key:
        return Key(self.order, self.lot, self.step)

    @property
    def is_production(self) -> bool:
        return self.kind in ("setup", "run")


@dataclass(frozen=True)
class Schedule:
    """Stretches in order of start.

    An `outline` is what a foreman types: a run for each operation, which gives its machine and
    start but no end. The twin follows it as it does any schedule, and so fills in the rest.
    """

    stretches: tuple[Stretch, ...]
    outline: bool = False

    @classmethod
    def of(cls, stretches: Iterable[Stretch], *, outline: bool = False) -> "Schedule":
        """Sort the stretches. Those that tie on one machine keep the order given."""
        return cls(tuple(sorted(stretches, key=lambda s: (s.start, s.machine, s.end))), outline)

    @property
    def finishes(self) -> dict[str, int]:
        """When each order's last run ends."""
        ends: dict[str, int] = {}
        for stretch in self.stretches:
            if stretch.kind == "run":
                ends[stretch.order] = max(stretch.end, ends.get(stretch.order, 0))
        return ends

    @property
    def makespan(self) -> int:
        return max(self.finishes.values(), default=0)
