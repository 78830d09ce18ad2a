"""Load against capacity, for each machine and for each group of people with the same skills."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from scenarios.reports import theme, wording
from scenarios.reports.theme import plain
from twin.calendars import Calendars, common, merged, total
from twin.clock import HOUR
from twin.plant import Plant, Span
from twin.schedule import Schedule

_MOST_DAYS = 45  # a longer plan is shown by the week
_LONGEST_SKILLS = 30  # letters
_KINDS = {"Run": theme.BLUE, "Setup": theme.SKY, "Maintenance": theme.GREEN}


@dataclass
class Load:
    """Spans may overlap, where they are those of several people. Work off shift is left out."""

    name: str
    capacity: list[Span] = field(default_factory=list)
    work: dict[str, list[Span]] = field(default_factory=lambda: {kind: [] for kind in _KINDS})

    @property
    def busy(self) -> list[Span]:
        return [span for spans in self.work.values() for span in spans]

    @property
    def share(self) -> float:
        return total(self.busy) / max(1, total(self.capacity))


def loads(plant: Plant, schedule: Schedule) -> list[Load]:
    """The load from the plan's start to its last run, the heaviest first."""
    calendars = Calendars(plant, schedule.makespan)
    work: dict[tuple[bool, str, str], list[Span]] = defaultdict(list)
    for stretch in schedule.stretches:
        kind = stretch.kind.capitalize() if stretch.is_production else "Maintenance"
        work[False, stretch.machine, kind].append((stretch.start, stretch.end))
        for name in stretch.operators:
            work[True, name, kind].append((stretch.start, stretch.end))
    groups: dict[frozenset[str], list[str]] = defaultdict(list)
    for person in plant.operators.values():
        groups[frozenset(person.skills)].append(person.name)

    def load(title: str, names: Sequence[str], *, people: bool) -> Load:
        found = Load(title)
        for name in names:
            capacity = calendars.on_duty(name) if people else calendars.producing(name)
            found.capacity += capacity
            for kind, spans in found.work.items():
                spans.extend(common(merged(work[people, name, kind]), capacity))
        return found

    found = [load(name, [name], people=False) for name in plant.machines]
    found += [load(_group_title(plant, names), names, people=True) for names in groups.values()]
    return sorted(found, key=lambda one: -one.share)


def _group_title(plant: Plant, names: Sequence[str]) -> str:
    skills = plant.operators[names[0]].skills
    what = " + ".join(skills)
    if len(skills) > 1 and len(what) > _LONGEST_SKILLS:
        what = wording.count(len(skills), "skill")
    who = wording.listing(names) if len(names) <= 2 else wording.count(len(names), "", "people")
    return f"{who} ({what})"


def load_chart(rows: Sequence[Load]) -> go.Figure:
    """The share of each one's working time that the plan takes, and the hours behind it."""
    places = list(range(len(rows)))
    capacities = [max(1, total(row.capacity)) for row in rows]
    traces = [
        theme.level_bars(
            kind,
            colour,
            [total(row.work[kind]) / most for row, most in zip(rows, capacities, strict=True)],
            [f"{plain(row.name)}<br>{kind}: {_hours(total(row.work[kind]))} h" for row in rows],
        )
        for kind, colour in _KINDS.items()
        if any(row.work[kind] for row in rows)
    ]
    free = theme.level_bars("Free", theme.SHADE, [1 - row.share for row in rows])
    labels = {
        "type": "scatter",
        "mode": "text",
        "x": [1.01] * len(rows),
        "y": places,
        "text": [
            f"{row.share:.0%}: {_hours(total(row.busy))} of {_hours(total(row.capacity))} h"
            for row in rows
        ],
        "textposition": "middle right",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "showlegend": False,
    }
    return theme.rows_figure(
        [*traces, free, labels],
        [row.name for row in rows],
        xaxis=theme.titled("Share of working time", tickformat=".0%", range=[0, 1.01]),
        right=170,
    )


def load_over_time(plant: Plant, rows: Sequence[Load], until: int) -> go.Figure:
    """The same share day by day, or week by week. A period with no working time is blank."""
    titles, edges = _periods(plant, until)
    shares, tips = [], []
    for row in rows:
        pairs = list(zip(_within(row.busy, edges), _within(row.capacity, edges), strict=True))
        shares.append([busy / most if most else None for busy, most in pairs])
        tips.append(
            [
                f"{plain(row.name)}<br>{title}: {_hours(busy)} of {_hours(most)} h"
                for title, (busy, most) in zip(titles, pairs, strict=True)
            ]
        )
    trace = {
        "type": "heatmap",
        "x": titles,
        "z": shares,
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, "#EEF6FB"], [0.6, theme.SKY], [0.85, theme.BLUE], [1, "#08304B"]],
        "colorbar": {"tickformat": ".0%", "thickness": 12, "outlinewidth": 0},
        "xgap": 1,
        "ygap": 1,
        "hovertext": tips,
        "hoverinfo": "text",
        "hoverongaps": False,
    }
    axis = {"type": "category", "showgrid": False, "nticks": 12}
    return theme.rows_figure([trace], [row.name for row in rows], xaxis=axis, right=90)


def _periods(plant: Plant, until: int) -> tuple[list[str], list[int]]:
    first, last = plant.clock.start.date(), plant.clock.moment(max(0, until - 1)).date()
    length = 1 if (last - first).days < _MOST_DAYS else 7
    days = [first + timedelta(n) for n in range(0, (last - first).days + length + 1, length)]
    words = "" if length == 1 else "Week from "
    titles = [words + wording.day(day, year=day.year != first.year) for day in days[:-1]]
    return titles, [plant.clock.seconds(datetime.combine(day, time())) for day in days]


def _within(spans: Sequence[Span], edges: Sequence[int]) -> list[int]:
    """The seconds of the spans that lie between each edge and the next."""
    times: NDArray[np.int64] = np.array(spans, dtype=np.int64).reshape(-1, 2)
    before = np.minimum(times[:, 1:], edges) - np.minimum(times[:, :1], edges)
    return list(np.diff(before.sum(axis=0)).tolist())


def _hours(seconds: int) -> str:
    return f"{seconds / HOUR:,.0f}" if seconds >= 20 * HOUR else f"{seconds / HOUR:.1f}"
