"""Booking, and answering advice, from any process and whether or not the service runs."""

import time
from dataclasses import replace
from pathlib import Path

from scenarios.shadow.bookings import Booking
from scenarios.shadow.requests import (
    Request,
    checked_booking,
    open_advice,
    post,
    posted,
    take_posted,
)
from scenarios.shadow.store.reading import Rows, reading
from scenarios.shadow.store.writing import Store, StoreInUseError
from twin.problems import InputError, Problem

PATIENCE_SECONDS = 10


def book(store: Path | str, booking: Booking) -> bool:
    """Raises InputError for a booking that does not fit the plant. False means that the service
    is slow to answer: the booking is safe, and waits for it."""
    with reading(Path(store)) as rows:
        booking = checked_booking(rows, booking, _now(rows))
    return _hand_in(Path(store), Request(booking))


def accept(store: Path | str, number: int) -> bool:
    """Make the advice of that number the active plan. The result is as for `book`."""
    return _answer(Path(store), Request(advice=number, accept=True))


def dismiss(store: Path | str, number: int) -> bool:
    return _answer(Path(store), Request(advice=number))


def _answer(store: Path, request: Request) -> bool:
    with reading(store) as rows:
        open_advice(rows, request.advice)
    taken = _hand_in(store, request)
    with reading(store) as rows:
        advice = rows.advice(request.advice)
    if advice and advice.status == "superseded":
        cause = f"advice {advice.number} was superseded just now"
        raise InputError(Problem(cause, "look at the new advice first"))
    return taken


def _now(rows: Rows) -> float:
    pulse = rows.pulse()
    return pulse.now_at(time.time()) or max(time.time(), rows.plant().clock.epoch)


def _hand_in(path: Path, request: Request) -> bool:
    letter, deadline = post(path, request), time.monotonic() + PATIENCE_SECONDS
    while letter.exists() and time.monotonic() < deadline:
        try:
            with Store(path, patience=0.05) as store:
                _stand_in(store)
        except StoreInUseError:
            continue
    return not letter.exists()


def _stand_in(store: Store) -> None:
    """No service runs, so this process is the writer for a moment."""
    letters, now = posted(store.path), _now(store)
    with store.transaction():
        store.add_notes(take_posted(store, letters, now))
        store.put_fact("pulse", replace(store.pulse(), now=now, written=time.time(), running=False))
    for letter in letters:
        letter.unlink(missing_ok=True)
