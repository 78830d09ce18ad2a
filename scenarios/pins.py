"""Pins as a foreman lists them, and which of them a new plan could not meet."""

from collections import defaultdict
from collections.abc import Iterable

from optimizers import Pin
from scenarios.reports.wording import duration, listing, when
from twin.plant import Plant
from twin.schedule import Schedule, Stretch


def pins_in(listed: Schedule) -> list[Pin]:
    """A pin for each run. One that is listed in several stretches is held by its first."""
    runs = {row.key: row for row in reversed(listed.stretches) if row.kind == "run"}
    return [Pin(run.order, run.step, run.lot, run.machine, run.start) for run in runs.values()]


def unmet_pins(plant: Plant, pins: Iterable[Pin], schedule: Schedule) -> list[str]:
    """A sentence for each pin that the schedule departs from.

    A pin on every lot asks that all be on its machine, and that the first start at its moment.
    """
    runs = defaultdict(list)
    for stretch in schedule.stretches:
        if stretch.kind == "run":
            runs[stretch.order, stretch.step].append(stretch)
    unmet = []
    for pin in pins:
        held = [run for run in runs[pin.order, pin.step] if pin.lot in (0, run.lot)]
        if departures := _departures(plant, pin, held):
            lot = f", lot {pin.lot}," if pin.lot and plant.orders[pin.order].batch else ""
            unmet.append(f"step {pin.step} of order {pin.order}{lot} {' and '.join(departures)}.")
    return unmet


def _departures(plant: Plant, pin: Pin, runs: list[Stretch]) -> list[str]:
    departures = []
    if pin.machine and (others := sorted({run.machine for run in runs} - {pin.machine})):
        departures.append(f"is on {listing(others)} and not on {pin.machine}")
    if runs and pin.start is not None and (slip := runs[0].start - pin.start):
        way = f"{duration(abs(slip))} {'later' if slip > 0 else 'earlier'}"
        departures.append(f"starts {when(plant.clock, runs[0].start)}, {way} than pinned")
    return departures
