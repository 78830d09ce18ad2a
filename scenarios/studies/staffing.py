"""How many people the work needs: crews against wages and lateness.

The crews are the "options" of Burduk et al. (2022). Short searches walk from today's crew to
smaller and larger ones; the few that look best are then studied as any scenario is.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from scenarios.studies.crews import Crew, Crews, Team
from scenarios.studies.effects import Measure, Plans, paid_until
from scenarios.studies.scenario import Variant
from scenarios.studies.searching import USUAL, Bench, Effort, OnProgress, bench_for, searched
from scenarios.studies.study import Outcome, compared, heading
from twin.clock import MINUTE
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule
from twin.simulation import Forecast

_T = TypeVar("_T")

_TEAMS_TRIED, _MOST_STEPS = 3, 12
_STEPS_PAST_BEST = 2
_SCOUTING, _SCOUTING_RUNS = 1 / 6, 200  # a scouting search's share of a full one, and its futures
_SHORTLIST = 6


@dataclass(frozen=True)
class Option:
    """A crew, by the size of each team. Its outcome's effects are against today's crew."""

    sizes: Mapping[Team, int]
    outcome: Outcome
    wages: float

    @property
    def name(self) -> str:
        return self.outcome.name

    @property
    def people(self) -> int:
        return sum(self.sizes.values())

    @property
    def forecast(self) -> Forecast:
        return self.outcome.replanned.best

    @property
    def cost(self) -> float:
        return self.forecast.cost.mean

    @property
    def skills(self) -> dict[str, int]:
        """How many people have each skill. Someone with two counts under both."""
        skills = dict.fromkeys(skill for team in self.sizes for skill in team.skills)
        return {s: sum(n for team, n in self.sizes.items() if s in team.skills) for s in skills}

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "people": self.people,
            "skills": self.skills,
            "teams": [
                {"skills": team.skills, "shifts": team.shifts, "people": size}
                for team, size in self.sizes.items()
            ],
            "wages": self.wages,
            "cost": self.cost,
            "lateness": self.forecast.cost_parts["lateness"].mean,
            "late_orders": self.forecast.late_orders.mean,
            "makespan_min": self.forecast.makespan.mean / MINUTE,
            "difference": self.outcome.effect.to_json(),
        }


@dataclass(frozen=True, repr=False)
class Staffing:
    """`studied` has today's crew first. `scouted` is how many crews were looked at in all."""

    plant: Plant
    studied: tuple[Option, ...]
    scouted: int
    paid_until: int
    effort: Effort

    def __repr__(self) -> str:
        return f"<Staffing of {self.plant.name!r}: {self.recommended.name}>"

    @property
    def today(self) -> Option:
        return self.studied[0]

    @property
    def measure(self) -> Measure:
        """What a smaller crew is paid for in: cost or, where nothing costs anything, time."""
        return _measure(self.plant, [option.forecast for option in self.studied])

    @property
    def in_money(self) -> bool:
        """Whether wages and the measure can be added up."""
        return self.measure == "cost" and self.today.wages > 0

    @property
    def options(self) -> list[Option]:
        """The crews that no other beats on both counts, the lowest wages first."""
        return _unbeaten(self.studied, self.point)

    def point(self, option: Option) -> tuple[float, float]:
        """What the crew takes, which is people where they have no wages, and its measure."""
        spent = option.wages if self.today.wages else option.people
        return spent, getattr(option.forecast, self.measure).mean

    @property
    def recommended(self) -> Option:
        """The least wages and cost together, but today's crew unless another is clearly cheaper.

        Where they cannot be added up: the smallest crew that is not clearly worse than today's.
        """
        options = self.options
        if not self.in_money:
            return next((o for o in options if o.outcome.effect.verdict != "worse"), options[-1])
        clear = [option for option in options if option.outcome.effect.cost_and_wages.high < 0]
        if not clear and any(option is self.today for option in options):
            return self.today
        return min(clear or options, key=lambda option: option.wages + option.cost)

    def to_json(self) -> dict[str, Any]:
        best = self.recommended
        return heading(self.plant, self.effort) | {
            "measure": self.measure,
            "paid_until": self.plant.clock.moment(self.paid_until).isoformat(),
            "scouted": self.scouted,
            "today": self.today.to_json(),
            "recommended": best.to_json(),
            "options": [o.to_json() | {"recommended": o is best} for o in self.options],
        }


