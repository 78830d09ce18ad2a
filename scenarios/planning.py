"""Planning from end to end: search with one solver or several, then try the plans in the twin."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, Literal

from optimizers import Best, Move, Pin, Result, Stop, replan, solve
from optimizers.maintenance import Policy
from optimizers.risk.trials import Aim
from optimizers.solvers import solver_named
from optimizers.solving import DEFAULT_STOP
from twin.checks.feasibility import require_feasible
from twin.checks.overdue import Overdue, overdue_tasks
from twin.clock import MINUTE
from twin.costs import Price, price
from twin.plant import Plant
from twin.problems import InputError, Problem, did_you_mean
from twin.schedule import Schedule
from twin.simulation import Forecast, simulate
from twin.simulation.simulating import MOST_RUNS, likely_reaction

FORMAT = 1
_DEFAULT_FUTURES = 1000


class Watcher:
    """Is told how planning goes. Override what you want to show."""

    def searching(self, solver: str) -> AbstractContextManager[None]:  # noqa: ARG002
        """Entered for as long as a solver is at work."""
        return nullcontext()

    def improved(self, best: Best) -> None:
        """Called from the solver's threads."""

    def simulating(self, solver: str, futures: int) -> None:
        """A solver's plan is about to be tried in the twin."""


@dataclass(frozen=True)
class Attempt:
    """One solver's plan, with its price on paper and, if it was tried, its forecast."""

    result: Result
    price: Price
    overdue: tuple[Overdue, ...]
    forecast: Forecast | None = None

    @property
    def gap(self) -> float:
        """The share of the plan's cost or makespan that lies above the bound. 0 proves it best."""
        value = self.price.total if self.result.bounded == "cost" else self.price.makespan
        return max(0.0, round(1 - self.result.bound / value, 9)) if value else 0.0

    def to_json(self) -> dict[str, Any]:
        by_cost = self.result.bounded == "cost"
        return {
            "solver": self.result.solver,
            "cost": round(self.price.total, 6),
            "makespan_min": self.price.makespan / MINUTE,
            "late_orders": len(self.price.late_orders),
            "search_seconds": self.result.search_seconds,
            "bound": self.result.bound / (1 if by_cost else MINUTE),
            "bound_on": "cost" if by_cost else "makespan_min",
            "gap": self.gap,
        }


@dataclass(frozen=True, repr=False)
class Planning:
    """`attempts` are in order of merit, and the first is the plan.

    `untried` says why there is no forecast, if the twin was asked for one and gave none.
    """

    plant: Plant
    attempts: tuple[Attempt, ...]
    seed: int
    interrupted: bool
    untried: str = ""

    def __repr__(self) -> str:
        return f"<Planning of {self.plant.name!r}: cost {self.best.price.total:,.2f} on paper>"

    @property
    def best(self) -> Attempt:
        return self.attempts[0]

    @property
    def schedule(self) -> Schedule:
        return self.best.result.schedule

    @property
    def forecast(self) -> Forecast | None:
        return self.best.forecast

    def to_json(self) -> dict[str, Any]:
        """Figures on paper, with nothing going wrong; and under `expected`, those of the twin."""
        best, paper = self.best, self.best.price
        parts = ("lateness", "retooling", "services")
        summary = {
            "format": FORMAT,
            "plant": self.plant.name,
            "start": self.plant.clock.start.isoformat(),
            "objective": self.plant.objective,
            "currency": self.plant.currency,
            **best.to_json(),
            "search_seconds": sum(attempt.result.search_seconds for attempt in self.attempts),
            "seed": self.seed,
            "interrupted": self.interrupted,
            "cost_parts": {part: getattr(paper, part) for part in parts},
            "profit": paper.profit,
            "wages": paper.wages,
            "retoolings": paper.retoolings,
            "late": list(paper.late_orders),
            "overdue": [task.to_json() for task in best.overdue],
            "tending": {name: list(machines) for name, machines in best.result.tending.items()},
            "solvers": list(map(_solver_json, self.attempts)),
        }
        if best.result.moves is not None:
            summary["moves"] = [_move_json(self.plant, move) for move in best.result.moves]
        if best.forecast:
            return summary | {"expected": best.forecast.to_json()}
        return summary | ({"untried": self.untried} if self.untried else {})


def _move_json(plant: Plant, move: Move) -> dict[str, Any]:
    old_start = None if move.old_start is None else plant.clock.moment(move.old_start).isoformat()
    return asdict(move) | {
        "start": plant.clock.moment(move.start).isoformat(),
        "old_start": old_start,
    }


def _solver_json(attempt: Attempt) -> dict[str, Any]:
    expected = {"expected_cost": attempt.forecast.cost.to_json()} if attempt.forecast else {}
    return attempt.to_json() | expected


def plan(
    plant: Plant,
    solvers: str | Sequence[str] = "auto",
    *,
    stop: Stop = DEFAULT_STOP,
    futures: int | None = None,
    aim: Aim = "mean",
    midos: Literal[1, 2] | None = None,
    seed: int = 0,
    workers: int | None = None,
    maintenance: Policy = "free",
    parameters: Mapping[str, float] | None = None,
    start: Schedule | None = None,
    watcher: Watcher | None = None,
    executor: Executor | None = None,
) -> Planning:
    """Plan the plant with each solver in turn, each until `stop`, and rank the plans.

    With `futures` left out, a plant with risks is planned for them and tried in 1,000 futures;
    0 plans as if nothing went wrong. With `midos`, that rule guards a plan made on paper instead.
    A parameter named `solver.name` goes to that solver alone.
    Ctrl-C keeps the plans found so far. On an `executor` the solvers search side by side, out of
    the watcher's sight, and a search that is not over is lost to Ctrl-C.
    """
    names = list(dict.fromkeys([solvers] if isinstance(solvers, str) else solvers))
    _check(names, futures)
    settings = _parameters_by_solver(names, parameters or {})
    require_feasible(plant)
    watcher = watcher or Watcher()
    search = partial(
        solve,
        plant,
        stop=stop,
        seed=seed,
        start=start,
        on_progress=None if executor else watcher.improved,
        workers=workers,
        futures=0 if midos else futures,
        aim=aim,
        maintenance=maintenance,
    )
    jobs = {name: partial(search, name, parameters=settings[name]) for name in names}
    if midos:
        jobs = {name: partial(_predictive, plant, job, midos) for name, job in jobs.items()}
    return _planning(plant, jobs, futures, seed, workers, watcher, executor)


