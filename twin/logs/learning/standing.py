"""Where each order stands: finished, given up, or open with so many pieces left at each step."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from twin.logs.history import NEARLY_ALL, Trail, Visit
from twin.logs.learning.routes import Route, Routes

State = Literal["open", "finished", "given up"]

LONG_SILENCE = 3  # times the shop's patience


@dataclass(frozen=True)
class Standing:
    trail: Trail
    product: str  # the trail's own, or the name of its detour
    route: Route
    left: dict[str, int]  # pieces, by step
    state: State

    @property
    def pieces(self) -> int:
        """The quantity, less the pieces that were lost on the way."""
        closing = self.trail.visits.get(self.route[-1])
        return min(
            self.trail.quantity, self.left[self.route[-1]] + (closing.done if closing else 0)
        )

    @property
    def finish(self) -> int:
        """When the last piece of a finished order passed its closing step."""
        return self.trail.visits[self.route[-1]].end


def standings(history: Sequence[Trail], routes: Routes, patience: int) -> list[Standing]:
    """An order is finished once nothing is left at the last step of its route.

    After a long silence, one that has reached that step was closed short. One that has not is
    given up, once it has also been silent for longer than any order that ever came back.
    """
    hope = max(LONG_SILENCE * patience, *(trail.longest_pause for trail in history))
    found = []
    for trail in history:
        product, route = routes.of(trail)
        left = _pieces_left(trail, route)
        if route[-1] in trail.visits and trail.silence > LONG_SILENCE * patience:
            left = dict.fromkeys(route, 0)
        state: State = "given up" if trail.silence > hope else "open"
        found.append(
            Standing(trail, product, route, left, state if left[route[-1]] else "finished")
        )
    return found


def _pieces_left(trail: Trail, route: Route) -> dict[str, int]:
    """Follow the pieces down the route. Those that a passed step did not hand on are gone."""
    visits = [trail.visits.get(step) for step in route]
    seen = {place: visit for place, visit in enumerate(visits) if visit}
    first = min([n for n, visit in seen.items() if visit.done or visit.running] or seen, default=0)
    left = dict.fromkeys(route[:first], 0)  # skipped, or passed before the log began
    coming = trail.quantity
    for place in range(first, len(route)):
        visit = visits[place]
        if visit is None:
            left[route[place]] = coming
        elif _is_passed(visit, coming):
            left[visit.step] = 0
            coming = min(coming, visit.done or coming)
        else:
            coming = max(1, coming - visit.rejected)
            left[visit.step] = max(1, coming - visit.done)
    fewest = trail.quantity
    for step in reversed(route):  # pieces that passed a step passed those before it
        fewest = left[step] = min(fewest, left[step])
    return left


def _is_passed(visit: Visit, coming: int) -> bool:
    return not visit.running and visit.done + visit.rejected >= round(NEARLY_ALL * coming)
