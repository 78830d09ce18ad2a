"""Shows a search as it goes: a bar in a terminal, and plain lines anywhere else."""

import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from optimizers import Best
from scenarios.cli import output
from scenarios.planning import Watcher
from scenarios.reports import wording
from twin.clock import MINUTE
from twin.compiling import working_time
from twin.plant import Plant

_REDRAW_SECONDS = 0.1
_LINE_SECONDS = 1.0
_BAR_WIDTH = 20


class Progress(Watcher):
    """For searches that take `seconds` each, if that is known."""

    def __init__(self, plant: Plant, seconds: float | None) -> None:
        self._plant, self._seconds = plant, seconds
        self._best: Best | None = None

    @contextmanager
    def searching(self, solver: str) -> Iterator[None]:
        self._best = None
        limit = f" for up to {self._seconds:g} s" if self._seconds else ""
        output.say(f"Planning with {solver}{limit}. Ctrl-C keeps the best plan so far.")
        with self._bar() if sys.stderr.isatty() else self._lines():
            yield

    def improved(self, best: Best) -> None:
        self._best = best

    def simulating(self, solver: str, futures: int) -> None:
        output.say(f"Trying the plan of {solver} in {wording.count(futures, 'future')}.")

    def _status(self, used: float) -> str:
        if (best := self._best) is None:
            return f"{used:5.1f} s  preparing"
        cost = f"cost {wording.money(best.cost, self._plant.currency)}, " if best.cost else ""
        status = f"{used:5.1f} s  best so far: {cost}makespan {best.makespan / MINUTE:,.0f} min"
        if best.expected_cost is None:
            return status
        return f"{status}; in its futures {wording.money(best.expected_cost, self._plant.currency)}"

    def _bar(self) -> AbstractContextManager[object]:
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        began = working_time()

        def line() -> Table:
            used, grid = working_time() - began, Table.grid(padding=(0, 1))
            grid.add_row(ProgressBar(self._seconds, used, _BAR_WIDTH), self._status(used))
            return grid

        rate = 1 / _REDRAW_SECONDS
        return Live(console=output.console(), get_renderable=line, refresh_per_second=rate)

    @contextmanager
    def _lines(self) -> Iterator[None]:
        """At most a line a second, and only when there is a better plan."""
        began, over = working_time(), threading.Event()

        def tell() -> None:
            told, ended = None, False
            while not ended:
                ended = over.wait(_LINE_SECONDS)
                if self._best is not told:
                    told = self._best
                    output.say(self._status(working_time() - began))

        teller = threading.Thread(target=tell, daemon=True)
        teller.start()
        try:
            yield
        finally:
            over.set()
            teller.join()
