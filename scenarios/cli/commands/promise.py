"""`shoptwin promise`: a date for a new order, and whom it would hurt."""

from typing import Annotated

from typer import Option

from scenarios.cli import options, output, studies
from scenarios.cli.folders import ReportFolder


def command(
    *,
    plant_path: options.PlantPath,
    product: Annotated[str, Option(metavar="NAME", help="What the new order is for.")],
    quantity: Annotated[int, Option(metavar="N", min=1, help="How many pieces.")],
    confidence: Annotated[
        float, Option(metavar="SHARE", help="How sure the date must be, from 0 to 1.")
    ] = 0.9,
    order: Annotated[str, Option(metavar="NAME", help="The new order's name.")] = "New order",
    release: Annotated[
        str | None, Option(metavar="TIME", help="When its material is there. Default: at once.")
    ] = None,
    batch: Annotated[
        int | None, Option(metavar="N", min=1, help="The pieces in a lot. Default: one lot.")
    ] = None,
    out: options.OutIfAny = None,
    study: studies.Study,
    as_json: options.Json = False,
) -> None:
    """Find a date to promise for a new order, and whom it would hurt.

    With --out, writes summary.json, report.html and the plan that keeps each date on offer:
    schedule-1.csv for the soonest.
    """
    from scenarios.reports.promise import answer, offers_table, promise_page
    from scenarios.studies.promising import promise
    from twin.files.plants import read_plant
    from twin.files.schedules import schedule_csv

    plant = read_plant(plant_path)
    folder = out and ReportFolder(out, study.inputs(plant_path), ["schedule-1.csv"])
    with study.running(plant) as arguments:
        found = promise(
            plant,
            product,
            quantity,
            confidence=confidence,
            order=order,
            release=release,
            batch=batch,
            **arguments,
        )
    data = found.to_json()
    paragraphs = [answer(found), output.report_table(offers_table(found), captioned=True)]
    if folder:
        plans = {
            f"schedule-{number}.csv": schedule_csv(offer.best.forecast.schedule, found.plant)
            for number, offer in enumerate(found.offers, start=1)
        }
        paragraphs.append(folder.write(promise_page(found), data, plans))
    output.result(data, *paragraphs, as_json=as_json)
