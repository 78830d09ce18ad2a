"""Turns what arrives into samples: each frame once, with its wall time, and the gaps counted."""

import secrets
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from firmware.frames import Frame
from twin.problems import InputError, Problem
from twin.sources.boots import JITTER_SECONDS, Anchor, Boot, Sequence
from twin.sources.events import Event, Notice, Sample
from twin.sources.source import Arrival, Received, Relayed

MAX_BOARDS = 1000
MAX_CHANNELS = 256
MAX_BOOTS = 64


@dataclass
class Tally:
    """Frames by their fate. `missing` carries over from the memory; the rest count from opening."""

    received: int = 0
    duplicates: int = 0
    rejected: int = 0
    missing: int = 0


@dataclass
class _Board:
    version: Literal[1] = 1
    boots: dict[str, Boot] = field(default_factory=dict)  # The oldest first.
    channels: set[str] = field(default_factory=set)
    faults: dict[str, str] = field(default_factory=dict)
    stamps: dict[str, float] = field(default_factory=dict)  # The last time stated for a channel.
    missing: int = 0


_STORED_BOARD = TypeAdapter(_Board)


class Ledger:
    def __init__(self, memory: Mapping[str, str] | None = None) -> None:
        self._boards = {name: _recalled(name, text) for name, text in (memory or {}).items()}
        self._changed: set[str] = set()
        self._relay_boot = f"topics-{secrets.token_hex(6)}"
        self.tally = Tally(missing=sum(board.missing for board in self._boards.values()))

    def admit(self, arrivals: list[Arrival]) -> list[Event]:
        """Takes many at once, because the last frames of a backlog date the first."""
        entered = [entry for arrival in arrivals for entry in self._enter(arrival)]
        for name in {entry.board for entry in entered if isinstance(entry, Frame)}:
            _order_boots(self._boards[name])
        events = [self._dated(entry) if isinstance(entry, Frame) else entry for entry in entered]
        for name in self._changed:
            _forget_the_old(self._boards[name])
        return events

    def memory(self) -> dict[str, str]:
        """What a later ledger needs to go on, for each board that changed since `mark_stored`."""
        return {
            name: _STORED_BOARD.dump_json(self._boards[name]).decode() for name in self._changed
        }

    def mark_stored(self) -> None:
        self._changed.clear()

    def _enter(self, arrival: Arrival) -> Iterator[Frame | Event]:
        match arrival:
            case Received(frame, now):
                name, channels = frame.board, [*frame.values, *frame.faults]
            case Relayed() | Sample():
                name, now = arrival.board, arrival.time
                channels = [*arrival.values, *arrival.faults]
            case _:
                self.tally.rejected += isinstance(arrival, Notice) and arrival.kind == "rejected"
                yield arrival
                return
        if excess := self._excess(name, channels):
            yield from self._enter(Notice(now, "rejected", name, excess))
            return
        if name not in self._boards:
            self._boards[name] = _Board()
        board = self._boards[name]
        board.channels.update(channels)
        self._changed.add(name)
        match arrival:
            case Received():
                yield from self._enter_frame(board, arrival.frame, now)
            case Relayed():
                yield from self._enter_relayed(board, arrival)
            case Sample():  # From a recording, which holds its notices too.
                if self._count(board, arrival.boot, arrival.sequence) is not None:
                    yield arrival

    def _excess(self, name: str, channels: Iterable[str]) -> str:
        board = self._boards.get(name)
        if not board and len(self._boards) >= MAX_BOARDS:
            return f"more than {MAX_BOARDS} boards"
        known = board.channels if board else set()
        too_many = len(known.union(channels)) > MAX_CHANNELS
        return f"more than {MAX_CHANNELS} channels" if too_many else ""

    def _count(self, board: _Board, boot: str, number: int) -> int | None:
        if boot not in board.boots:
            # What a board sent before we ever listened to it is not missing.
            first = 0 if board.boots else number
            board.boots[boot] = Boot(Sequence(first, first))
        skipped = board.boots[boot].sequence.admit(number)
        if skipped is None:
            self.tally.duplicates += 1
        else:
            self.tally.received += 1
            self.tally.missing += skipped
            board.missing += skipped
        return skipped

    def _enter_frame(self, board: _Board, frame: Frame, now: float) -> Iterator[Frame | Event]:
        now = now if frame.time_ms is None else frame.time_ms / 1000
        if board.boots and frame.boot not in board.boots:
            yield Notice(now, "rebooted", frame.board, "rebooted")
        skipped = self._count(board, frame.boot, frame.sequence)
        boot = board.boots[frame.boot]
        if frame.time_ms is None:
            sent = (frame.uptime_ms + frame.waited_ms) / 1000
            boot.anchor = boot.anchor or Anchor(now - sent, sent, now, now)
            boot.anchor.observe(sent, now)
        if skipped is None:
            return
        if skipped > 0:
            cause = f"; its outbox has dropped {frame.dropped} in all" if frame.dropped else ""
            yield Notice(now, "gap", frame.board, f"frames missing: {skipped}{cause}")
        if frame.sequence == boot.sequence.end - 1:
            yield from _fault_changes(frame.board, board, frame.values, frame.faults, now)
        yield frame

    def _enter_relayed(self, board: _Board, relayed: Relayed) -> Iterator[Event]:
        name, now, stamped, values, faults = relayed
        if stamped and values:
            if all(now <= board.stamps.get(channel, 0) for channel in values):
                self.tally.duplicates += 1
                return
            board.stamps.update(dict.fromkeys(values, now))
        boot = board.boots.get(self._relay_boot)
        number = boot.sequence.end if boot else 0
        self._count(board, self._relay_boot, number)
        yield from _fault_changes(name, board, values, faults, now)
        yield Sample(name, self._relay_boot, number, now, values, faults)

    def _dated(self, frame: Frame) -> Sample:
        boot = self._boards[frame.board].boots[frame.boot]
        if boot.anchor and frame.time_ms is None:
            time = max(0, round(boot.anchor.started + frame.uptime_ms / 1000, 3))
            if frame.sequence > boot.newest[0]:
                # A better anchor must not turn time back, unless the old one was plainly wrong.
                if 0 <= boot.newest[1] - time < JITTER_SECONDS:
                    time = round(boot.newest[1] + 0.001, 3)
                boot.newest = frame.sequence, time
        else:
            time = (frame.time_ms or 0) / 1000
        return Sample(frame.board, frame.boot, frame.sequence, time, frame.values, frame.faults)


