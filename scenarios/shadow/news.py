"""Alerts, forecasts and advice in words, and as the JSON that is published and printed."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

from scenarios.reports import wording
from scenarios.shadow.records import Advice, Change, Note, Outlook, Score
from twin.clock import Clock
from twin.plant import Plant
from twin.schedule import Schedule
from twin.sensors.findings import Alert
from twin.sensors.tasks import task_name

_MOMENTS = {
    "time", "updated", "safe_until", "due", "planned", "p10", "p50", "p90", "finish", "since",
    "down_since", "back_at", "old_start", "new_start", "until", "now", "heard",
}  # fmt: skip
_MOST_NAMED = 5  # more orders that come into danger at once share a line


def when(clock: Clock, time: float) -> str:
    return wording.when(clock, time - clock.epoch)


def alert_note(plant: Plant, alert: Alert) -> Note:
    sensor = alert.sensor
    text = f"{sensor.channel} is at {alert.level:.3g}, beyond {alert.threshold:.3g}"
    if alert.over:
        text = f"{sensor.channel} is healthy again"
    elif alert.safe_until is not None:
        text += f"; {task_name(sensor)} by {when(plant.clock, alert.safe_until)}"
    return Note(alert.updated, "alert", sensor.machine, text)


def outlook_notes(earlier: Outlook | None, outlook: Outlook, clock: Clock) -> Iterator[Note]:
    """What has changed from one forecast to the next."""
    time = outlook.time
    was_down = {m.machine for m in earlier.machines if m.down_since is not None} if earlier else ()
    for machine in outlook.machines:
        if machine.down_since is not None and machine.machine not in was_down:
            back = f"; expected back {when(clock, machine.back_at)}" if machine.back_at else ""
            yield Note(machine.down_since, "down", machine.machine, f"is down{back}")
        elif machine.down_since is None and machine.machine in was_down and not machine.assumed:
            yield Note(time, "up", machine.machine, "is back")
    before = {order.order for order in earlier.in_danger} if earlier else set()
    new = [order for order in outlook.in_danger if order.order not in before]
    for order in new[:_MOST_NAMED]:
        text = f"is in danger, {wording.percent(order.on_time)} on time: {order.why}"
        yield Note(time, "danger", order.order, text)
    if others := [order.order for order in new[_MOST_NAMED:]]:
        subject = f"{wording.count(len(others), 'more order')} in danger"
        yield Note(time, "danger", subject, wording.listing(others))
    if safe := [o.order for o in outlook.orders if o.order in before and not o.in_danger]:
        yield Note(time, "safe", wording.listing(safe), "out of danger")


def advice_text(plant: Plant, advice: Advice) -> str:
    def amount(value: float) -> str:
        by_cost = advice.measure == "cost"
        return wording.money(value, plant.currency) if by_cost else wording.duration(value)

    gain = f"{'saves' if advice.gain >= 0 else 'costs'} {amount(abs(advice.gain))}"
    if advice.gain_low != advice.gain_high:
        low, high = (advice.gain_low, advice.gain_high)
        low, high = (low, high) if advice.gain >= 0 else (-high, -low)
        gain += f" (95% interval: {amount(low)} to {amount(high)})"
    holds = f"holds {wording.listing(advice.tasks)}, " if advice.tasks else ""
    moves = wording.count(len(advice.changes), "job")
    return f"a plan that {holds}moves {moves} and {gain}. Sought because {advice.reason}"


def change_text(clock: Clock, change: Change) -> tuple[str, str, str]:
    """The work, where it was, and where it goes."""
    old = "not planned"
    if change.old_start is not None:
        old = f"{change.old_machine}, {when(clock, change.old_start)}"
    return change.work, old, f"{change.new_machine}, {when(clock, change.new_start)}"


def score_text(score: Score) -> str:
    if score.covered is None or score.error is None:
        return "No order that was forecast has finished yet, so the forecasts have no score."
    plan = "" if score.plan_error is None else f" (the plan: {wording.duration(score.plan_error)})"
    return (
        f"Of {wording.count(score.forecasts, 'forecast')} for "
        f"{wording.count(score.orders, 'finished order')}, {wording.percent(score.covered)} of the "
        f"80% intervals held. The mean error is {wording.duration(score.error)}{plan}."
    )


def alert_json(clock: Clock, alert: Alert) -> dict[str, Any]:
    names = ("cause", "time", "updated", "level", "threshold", "safe_until", "over")
    cells = {"machine": alert.sensor.machine, "channel": alert.sensor.channel}
    task = None if alert.safe_until is None else task_name(alert.sensor)
    return as_json(clock, cells | {name: getattr(alert, name) for name in names} | {"task": task})


def outlook_json(clock: Clock, outlook: Outlook, most_orders: int) -> dict[str, Any]:
    """In brief, with only the orders that are in most danger."""
    cells = {name: getattr(outlook, name) for name in ("time", "cost", "finish", "drift")}
    orders = [asdict(order) for order in outlook.in_danger]
    return as_json(clock, cells | {"in_danger": len(orders), "orders": orders[:most_orders]})


def advice_json(clock: Clock, advice: Advice, most_changes: int | None = None) -> dict[str, Any]:
    cells = asdict(replace(advice, schedule=Schedule(()), changes=advice.changes[:most_changes]))
    del cells["schedule"]
    return as_json(clock, cells | {"moved": len(advice.changes)})


def as_json(clock: Clock, cells: dict[str, Any]) -> dict[str, Any]:
    """With moments as local times. Lengths stay in seconds."""

    def plain(name: str, cell: Any) -> Any:
        if isinstance(cell, dict):
            return cell if name == "readings" else as_json(clock, cell)
        if isinstance(cell, list | tuple):
            return [plain("", item) for item in cell]
        is_moment = name in _MOMENTS and cell is not None
        return clock.moment(cell - clock.epoch).isoformat() if is_moment else cell

    return {name: plain(name, cell) for name, cell in cells.items()}
