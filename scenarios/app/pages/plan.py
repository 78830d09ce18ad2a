"""The Plan page: search, look at the plan, pin or move an operation, and download."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from optimizers.maintenance import Policy
from optimizers.solvers import SOLVERS
from scenarios.app import overview, parts, show, work
from scenarios.app.pinning import MOVED, pin_or_move, what_moved
from scenarios.app.session import Session
from scenarios.app.work import Planned, Search
from scenarios.reports.gantt import Rows, gantt, opening
from scenarios.reports.page import Section
from twin.clock import HOUR
from twin.plant import Plant

_DRAFT = Search(seconds=2, is_draft=True)
_SOLVER_HELP = (
    "Keep auto, which alone plans for breakdowns. The others are published methods and simple "
    "rules to compare it with: edd, for one, takes the earliest due date first."
)
_POLICIES: dict[Policy, str] = {
    "free": "where it costs least",
    "early": "as soon as it may be",
    "late": "as late as is safe",
}
# The report's sections by their tab. The Gantt charts are drawn here, and the rest are details.
_TABS = {
    "Orders at risk": ("Overdue maintenance", "Orders at risk", "Late orders", "All orders"),
    "Load": ("Load against capacity", "Where the time goes"),
    "Cost": ("No forecast", "Cost", "Cost and its spread", "When the work ends"),
}


def start_draft(session: Session) -> None:
    """A short search as the app opens, which also has the kernels ready for the next."""
    if plant := session.plant:
        session.start("plan", partial(work.make_plan, plant, _DRAFT, session.new_folder()))


def page(session: Session) -> None:
    planned: Planned | None = session.results.get("plan")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        show.title(f"Plan for {session.draft.name}", _subtitle(session, planned))
        if plant := session.plant:
            _controls(session, plant)
        if planned:
            parts.downloads(planned, "plan")
    with st.container():
        parts.sound_plant(session)
        parts.progress(session, "plan")
        if planned and plant and planned.plant != plant and "plan" not in session.jobs:
            _offer_to_follow(session, plant, planned)
        elif planned:
            parts.warn_if_stale(session, planned)
    if planned:
        _result(session, planned)
    elif plant:
        _unplanned(session, plant)


def _subtitle(session: Session, planned: Planned | None) -> str:
    if planned is None:
        return ""
    if not planned.basis.search.is_draft:
        return planned.page.subtitle
    own = ", or open your own shop under Plant" if session.draft.example_name else ""
    return f"A first draft, from {_DRAFT.seconds} seconds of search. Press Plan to better it{own}."


def _controls(session: Session, plant: Plant) -> None:
    kept = partial(parts.kept, session)
    solver = st.selectbox("Solver", list(SOLVERS), help=_SOLVER_HELP, width=150, **kept("solver"))
    seconds = st.number_input("Seconds", 1, 3600, 10, width=80, **kept("seconds"))
    with st.popover("Options"):
        rivals = parts.several("Compare with other solvers", list(SOLVERS), **kept("rivals"))
        risks = st.checkbox("Plan for breakdowns and varying times", True, **kept("risks"))
        policy = st.selectbox(
            "Maintenance goes", list(_POLICIES), format_func=_POLICIES.__getitem__, **kept("policy")
        )
        hint = "Another number gives another search, and other luck."
        seed = st.number_input("Seed", 0, 1_000_000, help=hint, **kept("seed"))
    if st.button("Plan", type="primary", width=90):
        search = Search([solver, *rivals], seconds, None if risks else 0, policy, seed)
        parts.start(session, "plan", work.make_plan, plant, search, session.new_folder())


def _offer_to_follow(session: Session, plant: Plant, planned: Planned) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        parts.warn_if_stale(session, planned)
        hint = "Work that starts this soon keeps its machine and its turn."
        hours = st.number_input("Frozen hours", 0, 1000, 8, help=hint, width=130)
        if st.button("Replan, moving little"):
            given = plant, planned.plant, planned.basis, hours * HOUR, session.new_folder()
            parts.start(session, "plan", work.follow_edits, *given)


def _unplanned(session: Session, plant: Plant) -> None:
    if "plan" not in session.jobs:
        show.note("There is no plan yet. Press Plan.", "warning")
    show.figures(overview.key_figures(plant))
    if chart := overview.work_due_chart(plant):
        show.chart(chart, "work-due")


def _result(session: Session, planned: Planned) -> None:
    show.summary(planned.page)
    sections = planned.page.sections
    placed = {title for titles in _TABS.values() for title in titles} | {MOVED}
    details = [s for s in sections if s.title not in placed and not s.title.startswith("Schedule")]
    contents: dict[str, Callable[[], object]] = {"Schedule": partial(_schedule, session, planned)}
    for tab, titles in _TABS.items():
        contents[tab] = partial(_tab, [one for one in sections if one.title in titles], tab)
    contents["Pin or move"] = partial(pin_or_move, session, planned)
    contents["Details"] = partial(show.sections, details, "details")
    parts.tabs(session, "plan", contents)


def _tab(sections: list[Section], name: str) -> None:
    """An empty one stays, since Streamlit goes back to the first tab when their number changes."""
    if not any(section.blocks for section in sections):
        show.note("There is nothing to add to the figures above.")
    show.sections(sections, name)


def _schedule(session: Session, planned: Planned) -> None:
    plant, schedule = planned.plant, planned.schedule
    if not schedule.stretches:
        show.note("There is no work left to do.")
        return
    choices: list[Rows] = ["machine", "person"] if plant.operators else ["machine"]
    with st.container(horizontal=True, vertical_alignment="center"):
        by = st.segmented_control(
            "Rows",
            choices,
            default="machine",
            required=True,
            format_func="By {}".format,
            label_visibility="collapsed",
            key=session.key("rows"),
        )
        follow = st.selectbox(
            "Follow an order",
            sorted(schedule.finishes),
            None,
            placeholder="Follow an order",
            label_visibility="collapsed",
            width=220,
            key=session.key("follow"),
        )
        show.caption("Drag across the chart to zoom, and point at a bar for details.")
    window = opening(schedule, follow or "")
    drawn = gantt(plant, schedule, by=by or "machine", follow=follow or "", window=window)
    show.chart(drawn, "gantt")
    what_moved(planned)
