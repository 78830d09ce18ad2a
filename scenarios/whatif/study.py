"""Scenarios against the plant as it is: with today's plan kept, and replanned."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scenarios.whatif.effects import Difference, Effect, Plans, best_of, difference, effect
from scenarios.whatif.keeping import on_paper
from scenarios.whatif.scenario import Scenario, Variant
from scenarios.whatif.searching import USUAL, Bench, Effort, OnProgress, bench_for
from twin.checks.overdue import overdue_tasks
from twin.clock import MINUTE
from twin.plant import Plant
from twin.problems import InputError
from twin.schedule import Schedule
from twin.simulation import Forecast

FORMAT = 1
UNCHANGED = "The plant as it is"


@dataclass(frozen=True, repr=False)
class Outcome:
    """A scenario's plans. Each effect is against the unchanged plant, treated in the same way."""

    scenario: Scenario
    kept: Plans
    replanned: Plans
    kept_effect: Effect
    effect: Effect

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
    variants, problems = [], []
    for scenario in scenarios:
        try:
            variants.append(scenario.variant(plant))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return variants


def paid_until(today: Forecast) -> int:
    return round(today.makespan.p90)


def compared(
    bench: Bench, today: Forecast, scenarios: Sequence[Scenario], variants: Sequence[Variant]
) -> tuple[Outcome, ...]:
    """The outcome of the unchanged plant, then each scenario's. Equal plants share their work."""
    unchanged, until = Variant(today.plant), paid_until(today)
    distinct = [unchanged]
    for variant in variants:
        distinct += [] if variant in distinct else [variant]
    groups = [
        [*bench.searches(variant, today.schedule), bench.trial(variant.plant, today.schedule)]
        for variant in distinct
    ]
    kept, replanned = [], []
    for variant, (*searches, followed) in zip(
        distinct, bench.run_groups("Replanning", groups), strict=True
    ):
        kept.append(Plans(followed, until))
        best = best_of(searches)
        if variant.maintenance == unchanged.maintenance:
            best = _unless_beaten(followed, best)
        replanned.append(Plans(best, until, tuple(searches)))

    base = replanned[0]
    swaps = [
        [bench.trial(v.plant, base.best.schedule), bench.trial(today.plant, own.best.schedule)]
        if place and v.maintenance == unchanged.maintenance
        else []
        for place, (v, own) in enumerate(zip(distinct, replanned, strict=True))
    ]
    found = []
    for followed, own, swapped in zip(
        kept, replanned, bench.run_groups("Checking for luck", swaps), strict=True
    ):
        plans, caused = _less_luck(base, own, *swapped) if swapped else (own, effect(base, own))
        found.append((followed, plans, effect(kept[0], followed), caused))
    return tuple(
        Outcome(scenario, *found[distinct.index(variant)])
        for scenario, variant in zip(
            [Scenario(UNCHANGED), *scenarios], [unchanged, *variants], strict=True
        )
    )


def _unless_beaten(kept: Forecast, new: Forecast) -> Forecast:
    """Today's plan, if no search did better and it leaves maintenance no more overdue."""

    def overdue(one: Forecast) -> int:
        tasks = overdue_tasks(one.plant, on_paper(one.plant, one.schedule))
        return sum(task.seconds for task in tasks)

    return kept if best_of([kept, new]) is kept and overdue(kept) <= overdue(new) else new


def _less_luck(
    base: Plans, own: Plans, base_plan_there: Forecast, own_plan_here: Forecast
) -> tuple[Plans, Effect]:
    """Hold a difference between two plans against what the change does to each by itself.

    A change is to blame only if it harms the unchanged plant's plan, and it earns credit only if
    its own plan does worse without it. Otherwise one search was just luckier than the other.
    """
    there, here = (Plans(one, base.paid_until) for one in (base_plan_there, own_plan_here))
    alone = Plans(base.best, base.paid_until), Plans(own.best, base.paid_until)
    if _alike(base.best, there.best) and _alike(here.best, own.best):
        return there, effect(alone[0], there)

    found = effect(base, own)

    def checked(figure: str, sign: int = 1) -> Difference:
        seen: Difference = getattr(found, figure)
        same_plan = (alone[0], there) if sign * seen.mean > 0 else (here, alone[1])
        return seen.allowing_for(difference(*same_plan, figure))

    return own, replace(
        found,
        cost=checked("cost"),
        makespan=checked("makespan"),
        late_orders=checked("late_orders"),
        profit=checked("profit", -1),
    )


def _alike(one: Forecast, other: Forecast) -> bool:
    """Whether each future cost the same and was as long, and no order ended at another moment."""
    pairs = [(one.cost.samples, other.cost.samples), (one.makespan.samples, other.makespan.samples)]
    shared = one.orders.keys() & other.orders.keys()
    pairs += [(one.orders[name].finishes, other.orders[name].finishes) for name in shared]
    return all(np.allclose(ours, theirs, rtol=0, atol=1e-6) for ours, theirs in pairs)
