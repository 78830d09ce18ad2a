"""A store as the logs that `fit`, `replay` and `import` read."""

import math
from collections.abc import Iterator
from dataclasses import astuple, fields
from pathlib import Path

from scenarios.shadow.matching.floor import Floor
from scenarios.shadow.records import Correction, Outlook
from scenarios.shadow.standing import floor_of, record_of
from scenarios.shadow.store.reading import reading
from twin.files.schedules import schedule_csv
from twin.files.writing import csv_bytes, write_files
from twin.sources.recordings import replace_recording

_STOPS = ("machine", "start", "end", "type", "reason")
_EVENTS = ("order", "product", "quantity", "due", "step", "machine", "kind", "start", "end", "done")

Row = tuple[object, ...]


def export(store: Path | str, out: Path | str, *, frames: bool = False) -> list[Path]:
    """Write the stops, the work reports, the active plan and the proposed corrections; and with
    `frames`, a recording of all the frames that are not yet thinned."""
    out = Path(out)
    with reading(Path(store)) as rows:
        plants = rows.plants() or [rows.plant()]
        ends = [*(plant.clock.epoch for plant in plants[1:]), math.inf]
        floors = [floor_of(rows, plant, end) for plant, end in zip(plants, ends, strict=True)]
        floor, forecast = floors[-1], rows.fact(Outlook, "forecast")
        corrections = forecast.corrections if forecast else ()
        tables = {
            "stops.csv": csv_bytes(_STOPS, (row for f in floors for row in _stops(f, f is floor))),
            "events.csv": csv_bytes(_EVENTS, (row for f in floors for row in _events(f))),
            "happened.csv": schedule_csv(record_of(floor), floor.plant),
            "plan.csv": schedule_csv(floor.plan.on(floor.plant), floor.plant),
            "corrections.csv": csv_bytes(
                [field.name for field in fields(Correction)], map(astuple, corrections)
            ),
        }
        write_files({out / name: table for name, table in tables.items()}, [Path(store)])
        if frames:
            replace_recording(out / "frames.rec", rows.frames())
    return [out / name for name in (*tables, *["frames.rec"] * frames)]


def _time(floor: Floor, moment: int | None) -> str:
    return "" if moment is None else floor.plant.clock.moment(moment).isoformat()


def _stops(floor: Floor, is_latest: bool) -> Iterator[Row]:
    """A stop that goes on has no end. Nights and maintenance are no stops."""
    stops = (stop for track in floor.tracks.values() for stop in track.stops)
    for stop in sorted(stops, key=lambda stop: stop.start):
        if stop.over or stop.breakdown or stop.booked:
            goes_on = is_latest and not stop.over and stop.end >= floor.at
            start, end = _time(floor, stop.start), _time(floor, None if goes_on else stop.end)
            yield stop.machine, start, end, "breakdown" if stop.breakdown else "stop", stop.reason


def _events(floor: Floor) -> Iterator[Row]:
    """Work that was only assumed is left out. A lot's pieces are reported with its last run."""
    for key, lot in floor.lots.items():
        if lot.assumed or not lot.runs:
            continue
        order, machine = floor.plant.orders[key.order], lot.way.machine
        done = lot.made if lot.finished is None else lot.operation.pieces
        stops = (s for s in floor.tracks[machine].stops if s.breakdown and s.lot is lot)
        reports = [
            *((machine, "setup", *span, 0) for span in lot.setups),
            *((s.machine, "run", s.start, s.end, done * (s is lot.runs[-1])) for s in lot.runs),
            *((machine, "breakdown", stop.start, stop.end, 0) for stop in stops),
        ]
        about = order.name, order.product, order.quantity, _time(floor, order.due), key.step
        for place, kind, start, end, pieces in sorted(reports, key=lambda report: report[2]):
            yield *about, place, kind, _time(floor, start), _time(floor, end), pieces
