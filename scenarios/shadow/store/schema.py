"""The store's tables, and opening it."""

import sqlite3
from pathlib import Path

from twin.problems import InputError, Problem
from twin.sources.events import printable

APPLICATION_ID = 0x53485457  # "SHTW"
BUSY_SECONDS = 10

_PASSING = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_BUSY", "SQLITE_NOMEM", "SQLITE_CANTOPEN")

# Each entry takes a store from one version to the next. Add to them; never change one.
MIGRATIONS = (
    """
    CREATE TABLE frames (
        id INTEGER PRIMARY KEY AUTOINCREMENT, board TEXT NOT NULL, boot TEXT NOT NULL,
        sequence INTEGER NOT NULL, time REAL NOT NULL, readings TEXT NOT NULL, faults TEXT,
        stored_at INTEGER NOT NULL
    );
    CREATE INDEX frames_of_board ON frames (board, time);
    CREATE TABLE thinned (
        board TEXT, channel TEXT, time INTEGER, count INTEGER, low REAL, total REAL, high REAL,
        PRIMARY KEY (board, channel, time)
    ) WITHOUT ROWID;
    CREATE TABLE boards (board TEXT PRIMARY KEY, memory TEXT NOT NULL);
    CREATE TABLE marks (
        time REAL NOT NULL, machine TEXT NOT NULL, state TEXT, pieces INTEGER, rejects INTEGER
    );
    CREATE INDEX marks_by_time ON marks (time);
    CREATE TABLE alerts (
        machine TEXT, channel TEXT, time REAL, body TEXT NOT NULL,
        PRIMARY KEY (machine, channel, time)
    );
    CREATE TABLE notes (
        id INTEGER PRIMARY KEY, time REAL NOT NULL, kind TEXT, subject TEXT, text TEXT
    );
    CREATE TABLE plants (number INTEGER PRIMARY KEY, epoch INTEGER NOT NULL, body TEXT NOT NULL);
    CREATE TABLE plans (number INTEGER PRIMARY KEY, since INTEGER NOT NULL, body TEXT NOT NULL);
    CREATE TABLE bookings (number INTEGER PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE requests (id TEXT PRIMARY KEY) WITHOUT ROWID;
    CREATE TABLE forecasts (slot INTEGER PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE advice (number INTEGER PRIMARY KEY, status TEXT NOT NULL, body TEXT NOT NULL);
    CREATE TABLE facts (name TEXT PRIMARY KEY, body BLOB NOT NULL);
    """,
)


def open_to_write(path: Path) -> sqlite3.Connection:
    """Make the store, or bring it up to this version. Any other file is left as it is."""
    database = _connect(path, "rwc")
    try:
        version = _version(database, path)
        database.execute("PRAGMA journal_mode = WAL")
        # A frame is acknowledged once stored, so it must outlast a power cut too.
        database.execute("PRAGMA synchronous = FULL")
        database.execute("PRAGMA journal_size_limit = 67108864")
        for number, script in enumerate(MIGRATIONS[version:], start=version + 1):
            database.executescript(
                f"BEGIN; {script} PRAGMA application_id = {APPLICATION_ID};"
                f"PRAGMA user_version = {number}; COMMIT;"
            )
    except (sqlite3.Error, InputError, UnicodeError) as error:
        database.close()
        raise unusable(path, error) from None
    return database


def open_to_read(path: Path) -> sqlite3.Connection:
    if not path.is_file():
        raise not_begun(path)
    database = _connect(path, "ro")
    try:
        if not _version(database, path):
            raise not_begun(path)
    except (sqlite3.Error, InputError, UnicodeError) as error:
        database.close()
        raise unusable(path, error) from None
    return database


def not_begun(path: Path) -> InputError:
    advice = "name the file that shoptwin shadow was given as --store"
    return InputError(Problem("no shadow has been kept here yet", advice, str(path)))


def unusable(path: Path, error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    advice = "name a store or its backup, or a new file, on a local disk that has room"
    cause = f"it cannot be used as a store ({printable(str(error))})"
    return InputError(Problem(cause, advice, str(path)))


def damaged(path: Path) -> InputError:
    advice = "restore it from a backup, or name a new file"
    return InputError(Problem("the store is damaged", advice, str(path)))


def may_pass(error: sqlite3.Error) -> bool:
    """Whether it is trouble with the disk, and not damage, which no waiting would mend."""
    return getattr(error, "sqlite_errorname", "").startswith(_PASSING)


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    address = f"{path.resolve().as_uri()}?mode={mode}"
    try:
        return sqlite3.connect(address, BUSY_SECONDS, isolation_level=None, uri=True)
    except sqlite3.Error as error:
        raise unusable(path, error) from None


def _version(database: sqlite3.Connection, path: Path) -> int:
    owner, version, tables = database.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and owner != APPLICATION_ID:
        raise InputError(Problem("it is another program's database", "name a new file", str(path)))
    if not 0 <= version <= len(MIGRATIONS):
        raise InputError(Problem("it is a store of a later kind", "update shoptwin", str(path)))
    return int(version)
