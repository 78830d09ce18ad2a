"""Spreading a team's posts over its people, so that their workloads are as even as can be."""

from collections.abc import Callable
from itertools import cycle
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from twin.jit import Array

_STEPS = 100
_TENURE = 7


class Seats(NamedTuple):
    """A post has a seat for each person who tends it, and nobody can fill two of them."""

    post: Array
    load: Array
    able: Array  # [seat, person]


def evenest(seats: Seats, count: int, is_over: Callable[[], bool]) -> list[Array]:
    """Up to `count` different spreads, the evenest first, each giving the person in every seat.

    A tabu search from the longest-first spread hands seats over, or trades them, to lower the sum
    of the squared workloads.
    """
    holder, tabu_until = _longest_first(seats), np.zeros(len(seats.post))
    found: dict[frozenset[tuple[int, ...]], tuple[float, Array]] = {}
    forced = cycle(np.argsort(seats.load, kind="stable"))
    for step in range(_STEPS):
        loads = np.bincount(holder, seats.load, seats.able.shape[1])
        # Spreads that differ only in who is called what are one spread.
        shares = frozenset(tuple(seats.post[holder == p].tolist()) for p in set(holder.tolist()))
        free = tabu_until <= step
        if shares in found:  # a circle: back to the evenest, with the next seat forced out of it
            holder = min(found.values(), key=itemgetter(0))[1].copy()
            free = np.arange(len(holder)) == next(forced)
        else:
            found[shares] = float(loads @ loads), holder.copy()
        if is_over():
            break
        moved = _move(seats, holder, free)
        tabu_until[moved] = step + 1 + min(_TENURE, len(holder) // 3)
    return [spread for _, spread in sorted(found.values(), key=itemgetter(0))[:count]]


def _longest_first(seats: Seats) -> Array:
    holder, loads = np.full(len(seats.post), -1), np.zeros(seats.able.shape[1])
    seated = np.zeros((seats.post.max() + 1, len(loads)), np.bool_)
    for seat in np.argsort(-seats.load, kind="stable"):
        open_to = seats.able[seat] & ~seated[seats.post[seat]]
        holder[seat] = np.where(open_to, loads, np.inf).argmin()
        loads[holder[seat]] += seats.load[seat]
        seated[seats.post[seat], holder[seat]] = True
    return holder


def _move(seats: Seats, holder: Array, free: Array) -> list[int]:
    """Make the best hand-over or trade of free seats, and give the seats that changed hands."""
    loads = np.bincount(holder, seats.load, seats.able.shape[1])
    seated = np.zeros((seats.post.max() + 1, len(loads)), np.bool_)
    seated[seats.post, holder] = True
    allowed = seats.able & ~seated[seats.post] & free[:, None]
    lead = loads[None, :] - loads[holder, None]  # of each person over the seat's holder
    # Shifting a load w to someone with a lead d adds 2w(w + d) to the sum of squares.
    whole = seats.load[:, None]
    handing = np.where(allowed, whole * (whole + lead), np.inf)
    net = whole - whole.T
    tradable = allowed[:, holder] & allowed[:, holder].T
    trading = np.where(tradable, net * (net + lead[:, holder]), np.inf)
    if trading.min() < handing.min():
        one, other = divmod(int(trading.argmin()), len(holder))
        holder[[one, other]] = holder[[other, one]]
        return [one, other]
    if handing.min() == np.inf:
        return []
    seat, person = divmod(int(handing.argmin()), len(loads))
    holder[seat] = person
    return [seat]
