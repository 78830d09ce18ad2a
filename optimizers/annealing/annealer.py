"""Annealing on all lanes: short rounds from one shared plan, whose gains are then pooled."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from optimizers.annealing import moves
from optimizers.annealing.chain import Chain, Round
from optimizers.annealing.delays import no_risks
from optimizers.annealing.listing import merged, turns_of, ways_of
from optimizers.annealing.seating import Seating
from optimizers.annealing.terms import Terms
from optimizers.case import Case, Played
from optimizers.search import Search
from twin.clock import HOUR
from twin.engine.chance import generator
from twin.jit import Array

# A larger plan is worked on window by window, so that a move costs the same on any plant.
_WHOLE, _WINDOW, _LOOK_AHEAD, _ROUNDS_PER_WINDOW = 1200, 500, 500, 3
_PLACEMENTS_PER_ROUND, _FEWEST_MOVES, _MOST_MOVES = 400_000, 500, 4000

# The first and the last temperature, as shares of the harm that a typical bad move does. Costs
# come in all sizes, whereas a makespan freezes within a narrow band.
_FOR_COST, _FOR_MAKESPAN = (0.3, 0.05), (0.15, 0.06)
_SAMPLED_MOVES = 1500
_MOVES_A_SECOND = 40_000
_MOVES_TO_MELT = 300  # for each job
_MOVES_PER_PAIR = 200  # of jobs, in one cooling

# An hour overdue, in first temperatures: a barrier, but one that can be crossed.
_OVERDUE_HOUR = 50
_SEAT_WEIGHT = 0.3

_MIX = {
    moves.UNBLOCK: 12,
    moves.SHIFT: 1,
    moves.REHOME: 2,
    moves.EXCHANGE: 2,
    moves.BATCH: 4,
    moves.SHIFT_LOT: 1,
    moves.RUSH_LOT: 3,
    moves.TRADE_LOTS: 1,
    moves.NUDGE: 2,
}


class Annealer:
    """`turns` is where the search stands. `terms` may be changed in place between rounds."""

    def __init__(
        self, case: Case, search: Search, seats: Seating, terms: Terms, start: Played
    ) -> None:
        self._case, self._search, self._kinds = case, search, _useful_kinds(case)
        self._rounds = self.moves = 0
        fixed, order = fixed_jobs(case), start.order
        self._fixed = int(fixed.sum())
        order = order[np.argsort(~fixed[order], kind="stable")]
        starts = start.state.times["run_start"]
        self.turns = turns_of(order, start.plan.slots["way"], starts, self._fixed)
        self.best_of_round = self.turns
        if terms.by_makespan:
            terms = terms._replace(per_seat_second=_SEAT_WEIGHT / max(1, seats.seats))
        self._chains = [
            Chain(case.shop, seats, terms, fixed, len(order), generator(search.seed, "chain", lane))
            for lane in range(search.lanes)
        ]
        self.chain = self._chains[0]  # also values plans between rounds
        hot, cold = _FOR_MAKESPAN if terms.by_makespan else _FOR_COST
        self._cooling = cold / hot
        self._heat = hot * self._typical_harm(
            terms._replace(risks=no_risks(), anchors=terms.anchors[:0])
        )
        for chain in self._chains:
            chain.terms = terms._replace(per_overdue_second=self._heat * _OVERDUE_HOUR / HOUR)

    @property
    def is_whole(self) -> bool:
        """Whether the plan is small enough to be worked on without windows."""
        return len(self.turns) <= _WHOLE

    @property
    def moves_a_job(self) -> float:
        """Roughly what the whole budget allows each lane."""
        stop = self._search.stop
        moves = min(stop.iterations or math.inf, (stop.seconds or math.inf) * _MOVES_A_SECOND)
        return moves / len(self.turns)

    def cool(self, until: float, warmth: float = 1.0) -> Iterator[float]:
        """Anneal until that share of the budget is spent. Yields how far it has cooled, 0 to 1.

        A small plan freezes long before then, and is heated again for another try.
        """
        warmth *= self._care()
        enough = max(_MOST_MOVES, _MOVES_PER_PAIR * len(self.turns) ** 2)
        while (since := self._search.spent(self.moves)) < until:
            first, share = self.moves, 0.0
            while share < 1:
                self._round(self._heat * warmth * self._cooling**share)
                spent = (self._search.spent(self.moves) - since) / (until - since)
                share = min(1.0, max(spent, (self.moves - first) / enough))
                yield share

    def _care(self) -> float:
        """A search too short to cool a melted plan again only warms the one that it was given."""
        enough = self.moves_a_job / _MOVES_TO_MELT
        return 1.0 if self._case.start is None else min(1.0, max(enough, self._cooling))

    def _typical_harm(self, terms: Terms) -> float:
        self.chain.terms = terms
        first = 0 if self.is_whole else len(self.turns) // 3
        sample = min(_SAMPLED_MOVES, (self._search.stop.iterations or 4 * _SAMPLED_MOVES) // 4)
        self.chain.anneal(self.turns, self._stint(first, 0.0)._replace(moves=sample))
        rises = self.chain.rises[self.chain.rises > 0]
        return float(np.median(rises)) if len(rises) else 1.0

    def _stint(self, first: int, temperature: float) -> Round:
        count = len(self.turns)
        last = cut = count
        if not self.is_whole:
            last, cut = min(count, first + _WINDOW), min(count, first + _WINDOW + _LOOK_AHEAD)
        first = min(max(first, 0), count - 1)
        tries = int(np.clip(_PLACEMENTS_PER_ROUND // (cut - first), _FEWEST_MOVES, _MOST_MOVES))
        return Round(first, last, cut, tries, temperature, self._kinds)

    def _round(self, temperature: float) -> None:
        stints = [self._stint(first, temperature) for first in self._window_starts()]
        fewest = min(stint.moves for stint in stints)
        if self._search.stop.iterations is not None:
            fewest = min(fewest, self._search.stop.iterations - self.moves)
        work = [
            partial(chain.anneal, self.turns, stint._replace(moves=fewest))
            for chain, stint in zip(self._chains, stints, strict=True)
        ]
        self._search.side_by_side(lambda anneal: anneal(), work)
        self._rounds, self.moves = self._rounds + 1, self.moves + fewest
        bests = [chain.best.copy() for chain in self._chains]
        self._settle(self._pooled([chain.turns.copy() for chain in self._chains]), temperature)
        self.best_of_round = min([self.turns, *bests], key=self.chain.value)

    def _window_starts(self) -> list[int]:
        """Windows sweep from the start to the end, evenly spaced."""
        count, lanes = len(self.turns), len(self._chains)
        if self.is_whole:
            return [0] * lanes
        sweep, lead = self._rounds * _WINDOW // _ROUNDS_PER_WINDOW, _WINDOW // 2
        return [(sweep + lane * count // lanes) % count - lead for lane in range(lanes)]

    def _pooled(self, reached: list[Array]) -> Array:
        """The best lane's turns, with the changes of each other lane that makes them better."""
        values = [self.chain.value(turns) for turns in reached]
        first, *others = (reached[lane] for lane in np.argsort(values, kind="stable"))
        best, lowest = first, min(values)
        for other in others:
            both = merged(self._case.shop, self.turns, [other, best])
            if (value := self.chain.value(both)) < lowest:
                best, lowest = both, value
        return best

    def _settle(self, turns: Array, temperature: float) -> None:
        """Bring the moments up to date, and the order too if that does no harm."""
        value = self.chain.value(turns)
        self.chain.form_habits()
        shop, starts = self._case.shop, self.chain.times["run_start"].copy()
        ways, (front, rest) = ways_of(shop, turns), np.split(turns, [self._fixed])
        order = rest["job"][np.argsort(starts[rest["job"]], kind="stable")]
        self.turns = turns_of(np.concatenate([front["job"], order]), ways, starts, self._fixed)
        if self.chain.value(self.turns) > value + temperature:
            self.turns = turns_of(turns["job"], ways, starts, self._fixed)


def fixed_jobs(case: Case) -> Array:
    """For each job, whether it stays at the front: it is frozen, or begun with its lot at hand."""
    jobs = case.shop.jobs
    fixed = (jobs["begun"] == 1) & (jobs["before_from"] == jobs["before_to"])
    return fixed | case.change.frozen if case.change else fixed


def _useful_kinds(case: Case) -> Array:
    jobs, ways = case.shop.jobs, case.shop.ways
    useless = set()
    if (jobs["ways_to"] - jobs["ways_from"] == 1).all():
        useless |= {moves.REHOME, moves.EXCHANGE}
    if not (ways["setup"].any() or len(case.shop.changeovers)):
        useless.add(moves.BATCH)
    if not len(case.shop.skills):
        useless.add(moves.NUDGE)
    kinds = [kind for kind in _MIX if kind not in useless]
    return np.repeat(kinds, [_MIX[kind] for kind in kinds]).astype(np.int64)
