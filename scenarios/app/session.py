"""All that one browser tab has: its plant, its files, its work under way and its results."""

import re
import threading
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

from streamlit.runtime.uploaded_file_manager import UploadedFile

from scenarios.app.draft import Draft
from scenarios.app.jobs import Job, Worker
from scenarios.app.work import Planned
from scenarios.app.worker import Work
from scenarios.studies.scenario import Scenario
from twin.plant import Plant
from twin.problems import Problem

_LONGEST_NAME = 60


class Session:
    """Jobs, results and failures go by the name of the work, such as `plan` or `replay`."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.opened = 0  # how many plants came before this one
        self.scenarios: dict[str, Scenario] = {}
        self.logs: dict[str, Path] = {}
        self.jobs: dict[str, Job] = {}
        self.results: dict[str, Any] = {}
        self.failures: dict[str, tuple[Problem, ...]] = {}
        self._files = TemporaryDirectory(prefix="shoptwin-", ignore_cleanup_errors=True)
        self._saved: dict[str, Path] = {}
        self._idle: Worker | None = None
        self._lock = threading.RLock()  # a click starts the script anew before the old run ends

    @property
    def plant(self) -> Plant | None:
        """None while the tables have a fault."""
        return self.draft.review.plant

    @property
    def plan(self) -> Planned | None:
        """The plan, unless the plant has been edited since."""
        planned: Planned | None = self.results.get("plan")
        return planned if planned and planned.plant == self.plant else None

    def open(self, draft: Draft, *, is_an_edit: bool = False) -> None:
        """Take up other tables. If they are another plant's, drop all that was about the last."""
        self.draft, self.opened, self.failures = draft, self.opened + 1, {}
        if not is_an_edit:
            for name in list(self.jobs):
                self.cancel(name)
            self.scenarios, self.logs, self.results = {}, {}, {}

    def key(self, name: str) -> str:
        """For a widget that should forget its value when another plant is opened."""
        return f"{name}-{self.opened}"

    def start(self, name: str, work: Work) -> None:
        with self._lock:
            self.cancel(name)
            idle, self._idle = self._idle, None
            self.jobs[name] = Job(idle if idle and idle.alive else Worker(), work)

    def cancel(self, name: str) -> None:
        with self._lock:
            self.failures.pop(name, None)
            if job := self.jobs.pop(name, None):
                job.worker.end()

    def collect(self) -> None:
        """Take in what has ended. An earlier result outlasts a failure."""
        with self._lock:
            for name, job in list(self.jobs.items()):
                if job.ending is None:
                    continue
                del self.jobs[name]
                if not job.ending.problems:
                    self.results[name] = job.ending.result
                elif not job.stopping:
                    self.failures[name] = job.ending.problems
                if job.stopping or self._idle:
                    job.worker.end()
                else:
                    self._idle = job.worker

    def new_folder(self) -> Path:
        return Path(mkdtemp(dir=self._files.name))

    def saved(self, upload: UploadedFile) -> Path:
        """The upload as a file, written once."""
        if upload.file_id not in self._saved:
            self._saved[upload.file_id] = save(upload, self.new_folder())
        return self._saved[upload.file_id]

    def close(self) -> None:
        with self._lock:
            self.open(self.draft)
            if self._idle:
                self._idle.end()
            self._files.cleanup()


def save(upload: UploadedFile, folder: Path) -> Path:
    """Under the name that the browser gave, as far as that is safe."""
    name = re.sub(r"[^\w .()+-]", "_", PureWindowsPath(upload.name).name).strip(". ")
    path = folder / (name[-_LONGEST_NAME:] or "upload")
    path.write_bytes(upload.getvalue())
    return path
