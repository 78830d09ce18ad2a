"""The Replay page: a log of stops against schedules, the worth of a warning, and reliability."""

from dataclasses import replace
from datetime import timedelta
from functools import partial

import streamlit as st

from optimizers import Stop
from scenarios.app import parts, show, work
from scenarios.app.draft import Draft
from scenarios.app.logs import uploaded_log
from scenarios.app.session import Session
from scenarios.app.work import Fitted, Log
from scenarios.replays import Experiment
from scenarios.replays.playing import Reaction
from scenarios.replays.warning import DEFAULT_SECONDS, hours_around
from scenarios.reports.page import Table
from scenarios.reports.wording import count, listing
from twin.checks.rules import check_schedule
from twin.files.plants import to_cells
from twin.files.schedules import read_schedule
from twin.files.writing import csv_bytes
from twin.logs.stops import ROLES, StopRules
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule

_REACTIONS: dict[Reaction, str] = {
    "wait": "wait for the machine",
    "reroute": "reroute queued work",
    "replan": "replan the rest",
}
_SAMPLE_STOPS, _SAMPLE_LENGTH = 3, timedelta(hours=6)
_ONLY_A_DRAFT = (
    "The plan is only a first draft, which any replanning will beat. "
    "For a fair comparison, make one on the Plan page first."
)
_ASKED = "A log of stops, as CSV or a workbook: a machine, a start, and an end or a length"


def page(session: Session) -> None:
    about = "What would real breakdowns have done to the plan, and what would a warning have saved?"
    show.title(f"Replay: {session.draft.name}", about)
    if not (plant := parts.sound_plant(session)):
        return
    for name in ("replay", "fit"):  # above the log, which is open when it needs mending
        parts.progress(session, name)
    done = bool({"replay", "fit"} & {*session.jobs, *session.results})
    with st.expander("The log", expanded=not done):
        log = uploaded_log(session, "stops", _ASKED, ROLES, plant.clock.zone.key)
        log = log and log._replace(rules=_rules(session))
        if "stops" not in session.logs:
            _offer_a_sample(session, plant)
    contents = {"Replay the stops": _replay, "Fitted reliability": _reliability}
    given = session, plant, log
    parts.tabs(session, "replay", {name: partial(tab, *given) for name, tab in contents.items()})


def _offer_a_sample(session: Session, plant: Plant) -> None:
    """It also shows what a log looks like."""
    machines, rows = list(plant.reliability or plant.machines), []
    for day, machine in enumerate(machines[:_SAMPLE_STOPS]):
        start = plant.clock.start + timedelta(days=day, hours=2)
        rows.append([machine, *(f"{at:%Y-%m-%d %H:%M}" for at in (start, start + _SAMPLE_LENGTH))])
    sample = Table(["machine", "start", "end"], rows, "Such as this invented one:")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=480):
            show.blocks([sample], "sample")
        if st.button("Try this log"):
            path = session.logs["stops"] = session.new_folder() / "invented stops.csv"
            path.write_bytes(csv_bytes(sample.headers, rows))
            st.rerun()


def _rules(session: Session) -> StopRules:
    kept = partial(parts.kept, session)

    def lines(label: str, hint: str) -> list[str]:
        text = st.text_area(label, placeholder=f"{hint}\n(one to a line)", **kept(label))
        return [line.strip() for line in text.splitlines() if line.strip()]

    with st.expander("Which rows are stops"):
        with st.container(horizontal=True):
            only, skip = lines("Only", "Type=fault*|jam"), lines("Skip", "Type=planned")
            pairs = [line.rpartition("=") for line in lines("Rename", "Saw 01=SAW-1")]
        with st.container(horizontal=True):
            return StopRules(
                only=only or (),
                skip=skip or (),
                renames={logged.strip(): machine.strip() for logged, _, machine in pairs},
                since=st.text_input("Since", placeholder="the first row", **kept("since")),
                until=st.text_input("Until", placeholder="the last row", **kept("until")),
                default_min=st.number_input("Default minutes", 1, 10**6, 60, **kept("length")),
                shortest_min=st.number_input("Shortest minutes", 0, **kept("shortest")),
                longest_days=st.number_input("Longest days", 1, value=None, **kept("longest")),
            )


