"""The backtest at many dates of one log: `python -m benchmarks.backtests LOG DATE...`"""

import sys

from scenarios.backtesting import backtest

HEADERS = (
    "date, scored, not scored, twin, naive, constant rate, best single date, twin / naive, covered"
)


def _row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def main(log: str, *dates: str) -> None:
    headers = HEADERS.split(", ")
    print(_row(*headers))
    print("|---" * len(headers) + "|")
    for at in dates:
        test = backtest(log, at)
        errors = (
            test.error_days,
            test.naive_error_days,
            test.constant_rate_error_days,
            test.best_constant_error_days,
        )
        counts = len(test.scored), len(test.trials) - len(test.scored)
        ratio = f"{test.error_days / test.naive_error_days:.2f}"
        days = (f"{error:.1f}" for error in errors)
        print(_row(at, *counts, *days, ratio, f"{test.covered:.0%}"), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
