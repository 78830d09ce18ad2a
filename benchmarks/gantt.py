"""How soon the Gantt chart of bigworks is usable in Chromium, beside plotly's own timeline.

python -m benchmarks.gantt
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import plotly.express as px
import plotly.graph_objects as go

from optimizers import solve
from scenarios.reports.gantt import gantt
from scenarios.reports.page import Chart, Page, Section
from tests.browser import opened
from tests.places import PLANTS
from twin.files.plants import read_plant
from twin.plant import Plant
from twin.schedule import Schedule

PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
OPENING = f"{PAINTED}.then(() => performance.now())"
ZOOMING = f"""async () => {{
    const began = performance.now();
    const range = ["2027-03-23", "2027-03-25"];
    await Plotly.relayout(document.querySelector(".chart"), {{"xaxis.range": range}});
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
    schedule = solve(plant, "edd", futures=0).schedule
    print(f"{len(schedule.stretches):,} stretches")
    figures = {
        "by machine": gantt(plant, schedule),
        "by person": gantt(plant, schedule, by="person"),
        "plotly.express.timeline": timeline(plant, schedule),
    }
    with TemporaryDirectory() as folder:
        path = Path(folder, "gantt.html")
        for name, figure in figures.items():
            Page(name, "", sections=[Section(name, [Chart(figure)])]).write(path)
            with opened(path) as page:
                opening, zooming = (page.evaluate(step) / 1000 for step in (OPENING, ZOOMING))
            print(f"{name:24} opens in {opening:5.2f} s, zooms in {zooming:5.2f} s")


if __name__ == "__main__":
    main()
