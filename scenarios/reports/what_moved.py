"""What a replan moved, with work that only slides in time set apart from the rest."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from optimizers import Move
from scenarios.reports.page import Block, Note, Table
from scenarios.reports.wording import count, duration, when
from twin.clock import HOUR
from twin.operations import Key
from twin.plant import Plant
from twin.schedule import Schedule


@dataclass(frozen=True)
class Changes:
    """Each move is of one kind. Those that are `shifted` keep their machine and their turn."""

    new: Sequence[Move]
    elsewhere: Sequence[Move]
    out_of_turn: Sequence[Move]
    shifted: Sequence[Move]

    @classmethod
    def of(cls, schedule: Schedule, moves: Sequence[Move]) -> "Changes":
        stayed = [move for move in moves if move.machine == move.old_machine]
        out_of_turn = set(_out_of_turn(stayed, _unmoved_starts(schedule, moves)))
        return cls(
            [move for move in moves if move.old_start is None],
            [move for move in moves if move.old_machine not in ("", move.machine)],
            [move for move in stayed if move in out_of_turn],
            [move for move in stayed if move not in out_of_turn],
        )

    @property
    def _notable(self) -> dict[str, Sequence[Move]]:
        return {
            "new": self.new,
            "on another machine": self.elsewhere,
            "resequenced": self.out_of_turn,
        }

    @property
    def sentence(self) -> str:
        kinds = {kind: len(moves) for kind, moves in self._notable.items() if moves}
        if not (kinds or self.shifted):
            return "Nothing has moved: the last plan still holds."
        text = "Every machine keeps its sequence of work."
        if kinds:
            parts = ", ".join(f"{number:,} {kind}" for kind, number in kinds.items())
            text = f"Changes to {count(sum(kinds.values()), 'operation')}: {parts}."
        if not self.shifted:
            return text
        most = duration(max(abs(_shift(move)) for move in self.shifted))
        which = count(len(self.shifted), "other" if kinds else "operation")
        moves = "moves in time, by" if len(self.shifted) == 1 else "move in time, by up to"
        return f"{text} {which} only {moves} {most}."

    def blocks(self, plant: Plant) -> list[Block]:
        def row(move: Move, change: str) -> list[object]:
            was = "–"
            if move.old_start is not None:
                was = f"{move.old_machine}, {when(plant.clock, move.old_start)}"
            now = f"{move.machine}, {when(plant.clock, move.start)}"
            return [move.order, move.lot, move.step, change, was, now]

        def table(change: str, rows: list[list[object]], caption: str, shown: int) -> list[Block]:
            headers = ["Order", "Lot", "Step", change, "Was to run", "Now runs"]
            return [Table(headers, rows, caption, shown)] if rows else []

        notable = [row(move, kind) for kind, moves in self._notable.items() for move in moves]
        shifted = sorted(self.shifted, key=lambda move: -abs(_shift(move)))
        small = sum(abs(_shift(move)) < HOUR for move in shifted)
        caption = "On the same machine and in the same sequence, the furthest moved first."
        caption += f" Of these, {small:,} by less than an hour." * (0 < small < len(shifted))
        return [
            Note(self.sentence),
            *table("Change", notable, "Of each kind, the soonest first.", 15),
            *table("Moves", [row(move, _said(_shift(move))) for move in shifted], caption, 3),
        ]


def _shift(move: Move) -> int:
    return 0 if move.old_start is None else move.start - move.old_start


def _said(shift: int) -> str:
    return f"{duration(abs(shift))} {'later' if shift > 0 else 'sooner'}"


def _unmoved_starts(schedule: Schedule, moves: Sequence[Move]) -> dict[str, list[int]]:
    """For each machine, when the runs begin that are where they were."""
    seen = {Key(move.order, move.lot, move.step) for move in moves}
    starts = defaultdict(list)
    for stretch in schedule.stretches:
        if stretch.kind == "run" and stretch.key not in seen:
            seen.add(stretch.key)
            starts[stretch.machine].append(stretch.start)
    return starts


def _out_of_turn(moves: Sequence[Move], unmoved: dict[str, list[int]]) -> Iterator[Move]:
    """Moves that pass unmoved work, and the fewest others without which each queue is as it was.

    So a lot that jumps a queue is named, and not all those that it passes.
    """
    queues = defaultdict(list)
    for move in moves:
        fixed = unmoved[move.machine]
        if bisect_right(fixed, move.old_start or 0) == bisect_right(fixed, move.start):
            queues[move.machine].append(move)
        else:
            yield move
    for queue in queues.values():
        kept = _longest_rising([move.old_start or 0 for move in queue])
        yield from (move for place, move in enumerate(queue) if place not in kept)


def _longest_rising(values: Sequence[int]) -> set[int]:
    """The places of a longest subsequence that never falls, by patience sorting."""
    ends: list[int] = []  # for each length, the place where the lowest such subsequence ends
    before: list[int | None] = []
    for place, value in enumerate(values):
        length = bisect_right(ends, value, key=values.__getitem__)
        before.append(ends[length - 1] if length else None)
        ends[length : length + 1] = [place]
    places = set()
    last = ends[-1] if ends else None
    while last is not None:
        places.add(last)
        last = before[last]
    return places
