"""What people do with the twin and the optimizers."""

from typing import TYPE_CHECKING

from twin.lazy import on_first_use

if TYPE_CHECKING:
    from scenarios.backtesting import backtest
    from scenarios.clusters import cluster
    from scenarios.planning import plan, plan_again
    from scenarios.replays import Experiment, replay
    from scenarios.reports.outputs import write_plan
    from scenarios.studies.promising import promise
    from scenarios.studies.scenario import Scenario, read_scenario
    from scenarios.studies.staffing import staff
    from scenarios.studies.study import whatif

__all__ = [
    "Experiment",
    "Scenario",
    "backtest",
    "cluster",
    "plan",
    "plan_again",
    "promise",
    "read_scenario",
    "replay",
    "staff",
    "whatif",
    "write_plan",
]

__getattr__ = on_first_use(
    __name__,
    {
        "backtesting": ["backtest"],
        "clusters": ["cluster"],
        "planning": ["plan", "plan_again"],
        "replays": ["Experiment", "replay"],
        "reports.outputs": ["write_plan"],
        "studies.promising": ["promise"],
        "studies.scenario": ["Scenario", "read_scenario"],
        "studies.staffing": ["staff"],
        "studies.study": ["whatif"],
    },
)
