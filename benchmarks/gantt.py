"""How soon the Gantt chart of bigworks is usable in Chromium, beside plotly's own timeline.

python -m benchmarks.gantt

Each page is opened in a browser that has just started. A chart of one bar shows how much of the
time goes to loading plotly.js. In the whole report, the charts above the Gantt chart come first.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import plotly.express as px
import plotly.graph_objects as go

from scenarios import plan
from scenarios.reports import theme
from scenarios.reports.gantt import gantt
from scenarios.reports.page import Chart, Page, Section
from scenarios.reports.plan_report import plan_page
from tests.browser import opened
from tests.places import PLANTS
from twin.files.plants import read_plant
from twin.plant import Plant
from twin.schedule import Schedule

PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
GANTT = "Schedule by machine"
OPENING = f"performance.getEntriesByName('{GANTT}')[0].startTime"  # marked once it is painted
ZOOMING = f"""async (chart) => {{
    const began = performance.now();
    const range = ["2027-03-23", "2027-03-25"];
    await Plotly.relayout(chart, {{"xaxis.range": range}});
    await {PAINTED};
    return performance.now() - began;
}}"""


def timeline(plant: Plant, schedule: Schedule) -> go.Figure:
    rows = [
        s._asdict() | {"start": plant.clock.moment(s.start), "end": plant.clock.moment(s.end)}
        for s in schedule.stretches
    ]
    return px.timeline(rows, "start", "end", "machine", "kind", hover_name="order", height=1470)


def main() -> None:
    plant = read_plant(PLANTS / "bigworks")
    planning = plan(plant, "edd", futures=100)
    schedule = planning.schedule
    print(f"{len(schedule.stretches):,} stretches")
    figures = {
        "one bar": theme.figure([{"type": "bar", "x": ["2027-03-24"], "y": [1]}]),
        "by machine": gantt(plant, schedule),
        "by person": gantt(plant, schedule, by="person"),
        "plotly.express.timeline": timeline(plant, schedule),
    }
    pages = {name: Page(name, "", [], [Section(GANTT, [Chart(f)])]) for name, f in figures.items()}
    with TemporaryDirectory() as folder:
        path = Path(folder, "gantt.html")
        for name, report in (pages | {"in the whole report": plan_page(planning)}).items():
            report.write(path)
            with opened(path) as page:
                chart = page.locator(f"section:has(h2:text('{GANTT}')) .chart")
                opening, zooming = page.evaluate(OPENING) / 1000, chart.evaluate(ZOOMING) / 1000
            print(f"{name:24} opens in {opening:5.2f} s, zooms in {zooming:5.2f} s")


if __name__ == "__main__":
    main()
