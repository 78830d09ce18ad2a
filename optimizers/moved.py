"""What a new schedule has moved."""

from dataclasses import dataclass

from twin.operations import Key
from twin.schedule import Schedule, Stretch


@dataclass(frozen=True)
class Move:
    """An operation's run, before and after. New work has no old machine and no old start."""

    order: str
    lot: int
    step: str
    machine: str
    start: int
    old_machine: str = ""
    old_start: int | None = None


def moves_between(old: Schedule, new: Schedule) -> tuple[Move, ...]:
    """The operations of `new` that run elsewhere or at another time, in order of start."""
    before, moves = _coming_runs(old), []
    for key, run in _coming_runs(new).items():
        was = before.get(key) or before.get(key._replace(lot=0))
        if was is None:
            moves.append(Move(*key, run.machine, run.start))
        elif was.machine != run.machine or max(0, was.start) != run.start or was.end < 0:
            moves.append(Move(*key, run.machine, run.start, was.machine, was.start))
    return tuple(moves)


def _coming_runs(schedule: Schedule) -> dict[Key, Stretch]:
    """Each operation's first stretch of running that is not over, or else its last."""
    runs: dict[Key, Stretch] = {}
    for stretch in schedule.stretches:
        if stretch.kind == "run" and (stretch.key not in runs or runs[stretch.key].end <= 0):
            runs[stretch.key] = stretch
    return runs
