"""A plan as one list of turns in the order of their moments: the form that is sketched."""

from typing import NamedTuple

import numpy as np

from optimizers.annealing.draft import REACH, Draft
from twin.engine.shop import Shop, record
from twin.jit import Array, inline, kernel

TURN = record(job=np.int32, way=np.int32, moment=np.int32)

_SPAN = record(
    first=np.int64,  # the first and the last turn that differ from those kept
    last=np.int64,
    drawn=np.int64,  # how far the sketch got
    cut=np.int64,  # turns from here on are neither drawn nor moved
)


class Listing(NamedTuple):
    turns: Array
    kept: Array  # the turns of the accepted plan
    places: Array  # each job's among the turns
    span: Array


def new_listing(shop: Shop, turns: int) -> Listing:
    places = np.zeros(len(shop.jobs), np.int32)
    return Listing(np.zeros(turns, TURN), np.zeros(turns, TURN), places, np.zeros(1, _SPAN))


def turns_of(order: Array, ways: Array, starts: Array, fixed: int) -> Array:
    """Jobs in this order, of which the first `fixed` stay first. `ways` and `starts` are by job."""
    turns = np.zeros(len(order), TURN)
    turns["job"], turns["way"] = order, ways[order]
    # The nth turn gets the nth start, so moments are like times even where the order is not.
    steps = np.arange(len(order))
    moments = np.minimum(np.sort(starts[order]), REACH - len(order)).astype(np.int64)
    turns["moment"] = np.maximum.accumulate(moments - steps) + steps
    turns["moment"][:fixed] = steps[:fixed] - fixed - REACH
    return turns


def ways_of(shop: Shop, turns: Array) -> Array:
    """Each job's way."""
    ways = shop.jobs["ways_from"].copy()
    ways[turns["job"]] = turns["way"]
    return ways


def merged(shop: Shop, base: Array, edited: list[Array]) -> Array:
    """The turns with the changes that each of several chains has made to them."""
    original = np.zeros(len(shop.jobs), TURN)
    original[base["job"]] = base
    by_job = original.copy()
    for turns in edited:
        changed = turns[turns != original[turns["job"]]]
        by_job[changed["job"]] = changed
    _keep_routes(shop, by_job)
    turns = by_job[base["job"]]
    return turns[np.argsort(turns["moment"], kind="stable")]


@kernel
def _keep_routes(shop: Shop, by_job: Array) -> None:
    for job in range(len(by_job)):
        for link in range(shop.jobs[job].before_from, shop.jobs[job].before_to):
            by_job[job].moment = max(by_job[job].moment, by_job[shop.before[link]].moment + 1)


@inline
def list_edits(draft: Draft, listing: Listing) -> bool:
    """Slide the edited jobs to their new places. False where that passes the cut."""
    turns, span = listing.turns, listing.span[0]
    span.first, span.last, span.drawn = len(turns), 0, 0
    for index in range(draft.tally[0].made):
        edit = draft.edits[index]
        place = old = listing.places[edit.job]
        while place > 0 and turns[place - 1].moment > edit.moment:
            turns[place] = turns[place - 1]
            listing.places[turns[place].job] = place
            place -= 1
        while place + 1 < len(turns) and turns[place + 1].moment <= edit.moment:
            turns[place] = turns[place + 1]
            listing.places[turns[place].job] = place
            place += 1
        turn = turns[place]
        turn.job, turn.way, turn.moment = edit.job, edit.way, edit.moment
        listing.places[edit.job] = place
        span.first, span.last = min(span.first, place, old), max(span.last, place, old)
    return bool(span.last < span.cut)


@inline
def keep_turns(listing: Listing) -> None:
    for place in range(listing.span[0].first, listing.span[0].last + 1):
        listing.kept[place] = listing.turns[place]


@inline
def undo_turns(listing: Listing) -> None:
    for place in range(listing.span[0].first, listing.span[0].last + 1):
        listing.turns[place] = listing.kept[place]
        listing.places[listing.turns[place].job] = place
