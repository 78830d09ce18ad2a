"""One writer for each store. SQLite's own file lock serves, so it ends with its process."""

import sqlite3
from pathlib import Path

from scenarios.shadow.store.schema import unusable


def take_lock(store: Path, patience: float) -> sqlite3.Connection | None:
    """The lock, which is held until it is closed; or None where another writer has it."""
    real = store.resolve()
    try:
        lock = sqlite3.connect(real.with_name(f"{real.name}-lock"), patience, isolation_level=None)
    except sqlite3.Error as error:
        raise unusable(store, error) from None
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        lock.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise unusable(store, error) from None
        return None
    return lock
