"""The folder that a command writes its report to."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.cli import output
from twin.files.writing import require_writable, write_files

if TYPE_CHECKING:
    from scenarios.reports.page import Page


class ReportFolder:
    """Make it before the work, as it refuses at once what could not be written afterwards.

    `inputs` may not be replaced. `beside` names any files besides the report and the summary.
    """

    def __init__(self, path: Path, inputs: Iterable[Path], beside: Iterable[str] = ()) -> None:
        self._path, self._inputs = path, list(inputs)
        names = ("report.html", "summary.json", *beside)
        require_writable([path / name for name in names], self._inputs)

    def write(
        self, page: "Page", summary: Mapping[str, object], beside: Mapping[str, bytes] | None = None
    ) -> str:
        """Write all the files or none, and give the line that says where the report is."""
        contents = {
            "report.html": page.html().encode("utf-8"),
            "summary.json": (output.to_json(summary) + "\n").encode("utf-8"),
            **(beside or {}),
        }
        write_files({self._path / name: data for name, data in contents.items()}, self._inputs)
        return f"Report: {self._path / 'report.html'}"
