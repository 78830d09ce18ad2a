"""`shoptwin import`: a plant from a log of work reports."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.cli import options, output


def command(
    *,
    log: Annotated[Path, Argument(metavar="LOG", help="Work reports, as CSV or a workbook.")],
    out: Annotated[
        Path, Option("--out", metavar="PLANT", help="The folder or .xlsx file to write.")
    ],
    at: Annotated[
        str | None,
        Option("--at", metavar="TIME", help="Use nothing later. Default: the log's end."),
    ] = None,
    reading: options.TableReading,
    as_json: options.Json = False,
) -> None:
    """Build a plant from a log of work reports.

    The log needs an order, a step, a machine, a start and an end. It may also have the roles
    product, quantity, done, rejected, worker, kind and due.
    """
    from twin.logs.importing import import_log
    from twin.logs.writing import write_import

    imported = import_log(log, at, reading)
    assumptions, set_aside, _ = write_import(imported, out, [log])
    plant, week = imported.plant, imported.week
    data = {
        "plant": out,
        "at": plant.clock.start,
        "machines": len(plant.machines),
        "operators": len(plant.operators),
        "orders": len(plant.orders),
        "products": len(plant.routes),
        "week": week,
        "rows": {
            "used": imported.used_rows,
            "set_aside": len(imported.set_aside),
            "later": imported.later_rows,
        },
        "machines_of": imported.machines_of,
        "assumptions": imported.assumptions,
        "set_aside": [row._asdict() for row in imported.set_aside],
    }
    text = (
        f"Wrote {out}, the shop as of {plant.clock.start:%Y-%m-%d %H:%M}.\n"
        f"Open orders: {len(plant.orders)}. Routes: {len(plant.routes)}. "
        f"Machines: {len(plant.machines)}. People: {len(plant.operators)}. Week: {week}.\n"
        f"Rows: {imported.used_rows:,} used, {imported.later_rows:,} later than that, "
        f"{len(imported.set_aside):,} set aside ({set_aside}).\n"
        f"Read what was assumed in {assumptions}, correct the tables, then plan:\n"
        f'  shoptwin plan "{out}" --out plan'
    )
    output.result(data, text, as_json=as_json)