def plan_again(
    plant: Plant,
    previous: Schedule,
    pins: Sequence[Pin] = (),
    *,
    frozen: int = 0,
    change_price: float | None = None,
    only_if_changed: bool = False,
    stop: Stop = DEFAULT_STOP,
    futures: int | None = None,
    aim: Aim = "mean",
    seed: int = 0,
    workers: int | None = None,
    maintenance: Policy = "free",
    watcher: Watcher | None = None,
) -> Planning:
    """As `plan`, but from the `previous` plan and moving little: see `optimizers.replan`."""
    _check(["auto"], futures)
    require_feasible(plant)
    watcher = watcher or Watcher()
    job = partial(
        replan,
        plant,
        previous,
        frozen=frozen,
        pins=pins,
        change_price=change_price,
        only_if_changed=only_if_changed,
        stop=stop,
        seed=seed,
        on_progress=watcher.improved,
        workers=workers,
        futures=futures,
        aim=aim,
        maintenance=maintenance,
    )
    return _planning(plant, {"auto": job}, futures, seed, workers, watcher, None)


def _predictive(plant: Plant, search: Callable[[], Result], variant: Literal[1, 2]) -> Result:
    from optimizers.papers.midos import midos  # it brings in the statistics, which load slowly

    result = search()
    return replace(result, schedule=midos(plant, result.schedule, variant))


def _planning(
    plant: Plant,
    jobs: Mapping[str, Callable[[], Result]],
    futures: int | None,
    seed: int,
    workers: int | None,
    watcher: Watcher,
    executor: Executor | None,
) -> Planning:
    runs = _DEFAULT_FUTURES * plant.has_risks if futures is None else futures
    results: list[Result] = []
    forecasts: list[Forecast] = []
    interrupted, untried = False, ""
    try:
        waits = [executor.submit(job).result if executor else job for job in jobs.values()]
        for name, result in zip(jobs, waits, strict=True):
            with watcher.searching(name):
                results.append(result())
            if interrupted := results[-1].interrupted:
                break
        if runs:
            react = likely_reaction(plant, [result.schedule for result in results])
            trial = partial(simulate, plant, runs=runs, seed=seed, react=react, workers=workers)
            forecasts, untried = _tried(results, partial(trial, executor=executor), runs, watcher)
    except KeyboardInterrupt:
        if not results:
            raise
        interrupted, untried = True, "it was stopped by hand" if runs else ""
    return Planning(plant, _ranked(plant, results, forecasts), seed, interrupted, untried)


def _tried(
    results: Sequence[Result], trial: Callable[[Schedule], Forecast], runs: int, watcher: Watcher
) -> tuple[list[Forecast], str]:
    """The forecasts, or why there are none: a plan is worth having even without."""
    forecasts = []
    try:
        for result in results:
            watcher.simulating(result.solver, runs)
            forecasts.append(trial(result.schedule))
    except InputError as error:
        return [], str(error)
    return forecasts, ""


def _check(solvers: Sequence[str], futures: int | None) -> None:
    """Refuse now what would otherwise be refused after a search."""
    if not solvers:
        raise InputError(Problem("no solver is named", "name at least one, such as auto"))
    for name in solvers:
        solver_named(name)
    if futures is not None and not 0 <= futures <= MOST_RUNS:
        advice = f"ask for 0 to {MOST_RUNS:,}"
        raise InputError(Problem(f"{futures:,} futures cannot be tried", advice))


def _parameters_by_solver(
    solvers: Sequence[str], parameters: Mapping[str, float]
) -> dict[str, dict[str, float]]:
    settings: dict[str, dict[str, float]] = {solver: {} for solver in solvers}
    for key in sorted(parameters, key=lambda key: "." in key):  # a solver's own come last, and win
        owner, _, name = key.rpartition(".")
        if owner and owner not in solvers:
            advice = did_you_mean(owner, solvers, f"the solvers are {', '.join(solvers)}")
            raise InputError(Problem(f"{key} is for a solver that is not used", advice))
        for solver in [owner] if owner else solvers:
            settings[solver][name] = parameters[key]
    return settings


def _ranked(
    plant: Plant, results: Sequence[Result], forecasts: Sequence[Forecast]
) -> tuple[Attempt, ...]:
    attempts = [
        Attempt(r, price(plant, r.schedule), tuple(overdue_tasks(plant, r.schedule)))
        for r in results
    ]
    for place, forecast in enumerate(forecasts):
        attempts[place] = replace(attempts[place], forecast=forecast)

    def merit(attempt: Attempt) -> tuple[float, ...]:
        """Safe maintenance first; then the objective, as the twin expects it if it was asked."""
        cost, makespan = attempt.price.total, float(attempt.price.makespan)
        if attempt.forecast:
            cost, makespan = attempt.forecast.cost.mean, attempt.forecast.makespan.mean
        aims = (round(cost, 6), makespan)
        overdue = sum(task.seconds for task in attempt.overdue)
        return overdue, *(aims if plant.objective == "cost" else aims[::-1])

    return tuple(sorted(attempts, key=merit))
