"""The Plan page's tab for pinning or moving an operation, and for seeing what that does."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from optimizers import Pin
from scenarios.app import parts, show, work
from scenarios.app.session import Session
from scenarios.app.work import Planned
from scenarios.pins import unmet_pins
from scenarios.reports.gantt import gantt, opening
from scenarios.reports.wording import when
from twin.operations import Key, operations
from twin.plant import Plant

MOVED = "What moved"


def pin_or_move(session: Session, planned: Planned) -> None:
    if planned.plant != session.plant:
        show.note("Plan again first, as the plant has been edited.")
        return
    if not planned.schedule.finishes:
        show.note("There is no work left to do.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pin = _chosen(session, planned)
        if st.button("Pin and replan", type="primary", disabled="plan" in session.jobs):
            others = [one for one in planned.pins if _key(one) != _key(pin)]
            _replan(session, planned, [*others, pin])
    for number, held in enumerate(planned.pins):
        with st.container(horizontal=True, vertical_alignment="center"):
            unmet = unmet_pins(planned.plant, [held], planned.schedule)
            show.note(_words(planned.plant, held), "warning" if unmet else "good")
            if st.button("Unpin", key=f"unpin-{number}", disabled="plan" in session.jobs):
                _replan(session, planned, [one for one in planned.pins if one != held])
    before: Planned | None = session.results.get("before")
    window = opening(planned.schedule, pin.order)
    drawing = partial(gantt, planned.plant, planned.schedule, follow=pin.order, window=window)
    if not (planned.effect and before):
        show.caption("The run is held there, and the rest moves only where it must or it pays.")
        show.chart(drawing(), "pinning")
        return
    show.heading("The effect")
    show.blocks(planned.effect, "effect")
    if before is not planned and st.button("Undo: back to the plan before"):
        session.results["plan"] = session.results.pop("before")
        st.rerun()
    show.chart(drawing(against=before.schedule, against_name="Before"), "pinning")
    what_moved(planned)


def what_moved(planned: Planned) -> None:
    show.sections((one for one in planned.page.sections if one.title == MOVED), "moved")


def _chosen(session: Session, planned: Planned) -> Pin:
    plant, schedule = planned.plant, planned.schedule
    order = st.selectbox("Order", sorted(schedule.finishes), **parts.kept(session, "pin-order"))
    steps = {_step(plant, one.key): one for one in operations(plant) if one.key.order == order}
    operation = steps[st.selectbox("Step", list(steps))]
    key = operation.key
    run = next(s for s in schedule.stretches if s.kind == "run" and s.key == key)
    machines = list(dict.fromkeys(way.machine for way in operation.ways))
    # Keyed by the run, so that they show where it now is.
    machine = st.selectbox("On machine", machines, machines.index(run.machine), key=f"on-{run}")
    planned_at = plant.clock.moment(run.start).replace(second=0, tzinfo=None)
    at = parts.moment("Run from", planned_at, key=f"at-{run}")
    start = run.start if at is None or at == planned_at else plant.clock.seconds(at)
    any_time = st.checkbox("At any time", help="Hold it to the machine only.")
    return Pin(key.order, key.step, key.lot, machine, None if any_time else start)


def _replan(session: Session, planned: Planned, pins: Sequence[Pin]) -> None:
    session.results["before"] = planned
    given = planned.plant, planned.basis, pins, session.new_folder()
    parts.start(session, "plan", work.pin_and_replan, *given)


def _key(pin: Pin) -> Key:
    return Key(pin.order, pin.lot, pin.step)


def _step(plant: Plant, key: Key) -> str:
    return f"{key.step}, lot {key.lot}" if plant.orders[key.order].batch else key.step


def _words(plant: Plant, pin: Pin) -> str:
    at = "" if pin.start is None else f" from {when(plant.clock, pin.start)}"
    return f"Pinned: {pin.order}, step {_step(plant, _key(pin))}, on {pin.machine}{at}."
