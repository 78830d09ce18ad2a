"""The one way in: a plant and a stopping rule go in, a schedule comes out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from optimizers.case import Case, Staffed
from optimizers.graph import JobShop, lower_bound
from optimizers.maintenance import Policy, narrow_safe_periods, on_time
from optimizers.search import Best, Search, Stop
from optimizers.solvers import Parameters, solver_named
from twin.engine.bookings import bookings, services_in
from twin.engine.following import untimed_plan
from twin.engine.model import Model
from twin.engine.plan import Plan
from twin.engine.recording import recorded
from twin.plant import Plant
from twin.schedule import Schedule

_DEFAULT_STOP = Stop(seconds=10)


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


def solve(
    plant: Plant,
    solver: str = "auto",
    *,
    stop: Stop = _DEFAULT_STOP,
    seed: int = 0,
    start: Schedule | None = None,
    on_progress: Callable[[Best], None] | None = None,
    workers: int | None = None,
    futures: int | None = None,  # noqa: ARG001
    maintenance: Policy = "free",
    parameters: Parameters | None = None,
) -> Result:
    """Plan the plant. Ctrl-C ends the search early and keeps the best plan so far."""
    method = solver_named(solver)
    search = Search(stop, seed, workers, on_progress)
    case = Case.of(Model(plant, services_in(start) if start else None))
    narrow_safe_periods(case, maintenance)
    if start is not None:
        case = replace(case, start=_queues_of(case, start))
    job_shop = JobShop.of(plant)
    with search.ended_by_ctrl_c():
        found = method.run(case, job_shop, search, parameters or {})
    if not isinstance(found, Staffed):
        played = on_time(case, found)
        case.report(search, played)
        found = Staffed(recorded(case.model, played.plan, case.future))
    return Result(
        solver,
        found.schedule,
        search.seconds,
        tuple(search.curve),
        "makespan" if case.goal.is_makespan else "cost",
        lower_bound(job_shop) if job_shop else 0.0,
        search.cancelled,
        found.tending,
    )


def _queues_of(case: Case, schedule: Schedule) -> Plan:
    plan = untimed_plan(case.model, bookings(case.model, schedule))
    plan.slots["setup_from"] = plan.slots["run_from"] = 0
    return plan
