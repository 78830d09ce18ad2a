"""What people ask of a shadow, and the folder through which it reaches the store's one writer."""

import secrets
import time
from dataclasses import dataclass
from pathlib import Path

from scenarios.shadow.bookings import Booking, checked
from scenarios.shadow.records import Advice, Note, Plan
from scenarios.shadow.store.codec import as_text, from_text
from scenarios.shadow.store.reading import Rows
from scenarios.shadow.store.writing import Store
from twin.files.writing import write_text
from twin.problems import InputError, Problem
from twin.sensors.tasks import with_alerts
from twin.sources.events import printable


@dataclass(frozen=True)
class Request:
    """A booking, or else a verdict on the advice of that number."""

    booking: Booking | None = None
    advice: int = 0
    accept: bool = False


def post(store: Path, request: Request) -> Path:
    """Leave a request for the writer. Its file goes once it has been dealt with."""
    path = _inbox(store) / f"{time.time_ns()}-{secrets.token_hex(4)}.json"
    write_text(path, as_text(request))
    return path


def posted(store: Path) -> list[Path]:
    return sorted(_inbox(store).glob("[0-9]*.json"))


def take_posted(store: Store, paths: list[Path], now: float) -> list[Note]:
    """Deal with posted requests, inside a transaction. Remove their files after it."""
    notes = []
    for path in paths:
        try:
            request = from_text(Request, path.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            notes.append(Note(now, "refused", path.name, "it is no request that can be read"))
        else:
            notes += take(store, path.name, request, now)
    return notes


def take(store: Store, name: str, request: Request, now: float) -> list[Note]:
    """Deal with a request, unless one of that name has been dealt with before."""
    if not store.is_new_request(name):
        return []
    try:
        if request.booking:
            booking = checked_booking(store, request.booking, now)
            return [Note(now, "booking", f"booking {store.add_booking(booking)}", str(booking))]
        advice = open_advice(store, request.advice)
    except InputError as error:
        return [Note(now, "refused", printable(str(request.booking or "advice")), str(error))]
    subject = f"advice {advice.number}"
    store.close_advice("accepted" if request.accept else "dismissed")
    if request.accept:
        store.add_plan(Plan(advice.schedule, advice.time, max(advice.time, int(now)), subject))
    return [Note(now, "verdict", subject, "accepted" if request.accept else "dismissed")]


def checked_booking(rows: Rows, booking: Booking, now: float) -> Booking:
    plant = with_alerts(rows.plant(), rows.alerts())
    return checked(booking, plant, now, rows.bookings() if booking.kind == "cancel" else ())


def open_advice(rows: Rows, number: int) -> Advice:
    advice = rows.advice(number)
    if advice is None or advice.status != "open":
        cause = f"advice {number} is {advice.status}" if advice else f"there is no advice {number}"
        raise InputError(Problem(cause, "shoptwin status shows the advice that is open"))
    return advice


def _inbox(store: Path) -> Path:
    real = store.resolve()
    return real.with_name(f"{real.name}-inbox")
