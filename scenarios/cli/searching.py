"""The options of the commands that search for a plan."""

from typing import TYPE_CHECKING, Annotated, Literal, TypedDict

from typer import Option

from scenarios.cli import options
from scenarios.cli.groups import Group

if TYPE_CHECKING:
    from optimizers import Stop

_Aim = Literal["mean", "worst-tenth"]
_Policy = Literal["early", "late", "free"]


class _Search(TypedDict):
    """What `plan` and `plan_again` both take."""

    stop: "Stop"
    futures: int | None
    aim: _Aim
    maintenance: _Policy
    seed: int
    workers: int | None


def stop_or(usual: "Stop", seconds: float | None, iterations: int | None) -> "Stop":
    from optimizers import Stop

    return usual if seconds is None and iterations is None else Stop(seconds, iterations)


def _search(
    seconds: Annotated[
        float | None, Option(metavar="N", help="How long each solver searches. Default: 10.")
    ] = None,
    iterations: Annotated[
        int | None,
        Option(metavar="N", min=1, help="Stop after this many instead; the plan then repeats."),
    ] = None,
    futures: Annotated[
        int | None,
        Option(
            metavar="N",
            min=0,
            help="Try the plan in this many futures; 0 plans as if nothing went wrong. "
            "Default: 1,000 if the plant has risks.",
        ),
    ] = None,
    aim: Annotated[
        _Aim, Option(help="Plan for the mean of all futures, or for that of the worst tenth.")
    ] = "mean",
    maintenance: Annotated[
        _Policy, Option(help="Put tasks as soon or as late as is safe, or where they cost least.")
    ] = "free",
    seed: options.Seed = 0,
    workers: options.Workers = None,
) -> _Search:
    from optimizers.solving import DEFAULT_STOP

    stop = stop_or(DEFAULT_STOP, seconds, iterations)
    return _Search(
        stop=stop, futures=futures, aim=aim, maintenance=maintenance, seed=seed, workers=workers
    )


Search = Annotated[_Search, Group(_search)]
