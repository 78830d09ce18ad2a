"""`shoptwin backtest`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.cli import options, output


def command(
    log: Annotated[Path, Argument(metavar="LOG", help="Work reports, as for `import`.")],
    at: Annotated[str, Option("--at", metavar="TIME", help="The date to forecast from.")],
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Also write a report to this folder.")
    ] = None,
    runs: Annotated[int, Option("--runs", min=1, help="How many futures to play.")] = 1000,
    seed: options.Seed = 0,
    timezone: options.Timezone = None,
    column: options.Columns = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    as_json: options.Json = False,
) -> None:
    """Forecast from a log's past, and score against its future."""
    from scenarios.backtesting import backtest
    from scenarios.reports.backtest import backtest_page, verdict
    from twin.files.writing import write_files

    reading = options.reading(timezone, column, date_order, decimal, encoding, sheet)
    test = backtest(log, at, reading, runs=runs, seed=seed)
    summary = test.summary()
    lines = [
        verdict(test),
        f"A constant rate of finishing was off by {test.constant_rate_error_days:.1f} days.",
        f"Not scored: {len(test.unfinished)} unfinished when the log ends, and "
        f"{len(test.already_finished)} held open that had finished.",
    ]
    if out:
        texts = {"report.html": backtest_page(test).html(), "summary.json": output.to_json(summary)}
        write_files({out / name: text.encode("utf-8") for name, text in texts.items()}, [log])
        lines.append(f"Report: {out / 'report.html'}")
    output.result(summary, "\n".join(lines), as_json=as_json)
