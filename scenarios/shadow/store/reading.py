"""The store's rows as records. A reader sees one consistent moment, and never blocks the writer."""

import math
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import Json

from scenarios.shadow.bookings import Booking
from scenarios.shadow.records import Advice, Mark, Note, Outlook, Plan, Pulse
from scenarios.shadow.store.codec import from_rows, from_text
from scenarios.shadow.store.schema import damaged, not_begun, open_to_read, unusable
from twin.plant import Plant
from twin.sensors.findings import Alert
from twin.sources.events import Sample

T = TypeVar("T")

_FRAMES_AT_ONCE = 1000


class _Frame(NamedTuple):
    board: str
    boot: str
    sequence: int
    time: float
    readings: Json[dict[str, float]]
    faults: Json[dict[str, str]]


@contextmanager
def reading(path: Path) -> Iterator["Rows"]:
    with closing(open_to_read(path)) as database:
        try:
            database.execute("BEGIN")
            yield Rows(database, path)
        except sqlite3.Error as error:
            raise unusable(path, error) from None


class Rows:
    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self.database, self.path = database, path

    def plant(self) -> Plant:
        """As the service was last given it."""
        plants = self._records(Plant, "SELECT body FROM plants ORDER BY epoch DESC LIMIT 1")
        if not plants:
            raise not_begun(self.path)
        return plants[0]

    def plants(self) -> list[Plant]:
        """Each holds from its start to the start of the next."""
        return self._records(Plant, "SELECT body FROM plants ORDER BY epoch")

    def plans(self, since: float = math.inf) -> list[Plan]:
        """The plan that was active at `since`, and all later ones."""
        first = "SELECT coalesce(max(number), 0) FROM plans WHERE since <= ?"
        query = f"SELECT body FROM plans WHERE number >= ({first}) ORDER BY number"
        if plans := self._records(Plan, query, since):
            return plans
        raise not_begun(self.path)

    def plan_origin(self) -> str:
        query = "SELECT json_extract(body, '$.origin') FROM plans ORDER BY number DESC LIMIT 1"
        row = self.database.execute(query).fetchone()
        return str(row[0]) if row else ""

    def pulse(self) -> Pulse:
        return self.fact(Pulse, "pulse") or Pulse()

    def frame_ids(self) -> range:
        """Frames are numbered from 1 with no gaps, and the oldest are thinned first."""
        first, last = self.database.execute(
            "SELECT (SELECT min(id) FROM frames),"
            " coalesce((SELECT seq FROM sqlite_sequence WHERE name = 'frames'), 0)"
        ).fetchone()
        (last,) = self._checked(int, [last])
        return range(first or last + 1, last + 1)

    def frames(self, after: int = 0, through: float = math.inf) -> Iterator[Sample]:
        return self._frames("id > ? AND id <= ? ORDER BY id", after, through)

    def memory(self) -> dict[str, str]:
        rows = self.database.execute("SELECT board, memory FROM boards")
        return dict(self._checked(tuple[str, str], rows))

    def readings(self, board: str, since: float, most: int) -> Iterator[tuple[str, float, float]]:
        """Channel, time and raw value: from the newest `most` frames, and thinned ones' means."""
        means = self.database.execute(
            "SELECT channel, time, total / count FROM thinned WHERE board = ? AND time >= ?",
            (board, since),
        )
        yield from self._checked(tuple[str, float, float], means)
        newest = "board = ? AND time >= ? ORDER BY time DESC LIMIT ?"
        for frame in self._frames(newest, board, since, most):
            yield from ((channel, frame.time, raw) for channel, raw in frame.values.items())

    def marks(self, since: float = -math.inf, until: float = math.inf) -> list[Mark]:
        """In order of time, a count before a state; first each machine's last of both kinds
        before `since`."""
        columns = "machine, state, pieces, rejects FROM marks"
        earlier = f"SELECT max(time), {columns} WHERE time < ? GROUP BY machine, state IS NULL"
        within = f"SELECT time, {columns} WHERE time >= ? AND time <= ?"
        rows = [
            *self.database.execute(earlier, (since,)),
            *self.database.execute(
                f"{within} ORDER BY time, state IS NOT NULL, rowid", (since, until)
            ),
        ]
        return self._checked(Mark, rows)

    def alerts(self) -> list[Alert]:
        """Each as last revised, the oldest first."""
        return self._records(Alert, "SELECT body FROM alerts ORDER BY time, machine, channel")

    def notes(self, most: int) -> list[Note]:
        """The newest first."""
        query = "SELECT time, kind, subject, text FROM notes ORDER BY id DESC LIMIT ?"
        return self._checked(Note, self.database.execute(query, (most,)))

    def bookings(self) -> dict[int, Booking]:
        rows = self.database.execute("SELECT number, body FROM bookings")
        return {number: self._record(Booking, body) for number, body in rows}

    def forecasts(self, since: float) -> list[Outlook]:
        """Those that are kept to be scored."""
        return self._records(Outlook, "SELECT body FROM forecasts WHERE slot >= ?", since)

    def advice(self, number: int | None = None) -> Advice | None:
        """With no number, the advice that is open."""
        if number is not None and abs(number) >= 2**63:
            return None
        row = self.database.execute(
            "SELECT number, status, body FROM advice"
            " WHERE number = coalesce(?, (SELECT max(number) FROM advice))",
            (number,),
        ).fetchone()
        if row is None or (number is None and row[1] != "open"):
            return None
        return replace(self._record(Advice, row[2]), number=row[0], status=row[1])

    def fact(self, kind: type[T], name: str) -> T | None:
        found = self._records(kind, "SELECT body FROM facts WHERE name = ?", name)
        return found[0] if found else None

    def senses(self) -> bytes:
        row = self.database.execute("SELECT body FROM facts WHERE name = 'senses'").fetchone()
        return row[0] if row and isinstance(row[0], bytes) else b""

    def _records(self, kind: type[T], query: str, *values: object) -> list[T]:
        return [self._record(kind, body) for (body,) in self.database.execute(query, values)]

    def _record(self, kind: type[T], body: str) -> T:
        try:
            parse: Callable[[Any, str], T] = _remembered if kind in (Plant, Plan) else from_text
            return parse(kind, body)
        except ValueError:
            raise damaged(self.path) from None

    def _checked(self, kind: type[T], rows: Iterable[object]) -> list[T]:
        try:
            return from_rows(kind, list(rows))
        except ValueError:
            raise damaged(self.path) from None

    def _frames(self, condition: str, *values: object) -> Iterator[Sample]:
        columns = "board, boot, sequence, time, readings, coalesce(faults, '{}')"
        rows = self.database.execute(f"SELECT {columns} FROM frames WHERE {condition}", values)
        while batch := rows.fetchmany(_FRAMES_AT_ONCE):
            yield from (Sample(*frame) for frame in self._checked(_Frame, batch))


@lru_cache(maxsize=16)
def _remembered(kind: type, body: str) -> Any:
    """Every forecast reads the plant and the week's plans again, which are long and immutable."""
    return from_text(kind, body)
