"""What a schedule costs: lateness, retooling, services and repairs, with the wages beside them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from twin.calendars import Calendars
from twin.clock import HOUR
from twin.operations import Key, Operation, operations
from twin.plant import Plant, Way
from twin.schedule import Kind, Schedule, Stretch

COST_PARTS = ("lateness", "retooling", "services", "repairs")


@dataclass(frozen=True)
class Price:
    lateness: float
    retooling: float
    services: float
    repairs: float
    value: float  # of all the plant's orders
    wages: float  # until the last run ends; no part of the total
    retoolings: int
    late_orders: tuple[str, ...]
    makespan: int

    @property
    def total(self) -> float:
        return self.lateness + self.retooling + self.services + self.repairs

    @property
    def profit(self) -> float:
        return self.value - self.total


class Setup(NamedTuple):
    """The way that a schedule does an operation, and the setup that its place calls for."""

    key: Key
    way: Way
    seconds: int
    cost: float


def price(plant: Plant, schedule: Schedule) -> Price:
    """The cost of a plan, or of a record of what happened."""
    if schedule.outline:
        raise ValueError("an outline has no price until the twin has followed it")
    work = {operation.key: operation for operation in operations(plant)}
    finishes = schedule.finishes
    ends = [(order, finishes[name]) for name, order in plant.orders.items() if name in finishes]
    paid = [s for s in setups(plant, schedule, work) if s.seconds and not work[s.key].begun]
    reliability = plant.reliability
    return Price(
        lateness=sum((order.lateness_cost(end) for order, end in ends), 0.0),
        retooling=sum((setup.cost for setup in paid), 0.0),
        services=sum(
            (reliability[m].service_cost for m in _visits(plant, schedule, "service")), 0.0
        ),
        repairs=sum((reliability[m].repair_cost for m in _visits(plant, schedule, "repair")), 0.0),
        value=sum((order.value for order in plant.orders.values()), 0.0),
        wages=wage_bill(plant, schedule.makespan),
        retoolings=len(paid),
        late_orders=tuple(o.name for o, end in ends if o.due is not None and end > o.due),
        makespan=schedule.makespan,
    )


def wage_bill(plant: Plant, until: int) -> float:
    """What people are paid for their shifts, less breaks, from the plan's start until then."""
    return wage_bills(plant, [until])[0]


def wage_bills(plant: Plant, untils: Sequence[int]) -> list[float]:
    """The wage bill until each of many moments, such as the makespans of sampled futures."""
    calendars = Calendars(plant, max(untils, default=0))
    rates: dict[tuple[str, ...], float] = defaultdict(float)
    for person in plant.operators.values():
        rates[person.shifts] += person.cost_per_hour / HOUR
    bills = [0.0] * len(untils)
    for shifts, rate in rates.items():
        spans = calendars.rostered(shifts)
        worked = [0, *accumulate(end - start for start, end in spans)]
        for index, until in enumerate(untils):
            if begun := bisect_left(spans, (until, until)):
                bills[index] += rate * (worked[begun] - max(0, spans[begun - 1][1] - until))
    return bills


def setups(plant: Plant, schedule: Schedule, work: Mapping[Key, Operation]) -> Iterator[Setup]:
    """Follow each machine's tooling through its operations, in the order they hold it."""
    stretches: dict[Key, list[Stretch]] = defaultdict(list)
    for stretch in schedule.stretches:
        if stretch.is_production and stretch.key in work:
            stretches[stretch.key].append(stretch)
    tooling = {name: machine.tooled_for for name, machine in plant.machines.items()}
    for key, own in sorted(stretches.items(), key=lambda item: (item[1][0].start, item[1][-1].end)):
        operation, run = work[key], next((s for s in own if s.kind == "run"), own[-1])
        ways = [way for way in operation.step.ways if way.machine == run.machine]
        if ways:
            way = next((way for way in ways if way.crew == len(run.operators)), ways[0])
            if operation.begun:
                yield Setup(key, way, operation.begun.setup_left, 0.0)
            else:
                yield Setup(key, way, *plant.retooling(tooling[way.machine], way))
            tooling[way.machine] = way.tooling


def _visits(plant: Plant, schedule: Schedule, kind: Kind) -> list[str]:
    """The machine of each service or repair. Stretches that share a name are one visit."""
    visits = dict.fromkeys(
        (stretch.machine, stretch.task or stretch.start)
        for stretch in schedule.stretches
        if stretch.kind == kind and stretch.machine in plant.reliability
    )
    return [machine for machine, _ in visits]
