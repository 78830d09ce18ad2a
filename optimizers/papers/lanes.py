"""Running a method on several lanes at once, and keeping the best plan of each."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import wraps

from optimizers.case import Case, Played
from optimizers.maintenance import on_time
from optimizers.papers.confinement import tenders_of
from optimizers.search import Search
from twin.engine.chance import generator
from twin.engine.plan import Plan, copy_of

_SLICE_SECONDS = 0.05


class Lane:
    """One run of a method, with random numbers of its own."""

    def __init__(self, case: Case, start: Plan, search: Search, number: int) -> None:
        self.case, self.start = case, start
        self.tenders = tenders_of(case)
        self.rng = generator(search.seed, "lane", number)
        self.iterations = 0
        self._search = search
        self.plan, self.value = self.start, float("inf")
        self.offer(case.play(self.start))

    def offer(self, played: Played) -> None:
        if played.value < self.value:
            self.plan, self.value = copy_of(played.plan), played.value
            self.case.report(self._search, played)


# A method takes a lane and its own parameters. It counts its iterations on the lane, offers it
# plans, and yields wherever it may be stopped.
Method = Callable[..., Iterator[None]]


def on_lanes(method: Method, lanes: int | None = None) -> Callable[..., Plan]:
    """The solver that runs a method on every lane, or on so many, and gives the best plan."""

    @wraps(method)
    def solver(case: Case, search: Search, **parameters: float) -> Plan:
        starts = [(case, starting_plan(case))] * (lanes or search.lanes)
        return race(starts, search, method, parameters).plan

    return solver


def starting_plan(case: Case) -> Plan:
    """The case's start or the due-date rule's plan, with overdue maintenance moved up."""
    start = case.dispatched("edd") if case.start is None else case.start
    mended = on_time(case, start)
    return start if mended.plan is start else case.arranged(mended.order, start.slots["way"])


def race(
    starts: Sequence[tuple[Case, Plan]],
    search: Search,
    method: Method,
    parameters: Mapping[str, float],
) -> Lane:
    """The best of a lane for each start. The lanes take turns on the workers."""
    lanes = [Lane(*start, search, number) for number, start in enumerate(starts)]
    turns = deque((lane, method(lane, **parameters)) for lane in lanes if _has_choices(lane.case))

    def work(_: int) -> None:
        while turn := _next_of(turns):
            lane, steps = turn
            until = search.seconds + _SLICE_SECONDS
            with suppress(StopIteration):
                while not search.over(lane.iterations):
                    next(steps)
                    if search.seconds > until:
                        turns.append(turn)
                        break

    search.side_by_side(work, range(search.workers))
    return min(lanes, key=lambda lane: lane.value)


def _has_choices(case: Case) -> bool:
    return case.model.required_jobs > len(case.model.leading)


def _next_of(turns: deque[tuple[Lane, Iterator[None]]]) -> tuple[Lane, Iterator[None]] | None:
    try:
        return turns.popleft()
    except IndexError:
        return None
