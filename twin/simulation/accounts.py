"""Where the time went: for each machine, each person and each late order. All in seconds."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from twin.clock import DAY
from twin.operations import Key, operations
from twin.plant import Outage, Plant
from twin.schedule import Schedule
from twin.simulation.states import Activity, History, Roster


class TimeAccount(NamedTuple):
    """A machine's or a person's time. The parts, ordered as `Activity`, add up to the whole."""

    running: float
    setup: float
    maintenance: float  # tasks and services; for a person, repairs too
    down: float  # under repair; or, on shift, broken, stopped or out. For a person: absent
    starved: float  # its next lot has not come. For a person: free, with work still to come
    no_people: float  # the lot is there, but no crew is free
    idle: float  # it has no more work, or the plan holds its work back
    off_shift: float


class Delay(NamedTuple):
    """An order's time along its critical chain. The parts add up to release-to-finish."""

    working: float
    queue: float  # the machine is at other work, or is kept for it, or the plan holds the lot back
    people: float
    retooling: float
    breakdown: float  # failures, logged stops and outages
    nights: float  # and breaks, weekends and holidays
    waits: float  # after a step: cooling, transport, outside work


_Account = TypeVar("_Account", TimeAccount, Delay)
_CAUSES = {Activity.DOWN: "breakdown", Activity.NO_PEOPLE: "people", Activity.OFF_SHIFT: "nights"}


@dataclass(frozen=True)
class Accounts:
    """Means over some futures. An order's is over those of them in which it was late."""

    machines: Mapping[str, TimeAccount]
    operators: Mapping[str, TimeAccount]
    late_orders: Mapping[str, Delay]
    futures: int = 1

    @classmethod
    def mean(cls, singles: Sequence["Accounts"]) -> "Accounts":
        return cls(
            _means(single.machines for single in singles),
            _means(single.operators for single in singles),
            _means(single.late_orders for single in singles),
            len(singles),
        )


def _means(tables: Iterable[Mapping[str, _Account]]) -> dict[str, _Account]:
    rows: dict[str, list[_Account]] = defaultdict(list)
    for table in tables:
        for name, account in table.items():
            rows[name].append(account)
    return {name: type(some[0])(*np.mean(some, axis=0).tolist()) for name, some in rows.items()}


def time_accounts(
    plant: Plant, happened: Schedule, stops: Iterable[Outage] = (), until: int | None = None
) -> Accounts:
    """The accounts of a record or a plan, from the start to `until`, by default its makespan."""
    return Bookkeeper(plant, stops).accounts(happened, until)


class Bookkeeper:
    """Keeps the accounts of any number of records of one plant."""

    def __init__(self, plant: Plant, stops: Iterable[Outage] = ()) -> None:
        self._plant, self._stops = plant, tuple(stops)
        self._operations = {operation.key: operation for operation in operations(plant)}
        self._roster = Roster(plant, self._stops, 0)

    def accounts(self, happened: Schedule, until: int | None = None) -> Accounts:
        until = max(0, happened.makespan if until is None else until)
        if until > self._roster.until:
            self._roster = Roster(self._plant, self._stops, until + until // 4 + DAY)
        history = History(self._roster, self._operations, happened, until)
        late = {
            order: _delay(history, key, max(0, self._plant.orders[order].release))
            for order, key in self._last_of_late_orders(history, until).items()
        }
        return Accounts(
            {name: TimeAccount(*course.totals) for name, course in history.machines.items()},
            {name: TimeAccount(*course.totals) for name, course in history.operators.items()},
            late,
        )

    def _last_of_late_orders(self, history: History, until: int) -> dict[str, Key]:
        """The operation that ended last, of each order that was finished, and finished late."""
        last: dict[str, tuple[int, Key]] = {}
        for key in self._operations:
            stretches = history.stretches_of.get(key)
            end = stretches[-1].end if stretches and stretches[-1].kind == "run" else until + 1
            if key.order not in last or end >= last[key.order][0]:
                last[key.order] = end, key
        dues = {order: self._plant.orders[order].due for order in last}
        return {
            order: key
            for order, (end, key) in last.items()
            if (due := dues[order]) is not None and due < end <= until
        }


def _delay(history: History, last: Key, release: int) -> Delay:
    """Walk back from an order's last run, always to the step whose lot came last."""
    parts: Counter[str] = Counter()
    key, end = last, history.stretches_of[last][-1].end
    while end > release:
        stretches = history.stretches_of[key]
        arrived, source = history.arrival(key)
        run_start = next((s.start for s in stretches if s.kind == "run"), end)
        arrived = max(release, min(arrived, run_start, end))  # a wait may have been cut short
        parts.update(_at_machine(history, key, arrived, end, source))
        before = history.stretches_of.get(source) if source else None
        end = max(release, min(before[-1].end, arrived)) if before else release
        parts["waits"] += arrived - end
        key = source or key
    return Delay(*(parts[name] for name in Delay._fields))


def _at_machine(
    history: History, key: Key, arrived: int, end: int, source: Key | None
) -> Counter[str]:
    """A lot's time at one step is the machine's time, seen from the lot."""
    stretches = history.stretches_of[key]
    operation = history.operations[key]
    steps = [history.operations[source].step] if source else [w.step for w in operation.waits]
    # The records do not say when a wait of uncertain length ended: a machine left idle does.
    idle = "waits" if any(step.wait and step.wait_variation for step in steps) else "queue"
    parts: Counter[str] = Counter()
    seconds = history.machines[stretches[-1].machine].between(arrived, end)
    for state in Activity:
        parts[idle if state == Activity.IDLE else _CAUSES.get(state, "queue")] += seconds[state]
    for stretch in stretches:
        if stretch.machine == stretches[-1].machine:
            own = max(0, min(stretch.end, end) - max(stretch.start, arrived))
            parts["working" if stretch.kind == "run" else "retooling"] += own
            parts["queue"] -= own
    return parts
