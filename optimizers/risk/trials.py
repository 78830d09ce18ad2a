"""Trying a search's candidates in the twin, on common futures of the search's own."""

import math
import timeit
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from optimizers.case import Case, Played
from optimizers.search import Search
from twin.engine.chance import stream_key
from twin.engine.core import WAIT
from twin.engine.following import timed_as_played
from twin.engine.futures import odds
from twin.engine.outcomes import Outcomes, play_futures
from twin.jit import Array

Aim = Literal["mean", "worst-tenth"]

_SHARE = 0.006  # of the budget, for each trial
_JOBS_AN_ITERATION = 200  # played in the twin, in about the same time
_FEWEST, _MOST = 12, 500  # futures in a trial
_TIMINGS = 3  # the quickest counts, as the first also loads the kernels
_FINALISTS, _FINAL_FACTOR = 3, 3


class Contender(NamedTuple):
    played: Played
    outcomes: Outcomes
    score: float

    @property
    def merit(self) -> tuple[int, float]:
        """The lowest is the best. Nothing makes up for maintenance that is planned too late."""
        return self.played.overdue, self.score


class Trials:
    """No seed that a user gives to `simulate` leads to these futures."""

    def __init__(self, case: Case, search: Search, aim: Aim) -> None:
        self._case, self._search, self.aim = case, search, aim
        self._odds = odds(case.model, stream_key("search", search.seed))
        self._contenders: list[Contender] = []
        self._futures = 0  # settled by the first contender

    def enter(self, played: Played) -> Contender:
        self._futures = self._futures or self._affordable(played)
        contender = self._judged(played, self._outcomes(played, range(self._futures)))
        if all(contender.merit < other.merit for other in self._contenders):
            self._announce(contender)
        self._contenders.append(contender)
        return contender

    def winner(self) -> Played:
        """The best few meet more futures, since the best of many on a few was partly lucky."""
        finalists = sorted(self._contenders, key=lambda one: one.merit)[:_FINALISTS]
        if self._search.cancelled:
            return finalists[0].played
        more = range(self._futures, (1 + _FINAL_FACTOR) * self._futures)
        final = [
            self._judged(
                one.played, Outcomes.joined([one.outcomes, self._outcomes(one.played, more)])
            )
            for one in finalists
        ]
        best = min(final, key=lambda one: one.merit)
        self._announce(best)
        return best.played

    def _affordable(self, played: Played) -> int:
        """Only a timed search asks the clock, so that a counted one repeats."""
        stop, futures = self._search.stop, float(_MOST)
        if stop.iterations:
            jobs = _SHARE * (stop.iterations * _JOBS_AN_ITERATION)
            futures = min(futures, jobs / max(1, self._case.model.required_jobs))
        if stop.seconds:
            sample = partial(self._outcomes, played, range(_FEWEST))
            seconds = min(timeit.repeat(sample, number=1, repeat=_TIMINGS))
            futures = min(futures, _SHARE * stop.seconds * _FEWEST / seconds)
        return max(_FEWEST, int(futures))

    def _announce(self, contender: Contender) -> None:
        played, costs = contender.played, contender.outcomes.costs
        expected = None if self._case.goal.is_makespan else float(costs.mean())
        self._search.preferred(played.cost, played.makespan, expected)

    def _outcomes(self, played: Played, numbers: range) -> Outcomes:
        """What becomes of the plan's schedule, followed with `wait`."""
        shop = self._case.shop
        timed = timed_as_played(shop, played.plan, self._case.future)
        size = math.ceil(len(numbers) / self._search.workers)
        shares = [numbers[first : first + size] for first in range(0, len(numbers), size)]

        def play(share: range) -> Outcomes:
            return play_futures(shop, timed, self._odds, share, WAIT)

        return Outcomes.joined(self._search.side_by_side(play, shares))

    def _judged(self, played: Played, outcomes: Outcomes) -> Contender:
        goal, figures = self._case.goal, outcomes.figures
        horizon = self._case.shop.timeline.ends[-1]
        values: Array = goal.per_cost * outcomes.costs + goal.per_second * figures["makespan"]
        if not figures["complete"].all():  # at least as bad as every order ending at the horizon
            orders = self._case.shop.orders
            late = orders["late_cost"] + orders["late_cost_per_second"] * horizon
            values[~figures["complete"]] = goal.per_cost * late.sum() + goal.per_second * horizon
        counted = len(values) if self.aim == "mean" else math.ceil(len(values) / 10)
        score = np.sort(values)[-counted:].mean() + self._case.price_of_change(played.plan)
        return Contender(played, outcomes, float(score))
