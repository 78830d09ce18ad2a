"""What several pages have: a job's progress, a finished report, downloads and common fields."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from typing import Any

import streamlit as st

from optimizers import Result
from scenarios.app import show
from scenarios.app.redrawing import live_charts
from scenarios.app.session import Session
from scenarios.app.work import Download, Report
from scenarios.app.worker import News, unexpected
from scenarios.reports.charts import convergence_chart
from scenarios.reports.wording import count
from twin.plant import Plant
from twin.problems import InputError
from twin.schedule import Schedule

_POLL_SECONDS = 0.5
_COMPILING = (
    "This is the first run on this computer, so shoptwin is compiling its solvers. "
    "That can take a few minutes, and happens only once."
)


@contextmanager
def faults_as_sentences() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        show.problems("That cannot be done.", error.problems)
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        show.problems("This page could not be shown.", [unexpected(error)])


def redrawn(seconds: float | None, draw: Callable[..., None], *given: object) -> None:
    """Draw a part of the page, and again every so many seconds, without the rest."""
    st.fragment(faults_as_sentences()(draw), run_every=seconds)(*given)


def sound_plant(session: Session) -> Plant | None:
    """The plant, or else a note that it must be mended first."""
    if faults := session.draft.review.faults:
        show.problems(f"Mend {count(len(faults), 'fault')} on the Plant page first.", faults)
    return session.plant


def progress(session: Session, name: str) -> None:
    """How the work of that name is going, or why it failed."""
    with st.container():  # always there, so that what follows keeps its place and its state
        if name in session.jobs:
            redrawn(_POLL_SECONDS, _running, session, name)
        elif name in session.failures:
            earlier = " The earlier result is still on show." * bool(session.results.get(name))
            show.problems(f"That did not work.{earlier}", session.failures[name])


def _running(session: Session, name: str) -> None:
    job = session.jobs.get(name)
    if job is None or job.ending:
        st.rerun()
    news = job.news
    with st.container(border=True, key=f"running-{name}"):
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(gap=None):
                show.caption(f"{news.stage}… {_waited(time.monotonic() - job.began)}")
                st.progress(news.share)
            if news.curve and not job.stopping:
                st.button("Stop and keep the best", on_click=job.stop, key=f"stop-{name}")
            st.button("Cancel", on_click=session.cancel, args=(name,), key=f"cancel-{name}")
        with st.container():
            if news.compiling:
                show.note(_COMPILING, "warning")
        if news.curve and session.plant:
            _convergence(session.plant, news)


def _waited(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def _convergence(plant: Plant, news: News) -> None:
    name = "The best plan so far"
    so_far = Result(name, Schedule(()), news.searched, news.curve, plant.objective)
    live_charts([convergence_chart(plant, [so_far]).update_layout(height=240)], "convergence")


def report(session: Session, name: str, otherwise: str = "") -> None:
    """The latest report of the work of that name."""
    found: Report | None = session.results.get(name)
    if found is None:
        if otherwise and name not in session.jobs:
            show.caption(otherwise)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        show.note(found.page.subtitle)
        downloads(found, name)
    with st.container():
        warn_if_stale(session, found)
    show.summary(found.page)
    show.sections(found.page.sections, name)


def warn_if_stale(session: Session, found: Report) -> None:
    if found.plant != session.plant:
        show.note("The plant has been edited since this was worked out.", "warning")


def downloads(found: Report, key: str) -> None:
    whole = Download("The report, to print or send", "report.html", found.page.html)
    download_menu([*found.downloads, whole], key)


def download_menu(offered: Sequence[Download], key: str) -> None:
    with st.popover("Download"):
        for label, file, content in offered:
            st.download_button(
                label, content, file, key=f"{key}-{file}", on_click="ignore", width="stretch"
            )


def kept(session: Session, name: str) -> dict[str, Any]:
    """Options for a widget that keeps its value over a change of page, but not of plant."""
    return {"key": session.key(name), "persist_state": "session"}


def moment(label: str, value: datetime | None, **options: Any) -> datetime | None:
    """A date and time on the plant's wall clock."""
    local = value and value.replace(tzinfo=None)
    return st.datetime_input(label, local, format="YYYY-MM-DD", **options)


def several(label: str, names: Sequence[str], blank: str = "Choose", **options: Any) -> list[str]:
    return st.multiselect(label, names, placeholder=blank, **options)


def tabs(session: Session, key: str, contents: Mapping[str, Callable[[], object]]) -> None:
    """Tabs of which only the open one is worked out."""
    made = st.tabs(list(contents), key=session.key(key), on_change="rerun")
    for tab, content in zip(made, contents.values(), strict=True):
        if tab.open:
            with tab:
                content()


def start(session: Session, name: str, work: Callable[..., object], *given: object) -> None:
    """Start a function of `work`, which takes a `Progress` after what is given, and redraw."""
    session.start(name, partial(work, *given))
    st.rerun()
