"""How much input is accepted. Each limit is far above real use and is checked before the work."""

from twin.problems import InputError, Problem

FILE_BYTES = 300_000_000
UNPACKED_BYTES = 400_000_000
ROWS = 3_000_000
COLUMNS = 1_000
CELLS = 30_000_000
SHEET_CELLS = 10_000_000  # a sheet is held whole, blank cells included
SMALL_FILE_BYTES = 5_000_000  # settings and benchmark files
BENCHMARK_NUMBERS = 400_000  # a machine and a time for each of the most operations
PLANT_ROWS = 100_000  # in each table
LOTS = 10_000  # of one order
OPERATIONS = 200_000
LINKS = 2_000_000  # from each lot to each lot of the orders that it comes after
HORIZON_DAYS = 3_650  # how far ahead any date may lie, and the longest any work may last
HISTORY_DAYS = 18_250  # how far back


def require(amount: int, limit: int, what: str, file: str, advice: str = "split it") -> None:
    """Refuse a file that has more than `limit` of `what`."""
    if amount > limit:
        raise InputError(Problem(f"it has more than the limit of {limit:,} {what}", advice, file))
