"""The Plant page: open a plant, edit it with its problems shown in place, and download it."""

from functools import partial

import streamlit as st

from scenarios.app import editing, overview, parts, show, work
from scenarios.app.draft import SETTINGS, Draft
from scenarios.app.logs import uploaded_log
from scenarios.app.plant_files import (
    SOME_TABLES,
    as_workbook,
    as_zipped_tables,
    starter_workbook,
    uploaded,
)
from scenarios.app.session import Session
from scenarios.app.work import Download
from scenarios.examples import PLANTS, TOOLWORKS
from scenarios.reports.page import Note, Table
from scenarios.reports.wording import count
from twin.files.plants import TABLES, to_cells
from twin.logs.events import ROLES
from twin.logs.importing import Imported
from twin.problems import InputError

_KEEPING = (
    "Edits live only in this browser tab. To keep them, download the plant before you close it."
)
_REPLACING = "Opening another plant drops this one, with its edits, plan and scenarios."


def open_imported(session: Session) -> None:
    """Take up a plant that has been built from a log, whichever page is on show."""
    if imported := session.results.get("import"):
        session.open(Draft.of(to_cells(imported.plant)))
        session.results["imported"] = imported


def page(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        show.title(session.draft.name, _KEEPING)
        _downloads(session)
    contents = {"Tables": _tables, "Open a plant": _open, "Build one from a log": _import}
    parts.tabs(session, "plant", {name: partial(tab, session) for name, tab in contents.items()})


def _downloads(session: Session) -> None:
    cells, folder = session.draft.cells, session.new_folder
    offered = [
        Download("A workbook, for Excel", "plant.xlsx", lambda: as_workbook(cells, folder())),
        Download("CSV tables, zipped", "plant.zip", lambda: as_zipped_tables(cells, folder())),
    ]
    parts.download_menu(offered, "plant")


def _tables(session: Session) -> None:
    draft, review = session.draft, session.draft.review
    with st.container():
        if review.plant:
            show.figures(overview.key_figures(review.plant))
        else:
            faults = count(len(review.faults), "fault")
            show.problems(f"{faults} to mend before planning:", review.faults)
    faulty = [name for name in (SETTINGS, *TABLES) if draft.faults_in(name)]
    table = st.segmented_control(
        "Table",
        [SETTINGS, *TABLES],
        default=faulty[0] if faulty else "orders",
        required=True,
        label_visibility="collapsed",
        **parts.kept(session, "table"),
    )
    if table == SETTINGS:
        editing.settings_editor(session)
    elif table:
        editing.table_editor(session, table)
    if review.notes:
        show.problems("Worth a look, though the plant can be planned:", review.notes, "warning")
    if imported := session.results.get("imported"):
        _account(imported)


def _account(imported: Imported) -> None:
    show.heading("How the log became this plant")
    rows = (
        f"{count(imported.used_rows, 'row')} used, {imported.later_rows:,} later than the plan's "
        f"start, {len(imported.set_aside):,} set aside. This was assumed:"
    )
    aside = [Table(["Row set aside", "Why"], imported.set_aside, shown=5)]
    show.blocks([Note(rows, imported.assumptions), *aside * bool(imported.set_aside)], "account")


def _open(session: Session) -> None:
    own, examples = st.columns([2, 1], gap="large")
    with own:
        uploads = st.file_uploader(
            "A workbook, or CSV tables with their plant.toml, or a benchmark file",
            accept_multiple_files=True,
            key=session.key("plant-files"),
        )
        keep = st.checkbox(SOME_TABLES)
        if st.button("Open these files", type="primary", disabled=not uploads):
            others = session.draft.cells if keep else None
            try:
                draft = Draft.of(uploaded(uploads, session.new_folder(), others))
            except InputError as error:
                show.problems("That cannot be opened, so the plant is as it was.", error.problems)
            else:
                session.open(draft, is_an_edit=keep)
                st.rerun()
        show.caption(_REPLACING)
    with examples:
        names = sorted(folder.name for folder in PLANTS.iterdir() if folder.is_dir())
        name = st.selectbox("Or an invented example", names, names.index(TOOLWORKS.name))
        if st.button("Open the example"):
            session.open(Draft.example(name))
            st.rerun()
    show.heading("Starting from nothing")
    show.note(
        "The starter workbook is a small invented shop, with every column explained. "
        "Overwrite it in Excel, and open it here."
    )
    st.download_button(
        "Download the starter workbook",
        lambda: starter_workbook(session.new_folder()),
        "my-shop.xlsx",
        on_click="ignore",
    )


def _import(session: Session) -> None:
    parts.progress(session, "import")  # above the long form, where it is seen
    label = "A log of work reports, with an order, a step, a machine, a start and an end"
    if log := uploaded_log(session, "events", label, ROLES, ""):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            hint = "Such as 2027-03-15 06:00. Nothing later in the log is used."
            at = st.text_input("Plan from", placeholder="the log's end", help=hint, width=220)
            if st.button("Build the plant", type="primary", disabled="import" in session.jobs):
                parts.start(session, "import", work.build_plant, log, at.strip())
