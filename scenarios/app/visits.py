"""Finding a browser tab's session, also after a reload, and closing it once the tab has gone.

Streamlit starts anew at a reload, so the tab itself holds a random ticket to its session. The
ticket is in no address and no cookie: neither a copied link nor another tab has it.
"""

import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import streamlit as st
from streamlit.components.v2.types import ComponentRenderer
from streamlit.runtime import get_instance
from streamlit.runtime.scriptrunner import get_script_run_ctx

from scenarios.app.draft import Draft
from scenarios.app.serving import PLANT_VARIABLE
from scenarios.app.session import Session
from twin.files.plants import read_cells

_WATCH_SECONDS = 1
_AFRESH = "This tab was cut off for too long, or the app was restarted, so it starts afresh."


@dataclass
class _Visit:
    session: Session
    connection: str  # Streamlit's own session, which each reload replaces


_visits: dict[str, _Visit] = {}  # by ticket
_lock = threading.Lock()


def current_session(on_new: Callable[[Session], None]) -> Session | None:
    """None until the tab has shown its ticket, which runs the script again."""
    if "ticket" not in st.session_state:
        _ticket_holder()(key="holder", on_shown_change=_take_ticket)
        return None
    context, ticket = get_script_run_ctx(), st.session_state.ticket
    assert context
    with _lock:
        is_new = ticket not in _visits
        if is_new:
            _visits[ticket] = _Visit(Session(_first_draft()), context.session_id)
            threading.Thread(target=_close_when_left, args=(ticket,), daemon=True).start()
            on_new(_visits[ticket].session)
        visit = _visits[ticket]
        visit.connection = context.session_id
    if is_new and st.session_state.was_here:
        st.toast(_AFRESH, duration="infinite")
    st.session_state.was_here = True
    return visit.session


@cache
def _ticket_holder() -> ComponentRenderer:
    script = files("scenarios.app").joinpath("ticket.js").read_text(encoding="utf-8")
    return st.components.v2.component("ticket_holder", js=script)


def _take_ticket() -> None:
    shown = st.session_state.holder["shown"]
    st.session_state.update(ticket=shown["ticket"], was_here=shown["wasHere"])


def _first_draft() -> Draft:
    path = os.environ.get(PLANT_VARIABLE)
    return Draft.of(read_cells(path)) if path else Draft.example()


def _close_when_left(ticket: str) -> None:
    """Streamlit drops a browser's state only when another comes, so work would go on unseen."""
    patience, seen = st.get_option("server.disconnectedSessionTTL"), time.monotonic()
    while time.monotonic() - seen <= patience + _WATCH_SECONDS:
        time.sleep(_WATCH_SECONDS)
        if get_instance().is_active_session(_visits[ticket].connection):
            seen = time.monotonic()
    with _lock:
        session = _visits.pop(ticket).session
    session.close()
