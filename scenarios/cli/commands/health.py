"""`shoptwin health`: wear, rejects and bad air in a recording of sensors."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scenarios.cli import options, output
from scenarios.cli.folders import ReportFolder

if TYPE_CHECKING:
    from twin.plant import Plant
    from twin.sensors.findings import Alert
    from twin.sensors.review import Review


def command(
    *,
    recording: Annotated[
        Path,
        Argument(metavar="RECORDING", help="A time column and a column for each channel."),
    ],
    plant: Annotated[
        Path | None,
        Option("--plant", metavar="PLANT", help="Use its sensors, and add tasks to its tables."),
    ] = None,
    machine: Annotated[
        str | None,
        Option("--machine", metavar="NAME", help="Whose channels these are, if no table says."),
    ] = None,
    write: Annotated[
        bool, Option("--write/--no-write", help="Whether to change the plant's tables.")
    ] = True,
    out: options.OutIfAny = None,
    since: Annotated[
        str | None, Option("--since", metavar="TIME", help="Leave out earlier readings.")
    ] = None,
    until: Annotated[
        str | None, Option("--until", metavar="TIME", help="Leave out later readings.")
    ] = None,
    reading: options.TableReading,
    as_json: options.Json = False,
) -> None:
    """Find wear in recorded sensor data.

    With --plant, what is found becomes maintenance tasks in the plant's tables.
    """
    from scenarios.reports.health import alert_table, health_page, verdict
    from twin.files.given import option_moment
    from twin.files.plants import read_plant
    from twin.sensors.review import health

    shop = read_plant(plant) if plant else None
    if shop and not reading.timezone:
        reading = replace(reading, timezone=shop.clock.zone.key)
    folder = out and ReportFolder(out, [recording])
    zone, date_order = reading.zone, reading.date_order
    review = health(
        recording,
        shop,
        reading,
        machine=machine or "",
        since=option_moment(since, "--since", zone, date_order) if since else -math.inf,
        until=option_moment(until, "--until", zone, date_order) if until else math.inf,
    )
    data = {
        "alerts": [_alert(review, history) for history in review.histories],
        "channels": [_channel(review, index) for index in range(len(review.traces))],
        "notes": review.notes,
    }
    paragraphs = [
        verdict(review),
        output.report_table(alert_table(review)),
        "\n".join(review.notes),
        folder.write(health_page(review), data) if folder else "For charts, give --out DIR.",
    ]
    if plant and shop:
        paragraphs.append(_tasks(review, shop, plant if write else None))
    output.result(data, *paragraphs, as_json=as_json)


def _alert(review: "Review", history: list["Alert"]) -> dict[str, object]:
    """As it was raised, so that no later reading changes it, and then its revisions."""

    def state(alert: "Alert") -> dict[str, object]:
        return {
            "time": review.local(alert.updated),
            "level": alert.level,
            "safe_until": None if alert.safe_until is None else review.local(alert.safe_until),
            "limit_at": None if alert.limit_at is None else review.local(alert.limit_at),
            "closed": alert.closed and [review.local(moment) for moment in alert.closed],
            "over": alert.over,
        }

    first, *later = history
    return {
        "channel": first.sensor.channel,
        "machine": first.sensor.machine,
        "cause": first.cause,
        "threshold": first.threshold,
        **state(first),
        "revisions": [state(alert) for alert in later],
    }


def _channel(review: "Review", index: int) -> dict[str, object]:
    sensor, readings = review.traces[index].sensor, len(review.traces[index].times)
    names = {"channel": sensor.channel, "machine": sensor.machine, "kind": sensor.kind}
    return {**names, "readings": readings, **review.monitor.gauge(sensor)._asdict()}


def _tasks(review: "Review", plant: "Plant", path: Path | None) -> str:
    from scenarios.reports.wording import duration, when
    from twin.files.updates import update_plant, written_text
    from twin.sensors.tasks import task_name, with_alerts

    changed, lines = with_alerts(plant, review.alerts), []
    alerts = [alert for alert in review.alerts if alert.sensor.machine in plant.machines]
    for name in dict.fromkeys(task_name(a.sensor) for a in alerts if a.safe_until is not None):
        if (task := changed.tasks.get(name)) and task.latest is not None:
            missed = " That is too soon for the plan, which will show it as overdue."
            lines.append(
                f"Task {name!r}: {duration(task.seconds)}, by {when(plant.clock, task.latest)}."
                + (missed if task.latest < task.seconds else "")
            )
        elif name in plant.tasks:
            lines.append(f"Task {name!r} is withdrawn, as the readings are healthy again.")
    if len(alerts) < len(review.alerts):
        lines.append(
            "Some alerts belong to no machine of the plant, so have no task. Give --machine NAME, "
            "or list the channels in the plant's sensors table."
        )
    if path:
        lines.append(written_text(update_plant(path, changed, ["maintenance", "outages"]), path))
    return "\n".join(lines)
