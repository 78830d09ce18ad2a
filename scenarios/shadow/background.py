"""Work in a process of its own, so that frames never wait for a forecast or a search."""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from scenarios.shadow.records import Advice, Outlook
from scenarios.shadow.settings import Settings
from scenarios.shadow.store.reading import reading
from twin.problems import InputError


class Failure(NamedTuple):
    text: str


Answer = Outlook | Advice | Failure | None


class Errand(NamedTuple):
    """A forecast from the store as it stands or, with a reason for it, advice."""

    store: Path
    settings: Settings
    reason: str = ""

    def run(self) -> Answer:
        # Imported here, because the service itself never loads the compiler.
        from scenarios.shadow.forecasting import forecast

        try:
            with reading(self.store) as rows:
                if not self.reason:
                    return forecast(rows, self.settings.seed)
                from scenarios.shadow.advising import advise

                return advise(rows, self.reason, self.settings)
        except InputError as error:
            return Failure(str(error))


class Background:
    """Runs one errand at a time, and hands its answer to `on_answer` from within `poll`."""

    def __init__(self, on_answer: Callable[[Answer], None], *, in_step: bool) -> None:
        """`in_step`, an errand is run at once and in this process."""
        self.busy = False
        self._on_answer, self._in_step = on_answer, in_step
        self._worker: tuple[multiprocessing.process.BaseProcess, Connection] | None = None

    def warm_up(self) -> None:
        if not self._in_step and not self._worker:
            context = multiprocessing.get_context("spawn")  # a fork would copy the links' threads
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
            theirs.close()
            self._worker = process, ours

    def send(self, errand: Errand) -> None:
        if self._in_step:
            self._on_answer(errand.run())
            return
        if self._worker and not self._worker[0].is_alive():
            self.close()
        self.warm_up()
        if self._worker:
            self.busy = True
            self._worker[1].send(errand)

    def poll(self) -> None:
        if not (self.busy and self._worker):
            return
        try:
            if not self._worker[1].poll():
                return
            answer = self._worker[1].recv()
        except (EOFError, OSError):
            answer = Failure("its process ended, perhaps for want of memory; it is started again")
            self.close()
        self.busy = False
        self._on_answer(answer)

    def close(self) -> None:
        if self._worker:
            process, pipe = self._worker
            process.kill()
            process.join()
            pipe.close()
        self._worker, self.busy = None, False


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the service to answer
    if hasattr(os, "nice"):
        os.nice(5)  # where cores are short, frames come first
    threading.Thread(target=_end_with_parent, daemon=True).start()
    import scenarios.shadow.forecasting  # noqa: F401  # before it is needed in a hurry

    while True:
        try:
            errand = pipe.recv()
        except EOFError:
            return
        try:
            answer = errand.run()
        except Exception as error:  # Frames must go on being stored, whatever happens here.
            traceback.print_exc()
            answer = Failure(f"a fault in shoptwin: {error!r}")
        pipe.send(answer)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
