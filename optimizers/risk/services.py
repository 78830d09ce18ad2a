"""Services placed by age: for each machine, as many as pay, spread evenly over its running time."""

import numpy as np

from optimizers.annealing.delays import Risks
from optimizers.case import Case, Played
from optimizers.maintenance import on_time
from optimizers.risk.trials import Contender
from twin.engine.plan import Plan, arrange, copy_of
from twin.engine.shop import OPERATION, SERVICE
from twin.jit import Array


def serviced(case: Case, tried: Contender, risks: Risks) -> Played:
    """The plan with services by age, priced by what breakdowns did to it in the twin."""
    figures, downtimes = tried.outcomes.figures, risks.strains["downtime"]
    if not (downtimes.any() and figures["failures"].any()):
        return tried.played
    repairs = case.goal.per_cost * figures["repairs"].mean()
    harm = tried.score - case.but_for_overdue(tried.played) - repairs
    per_second = max(0.0, harm) / (figures["failures"].mean() * downtimes[downtimes > 0].mean())
    return on_time(case, _with_services(case, tried.played, risks, per_second))


def _with_services(case: Case, played: Played, risks: Risks, per_second: float) -> Plan:
    """The plan with new services in place of its own. A machine's second is worth `per_second`."""
    shop, plan = case.shop, played.plan
    order = played.order[shop.jobs["kind"][played.order] != SERVICE]
    ways = np.where(shop.jobs["kind"] == SERVICE, shop.jobs["ways_from"], plan.slots["way"])
    places: list[int] = []
    services: list[int] = []
    for machine, spec in enumerate(shop.machines):
        spare = range(spec["services_from"], spec["services_to"])
        own = (plan.slots["machine"][order] == machine) & (shop.jobs["kind"][order] == OPERATION)
        own &= shop.jobs["begun"][order] == 0
        if not (spare and own.any()):
            continue
        runs = shop.ways["run"][ways[order[own]]].astype(np.int64)
        strain, length = risks.strains[machine], shop.ways["run"][ways[spare.start]]
        failure = case.goal.per_cost * strain["price"] + per_second * strain["downtime"]
        service = case.goal.per_cost * spec["service_cost"] + per_second * length
        table = risks.failures[machine] * failure
        ages = _best_ages(table, strain["per_second"], int(runs.sum()), service, len(spare))
        run_before = np.cumsum(runs) - runs
        turns = np.unique(np.abs(run_before[:, None] - ages).argmin(axis=0))
        places += np.flatnonzero(own)[turns].tolist()
        services += spare[: len(turns)]
    with_them = copy_of(plan)
    arrange(shop, with_them, np.insert(order, places, services), ways)
    return with_them


def _best_ages(costs: Array, per_second: float, load: int, service: float, most: int) -> Array:
    """After how many seconds of running each service comes. `costs` is a table of failures."""

    def cost(serviced: int, seconds: Array) -> Array:
        table, position = costs[serviced], seconds * per_second
        beyond = np.maximum(0, position - len(table) + 1) * (table[-1] - table[-2])
        return np.interp(position, np.arange(len(table)), table) + beyond

    firsts, counts = np.linspace(0, load, 64, endpoint=False), np.arange(1, most + 1)[:, None]
    totals = cost(0, firsts) + counts * (service + cost(1, (load - firsts) / counts))
    if totals.min() >= cost(0, np.array(load)):
        return np.zeros(0)
    extra, first = np.unravel_index(totals.argmin(), totals.shape)
    return np.linspace(firsts[first], load, extra + 1, endpoint=False)


def without_idle_services(case: Case, order: Array, ways: Array) -> Array:
    """The order less the services that have no run since the last one, or none after them."""
    kinds, machines = case.shop.jobs["kind"][order], case.shop.ways["machine"][ways[order]]
    useful = (kinds != SERVICE) | (case.shop.jobs["begun"][order] == 1)
    waiting: dict[int, int] = {}
    for place, (kind, machine) in enumerate(zip(kinds.tolist(), machines.tolist(), strict=True)):
        if kind == SERVICE:
            waiting.setdefault(machine, place)
        elif kind == OPERATION and machine in waiting:
            useful[waiting.pop(machine)] = True
    return order[useful]
