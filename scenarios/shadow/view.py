"""Looking into a store, from any number of processes and whether or not the service runs."""

import math
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from scenarios.shadow.boards import sensors_of
from scenarios.shadow.bookings import Booking
from scenarios.shadow.records import Advice, MachineOutlook, Note, Outlook, Pulse
from scenarios.shadow.standing import floor_of, record_of
from scenarios.shadow.store.reading import reading
from twin.clock import HOUR
from twin.plant import Plant, Sensor
from twin.schedule import Schedule
from twin.sensors.findings import Alert, State
from twin.sources.wiring import Wiring, scaled

STALE_SECONDS = 30  # a service that has not written for so long is taken to have died


@dataclass(frozen=True)
class Tile:
    """A machine at a glance. `outlook` has its work in hand and OEE at the last forecast."""

    machine: str
    state: State
    since: float | None
    heard: float | None
    readings: dict[str, float]
    alerts: tuple[Alert, ...]  # those that are open
    outlook: MachineOutlook | None

    @property
    def is_down(self) -> bool:
        return self.state != "running" and bool(self.outlook and self.outlook.down_since)


@dataclass(frozen=True)
class Status:
    """All at one moment. Times are Unix seconds; `plant.clock` has the zone to show them in."""

    plant: Plant
    now: float | None  # the plant's time; none: nothing has been heard yet
    running: bool  # whether the service is
    stored: int
    missing: int
    plan: str  # where the active plan came from
    tiles: tuple[Tile, ...]
    alerts: tuple[Alert, ...]  # those that are open, the oldest first
    forecast: Outlook | None
    advice: Advice | None  # that which is open
    bookings: dict[int, Booking]
    notes: tuple[Note, ...]  # the newest first


class Timeline(NamedTuple):
    """What happened beside the active plan, with `now`, all on the plant's clock."""

    plant: Plant
    happened: Schedule
    planned: Schedule
    now: int


def status(store: Path | str, notes: int = 30) -> Status:
    """Raises InputError where there is no store yet, as do the others here."""
    with reading(Path(store)) as rows:
        plant, pulse, forecast = rows.plant(), rows.pulse(), rows.fact(Outlook, "forecast")
        alerts = tuple(alert for alert in rows.alerts() if not alert.over)
        outlooks = {machine.machine: machine for machine in forecast.machines} if forecast else {}
        now = pulse.now_at(time.time())
        return Status(
            plant=plant,
            now=now,
            running=pulse.running and time.time() - pulse.written < STALE_SECONDS,
            stored=len(rows.frame_ids()),
            missing=pulse.missing,
            plan=rows.plan_origin(),
            tiles=tuple(_tile(m, pulse, now, alerts, outlooks.get(m)) for m in plant.machines),
            alerts=alerts,
            forecast=forecast,
            advice=rows.advice(),
            bookings=rows.bookings(),
            notes=tuple(rows.notes(notes)),
        )


def timeline(store: Path | str) -> Timeline:
    with reading(Path(store)) as rows:
        floor = floor_of(rows, rows.plant())
    return Timeline(floor.plant, record_of(floor), floor.plan.on(floor.plant), floor.at)


def recent_readings(
    store: Path | str, machine: str, seconds: float = 8 * HOUR, most: int = 5000
) -> dict[Sensor, list[tuple[float, float]]]:
    """Each of a machine's sensors with its times and scaled values, in order: those of the last
    `seconds`, from at most so many frames of each board."""
    with reading(Path(store)) as rows:
        sensors, since = sensors_of(rows.plant()), (rows.pulse().now or math.inf) - seconds
        wiring = Wiring(sensors)
        own = [sensor for sensor in sensors if sensor.machine == machine]
        found: dict[Sensor, list[tuple[float, float]]] = {sensor: [] for sensor in own}
        for board in rows.memory():
            names = {name for sensor in own for name in (sensor.channel, sensor.column)}
            if not any(s in found for name in names for s in wiring.sensors(board, name)):
                continue
            for channel, moment, raw in rows.readings(board, since, most):
                for sensor in wiring.sensors(board, channel):
                    if sensor in found:
                        found[sensor].append((moment, scaled(sensor, raw)))
    return {sensor: sorted(points) for sensor, points in found.items()}


def _tile(
    machine: str,
    pulse: Pulse,
    now: float | None,
    alerts: tuple[Alert, ...],
    outlook: MachineOutlook | None,
) -> Tile:
    own = tuple(alert for alert in alerts if alert.sensor.machine == machine)
    seen = pulse.machines.get(machine)
    if seen is None:
        return Tile(machine, "unknown", None, None, {}, own, outlook)
    if now is not None and 0 < seen.silent_from < now:
        return Tile(machine, "unknown", seen.silent_from, seen.heard, seen.readings, own, outlook)
    return Tile(machine, seen.state, seen.since, seen.heard, seen.readings, own, outlook)
