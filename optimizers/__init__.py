"""Plant in, schedule out."""

from optimizers.search import Best, Stop
from optimizers.solving import Result, solve

__all__ = ["Best", "Result", "Stop", "solve"]
