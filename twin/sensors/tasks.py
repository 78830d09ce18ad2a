"""Alerts as rows of the plant: a maintenance task for each fault, an outage for each closure."""

from collections.abc import Iterable
from dataclasses import replace

from twin.plant import Outage, Plant, Sensor, Task
from twin.sensors.findings import Alert


def task_name(sensor: Sensor) -> str:
    """The name is the same at every revision, so a task is updated and never doubled."""
    return f"{sensor.task or 'inspect'} ({sensor.machine})"


def with_alerts(plant: Plant, alerts: Iterable[Alert]) -> Plant:
    """The plant with what the alerts call for. Of an alert's revisions, the last given counts.

    A task whose alerts are all over is withdrawn. Alerts on other machines are left out.
    """
    known = {alert.key: alert for alert in alerts if alert.sensor.machine in plant.machines}
    faults: dict[str, list[Alert]] = {}
    for alert in known.values():
        if alert.safe_until is not None:
            faults.setdefault(task_name(alert.sensor), []).append(alert)
    tasks = dict(plant.tasks)
    for name, signs in faults.items():
        if still_open := [alert for alert in signs if not alert.over]:
            tasks[name] = _task(plant, name, still_open)
        else:
            tasks.pop(name, None)
    return replace(plant, tasks=tasks, outages=_outages(plant, known.values()))


def _task(plant: Plant, name: str, alerts: list[Alert]) -> Task:
    first = min(alerts, key=lambda alert: alert.time)
    seconds = max(alert.sensor.task_seconds for alert in alerts)
    earliest = round(first.time) - plant.clock.epoch
    safe_until = min(alert.safe_until for alert in alerts if alert.safe_until is not None)
    latest = max(round(safe_until) - plant.clock.epoch, earliest + seconds)
    skill = next((alert.sensor.skill for alert in alerts if alert.sensor.skill), "")
    return Task(name, first.sensor.machine, seconds, earliest, latest, skill)


def _outages(plant: Plant, alerts: Iterable[Alert]) -> tuple[Outage, ...]:
    closures: dict[tuple[str, int], Outage] = {}
    for alert in sorted(alerts, key=lambda alert: alert.closed or (0, 0)):
        if alert.closed:
            start, end = (round(moment) - plant.clock.epoch for moment in alert.closed)
            machine, reason = alert.sensor.machine, f"bad air: {alert.sensor.channel}"
            closures[machine, start] = Outage(machine, start, end, reason)
    rows = [closures.pop((row.resource, row.start), row) for row in plant.outages]
    return (*rows, *(closure for closure in closures.values() if closure.end > 0))
