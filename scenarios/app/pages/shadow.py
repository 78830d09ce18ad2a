"""The Shadow page: a running shadow's store, or an emulated plant, as it changes."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

from scenarios.app import live, parts, show, work
from scenarios.app.bookings import booking_desk
from scenarios.app.redrawing import live_charts
from scenarios.app.serving import STORE_VARIABLE
from scenarios.app.session import Session
from scenarios.reports.page import Table
from scenarios.shadow import desk, news, view
from scenarios.shadow.view import Status
from twin.problems import InputError

_SPEEDS = {60: "a minute a second", 600: "ten minutes a second", 3600: "an hour a second"}
_ANSWERS = {"Accept": (desk.accept, "accepted"), "Dismiss": (desk.dismiss, "dismissed")}
_FRESH_SECONDS, _CHART_SECONDS = 2, 4
_ABOUT = "A shadow follows the real plant through its sensors, and tells you when to plan anew."
_DEMO = "No plant is connected. The demo stands in for this one, breakdowns and all, and you can:"
_IN_THE_DEMO = (
    "watch each machine and its sensors, and what happens beside what was planned",
    "see which orders come into danger, and why",
    "accept or dismiss a new plan, which is advised when it pays",
    "book what no sensor sees, such as an absence",
)
_REAL = (
    "To see a real plant here, whoever sets up its sensors runs shoptwin shadow, "
    "and starts this app on the same store: shoptwin app --store FILE"
)


def page(session: Session) -> None:
    demo: Path | None = session.results.get("demo-store")
    if demo and "demo" not in session.jobs and not _status(demo):  # it ended before it began
        demo = None
    real = os.environ.get(STORE_VARIABLE)
    store = demo or (Path(real) if real else None)
    now = _status(store)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if store and not demo:
            show.title("Shadow", f"The real plant, from {store.name}.")
        else:
            show.title(
                f"Shadow: {session.draft.name}", "The plant is emulated." if demo else _ABOUT
            )
        if now or "demo" not in session.jobs:  # until then, its progress has a button to cancel
            _controls(session, back=bool(demo and real))
    with st.container():
        if now is None or "demo" in session.failures:
            parts.progress(session, "demo")
        if store is None and parts.sound_plant(session):
            show.note(_DEMO, points=_IN_THE_DEMO)
            show.caption(_REAL)
    if store and now:
        _watch(session, store, now, moving="demo" in session.jobs or not demo)
    elif store:
        parts.redrawn(1, _await, store, bool(demo))


def _controls(session: Session, *, back: bool) -> None:
    if job := session.jobs.get("demo"):
        st.button("Stop the demo", on_click=job.stop, disabled=job.stopping)
    elif plant := session.plant:
        if back and st.button("Back to the real plant"):
            del session.results["demo-store"]
            st.rerun()
        speed = st.selectbox("Speed", list(_SPEEDS), 1, format_func=_SPEEDS.__getitem__, width=200)
        if st.button("Start the demo", type="primary"):
            store = session.results["demo-store"] = session.new_folder() / "demo.db"
            schedule = session.plan.schedule if session.plan else None
            parts.start(session, "demo", work.run_demo, plant, schedule, store, speed)


def _status(store: Path | None) -> Status | None:
    try:
        return view.status(store) if store else None
    except InputError:
        return None


def _await(store: Path, is_demo: bool) -> None:
    try:
        view.status(store)
    except InputError as error:
        if not is_demo:  # its progress is on show
            show.problems("Waiting for the shadow.", error.problems, "warning")
    else:
        st.rerun()


def _watch(session: Session, store: Path, now: Status, *, moving: bool) -> None:
    def fresh(seconds: float, draw: Callable[..., None], *given: object) -> Callable[[], None]:
        return partial(parts.redrawn, seconds if moving else None, draw, store, *given)

    fresh(_FRESH_SECONDS, _headline, session)()
    contents: dict[str, Callable[[], object]] = {
        "Machines": fresh(_FRESH_SECONDS, _machines),
        "Plan against actual": fresh(_CHART_SECONDS, _timeline),
        "Orders": fresh(_FRESH_SECONDS, _orders),
        "Sensors": fresh(_CHART_SECONDS, _sensors, now),
        "Alerts and news": fresh(_FRESH_SECONDS, _alerts),
        "Bookings": partial(booking_desk, store, now),
    }
    parts.tabs(session, "shadow", contents)


def _headline(store: Path, session: Session) -> None:
    if (job := session.jobs.get("demo")) and job.ending:
        st.rerun()
    now = view.status(store)
    show.figures(live.key_figures(now))
    if not now.running and "demo-store" not in session.results:
        show.note("The shadow is not running, so this is how things stood when it stopped.", "bad")
    if outcome := st.session_state.pop("answered", None):
        st.toast(outcome)
    if advice := now.advice:
        words, buttons = st.columns([3, 1], vertical_alignment="center")
        with words:
            show.note(f"Advice {advice.number}: {news.advice_text(now.plant, advice)}.", "warning")
        with buttons, st.container(horizontal=True, horizontal_alignment="right"):
            with st.popover("What moves"):
                rows = [news.change_text(now.plant.clock, change) for change in advice.changes]
                show.blocks([Table(["Work", "Now", "Advised"], rows)], "moves")
            # The keys hold the number, so a click never answers advice that came after it.
            for label, (answer, outcome) in _ANSWERS.items():
                given = answer, store, advice.number, outcome
                st.button(label, key=f"{label}-{advice.number}", on_click=_answer, args=given)


def _answer(answer: Callable[[Path, int], bool], store: Path, number: int, outcome: str) -> None:
    try:
        answer(store, number)
    except InputError:
        st.session_state.answered = f"Advice {number} is no longer open, so nothing was changed."
    else:
        st.session_state.answered = f"Advice {number} is {outcome}."


def _machines(store: Path) -> None:
    show.html(live.tiles(view.status(store)))


def _timeline(store: Path) -> None:
    show.caption("The plan in grey, and under it what happened. The upright line is now.")
    live_charts([live.plan_against_actual(view.timeline(store))], "actual")


def _orders(store: Path) -> None:
    show.blocks(live.orders(view.status(store)), "orders")


def _alerts(store: Path) -> None:
    show.blocks(live.alerts_and_news(view.status(store)), "alerts")


def _sensors(store: Path, now: Status) -> None:
    machine = st.selectbox("Machine", list(now.plant.machines), width=260)
    heard = [pair for pair in view.recent_readings(store, machine).items() if pair[1]]
    if not heard:
        show.note("Nothing has been heard of this machine in the last eight hours.")
        return
    charts = [live.sensor_chart(now.plant.clock, sensor, points) for sensor, points in heard]
    live_charts(charts, f"sensors-{machine}")
