"""Scenarios against the plant as it is: with today's plan kept, and replanned."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from scenarios.studies.effects import Effect, Plans
from scenarios.studies.keeping import on_paper
from scenarios.studies.replanning import replanned
from scenarios.studies.scenario import Scenario, Variant
from scenarios.studies.searching import USUAL, Bench, Effort, OnProgress, bench_for
from twin.clock import MINUTE
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule
from twin.simulation import Forecast

FORMAT = 1
UNCHANGED = "The plant as it is"


@dataclass(frozen=True, repr=False)
class Outcome:
    """A scenario's plans. Each effect is against the unchanged plant, treated in the same way.

    Where `is_unused`, the scenario only adds capacity, and the best plan leaves that unused.
    """

    scenario: Scenario
    kept: Plans
    replanned: Plans
    kept_effect: Effect
    effect: Effect
    is_unused: bool = False

    def __repr__(self) -> str:
        return f"<Outcome of {self.name!r}: {self.effect.verdict} when replanned>"

    @property
    def name(self) -> str:
        return self.scenario.name

    @property
    def plant(self) -> Plant:
        return self.replanned.best.plant

    @property
    def schedule(self) -> Schedule:
        """The plan to follow if the scenario comes true."""
        return on_paper(self.plant, self.replanned.best.schedule)

    def to_json(self) -> dict[str, Any]:
        kept, replanned = self.kept.best, self.replanned.best
        return {
            "name": self.name,
            "cost": replanned.cost.to_json(),
            "kept_cost": kept.cost.to_json(),
            "makespan_min": replanned.makespan.to_json(MINUTE),
            "kept_makespan_min": kept.makespan.to_json(MINUTE),
            "late_orders": replanned.late_orders.to_json(),
            "kept_late_orders": kept.late_orders.to_json(),
            "wages": self.replanned.mean("wages"),
            "search_costs": [search.cost.mean for search in self.replanned.searches],
            "left_unused": self.is_unused,
            "difference": self.effect.to_json(),
            "kept_difference": self.kept_effect.to_json(),
            "orders": [
                {"order": name, "on_time": one.on_time, "kept_on_time": kept.orders[name].on_time}
                for name, one in replanned.orders.items()
            ],
        }


@dataclass(frozen=True, repr=False)
class Study:
    """`outcomes` has the unchanged plant first, and then the scenarios as they were given."""

    plant: Plant
    outcomes: tuple[Outcome, ...]
    effort: Effort

    def __repr__(self) -> str:
        return f"<Study of {self.plant.name!r}: {len(self.outcomes) - 1} scenarios>"

    def to_json(self) -> dict[str, Any]:
        scenarios = [outcome.to_json() for outcome in self.outcomes]
        return heading(self.plant, self.effort) | {"scenarios": scenarios}


def heading(plant: Plant, effort: Effort) -> dict[str, Any]:
    """What the JSON of every study begins with."""
    return {
        "format": FORMAT,
        "plant": plant.name,
        "currency": plant.currency,
        "runs": effort.runs,
        "seed": effort.seed,
        "react": effort.react,
        "searches": effort.searches,
        "iterations": effort.stop.iterations,
    }


def whatif(
    plant: Plant,
    scenarios: Iterable[Scenario],
    *,
    schedule: Schedule | None = None,
    effort: Effort = USUAL,
    workers: int | None = None,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> Study:
    """Compare each scenario with the plant. With no `schedule`, today's plan is made first."""
    scenarios = list(scenarios)
    variants = _variants(plant, scenarios)
    with bench_for(plant, effort, workers, executor, on_progress) as bench:
        today = bench.today(plant, schedule)
        return Study(plant, compared(bench, today, scenarios, variants), bench.effort)


def _variants(plant: Plant, scenarios: Sequence[Scenario]) -> list[Variant]:
    """Every scenario's faults are told at once, and before any search."""
    variants = []
    problems: list[Problem] = []
    for scenario in scenarios:
        try:
            variants.append(scenario.variant(plant))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return variants


def compared(
    bench: Bench, today: Forecast, scenarios: Sequence[Scenario], variants: Sequence[Variant]
) -> tuple[Outcome, ...]:
    """The outcome of the unchanged plant, then each scenario's. Equal plants share their work."""
    distinct = [Variant(today.plant)]
    # With no tasks, there is nothing for a maintenance policy to time.
    variants = [one if one.plant.tasks else Variant(one.plant) for one in variants]
    for variant in variants:
        if variant not in distinct:
            distinct.append(variant)
    found = replanned(bench, today, distinct)
    asked = zip([Scenario(UNCHANGED), *scenarios], [distinct[0], *variants], strict=True)
    return tuple(Outcome(one, *found[distinct.index(variant)]) for one, variant in asked)
