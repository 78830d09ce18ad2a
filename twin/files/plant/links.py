"""What rows must satisfy together: routes without circles, progress that fits its order."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from twin.clock import DAY, MINUTE
from twin.files import limits
from twin.files.names import Names
from twin.files.plant.cells import Row
from twin.files.plant.records import NONE, Fields
from twin.problems import Problem


class Entry(NamedTuple):
    """A row and the values of its readable cells. It is `sound` where that is all of them."""

    row: Row
    fields: Fields
    sound: bool


_Entries = Mapping[str, list[Entry]]
_Route = dict[str, list[Entry]]  # the rows of each step


def faults(entries: _Entries) -> Iterator[Problem]:
    """Also respells each reference to a step as its routing spells it."""
    routes: dict[str, _Route] = defaultdict(dict)
    for entry in entries["routings"]:
        if "product" in entry.fields and "step" in entry.fields:
            routes[entry.fields["product"]].setdefault(entry.fields["step"], []).append(entry)
    for product, route in routes.items():
        yield from _route_faults(product, route)
    orders = {entry.fields["name"]: entry for entry in entries["orders"] if "name" in entry.fields}
    yield from _circles({n: e.fields.get("after", ()) for n, e in orders.items()}, orders, "orders")
    yield from _size_faults([entry for entry in orders.values() if entry.sound], routes)
    yield from _link_faults({name: entry for name, entry in orders.items() if entry.sound})
    for entry in entries["progress"]:
        order = orders.get(entry.fields.get("order"))
        if entry.sound and order and order.sound and order.fields["product"] in routes:
            yield from _progress_faults(entry, order.fields, routes[order.fields["product"]])
    machines, people = (
        {e.fields.get("name") for e in entries[t]} for t in ("machines", "operators")
    )
    for row, fields, sound in entries["outages"]:
        if sound and (name := fields["resource"]) in machines and name in people:
            yield row.problem("resource", f"{name} is both a machine and a person", "rename one")


def unknown_skills(entries: _Entries) -> Iterator[Problem]:
    held = (skill for entry in entries["operators"] for skill in entry.fields.get("skills", ()))
    skills = Names("operator with the skill", held, "give it to someone in operators")
    if any("skills" not in entry.fields for entry in entries["operators"]):
        return
    reported = {NONE}
    for row, fields, _ in (entry for table in entries.values() for entry in table):
        for column in ("skill", "setup_skill"):
            if (skill := fields.get(column, NONE)) not in reported:
                reported.add(skill)
                try:
                    skills.find(skill)
                except LookupError as error:
                    yield row.problem(column, *error.args)


def _steps(product: str, route: _Route) -> Names:
    return Names(f"step of {product} named", route, f"its steps are {', '.join([*route][:20])}")


def _route_faults(product: str, route: _Route) -> Iterator[Problem]:
    steps = _steps(product, route)
    firsts = {name: ways[0] for name, ways in route.items()}
    after: dict[str, tuple[str, ...]] = {}
    previous: tuple[str, ...] = ()
    for name, (row, fields, _) in firsts.items():
        if "after" in fields:
            try:
                previous = tuple(steps.find(step) for step in fields["after"] if step != NONE)
                fields["after"] = previous
            except LookupError as error:
                previous = ()
                yield row.problem("after", *error.args)
        after[name], previous = previous, (name,)
    yield from _circles(after, firsts, f"steps of {product}")


def _circles(
    after: Mapping[str, tuple[str, ...]], entries: Mapping[str, Entry], what: str
) -> Iterator[Problem]:
    try:
        TopologicalSorter(after).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        row = next(entries[name].row for name in circle if "after" in entries[name].fields)
        cause = f"the {what} wait for each other in a cycle: {' after '.join(circle[:30])}"
        yield row.problem("after", cause, "remove one of these links")


def _lots(order: Fields) -> int:
    return -int(-order["quantity"] // order.get("batch", order["quantity"]))


def _size_faults(orders: list[Entry], routes: Mapping[str, _Route]) -> Iterator[Problem]:
    slowest = {
        product: max(way.fields.get("piece_min", 0) for ways in route.values() for way in ways)
        for product, route in routes.items()
    }
    operations = 0
    for row, order, _ in orders:
        days = order["quantity"] * slowest.get(order["product"], 0) * MINUTE / DAY
        if days > limits.HORIZON_DAYS:
            cause = f"one step would run for {days:,.0f} days; the limit is {limits.HORIZON_DAYS:,}"
            yield row.problem("quantity", cause, "check it, and the product's piece_min")
        if _lots(order) > limits.LOTS:
            cause = f"it makes {_lots(order):,} lots; the limit is {limits.LOTS:,}"
            yield row.problem("batch", cause, "use a larger batch")
            continue
        before = operations
        operations += _lots(order) * len(routes.get(order["product"], ()))
        if before <= limits.OPERATIONS < operations:
            cause = f"here the lots' steps pass the limit of {limits.OPERATIONS:,} operations"
            yield row.problem("batch", cause, "use larger batches, or plan fewer orders at once")


def _link_faults(orders: Mapping[str, Entry]) -> Iterator[Problem]:
    links = 0
    for row, order, _ in orders.values():
        earlier = (orders[name].fields for name in order.get("after", ()) if name in orders)
        links += _lots(order) * sum(map(_lots, earlier))
        if links > limits.LINKS:
            cause = f"here the lots that wait for lots pass the limit of {limits.LINKS:,} links"
            yield row.problem("after", cause, "use larger batches")
            return


def _progress_faults(entry: Entry, order: Fields, route: _Route) -> Iterator[Problem]:
    row, fields, _ = entry
    pieces, whole = order["quantity"], order["name"]
    if lot := fields.get("lot"):
        batch: int = order.get("batch") or pieces
        pieces, whole = min(batch, pieces - (lot - 1) * batch), f"lot {lot} of {whole}"
    if pieces <= 0:
        yield row.problem("lot", f"there is no {whole}", f"its last lot is {_lots(order)}")
    elif fields["done"] > pieces:
        cause = f"{fields['done']} pieces are done, but {whole} has only {pieces}"
        yield row.problem("done", cause, f"enter {pieces} if the step is complete")
    try:
        step = fields["step"] = _steps(order["product"], route).find(fields["step"])
    except LookupError as error:
        yield row.problem("step", *error.args)
        return
    machines = [way.row.cells.get("machine", "") for way in route[step]]
    able = {way.fields.get("machine") for way in route[step]}
    if "machine" in fields and not able & {fields["machine"], None}:
        cause = f"step {step} of {order['product']} is not done on {fields['machine']}"
        yield row.problem("machine", cause, f"its routing has {', '.join(machines)}")
