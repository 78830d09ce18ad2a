"""`shoptwin promise`: a date for a new order, and whom it would hurt."""

from pathlib import Path
from typing import Annotated

from typer import Option

from scenarios.cli import options, output, studies


def command(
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
    out: Annotated[
        Path | None, Option(metavar="DIR", help="A folder for the report and the plans.")
    ] = None,
    today: studies.Today = None,
    runs: studies.Runs = 1000,
    searches: studies.Searches = 3,
    iterations: studies.Iterations = None,
    seconds: studies.Seconds = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    address: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Find a date to promise for a new order, and which orders it would hurt.

    With --out, writes summary.json, report.html and the plan that keeps each date on offer:
    schedule-1.csv for the soonest.
    """
    from scenarios.clusters import cluster
    from scenarios.reports.promise import answer, offers_table, promise_page
    from scenarios.studies.promising import promise
    from twin.files.schedules import write_schedule
    from twin.files.writing import require_writable

    effort = studies.effort(runs, searches, iterations, seconds, seed)
    plant, schedule, inputs = studies.opened(plant_path, today)
    require_writable(studies.files_in(out) if out else (), inputs)
    with cluster(address) as executor, studies.progress() as on_progress:
        found = promise(
            plant,
            product,
            quantity,
            confidence=confidence,
            order=order,
            release=release,
            batch=batch,
            schedule=schedule,
            effort=effort,
            workers=workers,
            executor=executor,
            on_progress=on_progress,
        )
    data, parts = found.to_json(), [answer(found), studies.text_of(offers_table(found))]
    if out:
        for number, offer in enumerate(found.offers, start=1):
            path = out / f"schedule-{number}.csv"
            write_schedule(offer.best.forecast.schedule, found.plant, path, inputs)
        parts.append(studies.write(out, data, promise_page(found), inputs))
    output.result(data, "\n\n".join(parts), as_json=as_json)
