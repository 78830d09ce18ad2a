"""The Plant page: open a plant, edit it with its problems shown in place, and download it."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from scenarios.app import editing, overview, parts, show, work
from scenarios.app.draft import EXAMPLES, SETTINGS, Draft
from scenarios.app.logs import uploaded_log
from scenarios.app.session import Session, save
from scenarios.reports.page import Note, Table
from scenarios.reports.wording import count
from twin.files.plants import TABLES, Cells, read_cells, to_cells, write_cells
from twin.files.table import header_key
from twin.logs.events import ROLES
from twin.logs.importing import Imported
from twin.problems import InputError


def open_imported(session: Session) -> None:
    """Take up a plant that has been built from a log, whichever page is on show."""
    if imported := session.results.get("import"):
        session.open(Draft.of(to_cells(imported.plant)))
        session.results["imported"] = imported


def page(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        show.title(session.draft.name, "Download your edits before you close or reload this tab.")
        _downloads(session)
    contents = {"Tables": _tables, "Open a plant": _open, "Build one from a log": _import}
    parts.tabs(session, "plant", {name: partial(tab, session) for name, tab in contents.items()})


def _downloads(session: Session) -> None:
    cells = session.draft.cells
    with st.popover("Download"):
        for label, file in (("Workbook", "plant.xlsx"), ("CSV tables", "plant.zip")):
            content = partial(_written, session, cells, file)
            st.download_button(label, content, file, on_click="ignore", width="stretch")


def _written(session: Session, cells: Cells, file: str) -> bytes:
    path = session.new_folder() / file
    if path.suffix == ".zip":
        write_cells(cells, tables := path.with_suffix(""))
        shutil.make_archive(str(tables), "zip", tables)
    else:
        write_cells(cells, path)
    return path.read_bytes()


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
        keep = st.checkbox("These are some tables only: keep this plant's others")
        if st.button("Open these files", type="primary", disabled=not uploads):
            try:
                draft = Draft.of(read_cells(_gathered(session, uploads, keep=keep)))
            except InputError as error:
                show.problems("That cannot be opened, so the plant is as it was.", error.problems)
            else:
                session.open(draft, is_an_edit=keep)
                st.rerun()
    with examples:
        names = sorted(folder.name for folder in EXAMPLES.iterdir() if folder.is_dir())
        name = st.selectbox("Or an invented example", names, names.index("toolworks"))
        if st.button("Open the example"):
            session.open(Draft.example(name))
            st.rerun()
        show.caption("To start your own, download an example as a workbook and overwrite it.")


def _gathered(session: Session, uploads: Sequence[UploadedFile], *, keep: bool) -> Path:
    """The one file that holds a plant, or a folder of its tables."""
    stems = {header_key(Path(upload.name).stem) for upload in uploads}
    if len(uploads) == 1 and not keep and not stems & TABLES.keys():
        return session.saved(uploads[0])
    folder = session.new_folder() / "Uploaded plant"
    folder.mkdir()
    if keep:
        write_cells(session.draft.cells, folder)
        for file in list(folder.iterdir()):
            if header_key(file.stem) in stems:
                file.unlink()
    for upload in uploads:
        save(upload, folder)
    return folder


def _import(session: Session) -> None:
    label = "A log of work reports, with an order, a step, a machine, a start and an end"
    if log := uploaded_log(session, "events", label, ROLES, ""):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            hint = "Nothing later is used, such as 2027-03-15 06:00."
            at = st.text_input("At", placeholder="the log's end", help=hint, width=220)
            if st.button("Build the plant", type="primary", disabled="import" in session.jobs):
                parts.start(session, "import", work.build_plant, log, at.strip())
    parts.progress(session, "import")
