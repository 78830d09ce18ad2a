"""What an import took for granted, in words that the shop's manager can check."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from twin.calendars import Calendars, total
from twin.clock import DAY
from twin.logs.events import Past
from twin.logs.history import NEARLY_ALL, inside
from twin.logs.learning.orders import ENOUGH_FINISHED, usual_lead_time
from twin.logs.learning.routes import Routes
from twin.logs.learning.shifts import week_in_words
from twin.logs.learning.standing import LONG_SILENCE, Standing
from twin.plant import Plant


def assumptions(
    columns: Mapping[str, str],
    past: Past,
    cleaning: Iterable[str],
    plant: Plant,
    orders: Sequence[Standing],
    routes: Routes,
    places: Mapping[str, tuple[str, ...]],
    patience: int,
) -> list[str]:
    """One sentence or two for each, led by its topic."""
    topics = {
        "Log": [*_log(columns, past), *cleaning],
        "Orders": _orders(orders, patience),
        "Routes": _routes(columns, plant, orders, routes),
        "Machines": _machines(past, plant, places),
        "Shifts": _shifts(past, plant),
        "People": _people(past, plant),
    }
    return [f"{topic}: {line}" for topic, lines in topics.items() for line in lines]


def _listed(names: Iterable[str]) -> str:
    return ", ".join(sorted(set(names)))


def _log(columns: Mapping[str, str], past: Past) -> Iterator[str]:
    clock = past.clock
    first = clock.moment(min(report.start for report in past.reports))
    yield (
        f"The plant is as of {clock.start:%Y-%m-%d %H:%M}, from the reports since "
        f"{first:%Y-%m-%d}. Times with no offset are in {clock.zone.key} (--timezone changes that)."
    )
    roles = ", ".join(f"{role} = {header}" for role, header in columns.items())
    yield f"The columns are read as {roles} (--column ROLE=HEADER changes that)."
    if "kind" in columns:
        words = ", ".join(
            f"{word or 'blank'} = {kind}" for word, kind in sorted(past.kinds.items())
        )
        yield f"The kinds of report are read as {words}."
    else:
        yield "No column tells setups from runs, so setups are inside the piece times."
    if running := sum(report.running for report in past.reports):
        yield f"Reports that had not ended are known only as begun: {running}."


def _orders(orders: Sequence[Standing], patience: int) -> Iterator[str]:
    states = Counter(standing.state for standing in orders)
    yield (
        f"{states['open']} are open and {states['finished']} finished. An order is finished when "
        f"the last step of its route has passed {NEARLY_ALL:.0%} of the pieces that came to it, or "
        f"has begun and the order has been silent for {LONG_SILENCE * patience / DAY:.0f} days. A "
        "quantity is what was ordered, less the pieces lost so far. Orders with no report yet are "
        "not in the log: add them to the orders table."
    )
    if given_up := [s.trail.order for s in orders if s.state == "given up"]:
        yield f"Left out, as silent for longer than any order that came back: {_listed(given_up)}."
    if undated := sum(s.trail.due is None for s in orders if s.state == "open"):
        yield (
            f"{undated} have no due date in the log. Each is due at its first report plus the time "
            f"within which four in five orders finish: {usual_lead_time(orders) / DAY:.0f} days, "
            f"or the product's own where {ENOUGH_FINISHED} of its orders have finished. So late "
            "means slower than usual, until you put in the real dates."
        )
    yield "The log has no money in it. Each day late costs 1, so a plan's cost is its days late."


def _routes(
    columns: Mapping[str, str], plant: Plant, orders: Sequence[Standing], routes: Routes
) -> Iterator[str]:
    if "product" not in columns:
        yield "No column names the product, so orders that begin at the same step share a route."
    if not columns.keys() & {"quantity", "done"}:
        yield "No column gives a quantity, so each order is one piece."
    yield (
        "A product's route has the steps that most of its orders visited, in their usual "
        "order, on the machines that they used. An order moves as one lot."
    )
    for product, steps in sorted(routes.borrowed.items()):
        yield f"No {product} has finished, so its route ends as most do: {', '.join(steps)}."
    if detours := plant.routes.keys() - routes.usual.keys():
        yield f"Orders that stand off their usual route have one of their own: {_listed(detours)}."
    routed = {step.name for steps in plant.routes.values() for step in steps}
    if rare := {step for standing in orders for step in standing.trail.visits} - routed:
        yield f"Too rare for any route, so their time is inside the waits: {_listed(rare)}."
    yield (
        "Piece and setup times are the product's own, or the shop's for that step where the "
        "product has none. The part of a run that does not grow with the pieces counts as setup."
    )
    yield (
        "A step's wait is the time to the next step that queues, work and "
        "nights do not explain: transport, outside work, or lying forgotten. No plan shortens it."
    )


def _machines(past: Past, plant: Plant, places: Mapping[str, tuple[str, ...]]) -> Iterator[str]:
    for resource, machines in places.items():
        if len(machines) > 1:
            yield f"{resource} holds several orders at once: a room of {len(machines)} places."
    if plant.reliability:
        yield (
            f"{len(plant.reliability)} have failure rates, from their breakdown rows against their "
            "running hours. The others never fail, and a repair takes nobody."
        )
    else:
        yield "The log shows no breakdown after a run, so none ever fails."
    if down := [r.resource for r in past.reports if r.kind == "breakdown" and r.running]:
        yield f"Under repair at the start, and taken to be ready: {_listed(down)}. Add an outage."


def _shifts(past: Past, plant: Plant) -> Iterator[str]:
    work = [report for report in past.reports if report.timed and report.kind != "breakdown"]
    calendars = Calendars(plant, until=0, since=min(report.start for report in past.reports))
    hours = {name: calendars.producing(name) for name in plant.machines}
    on_shift = sum(total(inside([(r.start, r.end)], hours[r.resource])) for r in work)
    outside = 1 - on_shift / max(1, sum(report.seconds for report in work))
    yield (
        f"The week is {week_in_words(plant.shifts[0].weekdays)}. Each machine and person has the "
        f"hours in which they mostly reported, with no breaks or holidays. {outside:.0%} of the "
        "reported time lies outside its machine's shift, and no plan counts on such overtime."
    )


def _people(past: Past, plant: Plant) -> Iterator[str]:
    if not plant.operators:
        yield "The log names no workers, so machines need nobody."
        return
    yield (
        "A skill is named after a machine or room. People have the skills of those where they "
        "reported at least three times, or made a fifth of the reports."
    )
    workers = {r.worker for r in past.reports if r.worker and r.kind != "breakdown"}
    if gone := len(workers) - len(plant.operators):
        yield f"Left out, with no report in the last four weeks: {gone} of {len(workers)}."
    ways = [way for steps in plant.routes.values() for step in steps for way in step.ways]
    if tended := [way.machine for way in ways if way.setup_skill and not way.skill]:
        yield (
            "Where people mostly had several orders going at once, only setups take a person: "
            f"{_listed(tended)}."
        )
    if unstaffed := [way.machine for way in ways if not way.setup_skill]:
        yield f"Nobody skilled is on duty with these, so they take nobody: {_listed(unstaffed)}."
