"""The backtest at many dates of one log, as Markdown tables.

python -m benchmarks.backtests [LOG [DATE...]]
"""

import argparse
from collections import Counter
from pathlib import Path

from scenarios.backtesting import Backtest, Trial, backtest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
PRODUCTION_LOG = DATA / "shop-log" / "Production_Data.csv"
DAYS = "01-20 01-26 02-01 02-05 02-08 02-12 02-15 02-19 02-22 02-26 03-01 03-05 03-08 03-12 03-15"
HEADERS = (
    "date, scored, not scored, twin, naive, constant rate, best single date, twin / naive, covered"
)
VERDICTS = ("before", "inside", "after", "taken to be over", "not yet known")


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_header(*headers: str) -> None:
    print()
    print_row(*headers)
    print("|---" * len(headers) + "|")


def print_scores(at: str, test: Backtest) -> None:
    errors = (
        test.error_days,
        test.naive_error_days,
        test.constant_rate_error_days,
        test.best_constant_error_days,
    )
    counts = len(test.scored), len(test.trials) - len(test.scored)
    ratio = f"{test.error_days / test.naive_error_days:.2f}"
    print_row(at, *counts, *(f"{error:.1f}" for error in errors), ratio, f"{test.covered:.0%}")


def verdict(trial: Trial, log_end: int) -> str:
    """Where the finish lies against the interval. An order that outlasts the log may be after."""
    if trial.twin is None:
        return "taken to be over"
    if trial.fact is None:
        return "after" if trial.twin.high < log_end else "not yet known"
    return "inside" if trial.is_covered else "before" if trial.fact < trial.twin.low else "after"


def print_verdicts(tests: list[Backtest]) -> None:
    """The scored orders are the quick ones, so they are set beside all that were really open."""
    print_header("forecasts", "number", *VERDICTS)
    scored = Counter(verdict(t, test.log_end) for test in tests for t in test.scored)
    others = Counter(verdict(t, test.log_end) for test in tests for t in test.unfinished)
    for name, counts in (("scored", scored), ("scored and unfinished", scored + others)):
        print_row(name, counts.total(), *(f"{counts[v] / counts.total():.0%}" for v in VERDICTS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("log", nargs="?", type=Path, default=PRODUCTION_LOG)
    parser.add_argument("dates", nargs="*", default=[f"2012-{day}" for day in DAYS.split()])
    given = parser.parse_args()
    print_header(*HEADERS.split(", "))
    tests = []
    for at in given.dates:
        tests.append(backtest(given.log, at))
        print_scores(at, tests[-1])
    print_verdicts(tests)


if __name__ == "__main__":
    main()
