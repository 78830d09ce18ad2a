"""The work still to do: orders, split into lots and steps, less the progress made."""

from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from typing import NamedTuple

from twin.clock import MINUTE
from twin.plant import Order, Plant, Progress, Step, Way

_ProgressRows = dict[tuple[str, int | None, str], Progress]


class Key(NamedTuple):
    order: str
    lot: int  # from 1
    step: str


class Wait(NamedTuple):
    """The wait after a step that the lot passed before the plan's start."""

    since: int
    step: Step


@dataclass(frozen=True)
class Operation:
    """The pieces of one lot that still have to pass one step."""

    key: Key
    step: Step
    pieces: int
    release: int  # the order's own
    after: tuple[Key, ...] = ()
    waits: tuple[Wait, ...] = ()
    begun: Progress | None = None

    @property
    def ways(self) -> tuple[Way, ...]:
        """Begun work stays on its machine."""
        if self.begun is None:
            return self.step.ways
        return tuple(way for way in self.step.ways if way.machine == self.begun.machine)

    @property
    def earliest(self) -> int:
        """When the run may begin, but for the operations that it comes after."""
        return max([self.release, *(wait.since + wait.step.wait for wait in self.waits)])

    def run_seconds(self, way: Way) -> int:
        if self.begun is not None and self.begun.run_left is not None:
            return self.begun.run_left
        return round(way.piece_min * MINUTE * self.pieces)


def operations(plant: Plant) -> list[Operation]:
    """Every operation still to do. Each stands after all those that it comes after."""
    rows = {(row.order, row.lot, row.step): row for row in plant.progress}
    routes = {product: _in_working_order(steps) for product, steps in plant.routes.items()}
    first = {name: order.after for name, order in plant.orders.items()}
    remaining: list[Operation] = []
    exits: dict[str, list[Operation]] = {}
    for name in _dependencies_first(first):
        order = plant.orders[name]
        steps = routes[order.product]
        inner = {earlier for step in steps for earlier in step.after}
        gates = [operation for other in order.after for operation in exits[other]]
        exits[name] = []
        passed_by = 0
        for lot, size in enumerate(order.lots, start=1):
            whole = _lot(order, lot, size, passed_by, steps, rows)
            for operation in whole.values():
                before = [whole[step] for step in operation.step.after]
                if operation.pieces:
                    remaining.append(_linked(operation, before, gates, rows))
                if operation.step.name not in inner:
                    exits[name].append(operation)
            passed_by += size
    return remaining


def _dependencies_first(after: dict[str, tuple[str, ...]]) -> list[str]:
    """The names in their own order, as far as their dependencies allow."""
    depth: dict[str, int] = {}
    for name in TopologicalSorter(after).static_order():
        depth[name] = 1 + max((depth[earlier] for earlier in after[name]), default=0)
    return sorted(after, key=depth.__getitem__)


def _in_working_order(steps: tuple[Step, ...]) -> list[Step]:
    by_name = {step.name: step for step in steps}
    return [by_name[name] for name in _dependencies_first({s.name: s.after for s in steps})]


def _row(rows: _ProgressRows, key: Key) -> Progress | None:
    return rows.get(key) or rows.get((key.order, None, key.step))


def _lot(
    order: Order, lot: int, size: int, ahead: int, steps: list[Step], rows: _ProgressRows
) -> dict[str, Operation]:
    """A lot's steps, passed ones included. `ahead` pieces of the order are in earlier lots."""
    left = {step.name: size for step in steps}
    found: dict[str, Operation] = {}
    for step in reversed(steps):
        key = Key(order.name, lot, step.name)
        row = _row(rows, key)
        done = 0 if row is None else row.done - (0 if row.lot else ahead)
        pieces = max(0, min(left[step.name], size - done))
        for earlier in step.after:  # pieces that passed a step passed those before it
            left[earlier] = min(left[earlier], pieces)
        begun = row if row and row.lot and row.machine else None
        found[step.name] = Operation(key, step, pieces, max(0, order.release), begun=begun)
    return dict(reversed(found.items()))


def _linked(
    operation: Operation, before: list[Operation], gates: list[Operation], rows: _ProgressRows
) -> Operation:
    # A step behind an unfinished one of its own lot waits for other orders through that one.
    earlier = before if any(other.pieces for other in before) else before + gates
    waits = [
        Wait(row.finished, other.step)
        for other in earlier
        if not other.pieces and (row := _row(rows, other.key)) and row.finished is not None
    ]
    after = tuple(other.key for other in earlier if other.pieces)
    return replace(operation, after=after, waits=tuple(waits))
