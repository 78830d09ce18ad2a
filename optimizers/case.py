"""What a solver is asked to solve, and the few things that every solver does with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from optimizers.goal import Goal, decode, goal_of
from optimizers.search import Search
from twin.costs import COST_PARTS
from twin.engine.dispatching import Dispatcher, Rule, RuleName, rule
from twin.engine.futures import Future, calm_future
from twin.engine.model import Model
from twin.engine.plan import Plan, arrange, empty_plan
from twin.engine.recording import unfinished
from twin.engine.shop import NONE, Shop, record
from twin.engine.state import State, new_state
from twin.jit import Array
from twin.schedule import Schedule

# Where the last plan had a job, and the price of another turn there; twice that on another machine.
ANCHOR = record(machine=np.int32, previous=np.int32, price=np.float64)


class Played(NamedTuple):
    plan: Plan
    state: State
    value: float

    @property
    def cost(self) -> float:
        totals = self.state.totals[0]
        return float(sum(totals[part] for part in COST_PARTS))

    @property
    def makespan(self) -> int:
        return int(self.state.totals[0]["makespan"])

    @property
    def overdue(self) -> int:
        return int(self.state.totals[0]["overdue"])

    @property
    def order(self) -> Array:
        """The plan's jobs by the start of their runs, which keeps every route and queue."""
        finished = self.state.finished[: self.state.totals[0]["finished"]]
        return finished[np.argsort(self.state.times["run_start"][finished], kind="stable")]


@dataclass(frozen=True)
class Staffed:
    """The answer of a solver that also decides who works where: a schedule, and who tends what."""

    schedule: Schedule
    tending: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Change:
    """What ties a new plan to the last. The arrays have a row for each job."""

    last: Plan
    anchors: Array
    frozen: Array  # whether it runs in the frozen zone
    set_up: Array  # whether it is at least set up there

    def price(self, plan: Plan) -> float:
        slots, anchors = plan.slots, self.anchors
        elsewhere = (slots["machine"] != anchors["machine"]) | (slots["way"] == NONE)
        out_of_turn = elsewhere | (slots["previous"] != anchors["previous"])
        return float(anchors["price"][out_of_turn].sum() + anchors["price"][elsewhere].sum())

    def imposed(self, plan: Plan) -> Plan:
        """The plan with the last one's starts and people in the frozen zone."""
        slots, last = plan.slots.copy(), self.last.slots
        for phase, kept in (("setup", self.set_up), ("run", self.frozen)):
            slots[f"{phase}_from"][kept] = last[f"{phase}_from"][kept]
            for bound in (f"{phase}_names_from", f"{phase}_names_to"):
                slots[bound][kept] = last[bound][kept] + len(plan.named)
        slots["priority"][self.set_up] = last["priority"][self.set_up]
        return plan._replace(slots=slots, named=np.concatenate([plan.named, self.last.named]))


@dataclass(frozen=True)
class Case:
    """`future` is the calm one, with any release that a policy or a pin has put off."""

    model: Model
    goal: Goal
    future: Future
    start: Plan | None = None  # the user's schedule, to improve on
    change: Change | None = None

    @classmethod
    def of(cls, model: Model) -> "Case":
        return cls(model, goal_of(model), calm_future(model))

    @property
    def shop(self) -> Shop:
        return self.model.shop

    def play(self, plan: Plan) -> Played:
        state = new_state(self.shop)
        value = decode(self.shop, plan, self.future, state, self.goal)
        return Played(plan, state, value + self.price_of_change(plan))

    def within_zone(self, plan: Plan) -> Plan:
        return self.change.imposed(plan) if self.change else plan

    def but_for_overdue(self, played: Played) -> float:
        return played.value - self.goal.per_overdue_second * played.overdue

    def price_of_change(self, plan: Plan) -> float:
        return self.change.price(plan) if self.change else 0.0

    def arranged(self, order: Array, ways: Array) -> Plan:
        """The plan for jobs in an order that keeps every route. Begun work is put first."""
        leading, ways = self.model.leading, np.array(ways, np.int32)
        ways[list(leading)] = list(leading.values())
        rest = np.asarray(order)[~np.isin(order, list(leading))]
        plan = empty_plan(self.shop)
        arrange(self.shop, plan, np.concatenate([list(leading), rest]).astype(np.int32), ways)
        return plan

    def dispatched(self, by: Rule | RuleName) -> Plan:
        """The queues that a dispatch rule forms."""
        dispatcher = Dispatcher(self.model)
        if not dispatcher.play(rule(self.model, by) if isinstance(by, str) else by, self.future):
            raise unfinished(self.model)
        order = Played(dispatcher.plan, dispatcher.state, 0.0).order
        return self.arranged(order, dispatcher.plan.slots["way"])

    def report(self, search: Search, played: Played) -> None:
        search.improved(played.cost, played.makespan, by_makespan=self.goal.is_makespan)
