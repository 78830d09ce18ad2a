"""The one way in: a plant and a stopping rule go in, a schedule comes out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import get_args

from optimizers.bounds import cost_bound, makespan_bound
from optimizers.case import Case, Played, Staffed
from optimizers.graph import JobShop, lower_bound
from optimizers.maintenance import Policy, narrow_safe_periods, on_time
from optimizers.moved import Move
from optimizers.risk.planner import safeguarded
from optimizers.risk.trials import Aim, Trials
from optimizers.search import Best, Search, Stop
from optimizers.setups import with_timely_setups
from optimizers.solvers import Parameters, solver_named
from twin.engine.bookings import bookings, services_in
from twin.engine.following import untimed_plan
from twin.engine.model import Model
from twin.engine.plan import Plan
from twin.engine.recording import recorded
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule

DEFAULT_STOP = Stop(seconds=10)


@dataclass(frozen=True)
class Result:
    """`bound` is a cost, or a makespan in seconds, that no plan can beat on paper."""

    solver: str
    schedule: Schedule
    search_seconds: float
    curve: tuple[Best, ...]
    bounded: str = "cost"  # which of the two the bound is
    bound: float = 0.0
    interrupted: bool = False
    tending: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # machines by operator
    moves: tuple[Move, ...] | None = None  # after replanning


def solve(
    plant: Plant,
    solver: str = "auto",
    *,
    stop: Stop = DEFAULT_STOP,
    seed: int = 0,
    start: Schedule | None = None,
    on_progress: Callable[[Best], None] | None = None,
    workers: int | None = None,
    futures: int | None = None,
    aim: Aim = "mean",
    maintenance: Policy = "free",
    parameters: Parameters | None = None,
) -> Result:
    """Plan the plant. Ctrl-C ends the search early and keeps the best plan so far.

    Unless `futures` is 0, a plant with risks is planned for them: for the mean over its futures or
    for the worst tenth, as `aim` says.
    """
    search = Search(stop, seed, workers, on_progress)
    case = prepared(plant, start, maintenance)
    if start is not None:
        case = replace(case, start=queues_of(case, start))
    return searched(case, search, solver, aim if futures != 0 else None, parameters or {})


def prepared(plant: Plant, start: Schedule | None, maintenance: Policy) -> Case:
    _require_one_of("maintenance", maintenance, Policy)
    case = Case.of(Model(plant, services_in(start) if start else None))
    narrow_safe_periods(case, maintenance)
    return case


def searched(
    case: Case, search: Search, solver: str, aim: Aim | None, parameters: Parameters
) -> Result:
    """With no aim, the plan is made on paper."""
    plant, trials = case.model.plant, None
    if aim is not None:
        _require_one_of("aim", aim, Aim)
        # Where lots come when they come, no shop keeps to its queues, which the trials assume.
        if plant.has_risks and not plant.waits_vary and case.model.operations:
            trials = Trials(case, search, aim)
    job_shop = None if case.change else JobShop.of(plant)
    bound = _bound(case, job_shop)
    with search.ended_by_ctrl_c():
        found = _found(case, search, solver, job_shop, trials, parameters)
    if isinstance(found, Played):
        if not case.change:  # else setups keep the times that the last plan gave them
            found = with_timely_setups(case, found, search.stop)
        found = Staffed(recorded(case.model, found.plan, case.future))
    bounded = "makespan" if case.goal.is_makespan else "cost"
    figures = search.seconds, tuple(search.curve), bounded, bound
    return Result(solver, found.schedule, *figures, search.cancelled, found.tending)


def _found(
    case: Case,
    search: Search,
    solver: str,
    job_shop: JobShop | None,
    trials: Trials | None,
    parameters: Parameters,
) -> Played | Staffed:
    method = solver_named(solver)
    if trials and method.against_futures and not (job_shop or parameters):
        return method.against_futures(case, search, trials)
    found = method.run(case, job_shop, search, parameters)
    if isinstance(found, Staffed):
        return found
    played = on_time(case, found)
    case.report(search, played)
    can_service = len(case.shop.jobs) > case.model.required_jobs
    return safeguarded(case, played, trials) if trials and can_service else played


def _bound(case: Case, job_shop: JobShop | None) -> float:
    if job_shop:
        return lower_bound(job_shop)
    return makespan_bound(case) if case.goal.is_makespan else cost_bound(case)


def queues_of(case: Case, schedule: Schedule) -> Plan:
    """The schedule's queues, with work held to its planned starts only if that is better."""
    given = untimed_plan(case.model, bookings(case.model, schedule))
    loose = given._replace(slots=given.slots.copy())
    loose.slots["setup_from"] = loose.slots["run_from"] = 0
    return min(loose, given, key=lambda plan: case.play(plan).value)


def _require_one_of(what: str, given: str, choices: object) -> None:
    if given not in get_args(choices):
        advice = f"choose {' or '.join(get_args(choices))}"
        raise InputError(Problem(f"{what} cannot be {given!r}", advice))
