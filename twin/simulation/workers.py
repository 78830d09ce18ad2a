"""Sharing a trial's futures out. A future depends on its number alone, never on its batch."""

import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

from twin.cores import usable_cores
from twin.simulation.trials import Batch, Trial

# Jobs played in one batch: enough to be worth sending, few enough that Ctrl-C is soon heard.
_COMPILED_JOBS = 500_000
_PYTHON_JOBS = 20_000


def play_all(
    trial: Trial,
    runs: int,
    accounted: int,
    workers: int | None,
    executor: Executor | None,
    on_progress: Callable[[int], None] | None,
) -> list[Batch]:
    """The batches, in order. `on_progress` is told how many futures are done."""
    workers = workers or usable_cores()
    shares = _shares(trial, runs, workers)
    batches = []
    with _pool(trial, min(workers, len(shares)), executor) as pool:
        if pool is None:
            pending, results = [], (trial.play(numbers, accounted) for numbers in shares)
        else:
            pending = [pool.submit(Trial.play, trial, numbers, accounted) for numbers in shares]
            results = (batch.result() for batch in pending)
        try:
            for numbers, batch in zip(shares, results, strict=True):
                batches.append(batch)
                if on_progress:
                    on_progress(numbers.stop)
        finally:
            for unwanted in pending:
                unwanted.cancel()
    return batches


def _shares(trial: Trial, runs: int, workers: int) -> list[range]:
    jobs = max(1, len(trial.followed.bookings))
    if trial.is_compiled:
        size = min(_COMPILED_JOBS // jobs, -(-runs // workers))
    else:  # a process takes a second to start, so a small trial stays in this one
        size = 1 if callable(trial.react) else _PYTHON_JOBS // jobs
    size = max(1, size)
    return [range(first, min(first + size, runs)) for first in range(0, runs, size)]


@contextmanager
def _pool(trial: Trial, workers: int, given: Executor | None) -> Iterator[Executor | None]:
    """The caller's executor, which stays open; else threads, processes, or None for no need."""
    if given is not None or workers == 1:
        yield given
    elif trial.is_compiled:
        with ThreadPoolExecutor(workers) as threads:
            yield threads
    else:  # forking is unsafe beside threads, and is not to be had everywhere
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as processes:
            yield processes
