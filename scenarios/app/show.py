"""Showing the reports' own charts, tables and notes on a page of the app.

Streamlit reads markdown in labels and messages, so users' text reaches the page only through here,
as escaped HTML, or as the options of a list.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from importlib.resources import files
from tempfile import gettempdir

import plotly.graph_objects as go
import streamlit as st

from scenarios.reports import theme
from scenarios.reports.page import Block, Chart, KeyFigure, Note, Page, Section, Tone, markup
from twin.problems import Problem

_MOST_PROBLEMS = 8
_MOST_SECTIONS = 8
_UPLOAD_FOLDER = re.compile(re.escape(escape(gettempdir())) + r".shoptwin-\w+.tmp\w+.")
# Advice that names an option of the command line names the app's field of the same name.
_OPTION = re.compile(
    r"(?<!\w)--(date-order|decimal|encoding|timezone|sheet|only|skip|rename|longest-days|since"
    r"|until|shift-weeks|default-minutes|at)\b"
)
_COLUMN_OPTION = re.compile(r"--column (\w+)=HEADER")
_PHRASES = {
    "--column ROLE=HEADER": "choosing the columns",
    "`shoptwin init` writes an example": "the starter workbook is an example",
}


def styles() -> None:
    st.html(_styles())


@cache
def _styles() -> str:
    shared = files("scenarios.reports").joinpath("templates/page.css").read_text(encoding="utf-8")
    own = files("scenarios.app").joinpath("app.css").read_text(encoding="utf-8")
    return f"<style>.report {{ {shared} }} {own}</style>"


def html(escaped: str) -> None:
    """Markup in which all of a user's text has been escaped."""
    text = _UPLOAD_FOLDER.sub("", escaped)
    for of_the_terminal, of_the_app in _PHRASES.items():
        text = text.replace(of_the_terminal, of_the_app)
    text = _COLUMN_OPTION.sub(_field, _OPTION.sub(_field, text))
    st.html(f'<div class="report">{text}</div>')


def _field(option: re.Match[str]) -> str:
    label = "plan from" if option[1] == "at" else re.sub("[-_]", " ", option[1])
    return f"“{label.capitalize()}”"


def title(text: str, subtitle: str = "") -> None:
    html(f'<h1>{escape(text)}</h1><p class="subtitle">{escape(subtitle)}</p>')


def heading(text: str) -> None:
    html(f"<h2>{escape(text)}</h2>")


def caption(text: str) -> None:
    html(f'<p class="caption">{escape(text)}</p>')


def note(text: str, tone: Tone = "plain", points: Sequence[str] = ()) -> None:
    html(markup("note", Note(text, points, tone)))


def problems(text: str, found: Sequence[Problem], tone: Tone = "bad") -> None:
    points = [_sentence(problem) for problem in found[:_MOST_PROBLEMS]]
    if more := found[_MOST_PROBLEMS:]:
        points.append(f"And {len(more):,} more.")
    note(text, tone, points)


def _sentence(problem: Problem) -> str:
    text = str(problem) if problem.file else str(problem)[:1].upper() + str(problem)[1:]
    return text if text.endswith((".", "?")) else f"{text}."


def figures(key_figures: Sequence[KeyFigure]) -> None:
    html(markup("figures", key_figures))


def summary(page: Page) -> None:
    verdict = f'<p class="verdict {page.tone}">{escape(page.verdict)}</p>'
    html(verdict + markup("figures", page.figures))


def chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, theme=None, config=theme.CONFIG, key=key)


def blocks(shown: Iterable[Block], key: str) -> None:
    for number, block in enumerate(shown):
        if isinstance(block, Chart):
            if block.caption:
                caption(block.caption)
            chart(block.figure, f"{key}-{number}")
        else:
            html(markup(type(block).__name__.lower(), block))


def sections(shown: Iterable[Section], key: str) -> None:
    """Of very many, the first and one that the user picks."""
    filled = [section for section in shown if section.blocks]
    if len(filled) > _MOST_SECTIONS:
        first, *rest = filled
        sections([first], f"{key}-first")
        place = st.selectbox(
            "More about", range(len(rest)), format_func=lambda n: rest[n].title, key=f"{key}-more"
        )
        filled = [rest[place]]
    for number, section in enumerate(filled):
        heading(section.title)
        blocks(section.blocks, f"{key}-{number}")
