"""The four files of a plan."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from scenarios.planning import Planning
from scenarios.reports.plan_report import plan_page
from scenarios.reports.workbook import write_workbook
from twin.files.schedules import write_schedule
from twin.files.writing import write_text


class PlanFiles(NamedTuple):
    schedule: Path
    summary: Path
    report: Path
    workbook: Path

    @classmethod
    def within(cls, folder: Path | str) -> "PlanFiles":
        names = ("schedule.csv", "summary.json", "report.html", "schedule.xlsx")
        return cls(*(Path(folder) / name for name in names))


def write_plan(planning: Planning, folder: Path | str, inputs: Iterable[Path] = ()) -> PlanFiles:
    """Write the files, but never over one of the `inputs`.

    The workbook comes last: if it was opened in Excel during the search, the plan is not lost.
    """
    files, inputs = PlanFiles.within(folder), list(inputs)
    write_schedule(planning.schedule, planning.plant, files.schedule, inputs)
    write_text(files.summary, json.dumps(planning.to_json(), indent=2) + "\n", inputs)
    plan_page(planning).write(files.report, inputs)
    write_workbook(planning.plant, planning.schedule, planning.forecast, files.workbook, inputs)
    return files
