"""How much a log may hold. Each limit is far above a shop's, and is checked before the work."""

WORK_REPORTS = 500_000
WORK_DAYS = 3_650  # from the first report to the date of the import
PIECES = 1_000_000_000  # in one report
NAMES = {"machine": 2_000, "worker": 5_000, "step": 20_000}  # different ones, in the work reports
STEPS_OF_A_PRODUCT = 500
STOPPED_MACHINES = 20_000  # in a stop log or a table of lifetimes
