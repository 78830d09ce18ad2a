"""What the commands of shadow mode share: options, and showing the service while it runs."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scenarios.cli import output
from scenarios.cli.groups import Group
from scenarios.reports import wording

if TYPE_CHECKING:
    from rich.live import Live

    from scenarios.shadow.records import Note
    from scenarios.shadow.running import Kept
    from twin.plant import Plant

StorePath = Annotated[Path, Option("--store", metavar="FILE", help="The shadow's database.")]
SchedulePath = Annotated[Path, Option("--schedule", metavar="FILE", help="The plan to follow.")]
AdviceNumber = Annotated[
    int, Argument(metavar="NUMBER", min=1, max=2**31, help="As shoptwin status shows it.")
]

_REDRAW_SECONDS = 1.0


def _duration(
    seconds: Annotated[
        float | None,
        Option("--for", min=0, metavar="SECONDS", help="Stop after so much wall time."),
    ] = None,
) -> float:
    return math.inf if seconds is None else seconds


def _playing_speed(
    speed: Annotated[
        float | None,
        Option(metavar="X", help="Play recordings at X times their own speed. Default: at once."),
    ] = None,
) -> float:
    return math.inf if speed is None else speed


For = Annotated[float, Group(_duration)]
PlayingSpeed = Annotated[float, Group(_playing_speed)]


class Display:
    """A live table in a terminal; elsewhere, as in a service's journal, a line for each note."""

    def __init__(self, plant: "Plant", store: Path, live: "Live | None") -> None:
        self._plant, self._store, self._live = plant, store, live
        self._drawn = -math.inf

    def note(self, note: "Note") -> None:
        from scenarios.shadow.screen import note_text

        # Trouble with the store is the one thing that the table cannot read from it.
        if self._live is None or note.kind == "store":
            output.say(" ".join(note_text(self._plant.clock, note).split("\n")))

    def redraw(self, *, at_once: bool = False) -> None:
        from scenarios.shadow.screen import screen
        from scenarios.shadow.view import status

        if self._live and (at_once or time.monotonic() - self._drawn >= _REDRAW_SECONDS):
            self._live.update(screen(status(self._store), self._live.console.height), refresh=True)
            self._drawn = time.monotonic()


@contextmanager
def displaying(plant: "Plant", store: Path) -> Iterator[Display]:
    from rich.live import Live

    console = output.console()
    if not console.is_terminal:
        yield Display(plant, store, None)
        return
    with Live(console=console, auto_refresh=False) as live:
        display = Display(plant, store, live)
        yield display
        display.redraw(at_once=True)


def report(kept: "Kept", *, as_json: bool) -> None:
    text = f"{wording.count(kept.stored, 'frame')} in the store, {kept.missing:,} missing."
    if kept.rejected:
        text += f" {kept.rejected:,} could not be used."
    output.result(asdict(kept), text, as_json=as_json)


def confirm(what: str, *, taken: bool, as_json: bool) -> None:
    waiting = f"{what} once the service, which is slow to answer, gets to it."
    output.result({"taken": taken}, f"{what}." if taken else waiting, as_json=as_json)
