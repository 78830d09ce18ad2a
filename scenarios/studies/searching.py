"""The work behind every study: plans searched for and tried, here or on a cluster.

Each piece of work depends on its arguments alone, so the figures never depend on who does it.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from optimizers import Stop, solve
from scenarios.studies.keeping import closed_up, on_paper
from scenarios.studies.scenario import Variant
from twin.checks.feasibility import require_feasible
from twin.cores import usable_cores
from twin.operations import operations
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule
from twin.simulation import Forecast, simulate
from twin.simulation.simulating import MOST_RUNS, likely_reaction
from twin.simulation.trials import Reaction

_POLL_SECONDS = 0.1
_TODAY_TIMES = 3  # today's plan starts from nothing, so it gets this many times one search
_MOST_SEARCHES = 100
_LARGE, _MOST_TIMES = 700, 8  # operations; and how much longer a far smaller plant is searched


class _BySize(Stop):
    """The iterations for a large plant. A smaller one gets more, for about the same wait."""

    def of(self, plant: Plant) -> Stop:
        times = min(_MOST_TIMES, max(1, _LARGE // max(1, len(operations(plant)))))
        return Stop(iterations=self.iterations and self.iterations * times)


@dataclass(frozen=True)
class Effort:
    """Each plant is replanned by `searches` searches, and each plan is tried in `runs` futures.

    `react` is what the shop does about a delay. Left out, it is as in a plan's own forecast.
    """

    runs: int = 1000
    searches: int = 3
    stop: Stop = _BySize(iterations=12_000)  # noqa: RUF009 (it is frozen)
    seed: int = 0
    react: Reaction | None = None

    def __post_init__(self) -> None:
        if not 2 <= self.runs <= MOST_RUNS:
            cause = f"{self.runs:,} futures cannot give an interval"
            raise InputError(Problem(cause, f"ask for 2 to {MOST_RUNS:,}"))
        if not 2 <= self.searches <= _MOST_SEARCHES:
            cause = f"{self.searches:,} searches cannot show how much of a difference is luck"
            raise InputError(Problem(cause, f"ask for 2 to {_MOST_SEARCHES}"))

    def scaled(self, factor: float) -> "Effort":
        """With each search that many times as long."""
        seconds, iterations = self.stop.seconds, self.stop.iterations
        longer = seconds and seconds * factor, iterations and max(1, round(iterations * factor))
        return replace(self, stop=type(self.stop)(*longer))


USUAL = Effort()


class Step(NamedTuple):
    """How far a stage of a study has come."""

    stage: str
    done: int
    total: int


OnProgress = Callable[[Step], None] | None
Job = Callable[[], Forecast]


def tried(plant: Plant, schedule: Schedule, effort: Effort, workers: int = 1) -> Forecast:
    # Time accounts are slow, and no study reads them.
    return simulate(
        plant,
        schedule,
        runs=effort.runs,
        seed=effort.seed,
        react=effort.react or "wait",
        workers=workers,
        accounted=1,
    )


def borrowed(plant: Plant, schedule: Schedule, effort: Effort) -> Forecast:
    """Another plant's plan, timed afresh for this one."""
    return tried(plant, on_paper(plant, schedule), effort)


def hastened(plant: Plant, schedule: Schedule, effort: Effort) -> Forecast:
    """Another plant's plan, with all work as early as this one allows."""
    return tried(plant, closed_up(plant, schedule), effort)


def searched(
    variant: Variant,
    start: Schedule | None,
    effort: Effort,
    number: int,
    tried_on: Plant | None = None,
    workers: int = 1,
) -> Forecast:
    """The plan of the search with that number, which has the same seed for every plant."""
    result = solve(
        variant.plant,
        stop=effort.stop,
        seed=effort.seed * (_MOST_SEARCHES + 1) + number,
        start=start,
        workers=workers,
        maintenance=variant.maintenance,
    )
    if result.interrupted:
        raise KeyboardInterrupt
    return tried(tried_on or variant.plant, result.schedule, effort, workers)


@dataclass(frozen=True)
class Bench:
    """Where a study's jobs are done, and with what effort."""

    effort: Effort
    executor: Executor
    workers: int  # for a job that has the bench to itself
    on_progress: OnProgress

    def today(self, plant: Plant, schedule: Schedule | None) -> Forecast:
        """The given plan or else a new one, tried on the plant as it is."""
        require_feasible(plant)
        if schedule is not None:
            job = partial(tried, plant, schedule, self.effort, self.workers)
            return self.run("Trying today's plan", [job])[0]
        effort = self.effort.scaled(_TODAY_TIMES)
        job = partial(searched, Variant(plant), None, effort, 0, workers=self.workers)
        return self.run("Making today's plan", [job])[0]

    def searches(
        self, variant: Variant, start: Schedule, tried_on: Plant | None = None
    ) -> list[Job]:
        numbers = range(1, self.effort.searches + 1)
        return [partial(searched, variant, start, self.effort, n, tried_on) for n in numbers]

    def run_groups(self, stage: str, groups: Sequence[Sequence[Job]]) -> list[list[Forecast]]:
        results = iter(self.run(stage, [job for group in groups for job in group]))
        return [[next(results) for _ in group] for group in groups]

    def run(self, stage: str, jobs: Sequence[Job]) -> list[Forecast]:
        """The jobs' results, in order. Whatever `on_progress` raises ends the study."""
        futures = [self.executor.submit(job) for job in jobs]
        pending, told = set(futures), -1
        try:
            while pending:
                if self.on_progress and told != (told := len(jobs) - len(pending)):
                    self.on_progress(Step(stage, told, len(jobs)))
                # Windows delivers Ctrl-C only between waits.
                done, pending = wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
                for future in done:
                    future.result()
        finally:
            for future in pending:
                future.cancel()
        if self.on_progress and jobs:
            self.on_progress(Step(stage, len(jobs), len(jobs)))
        return [future.result() for future in futures]


@contextmanager
def bench_for(
    plant: Plant,
    effort: Effort,
    workers: int | None,
    executor: Executor | None,
    on_progress: OnProgress,
) -> Iterator[Bench]:
    """On the caller's executor, which stays open, or else on this computer's cores."""
    if workers is not None and workers < 1:
        raise InputError(Problem(f"{workers} workers can do no work", "ask for at least 1"))
    if isinstance(effort.stop, _BySize):
        effort = replace(effort, stop=effort.stop.of(plant))
    if effort.react is None:  # one reaction for all plans, and any of them might place a service
        has_services = any(row.service is not None for row in plant.reliability.values())
        effort = replace(effort, react="wait" if has_services else likely_reaction(plant, ()))
    if executor is not None:
        yield Bench(effort, executor, 1, on_progress)
        return
    workers = workers or usable_cores()
    with ThreadPoolExecutor(workers) as threads:  # kernels release the GIL
        yield Bench(effort, threads, workers, on_progress)
