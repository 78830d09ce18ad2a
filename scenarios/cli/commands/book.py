"""`shoptwin book`: tell a shadow what its sensors cannot."""

from typing import Annotated

from typer import Argument, Option

from scenarios.cli import options, shadowing


def command(
    kind: Annotated[
        str,
        Argument(
            metavar="KIND", help="start, finish, quantity, absence, breakdown, stop or cancel."
        ),
    ],
    store: shadowing.StorePath,
    order: Annotated[str, Option(metavar="NAME", help="Whose work it is.")] = "",
    step: Annotated[str, Option(metavar="NAME", help="Which step of that order.")] = "",
    lot: Annotated[
        int, Option(metavar="N", help="Where the order has several.", show_default=False)
    ] = 0,
    pieces: Annotated[
        int | None, Option(metavar="N", help="For a quantity: the lot's good pieces so far.")
    ] = None,
    task: Annotated[str, Option(metavar="NAME", help="For the finish of maintenance.")] = "",
    machine: Annotated[str, Option(metavar="NAME", help="That stopped, or starts the lot.")] = "",
    operator: Annotated[str, Option(metavar="NAME", help="Who is absent.")] = "",
    at: Annotated[str | None, Option(metavar="TIME", help="Default: now.")] = None,
    until: Annotated[
        str | None, Option(metavar="TIME", help="The end of an absence or a stop.")
    ] = None,
    reason: Annotated[str, Option(metavar="TEXT", help="For an absence or a stop.")] = "",
    number: Annotated[
        int, Option(metavar="N", help="The booking to cancel.", show_default=False)
    ] = 0,
    as_json: options.Json = False,
) -> None:
    """Tell a shadow what happened.

    A booking outranks the shadow's guess, and a later one corrects it.

    For example: shoptwin book finish --order WO-1005 --step 20 --store shop.db
    """
    from scenarios.shadow.bookings import from_cells
    from scenarios.shadow.desk import book
    from scenarios.shadow.view import status

    names = {"order": order, "step": step, "task": task, "machine": machine, "operator": operator}
    figures = {"lot": lot, "pieces": pieces, "number": number, "time": at, "until": until}
    booking = from_cells(status(store).plant, {"kind": kind, "reason": reason, **names, **figures})
    shadowing.confirm(f"Booked: {booking}", taken=book(store, booking), as_json=as_json)
