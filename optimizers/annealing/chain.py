"""One chain of annealing: propose a move, sketch it, keep it or undo it."""

import math
from typing import NamedTuple

import numpy as np

from optimizers.annealing.draft import Draft, keep_edits, new_draft, undo_edits
from optimizers.annealing.listing import (
    Listing,
    keep_turns,
    list_edits,
    new_listing,
    undo_turns,
    ways_of,
)
from optimizers.annealing.moves import propose
from optimizers.annealing.seating import Seating
from optimizers.annealing.sketch import Sketch, draw, erase_drawing, keep_drawing, new_sketch
from optimizers.annealing.terms import Terms
from twin.engine.chance import below, uniform
from twin.engine.plan import Plan, arrange, copy_of
from twin.engine.shop import NONE, Shop
from twin.engine.state import copy
from twin.jit import Array, inline, kernel

_MOVES_BETWEEN_DETAILS = 48


class Round(NamedTuple):
    """A stint of annealing on the turns from `first` to `last`, which looks ahead to `cut`."""

    first: int
    last: int
    cut: int
    moves: int
    temperature: float
    kinds: Array  # the kinds of move, each as often as it is to be tried


class Chain:
    def __init__(
        self, shop: Shop, seating: Seating, terms: Terms, fixed: Array, turns: int, rng: Array
    ) -> None:
        self.terms = terms
        self._shop, self._seating, self._rng = shop, seating, rng
        self._draft, self._listing = new_draft(shop, fixed), new_listing(shop, turns)
        self._sketch = new_sketch(shop, seating, terms, turns)
        self.best = self._listing.turns.copy()  # of the last round
        self.rises = np.zeros(1024)  # the harm done by the first harmful moves of the last round

    @property
    def turns(self) -> Array:
        return self._listing.turns

    @property
    def times(self) -> Array:
        """Those of the turns that were valued last."""
        return self._draft.state.times

    def value(self, turns: Array) -> float:
        return self.anneal(turns, Round(0, 0, len(turns), 0, 0.0, np.zeros(1, np.int64)))

    def anneal(self, turns: Array, stint: Round) -> float:
        """Afterwards `self.turns` is where the chain stands. Gives its value up to the cut."""
        draft, listing, order = self._draft, self._listing, turns["job"].copy()
        listing.turns[:], listing.span["cut"] = turns, stint.cut
        listing.places[order], draft.moments[order] = np.arange(len(turns)), turns["moment"]
        arrange(self._shop, draft.plan, order, ways_of(self._shop, turns))
        jobs = order[stint.first : stint.last]
        room = draft, listing, self._sketch, self.best, self.rises
        return _anneal(self._shop, self._seating, self.terms, *room, jobs, stint, self._rng)

    def form_habits(self) -> None:
        """Have every chain's runs lean to the teams that they had in the turns valued last."""
        first_seats = np.append(self._seating.offers["seats_from"], 0)  # NONE takes the last
        self._seating.of_way["habit"] = first_seats[self._sketch.crews["run"]][
            self._shop.ways["job"]
        ]

    def plan(self, turns: Array) -> Plan:
        """A plan that holds the engine to the sketch: to its starts, and to its kinds of people."""
        self.value(turns)
        plan = copy_of(self._draft.plan)._replace(named=self._seating.named)
        plan.slots["priority"] = plan.slots["setup_from"] = self.times["start"]
        plan.slots["run_from"] = self.times["run_start"]
        for phase in ("setup", "run"):
            taken = self._sketch.crews[phase]
            jobs = turns["job"][taken[turns["job"]] != NONE]
            for bound in ("names_from", "names_to"):
                plan.slots[f"{phase}_{bound}"][jobs] = self._seating.offers[bound][taken[jobs]]
        return plan


@kernel
def _anneal(
    shop: Shop,
    seating: Seating,
    terms: Terms,
    draft: Draft,
    listing: Listing,
    sketch: Sketch,
    best: Array,
    rises: Array,
    jobs: Array,
    stint: Round,
    rng: Array,
) -> float:
    span, risen = listing.span[0], 0
    span.first, span.last = 0, len(listing.turns) - 1
    now = lowest = _redraw(shop, seating, terms, draft, listing, sketch)
    copy(listing.turns, best)
    for move in range(1, stint.moves + 1):
        if move % _MOVES_BETWEEN_DETAILS == 0:
            span.first = span.last = stint.first
            now = _redraw(shop, seating, terms, draft, listing, sketch)
        kind = stint.kinds[below(rng, len(stint.kinds))]
        if not propose(shop, draft, jobs, kind, terms.by_makespan, rng):
            undo_edits(shop, draft)
            continue
        limit, value = now - stint.temperature * math.log(uniform(rng)), np.inf
        if list_edits(draft, listing):
            value = draw(shop, seating, terms, listing, sketch, draft.state, now, limit)
        if now + 1e-3 < value < np.inf and risen < len(rises):
            rises[risen], risen = value - now, risen + 1
        if value > limit:
            erase_drawing(listing, sketch)
            undo_turns(listing)
            undo_edits(shop, draft)
            continue
        keep_drawing(listing, sketch)
        keep_turns(listing)
        keep_edits(draft)
        now = value
        if now < lowest - 1e-3 and span.cut == len(best):
            lowest = now
            copy(listing.turns, best)
    return now


@inline
def _redraw(
    shop: Shop, seating: Seating, terms: Terms, draft: Draft, listing: Listing, sketch: Sketch
) -> float:
    value = draw(shop, seating, terms, listing, sketch, draft.state, 0.0, np.inf)
    keep_drawing(listing, sketch)
    keep_turns(listing)
    return value
