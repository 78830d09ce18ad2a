"""`shoptwin import`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.cli import options, output


def command(
    log: Annotated[Path, Argument(metavar="LOG", help="Work reports, as CSV or a workbook.")],
    out: Annotated[
        Path, Option("--out", metavar="PLANT", help="The folder or .xlsx file to write.")
    ],
    at: Annotated[
        str | None,
        Option("--at", metavar="TIME", help="Use nothing later. Default: the log's end."),
    ] = None,
    timezone: options.Timezone = None,
    column: options.Columns = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    as_json: options.Json = False,
) -> None:
    """Build a plant from a log of work reports.

    The log needs an order, a step, a machine, a start and an end. It may also have the roles
    product, quantity, done, rejected, worker, kind and due.
    """
    from twin.logs.importing import import_log
    from twin.logs.shifts import week_in_words
    from twin.logs.writing import write_import

    reading = options.reading(timezone, column, date_order, decimal, encoding, sheet)
    imported = import_log(log, at, reading)
    assumptions, set_aside, _ = write_import(imported, out, [log])
    plant = imported.plant
    week = week_in_words(plant.shifts[0].weekdays)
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
