"""What every solver is given: a budget, a seed, workers, and somewhere to report."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from twin.compiling import working_time
from twin.cores import usable_cores
from twin.problems import InputError, Problem

_T = TypeVar("_T")
_R = TypeVar("_R")

_COUNTED_LANES = 2
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Stop:
    """When a search ends: at the first of the limits given. Only iterations repeat exactly."""

    seconds: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is None and self.iterations is None:
            raise InputError(Problem("the search has no limit", "give seconds or iterations"))
        if not all(limit is None or limit > 0 for limit in (self.seconds, self.iterations)):
            raise InputError(Problem("the search's limit is not above zero", "give a larger one"))


class Best(NamedTuple):
    """The best plan so far: a point on the convergence curve. The makespan is in seconds.

    Both figures are on paper. A search against futures goes by `expected_cost`, over its own
    futures, and so may come to prefer a plan that is worse on paper.
    """

    seconds: float
    cost: float
    makespan: int
    expected_cost: float | None = None


class Search:
    """One run of a solver.

    A solver calls its kernels in slices of a few hundredths of a second, asks `over` between
    them, and tells `improved` of each better plan. So Ctrl-C loses nothing.
    """

    def __init__(
        self,
        stop: Stop,
        seed: int = 0,
        workers: int | None = None,
        on_progress: Callable[[Best], None] | None = None,
        lanes: int | None = None,
    ) -> None:
        self.stop = stop
        self.seed = seed
        self.workers = workers or usable_cores()
        # How many searches run side by side. A counted search must not depend on the workers.
        self.lanes = lanes or (self.workers if stop.iterations is None else _COUNTED_LANES)
        self.curve: list[Best] = []
        self._cancel = threading.Event()
        self._on_progress = on_progress
        self._lock = threading.Lock()
        self._began = working_time()

    @property
    def cancelled(self) -> bool:
        return self._cancel.is_set()

    def cancel(self) -> None:
        self._cancel.set()

    def continued(self, iterations: int) -> "Search":
        """The rest of this search, for a method whose iterations are of another size."""
        rest = copy(self)
        if self.stop.iterations is not None:
            rest.stop = Stop(self.stop.seconds, max(1, iterations))
        return rest

    @property
    def seconds(self) -> float:
        """The time used, less any spent on compiling."""
        return working_time() - self._began

    def spent(self, iterations: int) -> float:
        """The share of the budget that is gone, from 0 to 1, after that many iterations."""
        by_time = self.seconds / self.stop.seconds if self.stop.seconds else 0.0
        by_count = iterations / self.stop.iterations if self.stop.iterations else 0.0
        return 1.0 if self.cancelled else min(1.0, max(by_time, by_count))

    def over(self, iterations: int) -> bool:
        return self.spent(iterations) >= 1.0

    def improved(self, cost: float, makespan: int, *, by_makespan: bool = False) -> None:
        """Note a plan, from any thread. One that is no better than the best so far is ignored."""
        order = -1 if by_makespan else 1
        with self._lock:
            if not self.curve or (cost, makespan)[::order] < self.curve[-1][1:3][::order]:
                self.preferred(cost, makespan)

    def preferred(self, cost: float, makespan: int, expected_cost: float | None = None) -> None:
        """Note a plan that is now the best, whatever it is on paper."""
        self.curve.append(Best(self.seconds, cost, makespan, expected_cost))
        if self._on_progress:
            self._on_progress(self.curve[-1])

    def side_by_side(self, work: Callable[[_T], _R], items: Iterable[_T]) -> list[_R]:
        """Do the work for each item on the workers' threads, and give the results in order."""
        first, *others = items
        if self.workers == 1:
            return [work(item) for item in (first, *others)]
        # This thread is one of the workers, and takes back what no other has started on.
        offered = [self._pool.submit(work, item) for item in others]
        results = {0: work(first)}
        for place in reversed(range(len(others))):
            if offered[place].cancel():
                results[place + 1] = work(others[place])
        while wait([one for one in offered if not one.cancelled()], _POLL_SECONDS).not_done:
            pass  # Windows delivers Ctrl-C only between waits
        results |= {n: one.result() for n, one in enumerate(offered, 1) if not one.cancelled()}
        return [results[place] for place in range(len(results))]

    @cached_property
    def _pool(self) -> ThreadPoolExecutor:
        """Kept for the search: a new thread starts on its maker's core, and is slow to move."""
        return ThreadPoolExecutor(self.workers - 1)

    @contextmanager
    def ended_by_ctrl_c(self) -> Iterator[None]:
        """Let the first Ctrl-C end the search as its time limit would. A second one is as usual."""
        usual = signal.default_int_handler
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not usual:
            yield
            return

        def cancel(*_: object) -> None:
            self.cancel()
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, cancel)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
