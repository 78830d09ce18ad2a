"""The solvers by name. To add one, write its module and a line here."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from optimizers import graph
from optimizers.auto import auto
from optimizers.case import Case, Played, Staffed
from optimizers.graph import JobShop, Sequencing
from optimizers.papers.ant_colony import ant_colony
from optimizers.papers.genetic import genetic
from optimizers.papers.insa import insa
from optimizers.papers.lanes import on_lanes
from optimizers.papers.neuro_tabu import neuro_tabu
from optimizers.papers.tabu import tabu
from optimizers.papers.two_stage import in_two_stages
from optimizers.risk.planner import robust
from optimizers.risk.trials import Trials
from optimizers.search import Search
from twin.engine.dispatching import RuleName
from twin.engine.plan import Plan
from twin.problems import InputError, Problem, did_you_mean

Parameters = Mapping[str, float]


@dataclass(frozen=True)
class Solver:
    """A method for any plant and, where it has one, its faster form for job shops.

    Each takes its problem, the `Search`, and its parameters as keyword-only arguments.
    """

    anywhere: Callable[..., Plan | Staffed]
    on_job_shops: Callable[..., Sequencing] | None = None
    with_alternatives: bool = True  # whether the faster form also takes flexible job shops
    against_futures: Callable[[Case, Search, Trials], Played] | None = None

    def run(
        self, case: Case, job_shop: JobShop | None, search: Search, parameters: Parameters
    ) -> Plan | Staffed:
        fits = job_shop is not None and (self.with_alternatives or not job_shop.is_flexible)
        if not (fits and self.on_job_shops):
            return self.anywhere(case, search, **_checked(self.anywhere, parameters))
        # The graph numbers an operation's ways from 0, the engine all of the shop's in one run.
        first_ways = case.shop.jobs["ways_from"][: len(case.model.operations)]
        start = None
        if case.start is not None:
            order, ways = case.play(case.start).order, case.start.slots["way"][: len(first_ways)]
            start = Sequencing(order[order < len(first_ways)], ways - first_ways)  # no services
        found = self.on_job_shops(
            job_shop, search, start, **_checked(self.on_job_shops, parameters)
        )
        return case.arranged(found.order, np.asarray(found.ways) + first_ways)


def _by_rule(name: RuleName, case: Case, _: Search) -> Plan:
    return case.dispatched(name)


SOLVERS = {
    "auto": Solver(auto, graph.memetic, against_futures=robust),
    "insa": Solver(on_lanes(insa, 1), graph.insa),
    "tabu": Solver(on_lanes(tabu), graph.tabu),
    "neuro-tabu": Solver(on_lanes(neuro_tabu), graph.neuro_tabu, with_alternatives=False),
    "genetic": Solver(on_lanes(genetic)),
    "ant-colony": Solver(on_lanes(ant_colony)),
    "two-stage-tabu": Solver(in_two_stages(tabu)),
    "two-stage-genetic": Solver(in_two_stages(genetic)),
    "edd": Solver(partial(_by_rule, "edd")),
    "shortest-time": Solver(partial(_by_rule, "shortest-time")),
    "critical-ratio": Solver(partial(_by_rule, "critical-ratio")),
    "least-retooling": Solver(partial(_by_rule, "least-retooling")),
}


def solver_named(name: str) -> Solver:
    if name not in SOLVERS:
        advice = did_you_mean(name, SOLVERS, f"choose one of {', '.join(SOLVERS)}")
        raise InputError(Problem(f"there is no solver {name!r}", advice))
    return SOLVERS[name]


def _checked(method: Callable[..., object], parameters: Parameters) -> dict[str, Any]:
    """The parameters as the method takes them: by its names, and whole where its defaults are."""
    listed = inspect.signature(method).parameters.values()
    defaults = {p.name: p.default for p in listed if p.kind is p.KEYWORD_ONLY}
    checked: dict[str, Any] = {}
    for given, value in parameters.items():
        name = given.replace("-", "_")
        if name not in defaults:
            known = f"on this plant it has {', '.join(defaults) or 'none'}"
            cause = f"the solver has no parameter {given!r}"
            raise InputError(Problem(cause, did_you_mean(name, defaults, known)))
        whole = isinstance(defaults[name], int)
        if not (np.isfinite(value) and value >= 0) or (whole and value != int(value)):
            wanted = "a whole number" if whole else "a number"
            raise InputError(Problem(f"{given} is {value}", f"give {wanted} that is not negative"))
        checked[name] = int(value) if whole else float(value)
    return checked
