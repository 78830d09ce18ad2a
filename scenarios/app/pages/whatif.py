"""The What-if page: scenarios compared, the crew that the work needs, and a date to promise."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

import streamlit as st

from optimizers import Stop
from scenarios.app import parts, show, work
from scenarios.app.changes import FORMS
from scenarios.app.session import Session
from scenarios.examples import TOOLWORKS
from scenarios.studies.scenario import EXAMPLES, Scenario, read_scenario
from scenarios.studies.searching import USUAL, Effort
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule

_EFFORTS = {
    "Quick look": Effort(runs=200, searches=3, stop=Stop(iterations=5000)),
    "Usual": USUAL,
    "Thorough": replace(USUAL.scaled(4), searches=8),
}
_OWN_PLAN = "Everything is compared with your plan on the Plan page."
_FRESH_PLAN = (
    "Everything is compared with a fresh plan. To use your own, make one on the Plan page."
)
_EFFORT_HELP = "More effort takes longer, and tells smaller effects from luck."


def page(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        show.title(f"What if: {session.draft.name}", _OWN_PLAN if _today(session) else _FRESH_PLAN)
        name = st.selectbox(
            "Effort",
            list(_EFFORTS),
            1,
            help=_EFFORT_HELP,
            width=160,
            **parts.kept(session, "effort"),
        )
    if plant := parts.sound_plant(session):
        contents = {"Scenarios": _scenarios, "Staffing": _staffing, "A date to promise": _promise}
        given = session, plant, _EFFORTS[name]
        parts.tabs(session, "whatif", {tab: partial(f, *given) for tab, f in contents.items()})


def _today(session: Session) -> Schedule | None:
    """A first draft would make any replanning look like a gain."""
    plan = session.plan
    return plan.schedule if plan and not plan.basis.search.is_draft else None


def _scenarios(session: Session, plant: Plant, effort: Effort) -> None:
    building, listed = st.columns([3, 2], gap="medium")
    with building, st.container(border=True):
        try:
            _build(session, plant)
        except InputError as error:
            show.problems("That change cannot be made.", error.problems)
    with listed:
        _list(session)
        with st.container(horizontal=True):
            if st.button("Compare", type="primary", disabled=not session.scenarios):
                given = plant, _today(session), effort, list(session.scenarios.values())
                parts.start(session, "whatif", work.compare_scenarios, *given)
            _loading(session, plant)
    parts.progress(session, "whatif")
    parts.report(session, "whatif")


def _build(session: Session, plant: Plant) -> None:
    kind = st.selectbox("What if", list(FORMS), **parts.kept(session, "kind"))
    with st.form(f"form-{kind}", border=False, enter_to_submit=False):
        with st.container(horizontal=True, vertical_alignment="bottom", key="fields"):
            try:
                change, refusal = FORMS[kind](plant), None
            except InputError as error:
                change, refusal = None, error
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox(
                "Scenario",
                list(session.scenarios),
                None,
                placeholder="A new one, or type a name",
                accept_new_options=True,
                help="Choose one that is there to add this change to it.",
            )
            added = st.form_submit_button("Add")
    if not added:
        return
    if change is None:
        raise refusal or InputError(Problem("a field is empty", "fill it in"))
    if name in session.scenarios:
        change = Scenario.combined(name, [session.scenarios[name], change])
        change.variant(plant)
        session.scenarios[name] = change
        st.rerun()
    _add(session, plant, [replace(change, name=name or change.name)])


def _add(session: Session, plant: Plant, scenarios: Sequence[Scenario]) -> None:
    """All are tried on the plant first, so that a fault is told before any search."""
    for scenario in scenarios:
        scenario.variant(plant)
    for scenario in scenarios:
        if scenario not in session.scenarios.values():
            names = (scenario.name + f" ({n})" * (n > 1) for n in count(1))
            name = next(name for name in names if name not in session.scenarios)
            session.scenarios[name] = replace(scenario, name=name)
    st.rerun()


def _list(session: Session) -> None:
    if not session.scenarios:
        show.note("No scenario yet. Add one on the left, or load some.")
    for number, (name, scenario) in enumerate(session.scenarios.items(), start=1):
        with st.container(horizontal=True, vertical_alignment="center"):
            changes = sum(map(len, scenario.changes.values()))
            show.note(f"{number}. {name}" + f" ({changes} changes)" * (changes > 1))
            file = f"scenario-{number}.toml"
            st.download_button(
                "Save", scenario.to_toml(), file, key=file, on_click="ignore", type="tertiary"
            )
            if st.button("Remove", key=f"remove-{number}", type="tertiary"):
                del session.scenarios[name]
                st.rerun()


def _loading(session: Session, plant: Plant) -> None:
    with st.popover("Load files"):
        uploads = st.file_uploader("Scenario files", "toml", accept_multiple_files=True)
        if st.button("Load", disabled=not uploads):
            _load(session, plant, map(session.saved, uploads))
    if session.draft.example_name == TOOLWORKS.name and st.button("Load the examples"):
        _load(session, plant, sorted(EXAMPLES.glob("*.toml")))


def _load(session: Session, plant: Plant, files: Iterable[Path]) -> None:
    try:
        _add(session, plant, [read_scenario(file) for file in files])
    except InputError as error:
        show.problems("That cannot be loaded.", error.problems)


def _staffing(session: Session, plant: Plant, effort: Effort) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Find the crew", type="primary"):
            parts.start(session, "staff", work.size_crew, plant, _today(session), effort)
        show.note("How many people of each skill does this work need, by wages and lateness?")
    parts.progress(session, "staff")
    parts.report(session, "staff")


def _promise(session: Session, plant: Plant, effort: Effort) -> None:
    kept = partial(parts.kept, session)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        enquiry = work.Enquiry(
            st.selectbox("Product", list(plant.routes), **kept("product")),
            st.number_input("Pieces", 1, value=10, **kept("pieces")),
            st.number_input("How sure, in percent", 50, 99, 90, **kept("sure")) / 100,
            parts.moment("Material is there", plant.clock.start, **kept("material")),
        )
        if st.button("Find a date", type="primary"):
            parts.start(session, "promise", work.find_date, plant, _today(session), effort, enquiry)
    parts.progress(session, "promise")
    parts.report(session, "promise", "Find when a new order can be done, and whom it would hurt.")
