"""The frame of the app: its pages, and a sentence for whatever goes wrong in one."""

import logging
from functools import partial

import streamlit as st

from scenarios.app import show
from scenarios.app.pages import plan, plant, replay, shadow, whatif
from scenarios.app.session import Session, current_session
from scenarios.app.worker import unexpected
from twin.problems import InputError

_PAGES = {"Plant": plant, "Plan": plan, "What-if": whatif, "Replay": replay, "Shadow": shadow}
_FIRST = "Plan"


def main() -> None:
    st.set_page_config("shoptwin", layout="wide")
    show.styles()
    try:
        _navigate(current_session(plan.start_draft))
    except InputError as error:
        show.problems("That cannot be done.", error.problems)
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        show.problems("This page could not be shown.", [unexpected(error)])


def _navigate(session: Session) -> None:
    session.collect()
    plant.open_imported(session)
    pages = [
        st.Page(
            partial(module.page, session),
            title=title,
            url_path=title.lower(),
            default=title == _FIRST,
        )
        for title, module in _PAGES.items()
    ]
    st.navigation(pages, position="top").run()
