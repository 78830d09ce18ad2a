"""The end of `plan`, `replan` and `demo`: write the files, and say what the plan is and where."""

from collections.abc import Sequence
from pathlib import Path

from scenarios.cli import output
from scenarios.cli.interrupts import deaf_to_ctrl_c
from scenarios.planning import Planning
from scenarios.reports.outlook import Outlook
from scenarios.reports.outputs import write_plan
from scenarios.reports.plan_report import (
    bound_sentence,
    moves_sentence,
    solver_table,
    untried_sentence,
)


def deliver(
    planning: Planning,
    out: Path,
    inputs: Sequence[Path],
    *,
    unmet_pins: Sequence[str] | None = None,
    as_json: bool,
) -> None:
    with deaf_to_ctrl_c():  # someone who presses it twice to stop the search still wants the plan
        files = write_plan(planning, out, inputs)
    lines = ["Stopped early; this is the best plan so far."] if planning.interrupted else []
    if len(planning.attempts) > 1:
        lines += [output.report_table(solver_table(planning)) + "\n"]
    lines += [
        Outlook.of_plan(planning.plant, planning.schedule, planning.forecast).verdict,
        moves_sentence(planning),
        untried_sentence(planning),
        bound_sentence(planning.plant, planning.best),
        *(f"Overdue: {task}" for task in planning.best.overdue),
        *(f"Pin not met: {pin}" for pin in unmet_pins or ()),
        f"Schedule: {files.schedule}",
        f"Dispatch lists: {files.workbook}",
        f"Report: {files.report}",
    ]
    data = planning.to_json() | {"files": files._asdict()}
    if unmet_pins is not None:
        data["unmet_pins"] = unmet_pins
    output.result(data, "\n".join(filter(None, lines)), as_json=as_json)
