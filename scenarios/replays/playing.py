"""One schedule, played again and again with nothing going wrong but the stops it is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from optimizers.reacting import replan
from scenarios.replays.windows import WEEK, Window
from twin.clock import DAY
from twin.engine.following import follow
from twin.engine.futures import calm_future
from twin.engine.recording import unfinished
from twin.plant import Outage, Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule
from twin.simulation.trials import Batch, Trial, odds_of

Reaction = Literal["wait", "reroute", "replan"]


@dataclass(frozen=True)
class Figures:
    """How a play ended. Lengths are seconds; `sr` and `qr` are as in a `Forecast`."""

    cost: float
    profit: float
    late: tuple[str, ...]
    retoolings: int
    makespan: int
    sr: int
    qr: int
    overdue: int


@dataclass(frozen=True)
class Play:
    figures: Figures
    stops: tuple[Outage, ...] = field(repr=False)  # those that began before the work was done
    happened: Schedule = field(repr=False)


class Stage:
    """Does what `simulate(calm=True, stops=...)` does, but prepares the schedule only once."""

    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self.plant = plant
        self._followed = follow(plant, schedule)
        self._odds = odds_of(self._followed, None, ())
        self.schedule = self._followed.schedule  # an outline is filled in
        self._planned_end = self.schedule.makespan

    def figures(self, stops: Sequence[Outage], react: Reaction) -> Figures:
        # Calm futures are all alike, and only the first is written down, which takes time.
        return self._figures(self._batch(stops, react, number=1))

    def play(self, stops: Sequence[Outage], react: Reaction) -> Play:
        batch = self._batch(stops, react, number=0)
        figures = self._figures(batch)
        met = tuple(stop for stop in stops if stop.start < figures.makespan)
        return Play(figures, met, batch.happened or Schedule(()))

    def meet(self, window: Window, react: Reaction) -> Play:
        """Play the window's stops for as long as the work lasts, however they draw it out."""
        reach = 2 * self._planned_end + WEEK
        while (play := self.play(window.stops(reach), react)).figures.makespan > reach:
            reach = 2 * play.figures.makespan
        return play

    def _batch(self, stops: Sequence[Outage], react: Reaction, number: int) -> Batch:
        model = self._followed.model
        odds = self._odds._replace(calm=calm_future(model, stops))
        player = replan if react == "replan" else react
        trial = Trial(self._followed, odds, tuple(stops), "compiled", player)
        batch = trial.play(range(number, number + 1), accounted=0)
        if not batch.outcomes.figures["complete"].all():
            if not stops:
                raise unfinished(model)
            longest = max(stops, key=lambda stop: stop.end - stop.start)
            cause = (
                "the log's stops keep the work from ever being done, and the longest "
                f"holds {longest.resource} for {(longest.end - longest.start) / DAY:,.0f} days"
            )
            raise InputError(
                Problem(cause, "refuse stops that were closed late with --longest-days")
            )
        return batch

    def _figures(self, batch: Batch) -> Figures:
        model, outcomes = self._followed.model, batch.outcomes
        row, cost = outcomes.figures[0], float(outcomes.costs[0])
        is_late = outcomes.finishes[0] > model.shop.orders["due"]
        return Figures(
            cost=cost,
            profit=sum(order.value for order in self.plant.orders.values()) - cost,
            late=tuple(order for order, late in zip(model.orders, is_late, strict=True) if late),
            retoolings=int(row["retoolings"]),
            makespan=int(row["makespan"]),
            sr=int(row["drift"]),
            qr=abs(int(row["makespan"]) - self._planned_end),
            overdue=int(row["overdue"]),
        )
