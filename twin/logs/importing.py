"""From an event log to a plant. Each thing is learned in a module of its own, and joined here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from twin.calendars import Calendars, without
from twin.files.limits import require
from twin.files.reading import Reading
from twin.logs import limits
from twin.logs.assumptions import assumptions
from twin.logs.cleaning import cleaned
from twin.logs.events import EventLog, Past, SetAside
from twin.logs.history import Report, Trail, grouped, patience, trails
from twin.logs.learning import people, rooms
from twin.logs.learning.failures import reliability
from twin.logs.learning.orders import open_orders, progress
from twin.logs.learning.routes import Routes
from twin.logs.learning.shifts import Hours, Roster, week_in_words
from twin.logs.learning.standing import Standing, standings
from twin.logs.learning.times import Times
from twin.logs.learning.waits import Idle, Waits, idle_time
from twin.plant import Machine, Operator, Plant, Shift, Span, Step, Way

Places = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Imported:
    """A plant, and an account of how the log became it."""

    plant: Plant
    assumptions: tuple[str, ...]
    set_aside: tuple[SetAside, ...]
    used_rows: int
    later_rows: int
    machines_of: Places  # by the log's resource; a room has several, and the first has its name
    standings: tuple[Standing, ...]  # of every order, finished or not

    @property
    def week(self) -> str:
        """The working week, in words."""
        return week_in_words(self.plant.shifts[0].weekdays)


def import_log(
    path: Path | str, at: datetime | date | str | None = None, reading: Reading | None = None
) -> Imported:
    """Build the plant as it stood at `at`, by default the log's end, from nothing later."""
    return learn(EventLog(path, reading), at)


def learn(log: EventLog, at: datetime | date | str | None = None) -> Imported:
    past, notes = cleaned(log.as_of(at))
    history = trails(past.reports)
    _require_routable(history, str(log.path))
    silence = patience(history)
    routes = Routes(history, silence)
    orders = standings(history, routes, silence)
    places = rooms.places(past.reports)
    advice = "check that its starts and ends are those of single reports, not of whole orders"
    what = "machines, with a place for each order that one holds at a time"
    require(sum(map(len, places.values())), limits.NAMES["machine"], what, str(log.path), advice)
    work = [report for report in past.reports if report.kind != "breakdown"]
    roster = Roster(work, past.clock)
    # The name heads every report, whose reader must know what late means there.
    undated = any(s.state == "open" and s.trail.due is None for s in orders)
    name = f"{log.path.stem} (due dates assumed)" if undated else log.path.stem
    shop = _shop(name, past, work, roster, places)
    steps = _routes(shop, work, orders, routes, roster.opening, places)
    plant = replace(
        shop,
        machines=_tooled(shop.machines, orders, steps),
        routes=steps,
        orders=open_orders(orders, past.clock),
        progress=progress(orders, steps, places),
        reliability=reliability(past.reports, places),
    )
    said = assumptions(log.columns, past, notes, plant, orders, routes, places, silence)
    rows = tuple(past.set_aside), len(past.reports), past.later_rows
    return Imported(plant, tuple(said), *rows, places, tuple(orders))


def _require_routable(history: Sequence[Trail], file: str) -> None:
    for product, own in grouped(history, lambda trail: trail.product).items():
        steps = {step for trail in own for step in trail.visits}
        advice = "check which columns are read as order, step and product"
        require(len(steps), limits.STEPS_OF_A_PRODUCT, f"steps for {product}", file, advice)


def _shop(name: str, past: Past, work: list[Report], roster: Roster, places: Places) -> Plant:
    """The machines, the people and their shifts, with no work yet."""
    workers = people.present(work)
    by_resource = grouped(work, lambda report: report.resource)
    duty, hours = roster.assign(workers, {name: by_resource.get(name, []) for name in places})
    machines = {
        machine: Machine(machine, (hours[resource].name,))
        for resource in places
        for machine in places[resource]
    }
    operators = {}
    for worker, skills in people.skills(workers).items():
        # An outage names a machine or a person, so no name may be both.
        person = f"Worker {worker}" if worker in machines else worker.replace("|", "/")
        operators[person] = Operator(person, skills, (duty[worker].name,))
    shifts = roster.shifts([*duty.values(), *hours.values()])
    return Plant(name, past.clock, machines, {}, {}, shifts=shifts, operators=operators)


def _routes(
    shop: Plant,
    work: list[Report],
    orders: Sequence[Standing],
    routes: Routes,
    opening: Hours,
    places: Places,
) -> dict[str, tuple[Step, ...]]:
    """Every product's usual route, and the detours of the open orders."""
    since = min(report.start for report in work)
    daily = Shift("", frozenset(range(7)), opening.start, opening.end)
    calendars = Calendars(replace(shop, shifts=(*shop.shifts, daily)), until=0, since=since)
    worked = {resource: calendars.producing(resource) for resource in places}
    closed = without([(since, 0)], calendars.rostered((daily.name,)))
    times = Times([standing.trail for standing in orders], worked, closed)
    waits = Waits(orders, _idle(work, times, worked, places))
    staffing = people.staffing(work, shop)

    def route(name: str, product: str, steps: Sequence[str]) -> tuple[Step, ...]:
        built = []
        for place, step in enumerate(steps):
            ways = tuple(
                Way(machine, timing.piece_min, f"{name}/{step}", timing.setup, *staffing[resource])
                for resource, timing in times.ways(product, step).items()
                for machine in places[resource]
            )
            wait, spread = (0, 0.0) if step == steps[-1] else waits.after(product, step)
            after = tuple(steps[:place][-1:])
            built.append(Step(step, ways, after, wait, times.variation(step), spread))
        return tuple(built)

    named = {product: (product, steps) for product, steps in routes.usual.items()}
    named |= {s.product: (s.trail.product, s.route) for s in orders if s.state == "open"}
    return {name: route(name, *named[name]) for name in sorted(named)}


def _idle(
    work: list[Report], times: Times, worked: Mapping[str, list[Span]], places: Places
) -> Idle:
    idle = {
        resource: idle_time(own, len(places[resource]), worked[resource])
        for resource, own in grouped(work, lambda report: report.resource).items()
    }
    return lambda product, step: [idle[resource] for resource in times.ways(product, step)]


def _tooled(
    machines: Mapping[str, Machine],
    orders: Sequence[Standing],
    routes: Mapping[str, tuple[Step, ...]],
) -> dict[str, Machine]:
    """Each machine has on the tooling of its last report, where a routing knows that tooling."""
    known = {(w.machine, w.tooling) for steps in routes.values() for s in steps for w in s.ways}
    used = sorted(
        (report.start, report.resource, f"{standing.product}/{visit.step}")
        for standing in orders
        for visit in standing.trail.visits.values()
        for report in visit.reports
    )
    last = {resource: tooling for _, resource, tooling in used}
    return {
        name: replace(machine, tooled_for=last[name])
        if (name, last.get(name)) in known
        else machine
        for name, machine in machines.items()
    }
