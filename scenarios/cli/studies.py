"""The options that `whatif`, `staff` and `promise` share, and how a study is run by them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

from typer import Option

from scenarios.cli import options, output, searching
from scenarios.cli.groups import Group

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from scenarios.studies.searching import Effort, OnProgress, Step
    from twin.plant import Plant
    from twin.schedule import Schedule


class _Arguments(TypedDict):
    """What each kind of study takes."""

    schedule: "Schedule | None"
    effort: "Effort"
    workers: int | None
    executor: "Executor | None"
    on_progress: "OnProgress"


@dataclass(frozen=True, kw_only=True)
class _Study:
    today: Annotated[
        Path | None,
        Option("--schedule", metavar="FILE", help="Today's plan. Default: one is made."),
    ] = None
    runs: Annotated[
        int,
        Option("--runs", "--futures", metavar="N", help="How many futures each plan is tried in."),
    ] = 1000
    searches: Annotated[
        int, Option(metavar="N", help="Searches for each plan. More tell luck better.")
    ] = 3
    iterations: Annotated[
        int | None,
        Option(
            metavar="N",
            min=1,
            help="The length of a search. Default: 12,000, and more on a small plant.",
        ),
    ] = None
    seconds: Annotated[
        float | None,
        Option(metavar="N", help="Time each search instead; figures then do not repeat."),
    ] = None
    seed: options.Seed = 0
    workers: options.Workers = None
    address: options.Cluster = None
    reading: options.ScheduleReading

    def inputs(self, plant_path: Path) -> list[Path]:
        from twin.files.plants import plant_files

        return [*plant_files(plant_path), *filter(None, [self.today])]

    @contextmanager
    def running(self, plant: "Plant") -> Iterator[_Arguments]:
        from scenarios.cli.schedules import read_with_warning
        from scenarios.clusters import cluster
        from scenarios.studies.searching import USUAL, Effort

        stop = searching.stop_or(USUAL.stop, self.seconds, self.iterations)
        effort = Effort(self.runs, self.searches, stop, self.seed)
        schedule = read_with_warning(self.today, plant, self.reading) if self.today else None
        with cluster(self.address) as executor, _progress() as on_progress:
            yield _Arguments(
                schedule=schedule,
                effort=effort,
                workers=self.workers,
                executor=executor,
                on_progress=on_progress,
            )


Study = Annotated[_Study, Group(_Study)]


@contextmanager
def _progress() -> Iterator["OnProgress"]:
    """A bar in a terminal, and anywhere else a line for each stage."""
    with output.bar() as bar:
        task = bar.add_task("Starting")

        def show(step: "Step") -> None:
            bar.update(task, description=step.stage, completed=step.done, total=step.total)
            if bar.disable and not step.done:
                output.say(f"{step.stage}.")

        yield show
