"""What people tell the shadow. A booking outranks whatever it has guessed from the sensors."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Literal, get_args

from pydantic import TypeAdapter, ValidationError

from firmware.frames import YEAR_3000
from twin.clock import DAY, MINUTE
from twin.files import dates
from twin.files.limits import HORIZON_DAYS
from twin.operations import Key
from twin.plant import Plant
from twin.problems import InputError, Problem, did_you_mean

Kind = Literal["start", "finish", "quantity", "absence", "breakdown", "stop", "cancel"]

CLOCK_SLACK = 5 * MINUTE  # by which a terminal's clock may be fast

_LONGEST_REASON = 200


@dataclass(frozen=True)
class Booking:
    """Times are Unix seconds, and no `time` means now.

    | kind            | needs                             | may have         |
    |-----------------|-----------------------------------|------------------|
    | start           | order and step                    | lot, machine     |
    | finish          | order and step, or task           | lot              |
    | quantity        | order, step and pieces            | lot              |
    | absence         | operator and until                | reason           |
    | breakdown, stop | machine                           | until, reason    |
    | cancel          | the number of another booking     |                  |
    """

    kind: Kind
    time: float | None = None
    order: str = ""
    lot: int = 0  # needed only where the order has several
    step: str = ""
    task: str = ""
    machine: str = ""
    operator: str = ""
    pieces: int | None = None  # good pieces of the lot that have passed the step, in all
    until: float | None = None
    reason: str = ""
    number: int = 0
    undated: bool = False  # it came with no time, so the sensors may show an earlier one

    @property
    def key(self) -> Key:
        return Key(self.order, self.lot, self.step)

    def __str__(self) -> str:
        if self.kind == "cancel":
            return f"cancelling booking {self.number}"
        subject = work_name(self.key) if self.order else self.task or self.operator or self.machine
        detail = self.reason or (f"{self.pieces:,} pieces" if self.pieces is not None else "")
        return f"{self.kind} of {subject}" + (f": {detail}" if detail else "")


_BOOKING = TypeAdapter(Booking)


def work_name(key: Key) -> str:
    lot = f" lot {key.lot}" if key.lot > 1 else ""
    return f"{key.order}{lot} step {key.step}"


def in_force(bookings: Mapping[int, Booking]) -> list[Booking]:
    """Of numbered bookings, those that are neither cancelled nor corrected by a later one."""
    cancelled = {booking.number for booking in bookings.values() if booking.kind == "cancel"}
    latest: dict[object, Booking] = {}
    for number, booking in sorted(bookings.items()):
        if booking.kind != "cancel" and number not in cancelled:
            moment = None if booking.kind in ("start", "finish") else booking.time
            subject = booking.key if booking.order else (booking.operator, booking.machine)
            latest[booking.kind, subject, booking.task, moment] = booking
    return list(latest.values())


def booked_time(plant: Plant, text: str, *, end_of_day: bool = False) -> float:
    """A time as people write it, local to the plant unless it has an offset."""
    try:
        moment = dates.instant(dates.moment(text), plant.clock.zone, end_of_day=end_of_day)
    except ValueError as error:
        raise InputError(Problem(str(error), "write it like 2027-03-15 06:00")) from None
    return moment.timestamp()


def parsed(plant: Plant, text: str) -> Booking:
    """A booking from a JSON object with its fields."""
    try:
        cells = json.loads(text)
    except (ValueError, RecursionError):
        cells = None
    if not isinstance(cells, dict):
        advice = 'write it like {"kind": "finish", "order": "A", "step": "10"}'
        raise InputError(Problem("the booking is no JSON object", advice))
    return from_cells(plant, cells)


def from_cells(plant: Plant, cells: dict[str, object]) -> Booking:
    """A booking from its fields by name. Times may be text."""
    known = [field.name for field in fields(Booking)]
    for name, cell in cells.items():
        _require(name, known, "a booking has no field")
        if name in ("time", "until") and isinstance(cell, str):
            cells[name] = booked_time(plant, cell, end_of_day=name == "until")
        elif name in ("order", "step", "machine", "operator") and type(cell) is int:
            cells[name] = str(cell)
    _require(str(cells.get("kind", "")), get_args(Kind), "there is no kind of booking")
    try:
        # From JSON, which refuses the half of a surrogate pair that no store could hold.
        return _BOOKING.validate_json(json.dumps(cells))
    except ValidationError as error:
        faults = (
            Problem(": ".join([*map(str, fault["loc"][:1]), fault["msg"]]))
            for fault in error.errors()
        )
        raise InputError(*faults) from None


def checked(booking: Booking, plant: Plant, now: float, numbers: Iterable[int] = ()) -> Booking:
    """The booking with its time and lot filled in, or an InputError. `plant` has the alerts'
    tasks, and `numbers` are those of the bookings so far."""
    time = now if booking.time is None else booking.time
    booking = replace(booking, time=time, undated=booking.undated or booking.time is None)
    _require(booking.kind, get_args(Kind), "there is no kind of booking")
    if problems := list(_faults(booking, time, now)):
        raise InputError(*problems)
    if booking.kind == "cancel":
        _require(str(booking.number), list(map(str, numbers)), "there is no booking", hint=False)
    elif booking.kind == "absence":
        _require(booking.operator, plant.operators, "the plant has no operator")
    elif booking.kind in ("breakdown", "stop"):
        _require(booking.machine, plant.machines, "the plant has no machine")
    elif booking.task and booking.kind == "finish" and not booking.order:
        _require(booking.task, plant.tasks, "the plant has no task")
    else:
        return _checked_operation(booking, plant)
    return booking


def _faults(booking: Booking, time: float, now: float) -> Iterator[Problem]:
    until = time if booking.until is None else booking.until
    if not all(math.isfinite(moment) and 0 <= moment < YEAR_3000 for moment in (time, until)):
        yield Problem("the booking's time is not between 1970 and 3000", "give it in seconds")
    elif until > now + HORIZON_DAYS * DAY:
        yield Problem(f"the {booking.kind} lies over {HORIZON_DAYS:,} days ahead", "check the year")
    if booking.until is not None and booking.until <= time:
        yield Problem(f"the {booking.kind} ends before it begins", "give a later until")
    if booking.kind == "absence" and booking.until is None:
        yield Problem("the absence has no end", "give until; it can be corrected later")
    foreseen = booking.kind == "absence" or (booking.kind == "stop" and booking.until)
    if time > now + CLOCK_SLACK and not foreseen:
        yield Problem(f"the {booking.kind} lies in the future", "book it when it has happened")
    if len(booking.reason) > _LONGEST_REASON or not booking.reason.isprintable():
        yield Problem(f"the reason is not one line of up to {_LONGEST_REASON} characters")


def _checked_operation(booking: Booking, plant: Plant) -> Booking:
    _require(booking.order, plant.orders, "the plant has no order")
    order = plant.orders[booking.order]
    steps = {step.name: step for step in plant.routes[order.product]}
    _require(booking.step, steps, f"order {order.name} has no step")
    lot = booking.lot or int(len(order.lots) == 1)
    if not 1 <= lot <= len(order.lots):
        cause = f"the booking names no lot of order {order.name}"
        raise InputError(Problem(cause, f"give a lot from 1 to {len(order.lots)}"))
    if booking.machine:
        machines = [way.machine for way in steps[booking.step].ways]
        _require(booking.machine, machines, f"step {booking.step} cannot be done on")
    size = order.lots[lot - 1]
    if booking.kind == "quantity" and (booking.pieces is None or not 0 <= booking.pieces <= size):
        advice = f"give the pieces done so far, from 0 to {size:,}"
        raise InputError(Problem("the quantity does not fit the lot", advice))
    return replace(booking, lot=lot)


def _require(name: str, known: Iterable[str], lack: str, *, hint: bool = True) -> None:
    names = list(dict.fromkeys(known))
    if name not in names:
        choices = f"choose from {', '.join(names)}" if 0 < len(names) <= 12 else "check the name"
        advice = did_you_mean(name, names, choices) if hint else "shoptwin status lists them"
        raise InputError(Problem(f"{lack} {name!r}", advice))
