"""The schedules that a command is given."""

from pathlib import Path

from scenarios.cli import output
from scenarios.reports.wording import count
from twin.checks.rules import check_schedule
from twin.files.reading import Reading
from twin.files.schedules import read_schedule
from twin.plant import Plant
from twin.schedule import Schedule


def read_schedules(paths: list[Path], plant: Plant, reading: Reading) -> dict[str, Schedule]:
    """The schedules by name, with a warning of each that breaks a rule."""
    named = _named(paths).items()
    return {name: read_with_warning(path, plant, reading, name) for name, path in named}


def read_with_warning(path: Path, plant: Plant, reading: Reading, name: str = "") -> Schedule:
    schedule = read_schedule(path, plant, reading)
    if faults := check_schedule(plant, schedule):
        output.say(
            f"{name or path.name} has {count(len(faults), 'fault')}, such as: {faults[0].cause}.\n"
            "The twin keeps its order of work as far as the rules allow, and fits in what it "
            "leaves out. `shoptwin check --schedule` lists the faults."
        )
    return schedule


def _named(paths: list[Path]) -> dict[str, Path]:
    """The shortest names that tell the files apart."""
    for names in (
        [path.name for path in paths],
        [f"{path.parent.name}/{path.name}" for path in paths],
    ):
        if len(set(names)) == len(paths):
            return dict(zip(names, paths, strict=True))
    return {f"{path} ({number})": path for number, path in enumerate(paths, start=1)}
