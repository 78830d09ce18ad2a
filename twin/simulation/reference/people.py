"""Who gets people, and which people they get (rule 6)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from twin.plant import Plant
from twin.schedule import Stretch
from twin.simulation.reference.hours import Hours, ShopHours

Crew = tuple[str, ...]


class Urgency(IntEnum):
    REPAIR = 0
    BEGUN = 1
    NEW = 2


@dataclass(eq=False)
class Work:
    """A setup, run, task, service or repair: what it needs, and how much of it is left."""

    record: Stretch  # what its stretches are to say, but for their times and crew
    left: int
    hours: Hours  # when the machine allows it
    skill: str
    crew_size: int = 1
    planned: Sequence[Stretch] = ()
    urgency: Urgency = Urgency.NEW


class People:
    def __init__(self, plant: Plant, hours: ShopHours) -> None:
        self._on_duty = hours.on_duty
        self._busy: set[str] = set()
        # Fewest skills first. The sort is stable, so those that tie keep the table's order.
        self.with_skill: dict[str, list[str]] = defaultdict(list)
        for person in sorted(plant.operators.values(), key=lambda one: len(set(one.skills))):
            for skill in set(person.skills):
                self.with_skill[skill].append(person.name)

    def take(self, work: Work, now: int) -> Crew | None:
        """A full crew for the work, or None where too few are free."""
        if not work.skill:
            return ()
        free = [
            name
            for name in self.with_skill[work.skill]
            if name not in self._busy and self._on_duty[name].include(now)
        ]
        if len(free) < work.crew_size:
            return None
        named_now = [name for s in work.planned if s.start <= now < s.end for name in s.operators]
        named = [name for stretch in work.planned for name in stretch.operators]
        preferred = dict.fromkeys(name for name in (*named_now, *named, *free) if name in free)
        crew = tuple(preferred)[: work.crew_size]
        self._busy.update(crew)
        return crew

    def let_go(self, crew: Crew) -> None:
        self._busy.difference_update(crew)

    def leaving(self, crew: Crew, now: int) -> list[int]:
        """When each of a crew goes off duty."""
        return [self._on_duty[name].end_after(now) for name in crew]
