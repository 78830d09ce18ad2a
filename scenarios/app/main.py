"""The frame of the app, and its pages."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from scenarios.app import parts, show
from scenarios.app.pages import plan, plant, replay, shadow, whatif
from scenarios.app.session import Session
from scenarios.app.visits import current_session

_PAGES = {"Plant": plant, "Plan": plan, "What-if": whatif, "Replay": replay, "Shadow": shadow}
_FIRST = "Plan"


def main() -> None:
    st.set_page_config("shoptwin", layout="wide")
    show.styles()
    pages = [
        st.Page(
            partial(_run, module.page),
            title=title,
            url_path=title.lower(),
            default=title == _FIRST,
        )
        for title, module in _PAGES.items()
    ]
    st.navigation(pages, position="top").run()


@parts.faults_as_sentences()
def _run(page: Callable[[Session], None]) -> None:
    if session := current_session(plan.start_draft):
        session.collect()
        plant.open_imported(session)
        page(session)
