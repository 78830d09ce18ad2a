"""Our own recordings, written and read, and the door to tables of readings.

A recording is a header line and then lines sealed as frames are, so damage costs only the line.
Each is an event as a stream gave it, or a frame that states its time.
"""

import logging
from collections.abc import Generator, Iterable, Iterator
from dataclasses import fields
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter, ValidationError

from firmware.frames import Frame, FrameError, encode, from_fields, seal, unseal
from twin.files.reading import Reading as TableOptions
from twin.problems import InputError, Problem
from twin.sources.events import Event, Message, Notice, Reading, Sample
from twin.sources.ledger import Ledger
from twin.sources.source import Received
from twin.sources.tables import read_samples

_TITLE = b"shoptwin recording "
_HEADER = _TITLE + b"1"
_EVENTS: dict[str, TypeAdapter[Event]] = {
    kind.__name__.lower(): TypeAdapter(kind) for kind in (Sample, Message, Notice)
}


class Recorder:
    """Adds to a recording, or begins it anew. It never writes over any other kind of file."""

    def __init__(self, path: Path, *, append: bool = True) -> None:
        exists = path.is_file() and path.stat().st_size > 0
        if exists and not _is_recording(path):
            raise InputError(Problem("it exists and is no recording", "name a new file", str(path)))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab" if append else "wb")
        except OSError as error:
            raise InputError(Problem(f"cannot write ({error.strerror})", file=str(path))) from None
        # The last line may have been cut short, so what is added begins on a line of its own.
        self._file.write(b"\n" if exists and append else _HEADER + b"\n")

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


def read_recording(path: Path | str, options: TableOptions | None = None) -> Iterator[Reading]:
    """Every reading of a recording or a table, in time order. What is passed over is logged."""
    samples, complaints = [], []
    for event in Ledger().admit(list(recorded(Path(path), options))):
        if isinstance(event, Sample):
            samples.append(event)
        elif isinstance(event, Notice) and event.kind == "rejected":
            complaints.append(str(event))
    for complaint in dict.fromkeys(complaints):
        logging.getLogger(__name__).warning("%s", complaint)
    samples.sort(key=lambda sample: sample.time)
    return (reading for sample in samples for reading in sample.readings())


def recorded(path: Path, options: TableOptions | None) -> Generator[Event | Received, None, None]:
    if not _is_recording(path):
        yield from read_samples(path, options)
        return
    time = 0.0
    with path.open("rb") as file:
        next(file)
        for number, line in enumerate(file, start=2):
            try:
                if line := line.strip():
                    entry = _entry(line)
                    time = entry.time
                    yield entry
            except FrameError as error:
                yield Notice(time, "rejected", str(path), f"line {number} is damaged: {error}")


def _entry(line: bytes) -> Event | Received:
    cells = unseal(line)
    if "event" not in cells:
        frame = from_fields(cells)
        if frame.time_ms is None:
            raise FrameError("it states no time")
        return Received(frame, frame.time_ms / 1000)
    try:
        return _EVENTS[str(cells["event"])].validate_python(cells)
    except (KeyError, ValidationError):
        raise FrameError("it holds no known event") from None


def _is_recording(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            header = file.readline(100).strip()
    except OSError as error:
        advice = "name a recording, a table of readings, a serial port or mqtt://HOST:PORT"
        raise InputError(Problem(f"cannot read it ({error.strerror})", advice, str(path))) from None
    if header.startswith(_TITLE) and header != _HEADER:
        raise InputError(Problem("it is a recording of a later kind", "update shoptwin", str(path)))
    return header == _HEADER
