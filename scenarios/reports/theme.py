"""One look for every chart, and the way to make one."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from unicodedata import east_asian_width

import plotly.graph_objects as go

Trace = dict[str, Any]

# The palette of Okabe and Ito (2008), which stays distinct under colour blindness.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
SKY = "#56B4E9"
PINK = "#CC79A7"
YELLOW = "#F0E442"
INK = "#1F2933"
GREY = "#7B8794"
SHADE = "#E4E7EB"
SERIES = (BLUE, ORANGE, GREEN, RED, SKY, PINK, INK, GREY)
DASHES = ("solid", "dash", "dot")

# What to show a chart with: no button sends the user's data anywhere.
CONFIG = {
    "responsive": True,
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}

_AXIS = {
    "automargin": True,
    "gridcolor": SHADE,
    "linecolor": GREY,
    "zeroline": False,
    "exponentformat": "none",
    "separatethousands": True,
    "title": {"standoff": 8},
}
_LOOK = {
    "font": {"family": "system-ui, 'Segoe UI', Roboto, Arial, sans-serif", "color": INK},
    "colorway": SERIES,
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "margin": {"l": 10, "r": 20, "t": 40, "b": 10},
    "hovermode": "closest",
    "hoverlabel": {"align": "left", "bgcolor": "white", "font": {"color": INK}, "namelength": -1},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}
_ROW_HEIGHT, _LETTER_WIDTH = 19, 8  # in pixels
_LONGEST_NAME = 80  # letters
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def figure(traces: Iterable[Trace] = (), *, height: int = 360, **layout: Any) -> go.Figure:
    """A figure in the theme, from plain dictionaries in plotly.js's own nested form.

    They are not validated, which would take longer than drawing them. So spell a title as
    `{"title": {"text": ...}}`, and use no `marker_color` shorthand.
    """
    themed = {"template": {"layout": _LOOK}, "height": height, **layout}
    return go.Figure(list(map(_uncopied, traces)), themed, _validate=False)


class _Points(list[Any]):
    """Numbers or texts that nothing changes. Plotly would copy them one by one, at every turn."""

    def __deepcopy__(self, _memo: object) -> "_Points":
        return self


def _uncopied(part: Any) -> Any:
    if isinstance(part, dict):
        return {key: _uncopied(value) for key, value in part.items()}
    return _Points(part) if isinstance(part, list) else part


def plain(text: str) -> str:
    """A user's text for a chart, which would otherwise read tags and %{fields} in it."""
    return text.translate(_ENTITIES).replace("%{", "&#37;{")


def titled(text: str, **axis: Any) -> dict[str, Any]:
    """An axis with a title."""
    return {"title": {"text": plain(text)}, **axis}


def rows_axis(names: Iterable[str]) -> Mapping[str, Any]:
    """An axis with the names at 0, 1, 2 ... from the top, so that 007 is not taken for a number."""
    labels = [plain(_shortened(name)) for name in names]
    return {
        "tickmode": "array",
        "tickvals": list(range(len(labels))),
        "ticktext": labels,
        "ticklabelstandoff": 6,
        "ticklabeloverflow": "allow",  # or the browser measures every name at every zoom
        "range": [len(labels) - 0.5, -0.5],
        "showgrid": False,
        "fixedrange": True,
    }


def _shortened(name: str) -> str:
    """Names that are alike tend to differ at either end."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def room_for(names: Iterable[str]) -> int:
    """The margin, in pixels, that a `rows_axis` needs."""
    widths = (sum(1 + (east_asian_width(c) in "WF") for c in _shortened(name)) for name in names)
    return 20 + _LETTER_WIDTH * max(widths, default=0)


def rows_figure(
    traces: Iterable[Trace], names: Sequence[str], *, right: int = 20, **layout: Any
) -> go.Figure:
    """A figure with a row for each name, in which level bars are stacked.

    Its margins are given, since plotly would measure every name and then draw the chart again.
    """
    return figure(
        traces,
        height=_ROW_HEIGHT * max(2, len(names)) + 100,
        margin={"l": room_for(names), "r": right, "b": 50},
        yaxis={**rows_axis(names), "automargin": False},
        barmode="stack",
        **layout,
    )


def level_bars(name: str, colour: str, lengths: Sequence[float], tips: Sequence[str] = ()) -> Trace:
    """A bar for each row of a `rows_figure`. The tips may hold tags."""
    return {
        "type": "bar",
        "orientation": "h",
        "name": plain(name),
        "x": list(lengths),
        "y": list(range(len(lengths))),
        "marker": {"color": colour},
        "hovertext": list(tips),
        "hoverinfo": "text" if tips else "skip",
    }


def line(
    name: str, x: Sequence[Any], y: Sequence[Any], colour: str, dash: str = "solid", width: int = 2
) -> Trace:
    style = {"color": colour, "dash": dash, "width": width}
    return {"type": "scatter", "mode": "lines", "name": plain(name), "x": x, "y": y, "line": style}


def upright(x: float, name: str = "", dash: str = "solid") -> dict[str, Any]:
    """A shape: a line from the bottom of a chart to its top."""
    place = {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
    look = {"color": INK, "width": 1.5, "dash": dash}
    return place | {"line": look, "name": plain(name), "showlegend": bool(name)}
