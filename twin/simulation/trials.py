"""A schedule on trial, and batches of its futures: plain data that any worker can be sent."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

from twin.clock import DAY
from twin.costs import COST_PARTS, price
from twin.engine.core import REROUTE, WAIT
from twin.engine.dispatching import Dispatcher, as_planned
from twin.engine.following import Followed
from twin.engine.futures import Future, Odds, calm_future, future, odds
from twin.engine.outcomes import Outcomes, play_futures
from twin.engine.recording import UnfinishedError, recorded
from twin.engine.timeline import timeline
from twin.plant import Outage
from twin.schedule import Schedule
from twin.simulation.accounts import Accounts, Bookkeeper

Engine = Literal["compiled", "simpy"]
Reaction = Literal["wait", "reroute", "overtake"]

# A reaction that the twin does not have in it, such as replanning: it follows the schedule
# through one future and says what happened. It may act only on what has happened so far.
OwnReaction = Callable[[Followed, Future], Schedule]

_REACTIONS = {"wait": WAIT, "reroute": REROUTE}

PATIENCE_YEARS = 30
_PATIENCE = PATIENCE_YEARS * 365 * DAY


class Batch(NamedTuple):
    outcomes: Outcomes
    accounts: list[Accounts]
    happened: Schedule | None  # in future 0, where it is in the batch


@dataclass(frozen=True)
class Trial:
    followed: Followed
    odds: Odds
    stops: tuple[Outage, ...]
    engine: Engine
    react: Reaction | OwnReaction

    @property
    def is_compiled(self) -> bool:
        """Whether its futures are played without Python, so that threads run side by side."""
        return self.engine == "compiled" and not callable(self.react)

    def play(self, numbers: range, accounted: int) -> Batch:
        """Play some futures. Accounts are kept of those whose number is below `accounted`."""
        batch = self._play(numbers, accounted)
        model = self.followed.model
        if batch.outcomes.figures["complete"].all() or model.shop.timeline.ends[-1] >= _PATIENCE:
            return batch
        # A freak future has outlasted the calendars. Longer ones change none of the others.
        model = copy(model)
        model.shop = model.shop._replace(timeline=timeline(model.plant, model.people, _PATIENCE))
        patient = replace(self, followed=replace(self.followed, model=model))
        return patient.play(numbers, accounted)

    def _play(self, numbers: range, accounted: int) -> Batch:
        model = self.followed.model
        if self.is_compiled:
            outcomes = self._compiled(numbers)
            recorded_numbers = range(numbers.start, min(numbers.stop, max(1, accounted)))
        else:
            outcomes, recorded_numbers = Outcomes.room_for(model.shop, len(numbers)), numbers
        player = self.player()
        bookkeeper = Bookkeeper(model.plant, self.stops) if numbers.start < accounted else None
        accounts, first = [], None
        for row, number in enumerate(recorded_numbers):
            try:
                happened = player(future(self.odds, number))
            except UnfinishedError:
                continue  # its row says that it is not complete
            if not self.is_compiled:
                _take_figures(self.followed, happened, outcomes, row)
            if bookkeeper and number < accounted:
                accounts.append(bookkeeper.accounts(happened))
            if number == 0:
                first = happened
        return Batch(outcomes, accounts, first)

    def _compiled(self, numbers: range) -> Outcomes:
        model, plan = self.followed.model, self.followed.plan
        if self.react == "overtake":
            return Dispatcher(model).play_futures(as_planned(model, plan), self.odds, numbers, plan)
        return play_futures(model.shop, plan, self.odds, numbers, _REACTIONS[str(self.react)])

    def player(self) -> Callable[[Future], Schedule]:
        """What turns a future into the record of what happened in it."""
        if callable(self.react):
            return partial(self.react, self.followed)
        if self.engine == "simpy":
            from twin.simulation.reference.shop import ReferenceShop

            return ReferenceShop(self.followed, reroutes=self.react == "reroute").play
        model, plan = self.followed.model, self.followed.plan
        if self.react == "overtake":
            return partial(Dispatcher(model).recorded, as_planned(model, plan))
        return partial(recorded, model, plan, react=_REACTIONS[self.react])


def odds_of(followed: Followed, seed: int | None, stops: tuple[Outage, ...]) -> Odds:
    """What the futures are drawn from: with no seed, nothing but the stops goes wrong."""
    drawn, calm = odds(followed.model, seed or 0), calm_future(followed.model, stops)
    if seed is None:
        return Odds(calm, drawn.jobs[:0], drawn.machines[:0], drawn.running_waits[:0])
    return drawn._replace(calm=drawn.calm._replace(stops=calm.stops))


def _take_figures(followed: Followed, happened: Schedule, outcomes: Outcomes, row: int) -> None:
    """Count from the records what the compiled engine counts as it goes."""
    model, figures = followed.model, outcomes.figures[row]
    cost, finishes = price(model.plant, happened), happened.finishes
    run_starts = {s.key: s.start for s in reversed(happened.stretches) if s.kind == "run"}
    task_ends = {s.task: s.end for s in happened.stretches if s.kind == "maintenance"}
    figures["complete"] = len(run_starts) == len(model.operations)
    if not figures["complete"]:
        return
    for part in COST_PARTS:
        figures[part] = getattr(cost, part)
    figures["makespan"] = happened.makespan
    figures["failures"] = len({s.task for s in happened.stretches if s.kind == "repair"})
    figures["retoolings"] = cost.retoolings
    figures["overdue"] = sum(
        max(0, end - latest)
        for name, end in task_ends.items()
        if (latest := model.plant.tasks[name].latest) is not None
    )
    figures["drift"] = sum(
        abs(run_starts[model.operations[booking.job].key] - booking.run_start)
        for booking in followed.bookings
        if booking.job < len(model.operations)
    )
    outcomes.finishes[row] = [finishes[order] for order in model.orders]