def staff(
    plant: Plant,
    *,
    schedule: Schedule | None = None,
    effort: Effort = USUAL,
    workers: int | None = None,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> Staffing:
    """Weigh smaller and larger crews. With no `schedule`, today's plan is made first."""
    if not plant.operators:
        advice = "add an operators table, and skills to the routings"
        raise InputError(Problem("the plant has no people, so there is no crew to size", advice))
    crews = Crews.of(plant)
    with bench_for(plant, effort, workers, executor, on_progress) as bench:
        today = bench.today(plant, schedule)
        scout = _Scout(bench, crews, today)
        scout.walk("smaller", crews.smaller)
        scout.walk("larger", crews.larger)
        shortlist = scout.shortlist()
        scenarios = [crews.scenario(crew) for crew in shortlist]
        first, *others = compared(bench, today, scenarios, [s.variant(plant) for s in scenarios])
    outcomes = [replace(first, scenario=crews.scenario(crews.today)), *others]
    options = (
        Option(dict(zip(crews.teams, crew, strict=True)), outcome, outcome.replanned.mean("wages"))
        for crew, outcome in zip([crews.today, *shortlist], outcomes, strict=True)
    )
    return Staffing(plant, tuple(options), len(scout.seen), paid_until(today), bench.effort)


class _Scout:
    """Looks at many crews, each with one short search and few futures."""

    def __init__(self, bench: Bench, crews: Crews, today: Forecast) -> None:
        self._bench, self._crews, self._until = bench, crews, paid_until(today)
        runs = min(bench.effort.runs, _SCOUTING_RUNS)
        self._effort = replace(bench.effort.scaled(_SCOUTING), runs=runs)
        self._has_wages = any(person.cost_per_hour for person in crews.plant.operators.values())
        self.seen: dict[Crew, Forecast] = {}
        self._look("Trying today's crew", {crews.today: Variant(crews.plant)}, today.schedule)

    def walk(self, way: str, steps: Callable[[Crew, Plant, Schedule], Iterator[Crew]]) -> None:
        """Take the best step each time, until the last few have not paid."""
        path = [self._crews.today]
        for number in range(1, _MOST_STEPS + 1):
            here = self.seen[path[-1]]
            crews = self._workable(steps(path[-1], here.plant, here.schedule))
            if not (choices := dict(islice(crews, _TEAMS_TRIED))):
                return
            self._look(f"Trying {way} crews, step {number}", choices, here.schedule)
            path.append(min(choices, key=self._total))
            if min(path, key=self._total) not in path[-_STEPS_PAST_BEST:]:
                return

    def shortlist(self) -> list[Crew]:
        """Of the unbeaten crews, the best and its neighbours, both ends, and some between."""
        crews = [c for c in _unbeaten(list(self.seen), self._point) if c != self._crews.today]
        if not crews:
            return []
        best, last = crews.index(min(crews, key=self._total)), len(crews) - 1
        chosen = {0, last, max(0, best - 1), best, min(last, best + 1)}
        while len(chosen) < min(_SHORTLIST, len(crews)):
            chosen.add(max(range(last), key=lambda n: min(abs(n - other) for other in chosen)))
        return [crews[place] for place in sorted(chosen)]

    def _workable(self, crews: Iterator[Crew]) -> Iterator[tuple[Crew, Variant]]:
        for crew in crews:
            with suppress(InputError):  # some work would have nobody to do it
                yield crew, self._crews.scenario(crew).variant(self._crews.plant)

    def _look(self, stage: str, crews: Mapping[Crew, Variant], start: Schedule) -> None:
        jobs = [partial(searched, variant, start, self._effort, 1) for variant in crews.values()]
        self.seen |= zip(crews, self._bench.run(stage, jobs), strict=True)

    def _point(self, crew: Crew) -> tuple[float, float]:
        forecast = self.seen[crew]
        spent = Plans(forecast, self._until).mean("wages") if self._has_wages else sum(crew)
        return spent, getattr(forecast, self._measure).mean

    @property
    def _measure(self) -> Measure:
        return _measure(self._crews.plant, list(self.seen.values()))

    def _total(self, crew: Crew) -> float:
        """Wages and cost; or, where those cannot be added up, each as a share of today's."""
        point = self._point(crew)
        if self._has_wages and self._measure == "cost":
            return sum(point)
        return sum(a / (b or 1) for a, b in zip(point, self._point(self._crews.today), strict=True))


def _measure(plant: Plant, forecasts: Sequence[Forecast]) -> Measure:
    return plant.objective if any(forecast.cost.mean for forecast in forecasts) else "makespan"


def _unbeaten(things: Sequence[_T], point: Callable[[_T], tuple[float, float]]) -> list[_T]:
    """Those that no other equals on one count and beats on the other, by their first count."""
    unbeaten: list[_T] = []
    for thing in sorted(things, key=point):
        if not unbeaten or round(point(thing)[1] - point(unbeaten[-1])[1], 6) < 0:
            unbeaten.append(thing)
    return unbeaten
