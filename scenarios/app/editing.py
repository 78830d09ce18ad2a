"""The editors of a plant's tables and settings. Each change is checked as soon as it is made."""

from typing import NamedTuple

import pandas as pd
import streamlit as st

from scenarios.app import parts, show
from scenarios.app.draft import FIRST_ROW, SETTINGS
from scenarios.app.session import Session
from twin.files.plant import tables
from twin.files.plant.cells import own_headers
from twin.files.plants import TABLES, Row
from twin.files.values import tidy
from twin.problems import Problem

_PROBLEM = "⚠ problem"
_SETTINGS = ("name", "start", "timezone", "objective", "currency", "holidays")


class _Sheet(NamedTuple):
    """What an editor was opened on. It holds the edits made since, under its key."""

    key: str
    frame: pd.DataFrame
    faults: list[Problem]


def settings_editor(session: Session) -> None:
    given, typed = session.draft.cells.settings.cells, {}
    for name, column in zip(_SETTINGS, st.columns(3) * 2, strict=True):
        typed[name] = column.text_input(
            name.capitalize(),
            given.get(name, ""),
            help=tables.SETTINGS[name],
            **parts.kept(session, f"{SETTINGS}-{name}"),
        ).strip()
    if (edited := session.draft.with_settings(typed)) is not session.draft:
        session.draft = edited
        st.rerun()


def table_editor(session: Session, table: str) -> None:
    layout, sheet = TABLES[table], _sheet(session, table)
    show.caption(f"{layout.explanation}. Point at a header for its meaning.")
    columns = {c.name: st.column_config.TextColumn(help=c.help) for c in layout.columns}
    columns[_PROBLEM] = st.column_config.TextColumn(disabled=True, pinned=True, width="large")
    edited = st.data_editor(
        sheet.frame,
        key=sheet.key,
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
    )
    rows = edited.drop(columns=_PROBLEM, errors="ignore").fillna("").to_dict("records")
    draft = session.draft.with_rows(
        table, ({str(column): tidy(str(cell)) for column, cell in row.items()} for row in rows)
    )
    if draft is not session.draft:
        session.draft = draft
        st.rerun()


def _sheet(session: Session, table: str) -> _Sheet:
    """An editor loses its place when its rows are replaced, so only new faults replace them."""
    sheet: _Sheet | None = st.session_state.get("sheet")
    name, faults = session.key(f"sheet-{table}"), session.draft.faults_in(table)
    is_open = sheet and sheet.key.startswith(f"{name}-") and sheet.key in st.session_state
    if sheet is None or not is_open or sheet.faults != faults:
        st.session_state.sheets = st.session_state.get("sheets", 0) + 1
        frame = _frame(table, session.draft.cells.tables[table], faults)
        sheet = st.session_state.sheet = _Sheet(f"{name}-{st.session_state.sheets}", frame, faults)
    return sheet


def _frame(table: str, rows: list[Row], faults: list[Problem]) -> pd.DataFrame:
    layout = TABLES[table]
    headers = [*layout.headers, *own_headers(layout, rows)]
    cells = {row.number or 0: row.cells for row in rows}
    numbers = range(FIRST_ROW, max(cells, default=0) + 1)
    lines = [[cells.get(n, {}).get(header, "") for header in headers] for n in numbers]
    frame = pd.DataFrame(lines, columns=headers, dtype="string")
    told: dict[int, str] = {}
    for fault in faults:
        if fault.row:
            what = f"{fault.column}: {fault.cause}" if fault.column else fault.cause
            told[fault.row] = f"{told.get(fault.row, f'⚠ Row {fault.row}.')} {what}."
    if told:
        frame.insert(0, _PROBLEM, [told.get(number, "") for number in numbers])
    return frame
