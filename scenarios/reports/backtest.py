"""The backtest's report: forecast against fact."""

from collections.abc import Sequence
from functools import partial

from scenarios.backtesting import Backtest, Trial
from scenarios.reports import theme, wording
from scenarios.reports.page import Chart, KeyFigure, Note, Page, Section, Table, Tone
from twin.clock import DAY


def verdict(test: Backtest) -> str:
    return (
        f"Over {wording.count(len(test.scored), 'order')}, the twin's finish dates were off by "
        f"{test.error_days:.1f} days on average and the naive ones by {test.naive_error_days:.1f}. "
        f"Its 80% intervals held {wording.percent(test.covered)} of them."
    )


def backtest_page(test: Backtest) -> Page:
    best = test.error_days < min(test.naive_error_days, test.constant_rate_error_days)
    figures = [
        KeyFigure("Twin's error", f"{test.error_days:.1f} days", "mean absolute"),
        KeyFigure("Naive error", f"{test.naive_error_days:.1f} days", "start plus usual lead time"),
        KeyFigure(
            "Constant-rate error",
            f"{test.constant_rate_error_days:.1f} days",
            f"every order in {wording.duration(test.constant_rate)}",
        ),
        KeyFigure(
            "Best single date",
            f"{test.best_constant_error_days:.1f} days",
            "one for all orders, chosen in hindsight",
        ),
        KeyFigure("Inside the interval", wording.percent(test.covered), "80% is right"),
    ]
    sections = [
        Section("Forecast against fact", [_scatter(test)]),
        Section("Which orders are scored", [_scoring(test)]),
        Section("Each order", [_table(test)]),
    ]
    subtitle = (
        f"Forecast on {wording.moment(test.clock.start, year=True)} from the log's earlier rows, "
        f"in {wording.count(test.runs, 'future')}"
    )
    tone: Tone = "good" if best else "warning"
    return Page(f"Backtest of {test.name}", verdict(test), figures, sections, subtitle, tone)


def _scatter(test: Backtest) -> Chart:
    scored = test.scored
    across = 1.05 * max(trial.fact or 0 for trial in scored) / DAY
    up = max(across, 1.1 * max(trial.forecast.median for trial in scored) / DAY)
    exact = theme.line("Exactly right", [0, across], [0, across], theme.GREY, "dash", width=1)
    inside = _points("Inside its interval", theme.BLUE, [t for t in scored if t.is_covered])
    outside = _points("Outside", theme.RED, [t for t in scored if not t.is_covered])
    figure = theme.figure(
        [exact | {"hoverinfo": "skip"}, inside, outside],
        height=520,
        xaxis=theme.titled("Fact: days until the order finished", range=[-across / 50, across]),
        yaxis=theme.titled("Forecast, in days", range=[-up / 50, up]),
    )
    caption = (
        "A point is an order's median forecast and its bar the 80% interval, which may run off the "
        "top. Orders above the line finished sooner than forecast."
    )
    return Chart(figure, caption)


def _points(name: str, colour: str, trials: Sequence[Trial]) -> theme.Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [(trial.fact or 0) / DAY for trial in trials],
        "y": [trial.forecast.median / DAY for trial in trials],
        "error_y": {
            "array": [(t.forecast.high - t.forecast.median) / DAY for t in trials],
            "arrayminus": [(t.forecast.median - t.forecast.low) / DAY for t in trials],
            "color": f"{colour}55",
            "width": 0,
        },
        "marker": {"color": colour, "size": 8},
        "text": [theme.plain(f"{trial.order}, {trial.product}") for trial in trials],
        "hovertemplate": "%{text}<br>forecast %{y:.1f} days, fact %{x:.1f}<extra></extra>",
    }


def _scoring(test: Backtest) -> Note:
    end = wording.day_of(test.clock, test.log_end)
    return Note(
        "All that began before the date, and that the whole log shows to finish after it. An order "
        "finishes when its last piece passes the last step of its route.",
        [
            "Scored as finishing on the date itself, because the import took them to be over: "
            f"{len(test.missed)}.",
            f"Not scored, because they have not finished when the log ends on {end}: "
            f"{len(test.unfinished)}. So the scored orders are the quicker ones, which favours any "
            "forecast that says soon.",
            "Not scored, because the import held them open but no more pieces came: "
            f"{len(test.already_finished)}.",
        ],
    )


def _table(test: Backtest) -> Table:
    day = partial(wording.day_of, test.clock)

    def row(trial: Trial) -> list[str]:
        low, median, high = trial.forecast
        said = [day(median), f"{day(low)} to {day(high)}"] if trial.twin else ["taken as over", ""]
        fact = "not finished" if trial.fact is None else day(trial.fact)
        error = f"{(median - (trial.fact or 0)) / DAY:+.1f}" if trial.is_scored else "–"
        inside = ("yes" if trial.is_covered else "no") if trial.is_scored else "not scored"
        return [trial.order, trial.product, *said, fact, error, inside]

    worst_first = sorted(test.scored, key=lambda t: -abs(t.forecast.median - (t.fact or 0)))
    rows = [row(trial) for trial in [*worst_first, *test.unfinished, *test.already_finished]]
    headers = ["Order", "Product", "Forecast", "80% interval", "Fact", "Error, days", "Inside"]
    return Table(headers, rows, "The largest errors come first.")
