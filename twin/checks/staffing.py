"""Whether people with a skill are ever on duty with a machine, and if not, why not."""

from typing import NamedTuple

from twin.calendars import Calendars, common, total
from twin.checks.findings import some
from twin.clock import DAY
from twin.plant import Plant
from twin.problems import did_you_mean

_DAYS = 14  # two weeks, so that a change of the clocks cannot hide an overlap


class Lack(NamedTuple):
    cause: str
    advice: str


class Staffing:
    """A plant's ordinary week. Holidays and outages end, so they make nothing impossible."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._week = Calendars.ordinary(plant, _DAYS * DAY)
        self._shares: dict[tuple[tuple[str, ...], str, int], float] = {}

    def share(self, skill: str, crew: int = 1, machine: str = "") -> float:
        """The part of all time in which the crew is on duty, with the machine if one is named."""
        shifts = self._plant.machines[machine].shifts if machine else ()
        if (shifts, skill, crew) not in self._shares:
            together = common(self._week.rostered(shifts), self._week.staffed(skill, crew))
            self._shares[shifts, skill, crew] = total(together) / self._week.until
        return self._shares[shifts, skill, crew]

    def too_few(self, skill: str, crew: int) -> Lack | None:
        """Why the plant has no such crew at all, if it has none."""
        people = self._plant.operators.values()
        able = [person.name for person in people if skill in person.skills]
        if not skill or len(able) >= crew:
            return None
        if not able:
            skills = (known for person in people for known in person.skills)
            advice = did_you_mean(skill, skills, "give it to someone in operators")
            return Lack(f"nobody has the skill {skill}", advice)
        cause = f"it takes {crew} people with the skill {skill}, and there is only {some(able)}"
        return Lack(cause, "give more people the skill, or make the crew smaller")

    def lack(self, skill: str, crew: int = 1, machine: str = "") -> Lack | None:
        """Why such work can never advance, if it cannot."""
        if self.share(skill, crew, machine):
            return None
        if machine and not self.share("", 0, machine):
            shifts = _shifts(self._plant.machines[machine].shifts)
            cause = f"{machine} works {shifts}, which is all breaks or comes to an end"
            return Lack(cause, "shorten the breaks, or add a shift with no last_day")
        if lack := self.too_few(skill, crew):
            return lack
        people = self._plant.operators.values()
        able = some([f"{p.name} works {_shifts(p.shifts)}" for p in people if skill in p.skills])
        who = f"{crew} people with the skill {skill} are never on duty together"
        if crew == 1:
            who = f"nobody with the skill {skill} is ever on duty"
        if machine:
            who += f" while {machine} works ({_shifts(self._plant.machines[machine].shifts)})"
        return Lack(f"{who}: {able}", "change a shift, or give the skill to someone else")


def _shifts(names: tuple[str, ...]) -> str:
    return f"shift {'|'.join(names)}" if names else "always"
