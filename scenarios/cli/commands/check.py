"""`shoptwin check`: every problem of a plant, and of a schedule, at once."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scenarios.cli import options, output
from scenarios.reports.wording import count
from twin.clock import MINUTE

if TYPE_CHECKING:
    from twin.checks.review import Review


def command(
    *,
    plant: options.PlantPath,
    schedule: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also check this schedule against the shop's rules."),
    ] = None,
    reading: options.ScheduleReading,
    as_json: options.Json = False,
) -> None:
    """List every problem in a plant, and in a schedule.

    The exit status is 1 where there is a fault. Notes and overdue tasks are not faults.
    """
    from twin.checks.review import review

    found = review(plant, schedule, reading)
    output.result(_data(found), *_paragraphs(found, schedule), as_json=as_json)
    raise typer.Exit(1 if found.faults else 0)


def _data(found: "Review") -> dict[str, object]:
    data: dict[str, object] = {
        "faults": [str(fault) for fault in found.faults],
        "fault_details": [asdict(fault) for fault in found.faults],
        "notes": [str(note) for note in found.notes],
        "overdue": [task.to_json() for task in found.overdue],
    }
    if found.price:
        data["cost"] = round(found.price.total, 2)
        data["makespan_min"] = found.price.makespan / MINUTE
        data["late_orders"] = len(found.price.late_orders)
    return data


def _paragraphs(found: "Review", schedule: Path | None) -> list[str]:
    parts = []
    if found.faults:
        parts.append(f"{count(len(found.faults), 'fault')}:\n{output.listed(found.faults)}")
        if schedule and not found.plant:
            parts.append("The schedule can be checked once the plant is mended.")
    elif plant := found.plant:
        sizes = {"machine": plant.machines, "operator": plant.operators, "order": plant.orders}
        counts = ", ".join(count(len(rows), noun) for noun, rows in sizes.items())
        parts.append(f"No faults in {plant.name}: {counts}.")
        if found.price:
            cost = f"{found.price.total:,.2f} {plant.currency}".strip()
            late = count(len(found.price.late_orders), "late order")
            parts.append(f"The schedule keeps the rules. It costs {cost}, with {late}.")
        elif schedule:
            parts.append("The schedule can be followed; `shoptwin simulate` works out its times.")
    if found.overdue:
        parts.append("Overdue:\n" + "\n".join(map(str, found.overdue)))
    if found.notes:
        parts.append(f"{count(len(found.notes), 'note')}:\n{output.listed(found.notes)}")
    return parts
