"""Crews of other sizes: the plant's people in teams, and the scenario that resizes them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from scenarios.studies.builders import hiring
from scenarios.studies.scenario import Scenario
from twin.calendars import Calendars, total
from twin.plant import Plant
from twin.schedule import Schedule

Crew = tuple[int, ...]  # the size of each team

_CUT, _HIRE = 1 / 3, 1 / 8  # of a team's idle people; of all its people


class Team(NamedTuple):
    """People who have the same skills and work the same shifts."""

    skills: tuple[str, ...]
    shifts: tuple[str, ...]
    people: tuple[str, ...]

    @property
    def name(self) -> str:
        return " + ".join(self.skills) + (f" ({', '.join(self.shifts)})" if self.shifts else "")


@dataclass(frozen=True)
class Crews:
    plant: Plant
    teams: tuple[Team, ...]

    @classmethod
    def of(cls, plant: Plant) -> "Crews":
        teams: dict[tuple[frozenset[str], frozenset[str]], Team] = {}
        for person in plant.operators.values():
            key = frozenset(person.skills), frozenset(person.shifts)
            team = teams.get(key, Team(person.skills, person.shifts, ()))
            teams[key] = team._replace(people=(*team.people, person.name))
        return cls(plant, tuple(teams.values()))

    @property
    def today(self) -> Crew:
        return tuple(len(team.people) for team in self.teams)

    def scenario(self, crew: Crew) -> Scenario:
        """A smaller team loses those who are last in the table; a larger one pays its mean wage."""
        parts, names = [], []
        for team, size in zip(self.teams, crew, strict=True):
            if more := size - len(team.people):
                names.append(f"{abs(more)} {'more' if more > 0 else 'fewer'} {team.name}")
            if more > 0:
                wages = [self.plant.operators[name].cost_per_hour for name in team.people]
                wage = round(sum(wages) / len(wages), 2)
                parts.append(hiring(self.plant, team.skills, team.shifts, more, wage))
            elif more < 0:
                rows = [{"operator": name, "remove": True} for name in team.people[size:]]
                parts.append(Scenario("", {"operators": rows}))
        return Scenario.combined(", ".join(names) or "Today's crew", parts)

    def smaller(self, crew: Crew, plant: Plant, schedule: Schedule) -> Iterator[Crew]:
        """A cut in each team, the idlest in the schedule first."""
        busy = self._busy(plant, schedule)
        for team in sorted(filter(crew.__getitem__, busy), key=lambda t: busy[t] / crew[t]):
            yield _resized(crew, team, -max(1, round(_CUT * (crew[team] - busy[team]))))

    def larger(self, crew: Crew, plant: Plant, schedule: Schedule) -> Iterator[Crew]:
        """A hire in each team, the busiest first."""
        busy = self._busy(plant, schedule)
        for team in sorted(filter(crew.__getitem__, busy), key=lambda t: -busy[t] / crew[t]):
            yield _resized(crew, team, max(1, round(_HIRE * crew[team])))

    def _busy(self, plant: Plant, schedule: Schedule) -> dict[int, float]:
        """How many people of each team are at work, on average over its shifts."""
        worked: Counter[tuple[frozenset[str], frozenset[str]]] = Counter()
        for stretch in schedule.stretches:
            for person in filter(None, map(plant.operators.get, stretch.operators)):
                team = frozenset(person.skills), frozenset(person.shifts)
                worked[team] += stretch.end - stretch.start
        calendars = Calendars(plant, schedule.makespan)
        return {
            place: worked[frozenset(skills), frozenset(shifts)]
            / max(1, total(calendars.rostered(shifts)))
            for place, (skills, shifts, _) in enumerate(self.teams)
        }


def _resized(crew: Crew, team: int, more: int) -> Crew:
    return tuple(size + more * (place == team) for place, size in enumerate(crew))
