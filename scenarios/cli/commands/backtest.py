"""`shoptwin backtest`: how well the twin would have forecast a logged shop."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.cli import options, output
from scenarios.cli.folders import ReportFolder


def command(
    *,
    log: Annotated[Path, Argument(metavar="LOG", help="Work reports, as for `import`.")],
    at: Annotated[str, Option("--at", metavar="TIME", help="The date to forecast from.")],
    out: options.OutIfAny = None,
    runs: Annotated[
        int, Option(metavar="N", min=1, max=1_000_000, help="How many futures to play.")
    ] = 1000,
    seed: options.Seed = 0,
    reading: options.TableReading,
    as_json: options.Json = False,
) -> None:
    """Forecast from a log's past, and score against its future."""
    from scenarios.backtesting import backtest
    from scenarios.reports.backtest import backtest_page, verdict

    folder = out and ReportFolder(out, [log])
    test = backtest(log, at, reading, runs=runs, seed=seed)
    summary = test.to_json()
    lines = [
        verdict(test),
        f"A constant rate of finishing was off by {test.constant_rate_error_days:.1f} days.",
        f"Not scored: {len(test.unfinished)} unfinished when the log ends, and "
        f"{len(test.already_finished)} held open that had finished.",
    ]
    if folder:
        lines.append(folder.write(backtest_page(test), summary))
    output.result(summary, "\n".join(lines), as_json=as_json)
