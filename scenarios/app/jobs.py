"""Long work, seen from the app: it runs in another process, which no click can interrupt."""

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import scenarios
from scenarios.app.worker import STOP, Ending, News, Work
from twin.problems import Problem

_LOST = Problem("the work ended before it was done", "the computer may have run out of memory")


class Worker:
    """A process that does one job after another, so that kernels are loaded only once.

    It is not one of multiprocessing's, which would run Streamlit's script again as it starts.
    """

    def __init__(self) -> None:
        paths = [str(Path(scenarios.__file__).parents[1]), os.environ.get("PYTHONPATH")]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from scenarios.app.worker import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            start_new_session=True,  # Ctrl-C in the terminal is for the server
        )
        self._sending = threading.Lock()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, order: Work | str) -> None:
        assert self._process.stdin
        with self._sending, suppress(OSError, ValueError):  # `receive` tells of a dead process
            self._process.stdin.write(pickle.dumps(order))
            self._process.stdin.flush()

    def receive(self) -> News | Ending:
        assert self._process.stdout
        try:
            message: News | Ending = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            return Ending(problems=(_LOST,))
        return message

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


class Job:
    """Work under way. A thread keeps `news` fresh, and sets `ending` once it is over."""

    def __init__(self, worker: Worker, work: Work) -> None:
        self.worker = worker
        self.news = News()
        self.ending: Ending | None = None
        self.stopping = False
        self.began = time.monotonic()
        threading.Thread(target=self._follow, args=(work,), daemon=True).start()

    def stop(self) -> None:
        """Ask the work to end with what it has."""
        if not self.stopping:
            self.stopping = True
            self.worker.send(STOP)

    def _follow(self, work: Work) -> None:
        self.worker.send(work)
        while isinstance(message := self.worker.receive(), News):
            self.news = message
        self.ending = message
