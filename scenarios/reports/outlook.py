"""What a schedule means for the shop: the verdict, the key figures, and which orders to watch."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from math import isclose

from scenarios.reports.page import KeyFigure, Tone
from scenarios.reports.wording import count, duration, hours, listing, minutes, money, percent, when
from twin.checks.overdue import Overdue, overdue_tasks
from twin.clock import MINUTE
from twin.costs import Price, price
from twin.operations import Key, operations
from twin.plant import Plant
from twin.schedule import Schedule
from twin.simulation import Accounts, Delay, Forecast, time_accounts

SAFE_CHANCE = 0.9

_HOLD_UPS = {
    "queue": "in queues",
    "people": "waiting for people",
    "retooling": "of retooling",
    "breakdown": "of breakdowns and outages",
    "waits": "of waits between steps",
}
_WORTH_NAMING = 0.1  # of all that holds an order up


@dataclass(frozen=True)
class Outlook:
    """A schedule and, where chance plays a part, the forecast from many futures."""

    plant: Plant
    schedule: Schedule
    forecast: Forecast | None = None
    condition: str = ""  # under which the schedule's own figures hold, to open a sentence with

    @classmethod
    def of_plan(cls, plant: Plant, schedule: Schedule, forecast: Forecast | None) -> "Outlook":
        uncertain = forecast is not None and forecast.happened is None
        condition = "If nothing goes wrong" if plant.has_risks else ""
        return cls(plant, schedule, forecast if uncertain else None, condition)

    @cached_property
    def price(self) -> Price:
        return price(self.plant, self.schedule)

    @cached_property
    def finishes(self) -> dict[str, int]:
        return self.schedule.finishes

    @cached_property
    def overdue(self) -> list[Overdue]:
        return overdue_tasks(self.plant, self.schedule)

    @cached_property
    def accounts(self) -> Accounts:
        return self.forecast.accounts if self.forecast else time_accounts(self.plant, self.schedule)

    @cached_property
    def dated(self) -> dict[str, int]:
        """The due dates of the orders with work left."""
        orders = (self.plant.orders[name] for name in self.finishes)
        return {order.name: order.due for order in orders if order.due is not None}

    @cached_property
    def at_risk(self) -> list[str]:
        """The orders that are late, or that may well be: the costliest first."""
        if self.forecast is None:
            orders, late = self.plant.orders, self.price.late_orders
            return sorted(late, key=lambda name: -orders[name].lateness_cost(self.finishes[name]))
        risky = (order for order in self.forecast.orders.values() if order.on_time < SAFE_CHANCE)
        return [o.order for o in sorted(risky, key=lambda o: (-o.lateness_cost, o.on_time))]

    @property
    def tone(self) -> Tone:
        if self.overdue or self.price.late_orders:
            return "bad" if self.overdue or 5 * len(self.at_risk) > len(self.dated) else "warning"
        return "warning" if self.at_risk else "good"

    @property
    def verdict(self) -> str:
        sentence = self._expected(self.forecast) if self.forecast else self._on_paper()
        if self.overdue:
            verb = "is" if len(self.overdue) == 1 else "are"
            sentence += f"; {count(len(self.overdue), 'maintenance task')} {verb} overdue"
        return f"{sentence[0].upper()}{sentence[1:]}."

    def _on_paper(self) -> str:
        if not self.finishes:
            return "no order has any work left"
        late, end = len(self.price.late_orders), when(self.plant.clock, self.price.makespan)
        parts = [f"the work ends {end}"]
        if self.plant.objective == "makespan" or not self.dated:
            parts[0] += f", after {duration(self.price.makespan)}"
        if late:
            verb = "is" if late == 1 else "are"
            parts.insert(0, f"{late:,} of {count(len(self.finishes), 'order')} {verb} late")
        elif self.dated:
            parts.insert(0, "every order is on time")
        if self.price.total:
            parts.append(f"the cost is {self._cost(self.price.total)}")
        return ", ".join(filter(None, [self.condition, listing(parts)]))

    def _expected(self, forecast: Forecast) -> str:
        clock, paper = self.plant.clock, self.price
        if self.plant.objective == "makespan" or not self.dated:
            likely, safe = (
                when(clock, at) for at in (forecast.makespan.p50, forecast.makespan.p90)
            )
            return f"expect the work to end about {likely}, and in nine futures of ten by {safe}"
        cost, late = self._cost(forecast.cost.mean), round(forecast.late_orders.mean)
        orders = count(len(self.finishes), "order")
        if not (self.at_risk or late):
            return f"every order is likely to be on time, at an expected cost of {cost}"
        return (
            f"expect {f'about {late:,}' if late else 'fewer than 1'} of {orders} to be late and a "
            f"cost of {cost}; if nothing goes wrong, {len(paper.late_orders) or 'none'} late and "
            f"{self.money(paper.total)}"
        )

    @property
    def key_figures(self) -> list[KeyFigure]:
        return [*self._order_and_money_figures(), *self._time_figures()] if self.finishes else []

    def _order_and_money_figures(self) -> list[KeyFigure]:
        paper, forecast, figures = self.price, self.forecast, []
        if self.dated and forecast:
            note = f"less than {percent(SAFE_CHANCE)} sure to be on time"
            figures.append(KeyFigure("Orders at risk", self._of_all(len(self.at_risk)), note))
        elif self.dated:
            note = f"lateness costs {self.money(paper.lateness)}" if paper.lateness else ""
            figures.append(KeyFigure("Late orders", self._of_all(len(self.at_risk)), note))
        if forecast and forecast.cost.mean:
            note = f"nine in ten below {self.money(forecast.cost.p90)}"
            figures.append(KeyFigure("Expected cost", self.money(forecast.cost.mean), note))
        if paper.total or self.dated:
            label = "Cost on paper" if forecast else "Cost"
            note = count(paper.retoolings, "retooling")
            figures.append(KeyFigure(label, self.money(paper.total), note))
        if paper.value:
            label = "Expected profit" if forecast else "Profit"
            profit = forecast.profit.mean if forecast else paper.profit
            wages = forecast.wages.mean if forecast else paper.wages
            note = (
                f"before wages of {self.money(wages)}" if wages else "the orders’ value less cost"
            )
            figures.append(KeyFigure(label, self.money(profit), note))
        return figures

    def _time_figures(self) -> list[KeyFigure]:
        clock, forecast, makespan = self.plant.clock, self.forecast, self.price.makespan
        paper = " on paper" if forecast else ""
        safe = f"nine in ten by {when(clock, forecast.makespan.p90)}" if forecast else ""
        figures = [KeyFigure(f"Work ends{paper}", when(clock, makespan), safe)]
        if self.plant.objective == "makespan" or not self.dated:
            figures.append(KeyFigure(f"Makespan{paper}", minutes(makespan), duration(makespan)))
        return figures

    def money(self, amount: float) -> str:
        return money(amount, self.plant.currency)

    def _cost(self, amount: float) -> str:
        """A plant with no prices counts each day late as 1, which nobody would guess."""
        prices = {
            (order.late_cost, order.late_cost_per_day) for order in self.plant.orders.values()
        }
        lateness = (
            self.forecast.cost_parts["lateness"].mean if self.forecast else self.price.lateness
        )
        in_days = not self.plant.currency and prices == {(0, 1)} and isclose(amount, lateness)
        return self.money(amount) + " (the days late, added up)" * in_days

    def _of_all(self, orders: int) -> str:
        return f"{orders:,} of {len(self.finishes):,}"

    def why(self, name: str) -> str:
        """Why an order is late or at risk, in a sentence or two."""
        due, release = self.dated[name], max(0, self.plant.orders[name].release)
        slack, delay = due - self.finishes[name], self.accounts.late_orders.get(name)
        if due <= release:
            reason = f"Due before {'it is released' if release else 'the plan starts'}."
        elif delay and delay.working > due - release:
            needs, has = hours(delay.working), hours(due - release)
            reason = f"As planned it takes {needs} to make and has {has}."
        elif slack >= 0:
            reason = f"On paper it has {duration(slack) if slack else 'no time'} to spare."
        else:
            reason = f"On paper it is {duration(-slack)} late." if self.forecast else ""
        if delay:
            return f"{reason} {self._held_up(name, delay)}".strip()
        # It was late in none of the few futures of which accounts are kept.
        return f"{reason} Delays can use that up." if slack >= 0 and due > release else reason

    def _held_up(self, name: str, delay: Delay) -> str:
        lost = {cause: getattr(delay, cause) for cause in _HOLD_UPS}
        least = max(MINUTE, _WORTH_NAMING * sum(lost.values()))
        named = sorted((cause for cause in lost if lost[cause] >= least), key=lambda c: -lost[c])
        if not named:
            return f"It lies for {duration(delay.nights)} off shift." if delay.nights else ""
        parts = [
            f"{(duration if cause == 'waits' else hours)(lost[cause])} {_HOLD_UPS[cause]}"
            for cause in named[:3]
        ]
        machine = self._longest_queues.get(name) if "queue" in named[:3] else None
        where = f" The plan has it wait longest for {machine}." if machine else ""
        return f"Held up by {listing(parts)}.{where}"

    @cached_property
    def _longest_queues(self) -> dict[str, str]:
        """For each order, the machine at which one of its lots waits longest on paper."""
        runs = [stretch for stretch in self.schedule.stretches if stretch.kind == "run"]
        firsts, lasts = {run.key: run for run in reversed(runs)}, {run.key: run for run in runs}
        handed_on: dict[Key, int] = defaultdict(int)
        longest: dict[str, tuple[int, str]] = {}
        for operation in operations(self.plant):
            if first := firsts.get(key := operation.key):
                handed_on[key] = lasts[key].end + operation.step.wait
                ready = max([operation.earliest, *(handed_on[other] for other in operation.after)])
                if first.start - ready > longest.get(key.order, (0, ""))[0]:
                    longest[key.order] = first.start - ready, first.machine
        return {order: machine for order, (_, machine) in longest.items()}
