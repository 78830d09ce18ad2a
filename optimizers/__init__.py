"""Plant in, schedule out."""

from optimizers.moved import Move
from optimizers.reacting import replan as replan_at_breakdowns
from optimizers.replanning import Pin, replan
from optimizers.search import Best, Stop
from optimizers.solving import Result, solve

__all__ = ["Best", "Move", "Pin", "Result", "Stop", "replan", "replan_at_breakdowns", "solve"]
