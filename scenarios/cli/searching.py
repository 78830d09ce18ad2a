"""The options of the commands that search for a plan."""

from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

if TYPE_CHECKING:
    from optimizers import Stop

Seconds = Annotated[
    float | None, Option(metavar="N", help="How long each solver searches. Default: 10.")
]
Iterations = Annotated[
    int | None,
    Option(metavar="N", min=1, help="Stop after this many instead; the plan then repeats."),
]
Futures = Annotated[
    int | None,
    Option(
        metavar="N",
        min=0,
        help="Try the plan in this many futures; 0 plans as if nothing went wrong. "
        "Default: 1,000 if the plant has risks.",
    ),
]
Aim = Annotated[
    Literal["mean", "worst-tenth"],
    Option(help="Plan for the mean of all futures, or for that of the worst tenth."),
]
Maintenance = Annotated[
    Literal["early", "late", "free"],
    Option(help="Put tasks as soon or as late as is safe, or where they cost least."),
]


def stop(seconds: float | None, iterations: int | None) -> "Stop":
    from optimizers import Stop
    from optimizers.solving import DEFAULT_STOP

    return DEFAULT_STOP if seconds is None and iterations is None else Stop(seconds, iterations)
