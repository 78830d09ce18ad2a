"""Replanning several plants so that no search's luck passes for a difference between them.

All get the same searches. Then plans are swapped: the unchanged plant takes the best plan that any
search found, and every changed plant may take that one. A lucky search so helps both sides.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from scenarios.studies.additions import only_adds
from scenarios.studies.effects import (
    FIGURES,
    Difference,
    Effect,
    Plans,
    best_of,
    difference,
    effect,
    merit,
    paid_until,
)
from scenarios.studies.keeping import on_paper
from scenarios.studies.scenario import Variant
from scenarios.studies.searching import Bench, Job, borrowed, hastened, tried
from scenarios.studies.slotting import with_new_orders
from twin.checks.overdue import overdue_tasks
from twin.simulation import Forecast

_SEARCHED_FOR = {"cost": ("cost", "profit", "cost_and_wages"), "makespan": ("makespan",)}


class Replanned(NamedTuple):
    kept: Plans
    replanned: Plans
    kept_effect: Effect
    effect: Effect
    is_unused: bool = False  # the change only adds, and the best plan does without what it adds


class _SamePlan(NamedTuple):
    """One plan, tried without the change and with it. No search has a part in the difference."""

    without: Forecast
    changed: Forecast

    def difference(self, figure: str, until: int) -> Difference:
        return difference(Plans(self.without, until), Plans(self.changed, until), figure)

    @property
    def is_untouched(self) -> bool:
        """Whether each future cost the same and was as long, and no order ended otherwise."""
        one, other = self
        pairs = [
            (a.samples, b.samples)
            for a, b in ((one.cost, other.cost), (one.makespan, other.makespan))
        ]
        shared = one.orders.keys() & other.orders.keys()
        pairs += [(one.orders[name].finishes, other.orders[name].finishes) for name in shared]
        return all(np.allclose(ours, theirs, rtol=0, atol=1e-6) for ours, theirs in pairs)


def replanned(bench: Bench, today: Forecast, variants: Sequence[Variant]) -> list[Replanned]:
    """Each variant against the first, which is the unchanged plant. No two are equal."""
    until, effort = paid_until(today), bench.effort
    groups: list[list[Job]] = [
        [
            *bench.searches(variant, with_new_orders(variant.plant, today.schedule)),
            partial(tried, variant.plant, today.schedule, effort),
        ]
        for variant in variants
    ]
    found = bench.run_groups("Replanning", groups)
    kept = [Plans(group[-1], until) for group in found]
    own = [Plans(best_of(group[:-1]), until, tuple(group[:-1])) for group in found]

    # A plan that was made under another maintenance policy does not keep this one.
    swapping = [n for n, v in enumerate(variants) if n and v.maintenance == variants[0].maintenance]
    groups = [
        [partial(way, today.plant, own[n].best.schedule, effort) for way in (borrowed, hastened)]
        for n in swapping
    ]
    lent = bench.run_groups("Trying the new plans without the change", groups)
    here = {n: as_timed for n, (as_timed, _) in zip(swapping, lent, strict=True)}
    base = _taking(own[0], [kept[0].best, *chain(*lent)])
    jobs = [partial(borrowed, variants[n].plant, base.best.schedule, effort) for n in swapping]
    there = dict(
        zip(swapping, bench.run("Trying the best plan with each change", jobs), strict=True)
    )

    results = [Replanned(kept[0], base, effect(kept[0], kept[0]), effect(base, base))]
    for n in range(1, len(variants)):
        if n in swapping:
            plans, caused = _swapped(
                base,
                own[n],
                bases=_SamePlan(base.best, there[n]),
                its=_SamePlan(here[n], own[n].best),
                todays=_SamePlan(kept[0].best, kept[n].best),
            )
        else:
            plans, caused = own[n], _unswapped(base, own[0], own[n])
        result = Replanned(kept[n], plans, effect(kept[0], kept[n]), caused)
        results.append(_unused_if_harmful(result, base) if n in swapping else result)
    return results


def _unused_if_harmful(result: Replanned, base: Plans) -> Replanned:
    """More capacity cannot harm a shop that is free to leave it unused.

    It can harm every plan in the twin, where work takes whoever is free: someone who has learned
    a second skill is then missing from the first.
    """
    best = result.replanned.best
    latest = int(base.best.makespan.samples.max())
    if merit(best) <= merit(base.best) or not only_adds(base.best.plant, best.plant, latest):
        return result
    plans = Plans(replace(base.best, plant=best.plant), base.paid_until)
    caused = effect(Plans(base.best, base.paid_until), plans)
    return result._replace(replanned=plans, effect=caused, is_unused=True)


def _taking(plans: Plans, offered: Sequence[Forecast]) -> Plans:
    """With the best plan on offer, if that is as good and leaves maintenance no more overdue."""

    def overdue(one: Forecast) -> int:
        return sum(t.seconds for t in overdue_tasks(one.plant, on_paper(one.plant, one.schedule)))

    for other in sorted([*offered, plans.best], key=merit):  # the first on offer wins a tie
        if other is plans.best or not other.plant.tasks or overdue(other) <= overdue(plans.best):
            break
    return replace(plans, best=other)


def _swapped(
    base: Plans, own: Plans, *, bases: _SamePlan, its: _SamePlan, todays: _SamePlan
) -> tuple[Plans, Effect]:
    """Hold the difference between two plants' plans against what the change does to one plan.

    A change is to blame only if it harms the unchanged plant's plan, and earns credit only if its
    own plan does worse without it. Were both plans the best possible, the true difference would
    lie between those two; so the searches' margin is not carried beyond them.
    """
    until = base.paid_until
    if bases.is_untouched and its.is_untouched:
        plans = Plans(bases.changed, until)
        return plans, effect(Plans(base.best, until), plans)
    plans = _taking(own, [todays.changed, bases.changed])
    found, checked = effect(base, plans), {}
    for figure in FIGURES:
        seen: Difference = getattr(found, figure)
        same = [pair.difference(figure, until) for pair in (bases, its, todays)]
        if figure in _SEARCHED_FOR[found.measure]:
            seen = seen.within(same)
        is_harm = (seen.mean > 0) != (figure == "profit")
        checked[figure] = seen.allowing_for(same[0 if is_harm else 1])
    return plans, replace(found, **checked)  # type: ignore[arg-type]


def _unswapped(base: Plans, unaided: Plans, own: Plans) -> Effect:
    """What the unchanged plant gained from other plans is no effect of this change."""
    found = effect(base, own)
    checked = {f: getattr(found, f).allowing_for(difference(unaided, own, f)) for f in FIGURES}
    return replace(found, **checked)
