"""What a plant may say, but its author probably did not mean."""

from collections import defaultdict
from collections.abc import Iterator

from twin.checks.findings import some
from twin.checks.overdue import why_overdue
from twin.checks.places import Places
from twin.checks.staffing import Staffing
from twin.files.plant.cells import own_headers
from twin.files.plant.tables import TABLES
from twin.files.values import header_key
from twin.operations import operations
from twin.plant import Plant
from twin.problems import Problem, did_you_mean


def oddities(plant: Plant, places: Places) -> Iterator[Problem]:
    for look in (
        _unread_columns,
        _orders,
        _twin_products,
        _unordered_products,
        _progress,
        _breaks,
        _toolings,
        _tasks,
    ):
        yield from look(plant, places)


def _unread_columns(_: Plant, places: Places) -> Iterator[Problem]:
    """A column such as Deadline may be the user's own, or may have been meant as one of ours."""
    for name, rows in places.tables.items():
        own = [h for h in own_headers(TABLES[name], rows) if any(r.cells.get(h) for r in rows)]
        unused = [h for h in TABLES[name].headers if not any(h in row.cells for row in rows)]
        if own and unused:
            advice = f"if one is meant as {', '.join(unused)}, give it that name"
            yield Problem(f"these columns are not read: {some(own)}", advice, rows[0].file)


def _twin_products(plant: Plant, places: Places) -> Iterator[Problem]:
    """A slip in one row of a routing makes a product of its own, and takes that step away."""
    firsts: dict[str, str] = {}
    for product in plant.routes:
        if (first := firsts.setdefault(header_key(product) or product, product)) != product:
            cause = f"{product} and {first} are two products, each with its own steps"
            row = places.row("routings", product=product)
            yield row.problem("product", cause, "if they are one, spell them alike")


def _orders(plant: Plant, places: Places) -> Iterator[Problem]:
    unfinished = {operation.key.order for operation in operations(plant)}
    past = []
    for name, order in plant.orders.items():
        if name in unfinished and order.due is not None:
            if order.due <= 0:
                past.append(name)
            elif order.due <= order.release:
                cause = f"order {name} is due before its release, so it will be late"
                yield places.row("orders", order=name).problem("due", cause)
    if past:
        cause = f"already overdue at the plan's start: {some(past)}"
        yield places.row("orders", order=past[0]).problem("due", cause)


def _unordered_products(plant: Plant, places: Places) -> Iterator[Problem]:
    staffing = Staffing(plant)
    ordered = {order.product for order in plant.orders.values()}
    for product in (product for product in plant.routes if product not in ordered):
        for step, way in ((s, w) for s in plant.routes[product] for w in s.ways):
            if lack := staffing.lack(way.skill, way.crew, way.machine):
                row = places.row("routings", product=product, step=step.name, machine=way.machine)
                cause = f"{product} has no order, but step {step.name} could not be done on"
                yield row.problem("skill", f"{cause} {way.machine}: {lack.cause}", lack.advice)


def _progress(plant: Plant, places: Places) -> Iterator[Problem]:
    for entry in plant.progress:
        says_begun = entry.machine or entry.setup_left or entry.run_left is not None
        if says_begun and not (entry.lot and entry.machine):
            row = places.row("progress", order=entry.order, step=entry.step)
            cause = f"order {entry.order} step {entry.step} does not count as begun"
            advice = "begun work needs both its lot (1, if there is one) and its machine"
            yield row.problem("machine" if entry.lot else "lot", cause, advice)


def _breaks(plant: Plant, places: Places) -> Iterator[Problem]:
    for shift in plant.shifts:
        if any(start >= shift.end for start, _ in shift.breaks):
            cause = f"a break of shift {shift.name} lies outside it, and has no effect"
            yield places.row("shifts", shift=shift.name).problem("breaks", cause)


def _toolings(plant: Plant, places: Places) -> Iterator[Problem]:
    toolings: dict[str, set[str]] = defaultdict(set)
    for way in (way for steps in plant.routes.values() for step in steps for way in step.ways):
        toolings[way.machine].add(way.tooling)
    anywhere = {""}.union(*toolings.values())
    named = {(m.name, m.tooled_for): ("machines", "tooled_for") for m in plant.machines.values()}
    for machine, before, after in plant.changeovers:
        named.setdefault((machine, before), ("setups", "from"))
        named.setdefault((machine, after), ("setups", "to"))
    unknown = [(pair, place) for pair, place in named.items() if pair[1] not in anywhere]
    for (machine, tooling), (table, column) in unknown[:20]:
        row = places.row(table, **{"machine": machine, column: tooling})
        advice = did_you_mean(tooling, sorted(toolings[machine]))
        yield row.problem(column, f"no routing uses the tooling {tooling}", advice)


def _tasks(plant: Plant, places: Places) -> Iterator[Problem]:
    for name, task in plant.tasks.items():
        if reason := why_overdue(plant, task):
            cause = f"task {name} will be overdue in any plan: {reason}"
            yield places.row("maintenance", task=name).problem("latest", cause)
