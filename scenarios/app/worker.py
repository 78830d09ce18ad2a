"""The process that does long work for one browser, and ends when the app's server does.

Work comes in on standard input and news goes out on standard output, both pickled. A piece of
work is a function that takes a `Progress`.
"""

import _thread
import copyreg
import os
import pickle
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import IO, Any, NamedTuple

import plotly.graph_objects as go

from optimizers import Best
from scenarios.planning import Watcher
from twin.compiling import on_first_compile, working_time
from twin.problems import InputError, Problem

STOP = "stop"
_NEWS_SECONDS = 0.3


class News(NamedTuple):
    """How far the work has come. `curve` is that of the search under way."""

    stage: str = "Starting"
    share: float = 0.0
    curve: tuple[Best, ...] = ()
    searched: float = 0.0
    compiling: bool = False


class Ending(NamedTuple):
    """The work's result, or why there is none."""

    result: Any = None
    problems: tuple[Problem, ...] = ()


class Progress(Watcher):
    """What a piece of work tells of itself. `seconds` is how long each search lasts."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.compiling = False
        self._stage, self._share = "Starting", 0.0
        self._curve: list[Best] = []
        self._searching_since: float | None = None

    def step(self, stage: str, done: int = 0, total: int = 0) -> None:
        self._stage, self._share = stage, done / total if total else 0.0

    @contextmanager
    def searching(self, solver: str) -> Iterator[None]:
        self.step(f"Searching with {solver}")
        self._curve, self._searching_since = [], working_time()
        yield
        self._searching_since = None

    def improved(self, best: Best) -> None:
        self._curve.append(best)

    def simulating(self, solver: str, futures: int) -> None:  # noqa: ARG002
        self.step(f"Trying the plan in {futures:,} futures", 1, 1)

    def news(self) -> News:
        since = self._searching_since
        if since is None:
            return News(self._stage, self._share, compiling=self.compiling)
        searched = working_time() - since
        share = min(1.0, searched / self.seconds) if self.seconds else 0.0
        return News(self._stage, share, tuple(self._curve), searched, self.compiling)


Work = Callable[[Progress], object]


def unexpected(error: BaseException) -> Problem:
    cause = f"shoptwin met a fault of its own ({type(error).__name__})"
    return Problem(cause, "the details are in the terminal where the app was started")


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    copyreg.pickle(go.Figure, lambda figure: (_unvalidated, (figure.to_dict(),)))
    # The pipes are set aside, so that no print and no child process can meddle with them.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    queue: SimpleQueue[Work] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders, queue), daemon=True).start()
    with suppress(KeyboardInterrupt, BrokenPipeError):
        while True:
            _send(answers, _done(queue.get(), answers))
    os._exit(0)  # a stopped study may still have threads at work


def _unvalidated(figure: dict[str, Any]) -> go.Figure:
    """As `theme.figure` makes them. Plotly's own unpickling would validate every bar."""
    return go.Figure(figure["data"], figure["layout"], _validate=False)


def _listen(orders: IO[bytes], queue: SimpleQueue[Work]) -> None:
    try:
        while True:
            order = pickle.load(orders)
            if order == STOP:
                _thread.interrupt_main()  # as Ctrl-C, which a search answers with its best plan
            else:
                queue.put(order)
    except EOFError:
        pass
    except Exception:
        traceback.print_exc()
    os._exit(0)


def _done(work: Work, answers: IO[bytes]) -> Ending:
    progress, over = Progress(), threading.Event()
    on_first_compile(lambda: setattr(progress, "compiling", True))

    def tell() -> None:
        with suppress(BrokenPipeError):
            while not over.wait(_NEWS_SECONDS):
                _send(answers, progress.news())

    teller = threading.Thread(target=tell, daemon=True)
    teller.start()
    try:
        return Ending(work(progress))
    except InputError as error:
        return Ending(problems=error.problems)
    except Exception as error:
        traceback.print_exc()
        return Ending(problems=(unexpected(error),))
    finally:
        over.set()
        teller.join()


def _send(answers: IO[bytes], message: News | Ending) -> None:
    answers.write(pickle.dumps(message))
    answers.flush()
