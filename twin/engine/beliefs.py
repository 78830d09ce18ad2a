"""The shop in the middle of a future, as its planner sees it.

This is `twin.now.plant_at` for the engine's own arrays, which spares numbering the plant again.
It reads only what has happened: how long a run or a repair has lasted, never how long it will.
"""

from copy import copy

import numpy as np

from twin.clock import NEVER
from twin.engine.model import Model
from twin.engine.plan import Plan
from twin.engine.shop import NONE, OPERATION, Shop
from twin.engine.state import REPAIR, RUN, SETUP, WORKING, State
from twin.jit import Array
from twin.now import repaired_by, still_to_go
from twin.plant import Outage
from twin.wear import USUAL_REPAIR


def believed(model: Model, plan: Plan, state: State) -> tuple[Model, list[Outage]]:
    """The work that is left, with the same numbers and clock, and the stops expected to go on.

    A plan for it holds only the unfinished jobs.
    """
    shop, stations, now = model.shop, state.stations, int(state.totals[0]["now"])
    jobs, before = _linked_to_unfinished(shop, state)
    jobs["opens"], jobs["begun"] = np.maximum(jobs["opens"], now), 0
    ways, machines, orders = shop.ways.copy(), shop.machines.copy(), shop.orders.copy()
    orders["operations"] = state.orders["operations_left"]
    advanced = (stations["status"] == WORKING) * (now - stations["since"])
    machines["tooled_for"] = stations["tooling"]
    machines["age"] = np.where(stations["phase"] == REPAIR, 0, stations["age"])
    stops = []
    for machine, station in enumerate(stations):
        job = int(station["job"])
        if job != NONE and (state.times[job]["start"] != NEVER or shop.jobs[job]["begun"]):
            way = plan.slots[job]["way"]
            jobs[job]["begun"], jobs[job]["ways_from"], jobs[job]["ways_to"] = 1, way, way + 1
            ways[way]["setup"], ways[way]["run"] = _rest(model, way, station, advanced[machine])
        if station["stopped"] or station["phase"] == REPAIR:
            stops.append(_expected_stop(model, machine, station, advanced[machine], now))
    remaining = copy(model)
    changed = {"jobs": jobs, "before": before, "ways": ways, "machines": machines, "orders": orders}
    remaining.shop = shop._replace(**changed)
    begun = np.flatnonzero(jobs["begun"]).tolist()
    remaining.leading = {job: int(jobs[job]["ways_from"]) for job in begun}
    return remaining, stops


def _linked_to_unfinished(shop: Shop, state: State) -> tuple[Array, Array]:
    """The jobs and their `before`, with each finished predecessor turned into a release."""
    jobs, finish = shop.jobs.copy(), state.times["finish"]
    owners = np.repeat(np.arange(len(jobs)), jobs["before_to"] - jobs["before_from"])
    done = finish[shop.before] != NEVER
    handed_on = finish[shop.before[done]] + jobs["wait"][shop.before[done]]
    np.maximum.at(jobs["release"], owners[done], handed_on)
    bounds = np.searchsorted(owners[~done], np.arange(len(jobs) + 1))
    jobs["before_from"], jobs["before_to"] = bounds[:-1], bounds[1:]
    return jobs, shop.before[~done]


def _rest(model: Model, way: int, station: Array, advanced: int) -> tuple[int, int]:
    """The seconds of setup and of running that a begun job is expected still to need."""
    job, planned = int(station["job"]), int(model.shop.ways[way]["run"])
    if station["phase"] == SETUP:  # setups and upkeep take their planned time
        return int(station["left"] - advanced), planned
    if model.shop.jobs[job]["kind"] != OPERATION:
        return 0, int(station["left"] - advanced)
    ran = int(station["ran"] + advanced * (station["phase"] == RUN))
    return 0, still_to_go(planned, model.operations[job].step.variation, ran)


def _expected_stop(model: Model, machine: int, station: Array, advanced: int, now: int) -> Outage:
    name = model.machines[machine]
    row = model.plant.reliability.get(name)
    mended = int(station["mended"] + advanced) if station["phase"] == REPAIR else 0
    return Outage(
        name, 0, repaired_by(model.plant, row, mended, now) if row else now + USUAL_REPAIR
    )
