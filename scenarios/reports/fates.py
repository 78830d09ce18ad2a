"""What became of a stop log's rows."""

from collections.abc import Sequence

from scenarios.reports.page import Table
from twin.logs.stops.account import Tally


def fates(tallies: Sequence[Tally]) -> list[Table]:
    """A table, unless the log has no rows."""
    rows = [(tally.fate, f"{tally.rows:,}", tally.first_row, tally.reason) for tally in tallies]
    headers = ["Fate", "Rows", "First row", "Why"]
    return [Table(headers, rows, "rows.csv gives each row's fate.", shown=30)] if rows else []
