"""Each product's usual route, from the order in which its orders visited their steps."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from twin.logs.history import Trail, grouped

Route = tuple[str, ...]

# Where most orders end at one step, a few that stop elsewhere are more likely waiting than done.
ENOUGH_EXCEPTIONS = 5
SURE_END = 0.75
COMMON_STEP = 0.2


class Habits:
    """What some orders did: which step came before which, and after which nothing more came."""

    def __init__(self, history: Sequence[Trail], patience: int) -> None:
        self.before: Counter[tuple[str, str]] = Counter()
        self.next: Counter[tuple[str, str]] = Counter()
        self.visited: Counter[str] = Counter()
        self.left: Counter[str] = Counter()
        self.ended: Counter[str] = Counter()
        for trail in history:
            visits = sorted(trail.visits.values(), key=lambda visit: visit.first_piece[1])
            self.visited.update(trail.visits.keys())
            self.before.update(
                (a.step, b.step) for a, b in combinations(visits, 2) if a.precedes(b)
            )
            self.next.update(pairwise(visit.step for visit in visits))
            # A recent visit that nothing follows says nothing yet; and to count the recent ones
            # that something does follow would make every step look like a middle one.
            for visit in visits:
                if visit.end <= -patience and not visit.running:
                    self.left[visit.step] += 1
                    self.ended[visit.step] += not any(map(visit.precedes, visits))


class Routes:
    """The usual routes, and the detours of orders that stand off them."""

    def __init__(self, history: Sequence[Trail], patience: int) -> None:
        if all(trail.start > -2 * patience for trail in history):
            patience = 0  # a short log has nothing but recent visits to go by
        by_product = grouped(history, lambda trail: trail.product)
        self._shop = Habits(history, patience)
        self._own = {product: Habits(own, patience) for product, own in by_product.items()}
        self._common = {s for s, n in self._shop.visited.items() if n > COMMON_STEP * len(history)}
        self._common_ends = [
            step
            for step, ended in self._shop.ended.most_common()
            if ended >= SURE_END * self._shop.left[step] > 0 and step in self._common
        ]
        self._settled = min(trail.start for trail in history) + patience
        self._detours: dict[tuple[str, str], list[Route]] = {}
        self.borrowed: dict[str, Route] = {}
        self.usual = {product: self._usual(product, own) for product, own in by_product.items()}

    def of(self, trail: Trail) -> tuple[str, Route]:
        """The name and the steps of the route that an order is on."""
        route = self.usual[trail.product]
        reached = [
            visit.step
            for visit in trail.visits.values()
            if visit.running or visit.done >= (1 if visit.step in route else trail.quantity / 4)
        ]
        if not reached or reached[-1] in route or route[-1] in reached:
            return trail.product, route
        detour = reached[-1]
        passed = max((route.index(step) + 1 for step in reached if step in route), default=0)
        place = route.index(self._next(trail.product, detour, route[passed:]) or route[passed])
        steps = (*route[:place], detour, *route[place:])
        known = self._detours.setdefault((trail.product, detour), [])
        if steps not in known:
            known.append(steps)
        number = known.index(steps) + 1
        return f"{trail.product} via {detour}" + (f" ({number})" if number > 1 else ""), steps

    def _usual(self, product: str, history: list[Trail]) -> Route:
        steps = self._in_order(product, history)
        route = [
            step for n, step in enumerate(steps) if self._is_usual(step, steps[n + 1 :], history)
        ]
        route = route or steps
        closing = [n for n, step in enumerate(route) if self._closes(product, step)]
        if closing:
            return tuple(route[: closing[-1] + 1])
        # No order has got to the end, so the route goes on as the shop's work mostly does.
        seen = len(route)
        while not self._closes(product, route[-1]):
            others = [later for _, later in self._shop.next if later not in route]
            following = self._next(product, route[-1], others) or next(
                iter(self._common_ends), None
            )
            if following is None or following in route:
                break
            route.append(following)
        if route[seen:]:
            self.borrowed[product] = tuple(route[seen:])
        return tuple(route)

    def _in_order(self, product: str, history: list[Trail]) -> list[str]:
        """The product's steps. Each in turn is the one that the others least often come before."""
        own, shop = self._own[product].before, self._shop.before

        def lead(first: str, second: str) -> float:
            ahead, behind = shop[first, second], shop[second, first]
            habit = (ahead - behind) / (ahead + behind + 1)
            return own[first, second] - own[second, first] + habit

        steps = list(dict.fromkeys(step for trail in history for step in trail.visits))
        leads = np.array([[max(0, lead(first, second)) for second in steps] for first in steps])
        waiting, ordered = np.ones(len(steps), dtype=np.bool_), []
        for _ in steps:
            place = np.where(waiting, (waiting @ leads).round(9), np.inf).argmin()
            waiting[place] = False
            ordered.append(steps[place])
        return ordered

    def _is_usual(self, step: str, later: list[str], history: list[Trail]) -> bool:
        """Whether most of the orders that got as far as the step visited it.

        A step that is rare in the shop must also have made pieces, and loses a tie. An order that
        was under way when the log began has not skipped the steps before its first.
        """
        common = step in self._common
        visits = [trail.visits[step] for trail in history if step in trail.visits]
        visited = sum(common or visit.done > 0 or visit.running for visit in visits)
        skipped = sum(
            any(other in trail.visits for other in later)
            for trail in history
            if step not in trail.visits
            and (trail.start > self._settled or next(iter(trail.visits)) not in later)
        )
        return visited + common > skipped

    def _closes(self, product: str, step: str) -> bool:
        own, shop = self._own[product], self._shop
        if self._common_ends:
            usually = step in self._common_ends
            exceptions = own.left[step] - own.ended[step] if usually else own.ended[step]
            if exceptions < ENOUGH_EXCEPTIONS:
                return usually
        habit = shop.ended[step] / (shop.left[step] + 1)
        return own.ended[step] + habit > (own.left[step] + 1) / 2

    def _next(self, product: str, step: str, among: Sequence[str]) -> str | None:
        """The step that most often follows this one, if any of those ever has."""
        own, shop = self._own[product].next, self._shop.next
        followers = [other for other in among if shop[step, other]]
        return max(followers, key=lambda s: (own[step, s], shop[step, s]), default=None)