def _order_boots(board: _Board) -> None:
    """A boot ended before the next began, which dates one that was heard only in a backlog."""
    anchors = [boot.anchor for boot in board.boots.values() if boot.anchor]
    for later, earlier in pairwise(reversed(anchors)):
        if earlier.last_heard <= later.first_heard:  # Else they came by different links.
            earlier.started = min(earlier.started, later.started - earlier.uptime)


def _fault_changes(
    name: str, board: _Board, values: Mapping[str, float], faults: Mapping[str, str], now: float
) -> Iterator[Notice]:
    for sensor in [sensor for sensor in board.faults if sensor in values and sensor not in faults]:
        del board.faults[sensor]
        yield Notice(now, "mended", name, f"{sensor} works again")
    for sensor, fault in faults.items():
        if board.faults.get(sensor) != fault:
            board.faults[sensor] = fault
            yield Notice(now, "fault", name, f"{sensor}: {fault}")


def _forget_the_old(board: _Board) -> None:
    for name in list(board.boots)[:-MAX_BOOTS]:
        del board.boots[name]
    for boot in board.boots.values():
        boot.sequence.forget_old_gaps()


def _recalled(name: str, text: str) -> _Board:
    try:
        return _STORED_BOARD.validate_json(text)
    except ValidationError:
        cause = f"what was stored of the board {name} cannot be read"
        raise InputError(Problem(cause, "it may come from a later shoptwin; update it")) from None
