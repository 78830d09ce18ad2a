"""The store's one writer."""

import secrets
import sqlite3
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from pydantic_core import to_json

from scenarios.shadow.bookings import Booking
from scenarios.shadow.records import Advice, AdviceStatus, Mark, Note, Outlook, Plan
from scenarios.shadow.store.codec import as_text
from scenarios.shadow.store.lock import take_lock
from scenarios.shadow.store.reading import Rows
from scenarios.shadow.store.schema import open_to_write, unusable
from twin.clock import HOUR, MINUTE
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.sensors.findings import Alert
from twin.sources.events import Sample

THINNED_TO = 15 * MINUTE
THINNED_AT_ONCE = 5000
KEPT_NOTES = 10_000
FORECAST_KEPT_EVERY = 8 * HOUR

_THIN = f"""
    INSERT INTO thinned
    SELECT board, key, CAST(time / {THINNED_TO} AS INTEGER) * {THINNED_TO} AS slot,
        count(*), min(value), total(value), max(value)
    FROM frames, json_each(frames.readings) WHERE frames.id <= ? GROUP BY board, key, slot
    ON CONFLICT DO UPDATE SET count = count + excluded.count, low = min(low, excluded.low),
        total = total + excluded.total, high = max(high, excluded.high)
"""


class StoreInUseError(InputError):
    """Another writer has the store."""


class Store(Rows):
    """Whatever writes is called inside `transaction`."""

    def __init__(self, path: Path, patience: float = 3.0) -> None:
        """`patience` is the seconds for which to wait for another writer to end."""
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = take_lock(path, patience)
        if lock is None:
            advice = "stop that one, or give this one a store of its own"
            raise StoreInUseError(Problem("another shadow writes to it", advice, str(path)))
        self._lock = lock
        try:
            super().__init__(open_to_write(path), path)
        except InputError:
            lock.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self.database.close()
        self._lock.close()
        if isinstance(error, sqlite3.Error):
            raise unusable(self.path, error) from None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.database.execute("BEGIN IMMEDIATE")
        try:
            yield
            self.database.execute("COMMIT")
        finally:
            if self.database.in_transaction:  # On a full disk SQLite may have rolled back itself.
                self.database.execute("ROLLBACK")

    def session(self) -> str:
        """The name under which brokers keep this store's frames. No other store has it."""
        with self.transaction():
            name = as_text(f"shoptwin-{secrets.token_hex(7)}")
            self.database.execute("INSERT OR IGNORE INTO facts VALUES ('session', ?)", (name,))
        return self.fact(str, "session") or ""

    def add_frames(self, samples: Iterable[Sample], memory: Mapping[str, str]) -> None:
        now = int(time.time())
        self.database.executemany(
            "INSERT INTO frames VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
            (
                (s.board, s.boot, s.sequence, s.time, _json(s.values), _json(s.faults, None), now)
                for s in samples
            ),
        )
        self.database.executemany("REPLACE INTO boards VALUES (?, ?)", memory.items())

    def add_marks(self, marks: Iterable[Mark]) -> None:
        self.database.executemany("INSERT INTO marks VALUES (?, ?, ?, ?, ?)", marks)

    def put_alerts(self, alerts: Iterable[Alert]) -> None:
        rows = ((*alert.key, as_text(alert)) for alert in alerts)
        self.database.executemany("REPLACE INTO alerts VALUES (?, ?, ?, ?)", rows)

    def add_notes(self, notes: Iterable[Note]) -> None:
        self.database.executemany("INSERT INTO notes VALUES (NULL, ?, ?, ?, ?)", notes)
        self.database.execute(
            "DELETE FROM notes WHERE id <= (SELECT max(id) FROM notes) - ?", (KEPT_NOTES,)
        )

    def put_plant(self, plant: Plant) -> None:
        """It takes the place of those that start no earlier."""
        self.database.execute("DELETE FROM plants WHERE epoch >= ?", (plant.clock.epoch,))
        self._insert("plants", plant.clock.epoch, as_text(plant))

    def add_plan(self, plan: Plan) -> None:
        """It makes any open advice out of date."""
        self.close_advice("superseded")
        self._insert("plans", plan.since, as_text(plan))

    def is_new_request(self, name: str) -> bool:
        """True only the first time, so that a request that comes twice is acted on once."""
        return bool(
            self.database.execute("INSERT OR IGNORE INTO requests VALUES (?)", (name,)).rowcount
        )

    def add_booking(self, booking: Booking) -> int:
        return self._insert("bookings", as_text(booking))

    def put_forecast(self, outlook: Outlook) -> None:
        """It becomes the latest. The first of every eight hours is kept, to be scored."""
        self.put_fact("forecast", outlook)
        slot = outlook.time - outlook.time % FORECAST_KEPT_EVERY
        self.database.execute(
            "INSERT OR IGNORE INTO forecasts SELECT ?, body FROM facts WHERE name = 'forecast'",
            (slot,),
        )

    def add_advice(self, advice: Advice) -> int:
        self.close_advice("superseded")
        return self._insert("advice", "open", as_text(advice))

    def close_advice(self, status: AdviceStatus) -> None:
        """Its schedule, which is most of its size, is kept only as an accepted plan."""
        self.database.execute(
            "UPDATE advice SET status = ?,"
            " body = json_set(body, '$.schedule.stretches', json('[]'))"
            " WHERE number = (SELECT max(number) FROM advice) AND status = 'open'",
            (status,),
        )

    def put_fact(self, name: str, record: object) -> None:
        body = record if isinstance(record, bytes) else as_text(record)
        self.database.execute("REPLACE INTO facts VALUES (?, ?)", (name, body))

    def thin(self, stored_before: float, through: int) -> int:
        """Replace some old frames, up to the id `through`, by each channel's lowest, mean and
        highest reading in every quarter of an hour. Says how many."""
        first = self.frame_ids().start
        last = min(through, first + THINNED_AT_ONCE - 1)
        young = self.database.execute(
            "SELECT id FROM frames WHERE id <= ? AND stored_at >= ? ORDER BY id LIMIT 1",
            (last, stored_before),
        ).fetchone()
        last = young[0] - 1 if young else last
        self.database.execute(_THIN, (last,))
        return self.database.execute("DELETE FROM frames WHERE id <= ?", (last,)).rowcount

    def _insert(self, table: str, *cells: object) -> int:
        cursor: sqlite3.Cursor = self.database.execute(
            f"INSERT INTO {table} VALUES (NULL{', ?' * len(cells)})", cells
        )
        return cursor.lastrowid or 0


def _json(cells: Mapping[str, object], if_empty: str | None = "{}") -> str | None:
    return to_json(cells).decode() if cells else if_empty
