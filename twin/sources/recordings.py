"""Our own recordings, written and read, and the door to tables of readings.

A recording is a header line and then lines sealed as frames are, so damage costs only the line.
Each is an event as a stream gave it, or a frame that states its time.
"""

import codecs
import io
import json
import logging
import math
import re
import secrets
from collections.abc import Generator, Iterable, Iterator
from dataclasses import fields
from itertools import islice
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter, ValidationError

from firmware.frames import YEAR_3000, Frame, FrameError, encode, from_fields, seal, unseal
from twin.files import limits
from twin.files.reading import Reading
from twin.problems import InputError, Problem
from twin.sources.events import Event, Measurement, Message, Notice, Sample, printable
from twin.sources.ledger import Ledger
from twin.sources.source import Arrival, Received
from twin.sources.tables import read_samples

MAX_LINE_LENGTH = 200_000  # room for the longest MQTT message, with every letter escaped
MAX_UNUSABLE_IN_A_ROW = 10_000
BATCH = 1000

_HEADER = b"shoptwin recording 1"
_DAMAGE_TOLD = 20  # lines, by their numbers
_MORE_DAMAGE = "more lines are damaged"
_MOST_COMPLAINTS = 300
_EVENTS: dict[str, TypeAdapter[Event]] = {
    kind.__name__.lower(): TypeAdapter(kind) for kind in (Sample, Message, Notice)
}


class Recorder:
    """Adds to a recording, or begins it anew. It never writes over any other kind of file."""

    def __init__(self, path: Path, *, append: bool = True) -> None:
        encoding = _require_recording(path)
        if append and encoding == "utf-16":
            cause = "it was saved again as UTF-16, so nothing can be added"
            raise InputError(Problem(cause, "name a new file", str(path)))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab" if append else "wb")
        except OSError as error:
            raise InputError(Problem(f"cannot write ({error.strerror})", file=str(path))) from None
        # The last line may have been cut short, so what is added begins on a line of its own.
        self._file.write(b"\n" if encoding and append else _HEADER + b"\n")

    def write(self, events: Iterable[Event]) -> None:
        for event in events:
            cells = {field.name: getattr(event, field.name) for field in fields(event)}
            self._file.write(seal({"event": type(event).__name__.lower(), **cells}) + b"\n")
        self.flush()

    def send(self, frame: Frame) -> None:
        if frame.time_ms is None:
            raise ValueError("a frame in a file must state its time")
        self._file.write(encode(frame) + b"\n")

    def flush(self) -> None:
        self._file.flush()

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def replace_recording(path: Path, events: Iterable[Event]) -> None:
    """Writes a recording whole or not at all."""
    _require_recording(path)
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with Recorder(draft) as recorder:
            recorder.write(events)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _require_recording(path: Path) -> str | None:
    """The encoding of the recording that is to be written to, or None where there is none yet."""
    if not (path.is_file() and path.stat().st_size):
        return None
    if encoding := _encoding(path):
        return encoding
    raise InputError(Problem("it exists and is no recording", "name a new file", str(path)))


def read_recording(path: Path | str, reading: Reading | None = None) -> Iterator[Measurement]:
    """Every reading of a recording or a table, in time order. What is passed over is logged."""
    path, ledger = Path(path), Ledger()
    if _encoding(path):
        limits.require(path.stat().st_size, limits.FILE_BYTES, "bytes", str(path))
    entries, samples, complaints = recorded(path, reading), list[Sample](), dict[str, None]()
    while batch := list[Arrival](islice(entries, BATCH)):
        for event in ledger.admit(batch):
            if isinstance(event, Sample):
                samples.append(event)
            elif isinstance(event, Notice) and event.kind == "rejected":
                complaints[str(event)] = None
    for complaint in islice(complaints, _MOST_COMPLAINTS):
        logging.getLogger(__name__).warning("%s", complaint)
    samples.sort(key=lambda sample: sample.time)
    return (measured for sample in samples for measured in sample.measurements())


def recorded(path: Path, reading: Reading | None) -> Generator[Event | Received, None, None]:
    if encoding := _encoding(path):
        with path.open(encoding=encoding, errors="replace") as file:
            yield from _entries(file, printable(str(path)))
    else:
        yield from read_samples(path, reading)


def _entries(file: io.TextIOBase, name: str) -> Iterator[Event | Received]:
    time, number, damaged, unusable = 0.0, 0, 0, 0
    while piece := file.readline(MAX_LINE_LENGTH):
        number, unusable = number + 1, unusable + 1
        if unusable > MAX_UNUSABLE_IN_A_ROW:
            cause = f"{MAX_UNUSABLE_IN_A_ROW:,} lines in a row are damaged or blank"
            raise InputError(Problem(cause, "take them out", name, number))
        line = piece.strip("\ufeff\x1a \t\n").encode()
        if not line or line == _HEADER:  # Recordings may have been joined end to end.
            continue
        try:
            entry = _entry(line)
        except FrameError as error:
            damaged += 1
            told = f"line {number} is damaged: {error}"
            yield Notice(time, "rejected", name, told if damaged <= _DAMAGE_TOLD else _MORE_DAMAGE)
        else:
            time, unusable = entry.time, 0
            yield entry
        number -= not piece.endswith("\n")  # The rest of an overlong line follows.


def _entry(line: bytes) -> Event | Received:
    cells = unseal(line)
    if "event" not in cells:
        frame = from_fields(cells)
        if frame.time_ms is None:
            raise FrameError("it states no time")
        return Received(frame, frame.time_ms / 1000)
    try:
        # From JSON, which refuses the half of a surrogate pair that no store could hold.
        event = _EVENTS[str(cells["event"])].validate_json(json.dumps(cells))
    except (KeyError, ValidationError, RecursionError):
        raise FrameError("it holds no known event") from None
    if not 0 <= event.time < YEAR_3000:
        raise FrameError("its time is not between 1970 and 3000")
    if isinstance(event, Sample) and not _can_be_stored(event):
        raise FrameError("its numbers are out of range")
    return event


def _can_be_stored(sample: Sample) -> bool:
    return 0 <= sample.sequence < 2**63 and all(map(math.isfinite, sample.values.values()))


def _encoding(path: Path) -> str | None:
    """That of a recording, which an editor may have saved again. None for any other file."""
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        advice = "name a recording, a table of readings, a serial port or mqtt://HOST:PORT"
        raise InputError(Problem(f"cannot read it ({error.strerror})", advice, str(path))) from None
    encoding = "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8"
    text = head.decode(encoding, errors="replace")
    header = re.match(r"[\s\ufeff]*shoptwin recording (\d+)\b", text)
    if header and header[1] != "1":
        raise InputError(Problem("it is a recording of a later kind", "update shoptwin", str(path)))
    if not header and re.search(r'@\d \{"', text):
        cause = "it holds frames, but does not begin as a recording does"
        advice = (
            "a board's frames have no date, so record them with shoptwin watch PORT --record FILE"
        )
        raise InputError(Problem(cause, advice, str(path)))
    return encoding if header else None
