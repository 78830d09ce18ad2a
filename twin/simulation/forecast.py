"""What the twin expects of a schedule. Lengths and moments are seconds, as everywhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from twin.clock import MINUTE
from twin.jit import Array
from twin.plant import Outage, Plant
from twin.schedule import Schedule
from twin.simulation.accounts import Accounts
from twin.simulation.estimates import Estimate


@dataclass(frozen=True)
class OrderForecast:
    order: str
    due: int | None
    planned: int  # its finish on paper
    on_time: float  # the share of the futures; 1 for an order with no due date
    p50: int  # it is finished by then in half of the futures
    p90: int
    lateness_cost: float  # the mean
    finishes: Array = field(repr=False, compare=False)  # one for each future, in order


@dataclass(frozen=True, repr=False)
class Forecast:
    """A schedule's figures over all the futures that it was followed in."""

    plant: Plant
    schedule: Schedule  # as it was followed: an outline is filled in
    runs: int
    seed: int
    react: str
    engine: str
    calm: bool
    stops: tuple[Outage, ...]
    cost: Estimate
    cost_parts: Mapping[str, Estimate]  # lateness, retooling, services, repairs
    profit: Estimate
    wages: Estimate
    makespan: Estimate
    failures: Estimate
    sr: Estimate  # solution robustness: how far the starts of all runs moved, added up
    qr: Estimate  # quality robustness: how far the makespan moved
    retoolings: Estimate
    late_orders: Estimate
    overdue: Estimate  # by how long maintenance tasks missed their safe periods, added up
    orders: Mapping[str, OrderForecast]  # those with work left, in the table's order
    accounts: Accounts  # means over the first `accounts.futures` futures
    happened: Schedule | None  # where there was only one future

    def __repr__(self) -> str:
        return f"<Forecast of {self.plant.name!r} over {self.runs} futures: cost {self.cost}>"

    @property
    def is_certain(self) -> bool:
        """Whether chance has no part in it."""
        return self.calm or not self.plant.has_risks

    def to_json(self) -> dict[str, Any]:
        """Plain data, with lengths in minutes and moments in the plant's local time."""
        accounts = self.accounts
        return {
            "runs": self.runs,
            "seed": self.seed,
            "react": self.react,
            "engine": self.engine,
            "calm": self.calm,
            "currency": self.plant.currency,
            "cost": self.cost.to_json(),
            "cost_parts": {name: part.to_json() for name, part in self.cost_parts.items()},
            "profit": self.profit.to_json(),
            "wages": self.wages.to_json(),
            "makespan_min": self.makespan.to_json(MINUTE),
            "failures": self.failures.to_json(),
            "sr_min": self.sr.to_json(MINUTE),
            "qr_min": self.qr.to_json(MINUTE),
            "retoolings": self.retoolings.to_json(),
            "late_orders": self.late_orders.to_json(),
            "overdue_min": self.overdue.to_json(MINUTE),
            "orders": [self._order_json(order) for order in self.orders.values()],
            "accounted_runs": accounts.futures,
            "machines": [{"machine": n, **_minutes(a)} for n, a in accounts.machines.items()],
            "operators": [{"operator": n, **_minutes(a)} for n, a in accounts.operators.items()],
        }

    def _order_json(self, order: OrderForecast) -> dict[str, Any]:
        def local(moment: int | None) -> str | None:
            return None if moment is None else self.plant.clock.moment(moment).isoformat()

        delay = self.accounts.late_orders.get(order.order)
        return {
            "order": order.order,
            "on_time": order.on_time,
            "due": local(order.due),
            "planned": local(order.planned),
            "p50": local(order.p50),
            "p90": local(order.p90),
            "lateness_cost": order.lateness_cost,
            "when_late": None if delay is None else _minutes(delay),
        }


def _minutes(account: NamedTuple) -> dict[str, float]:
    return {f"{name}_min": seconds / MINUTE for name, seconds in account._asdict().items()}
