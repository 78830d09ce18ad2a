"""The Shadow page's form for telling the shadow what its sensors cannot."""

from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import streamlit as st

from scenarios.app import parts, show
from scenarios.reports.page import Table
from scenarios.shadow import desk, news
from scenarios.shadow.bookings import Booking, Kind, work_name
from scenarios.shadow.view import Status, status
from twin.operations import operations
from twin.plant import Plant
from twin.problems import InputError
from twin.sensors.tasks import with_alerts

_KINDS: dict[str, Kind] = {
    "A machine broke down": "breakdown",
    "A machine was stopped": "stop",
    "Someone is absent": "absence",
    "Work started": "start",
    "Work finished": "finish",
    "Pieces were made": "quantity",
    "Maintenance is done": "finish",
    "Cancel a booking": "cancel",
}


def booking_desk(store: Path, now: Status) -> None:
    plant = now.plant
    show.caption("Tell the shadow what its sensors cannot see. Its forecast takes it into account.")
    with st.container(horizontal=True, vertical_alignment="bottom", key="fields"):
        what = st.selectbox("What happened", list(_KINDS))
        booking = _maintenance(now) if what == "Maintenance is done" else _fields(_KINDS[what], now)
        if booking.kind != "cancel":
            booking = replace(booking, time=_unix(plant, parts.moment("When (blank: now)", None)))
        pressed = st.button("Book", type="primary")
    try:
        if pressed:
            waits = not desk.book(store, booking)
            show.note(f"Booked: {booking}." + " The shadow has yet to take it in." * waits, "good")
            now = status(store)
    except InputError as error:
        show.problems("That was not booked.", error.problems)
    rows = [
        [number, news.when(plant.clock, one.time or 0), str(one)]
        for number, one in reversed(now.bookings.items())
    ]
    show.blocks([Table(["Booking", "When", "What"], rows)] if rows else [], "bookings")


def _fields(kind: Kind, now: Status) -> Booking:
    plant = now.plant
    if kind == "cancel":
        labels = {n: f"{n}: {one}" for n, one in now.bookings.items() if one.kind != "cancel"}
        number = st.selectbox("Booking", list(labels), format_func=labels.__getitem__)
        return Booking(kind, number=number or 0)
    if kind == "absence":
        operator = st.selectbox("Who", list(plant.operators)) or ""
        today = plant.clock.moment((now.now or plant.clock.epoch) - plant.clock.epoch)
        until = parts.moment(
            "Until", today.replace(hour=0, minute=0) + timedelta(days=1), key="back"
        )
        return Booking(kind, operator=operator, until=_unix(plant, until))
    if kind in ("breakdown", "stop"):
        machine = st.selectbox("Machine", list(plant.machines))
        back = _unix(plant, parts.moment("Until (if known)", None))
        return Booking(kind, machine=machine, until=back, reason=st.text_input("Reason").strip())
    return _work(kind, plant)


def _work(kind: Kind, plant: Plant) -> Booking:
    order = st.selectbox("Order", list(plant.orders))
    work = {one.key: one for one in operations(plant) if one.key.order == order}
    key = st.selectbox("Step", list(work), format_func=work_name)
    if key is None:
        return Booking(kind, order=order or "")
    booking = Booking(kind, order=key.order, lot=key.lot, step=key.step)
    if kind == "start":
        machines = list(dict.fromkeys(way.machine for way in work[key].ways))
        return replace(booking, machine=st.selectbox("Machine", machines))
    if kind == "quantity":
        return replace(booking, pieces=st.number_input("Good pieces, in all", 0))
    return booking


def _maintenance(now: Status) -> Booking:
    tasks = list(with_alerts(now.plant, now.alerts).tasks)
    return Booking("finish", task=st.selectbox("Task", tasks) or "")


def _unix(plant: Plant, moment: datetime | None) -> float | None:
    return plant.clock.epoch + plant.clock.seconds(moment) if moment else None
