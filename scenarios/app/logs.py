"""Uploading a log, and confirming how it is to be read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import streamlit as st

from scenarios.app import parts, show
from scenarios.app.session import Session
from scenarios.app.work import Log
from scenarios.reports import page
from scenarios.reports.wording import count
from twin.files.reading import Reading
from twin.files.table import Table, read_table
from twin.logs.headers import every_header
from twin.problems import InputError

Roles = Mapping[str, Sequence[str]]

_SHOWN_ROWS = 3
_IN_A_ROW = 8


def uploaded_log(session: Session, name: str, label: str, roles: Roles, zone: str) -> Log | None:
    """The log that the user gave under that name. It outlasts a change of page, and a reload."""
    key = session.key(name)
    if upload := st.file_uploader(label, key=f"{key}-upload"):
        session.logs[name] = session.saved(upload)
    path = session.logs.get(name)
    if path is None:
        return None
    try:
        reading = _reading(session, name, zone)
        table = _table(key, path, reading, roles)
        show.caption(f"{path.name} has {count(len(table), 'row')}. Confirm which column is which.")
        columns = _columns(session, f"{name}-{path.parent.name}", table, roles)
    except InputError as error:
        show.problems("The log cannot be read.", error.problems)
        return None
    first = zip(*(cells[:_SHOWN_ROWS] for cells in table.columns.values()), strict=True)
    show.blocks([page.Table(table.headers, list(first))], f"{name}-rows")
    return Log(path, replace(reading, columns=columns))


def _reading(session: Session, name: str, zone: str) -> Reading:
    def typed(label: str, value: str = "", hint: str = "from the file") -> str | None:
        field = parts.kept(session, f"{name}-{label}")
        return st.text_input(label, value, placeholder=hint, **field).strip() or None

    def chosen(label: str, *choices: str) -> str | None:
        field = parts.kept(session, f"{name}-{label}")
        return st.selectbox(label, choices, None, placeholder="from the file", **field)

    with st.expander("How to read the file"), st.container(horizontal=True):
        return Reading(
            timezone=typed("Timezone", zone, "such as Europe/Warsaw"),
            date_order=chosen("Date order", "dmy", "mdy", "ymd"),
            decimal=chosen("Decimal", "point", "comma"),
            encoding=typed("Encoding"),
            sheet=typed("Sheet"),
        )


def _table(key: str, path: Path, reading: Reading, roles: Roles) -> Table:
    """Read once, and not at every click."""
    asked, table = st.session_state.get(f"{key}-table", (None, None))
    if asked != (path, reading):
        table = read_table(path, reading, expected=every_header(roles))
        st.session_state[f"{key}-table"] = (path, reading), table
    assert isinstance(table, Table)
    return table


def _columns(session: Session, name: str, table: Table, roles: Roles) -> dict[str, str]:
    guessed, chosen, names = table.find_columns(roles), {}, list(roles)
    for first in range(0, len(names), _IN_A_ROW):
        for role, place in zip(names[first:], st.columns(_IN_A_ROW), strict=False):
            header = place.selectbox(
                role.replace("_", " ").capitalize(),
                table.headers,
                table.headers.index(guessed[role]) if role in guessed else None,
                placeholder="none",
                **parts.kept(session, f"{name}-{role}"),
            )
            if header:
                chosen[role] = header
    return chosen
