"""What `whatif`, `staff` and `promise` share: their options, their progress and their files."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from scenarios.cli import output

if TYPE_CHECKING:
    from scenarios.reports.page import Page, Table
    from scenarios.studies.searching import Effort, OnProgress, Step
    from twin.plant import Plant
    from twin.schedule import Schedule

Today = Annotated[
    Path | None, Option("--schedule", metavar="FILE", help="Today's plan. Default: one is made.")
]
Runs = Annotated[
    int,
    Option("--runs", "--futures", metavar="N", help="How many futures each plan is tried in."),
]
Searches = Annotated[
    int, Option("--searches", metavar="N", help="Searches for each plan. More tell luck better.")
]
Iterations = Annotated[
    int | None,
    Option("--iterations", metavar="N", min=1, help="The length of a search. Default: 12,000."),
]
Seconds = Annotated[
    float | None,
    Option("--seconds", metavar="N", help="Time each search instead; figures then do not repeat."),
]


def effort(
    runs: int, searches: int, iterations: int | None, seconds: float | None, seed: int
) -> "Effort":
    from optimizers import Stop
    from scenarios.studies.searching import USUAL, Effort

    stop = USUAL.stop if seconds is None and iterations is None else Stop(seconds, iterations)
    return Effort(runs, searches, stop, seed)


def opened(plant_path: Path, today: Path | None) -> tuple["Plant", "Schedule | None", list[Path]]:
    """The plant, today's plan if there is one, and the files that no output may replace."""
    from scenarios.cli.schedules import read_schedules
    from twin.files.plants import plant_files, read_plant
    from twin.files.reading import Reading

    plant, given = read_plant(plant_path), [today] if today else []
    schedule = next(iter(read_schedules(given, plant, Reading()).values()), None)
    return plant, schedule, [*plant_files(plant_path), *given]


@contextmanager
def progress() -> Iterator["OnProgress"]:
    """A bar in a terminal, and anywhere else a line for each stage."""
    from rich.progress import Progress

    console = output.console()
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Starting")

        def show(step: "Step") -> None:
            bar.update(task, description=step.stage, completed=step.done, total=step.total)
            if not (console.is_terminal or step.done):
                output.say(f"{step.stage}.")

        yield show


def files_in(out: Path) -> tuple[Path, Path]:
    return out / "summary.json", out / "report.html"


def write(out: Path, data: Mapping[str, object], page: "Page", inputs: Sequence[Path]) -> str:
    """Write the summary and the report, and give the line that says where."""
    from twin.files.writing import write_text

    summary, report = files_in(out)
    write_text(summary, output.to_json(data) + "\n", inputs)
    page.write(report, inputs)
    return f"Report: {report}"


def text_of(table: "Table") -> str:
    return "\n".join(filter(None, [table.caption, output.table(table.headers, table.rows)]))
