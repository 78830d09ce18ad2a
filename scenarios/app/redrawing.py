"""Charts that are redrawn in place, and so keep their zoom.

Streamlit's own chart is built anew whenever its data change, and is blank meanwhile.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import plotly
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly
from streamlit.components.v1 import declare_component
from streamlit.components.v1.custom_component import CustomComponent

from scenarios.reports import theme


def live_charts(figures: Sequence[go.Figure], key: str) -> None:
    """Side by side, where there is room."""
    drawings = to_json_plotly([figure.to_dict() for figure in figures])
    _frame()(figures=drawings, config=theme.CONFIG, key=key)


@cache
def _frame() -> CustomComponent:
    # The first is never shown: it makes Streamlit serve the installed plotly.js to the second.
    declare_component("plotly", Path(plotly.__file__).parent / "package_data")
    return declare_component("frame", Path(__file__).parent / "frame")