def _replay(session: Session, plant: Plant, log: Log | None) -> None:
    kept = partial(parts.kept, session)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        react = st.selectbox(
            "At a stop", list(_REACTIONS), format_func=_REACTIONS.__getitem__, **kept("react")
        )
        hint = "Also plan blind and warned so long before each stop, and compare the two."
        hours = st.number_input(
            "Warning, in hours",
            0.0,
            8760.0,
            None,
            1.0,
            placeholder="none",
            help=hint,
            **kept("hours"),
        )
        with st.popover("Options"):
            hint = "Move the log this many weeks later. Blank: onto the plan."
            weeks = st.number_input("Shift weeks", value=None, step=1, help=hint, **kept("weeks"))
            experiment = _experiment(session, hours)
        with st.popover("Other schedules"):
            label = "Schedules to compare with the plan, such as a foreman's"
            uploads = st.file_uploader(label, accept_multiple_files=True, key=session.key("others"))
        pressed = st.button("Replay", type="primary", disabled=log is None)
    with st.container():
        if log and session.plan and session.plan.basis.search.is_draft:
            show.note(_ONLY_A_DRAFT, "warning")
        try:
            schedules = {"the plan": session.plan.schedule} if session.plan else {}
            for number, path in enumerate(map(session.saved, uploads), start=1):
                name = path.name + f" ({number})" * (path.name in schedules)
                schedules[name] = _checked(plant, name, read_schedule(path, plant))
            if pressed and not schedules:
                advice = "make one on the Plan page, or give one under Other schedules"
                raise InputError(Problem("there is no plan to replay", advice))
        except InputError as error:
            show.problems("That cannot be replayed.", error.problems)
        else:
            if pressed:
                given = plant, schedules, log, react, weeks, experiment
                parts.start(session, "replay", work.replay_log, *given)
    parts.report(session, "replay", "" if log else "Upload a log first.")


def _experiment(session: Session, hours: float | None) -> Experiment | None:
    kept = partial(parts.kept, session)
    missed = st.number_input("Stops with no warning, in percent", 0, 100, **kept("missed"))
    false = st.number_input("False alarms for each stop", 0.0, 10.0, step=0.5, **kept("false"))
    seconds = st.number_input(
        "Seconds of search", 1, 3600, round(DEFAULT_SECONDS), **kept("search")
    )
    if not hours:
        return None
    return Experiment(hours_around(hours), missed / 100, false, stop=Stop(seconds))


def _checked(plant: Plant, name: str, schedule: Schedule) -> Schedule:
    if faults := check_schedule(plant, schedule):
        text = (
            f"{name} has {count(len(faults), 'fault')}. It is followed as far as the rules allow."
        )
        show.problems(text, faults[:3], "warning")
    return schedule


def _reliability(session: Session, plant: Plant, log: Log | None) -> None:
    fitted: Fitted | None = session.results.get("fit")
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Fit", type="primary", disabled=log is None):
            parts.start(session, "fit", work.fit_reliability, plant, log)
        rows = {n: row for n, row in fitted.rows.items() if n in plant.machines} if fitted else {}
        changed = replace(plant, reliability={**plant.reliability, **rows})
        if fitted and rows and changed == plant:
            show.note(f"The plant has these figures for {listing(list(rows))}.", "good")
        elif fitted and rows and st.button("Put these figures in the plant"):
            _adopt(session, changed, fitted)
    about = "How often each machine fails, whether it wears out, and how long repairs take."
    parts.report(session, "fit", about if log else "Upload a log first.")


def _adopt(session: Session, changed: Plant, fitted: Fitted) -> None:
    """Columns of the user's own stay as they are."""
    draft: Draft = session.draft
    rows = {row.cells["machine"]: row.cells for row in draft.cells.tables["reliability"]}
    for row in to_cells(changed).tables["reliability"]:
        if (machine := row.cells["machine"]) in fitted.rows:
            rows[machine] = rows.get(machine, {}) | row.cells
    session.draft = draft.with_rows("reliability", rows.values())
    session.results["fit"] = replace(fitted, plant=session.plant or changed)
    st.rerun()
