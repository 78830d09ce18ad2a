"""Trying schedules in the twin: forecasts, comparisons, and where the time went."""

from twin.simulation.accounts import Accounts, Delay, TimeAccount, time_accounts
from twin.simulation.comparing import Comparison, compare
from twin.simulation.estimates import Estimate
from twin.simulation.forecast import Forecast, OrderForecast
from twin.simulation.simulating import simulate

__all__ = [
    "Accounts",
    "Comparison",
    "Delay",
    "Estimate",
    "Forecast",
    "OrderForecast",
    "TimeAccount",
    "compare",
    "simulate",
    "time_accounts",
]
