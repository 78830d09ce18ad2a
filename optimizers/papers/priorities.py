"""The decoder for methods that breed lists of priorities. Every list gives a valid plan."""

import numpy as np

from optimizers.case import Played
from optimizers.maintenance import on_time
from optimizers.papers.confinement import judge
from optimizers.papers.lanes import Lane
from twin.engine.dispatching import Dispatcher, rule
from twin.engine.plan import arrange, empty_plan
from twin.engine.state import new_state
from twin.jit import Array


class Decoder:
    """A free machine takes the waiting operation that comes first; the queues are then played."""

    def __init__(self, lane: Lane) -> None:
        model = lane.case.model
        self.by_due_date = rule(model, "edd")
        self._lane = lane
        self._dispatcher = Dispatcher(model)
        self._plan, self._state = empty_plan(model.shop), new_state(model.shop)
        self._leading = np.array(list(model.leading), np.int32)
        self._free = np.setdiff1d(np.arange(model.required_jobs), self._leading)
        self._is_free = np.isin(np.arange(len(model.shop.jobs)), self._free)
        # Priorities have no say in where maintenance goes, so they are not blamed for it.
        self._goal = lane.case.goal._replace(per_overdue_second=0.0)
        self._best = np.inf

    def value(self, urgency: Array) -> float:
        """What the plan for these urgencies, lowest first, is worth. The lane keeps the best."""
        case, dispatcher = self._lane.case, self._dispatcher
        if not dispatcher.play(self.by_due_date._replace(urgency=urgency), case.future):
            return np.inf
        by_time = Played(dispatcher.plan, dispatcher.state, 0.0).order
        order = np.concatenate([self._leading, by_time[self._is_free[by_time]]])
        arrange(case.shop, self._plan, order, dispatcher.plan.slots["way"].copy())
        value = judge(
            case.shop, self._plan, case.future, self._state, self._goal, self._lane.tenders
        )
        if value < self._best:
            self._best = value
            self._lane.offer(on_time(case, self._plan))
        return value

    def first_urgencies(self) -> list[Array]:
        """The due-date rule's, and those of the plan that the lane starts from."""
        return [self.by_due_date.urgency, self._lane.start.slots["rank"].astype(float)]
