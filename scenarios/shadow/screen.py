"""A shadow's status for the terminal. Names are always text, never markup."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from scenarios.reports import wording
from scenarios.shadow import news
from scenarios.shadow.records import Advice, Note, Outlook
from scenarios.shadow.view import Status, Tile
from twin.clock import Clock
from twin.sensors.tasks import task_name
from twin.sources.events import printable

_COLOURS = {"running": "green", "idle": "yellow", "stopped": "dim", "unknown": "magenta"}
_FEWEST_MACHINES = 4
_LIVE_ROWS = 3  # of each list, where the screen must hold everything


def screen(status: Status, height: int | None = None) -> RenderableType:
    """With a `height`, it is cut to fit, and the machines that need attention come first."""
    most, clock = _LIVE_ROWS if height else 20, status.plant.clock
    lines = [_line(_heading(status), "bold")]
    if status.forecast:
        lines += _forecast(status, status.forecast, most)
    lines += (
        _line(
            f"Alert on {alert.sensor.machine}: {news.alert_note(status.plant, alert).text}", "red"
        )
        for alert in status.alerts[-most:]
    )
    if status.advice:
        lines += _advice(status, status.advice, 0 if height else most)
    below = [_line(note_text(clock, note), "dim") for note in reversed(status.notes[:most])]
    if height is None:
        booked = list(status.bookings.items())[-most:]
        below += (_line(f"Booking {n}, {news.when(clock, b.time or 0)}: {b}") for n, b in booked)
    else:
        for line in (*lines, *below):
            line.no_wrap, line.overflow = True, "ellipsis"
    room = max(_FEWEST_MACHINES, height - len(lines) - len(below) - 5) if height else None
    return Group(*lines, "", _machines(status, room), "", *below)


def note_text(clock: Clock, note: Note) -> str:
    return printable(f"{news.when(clock, note.time)}  {note.subject}: {note.text}")


def status_json(status: Status) -> dict[str, Any]:
    clock, forecast, advice = status.plant.clock, status.forecast, status.advice
    cells = {
        name: getattr(status, name) for name in ("now", "running", "stored", "missing", "plan")
    }
    cells["machines"] = [
        {name: getattr(tile, name) for name in ("machine", "state", "since", "heard", "readings")}
        for tile in status.tiles
    ]
    cells["forecast"] = asdict(forecast) if forecast else None
    cells["bookings"] = [{"id": n, **asdict(booking)} for n, booking in status.bookings.items()]
    cells["notes"] = [note._asdict() for note in status.notes]
    return news.as_json(clock, cells) | {
        "alerts": [news.alert_json(clock, alert) for alert in status.alerts],
        "advice": news.advice_json(clock, advice) if advice else None,
    }


def _line(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def _heading(status: Status) -> str:
    now = "nothing heard yet" if status.now is None else news.when(status.plant.clock, status.now)
    frames = wording.count(status.stored, "frame") + f", {status.missing:,} missing"
    idle = "" if status.running else " The service is not running."
    return f"{status.plant.name}, {now}.{idle} {frames}. Plan: {status.plan}."


def _forecast(status: Status, outlook: Outlook, most: int) -> Iterable[Text]:
    plant, danger = status.plant, outlook.in_danger
    side = "behind" if outlook.drift >= 0 else "ahead of"
    yield _line(
        f"{wording.count(len(outlook.orders), 'open order')}, {len(danger)} in danger, "
        f"{wording.duration(abs(outlook.drift))} {side} the plan. "
        f"Cost still to come: {wording.money(outlook.cost, plant.currency)}."
    )
    for order in danger[:most]:
        due = wording.deadline(plant.clock, (order.due or 0) - plant.clock.epoch)
        chance = f"{wording.percent(order.on_time)} on time"
        yield _line(f"  {order.order}, due {due}, {chance}: {order.why}", "yellow")
    yield _line(news.score_text(outlook.score))
    for one in outlook.corrections[:most]:
        change = f"{one.column} {one.proposed:g} in place of {one.value:g}"
        yield _line(f"Proposed for {one.row}: {change}, as {one.evidence}.")


def _advice(status: Status, advice: Advice, most: int) -> Iterable[Text]:
    yield _line(f"Advice {advice.number}: {news.advice_text(status.plant, advice)}.", "bold cyan")
    for change in advice.changes[:most]:
        work, old, new = news.change_text(status.plant.clock, change)
        yield _line(f"  {work}: {old} -> {new}")
    if 0 < most < len(advice.changes):
        yield _line(f"  and {len(advice.changes) - most:,} more")
    yield _line(f"  Answer with shoptwin accept {advice.number} or dismiss, and --store.", "cyan")


def _machines(status: Status, room: int | None) -> Table:
    table = Table(box=None, pad_edge=False)
    for header in ("Machine", "State", "Since", "Work", "Pieces", "OEE", "Note"):
        is_figure, gives_way = header in ("Pieces", "OEE"), header in ("Work", "Note")
        table.add_column(header, justify="right" if is_figure else "left", no_wrap=not gives_way)
    tiles = status.tiles
    if room is not None and len(tiles) > room:
        tiles = tuple(sorted(tiles, key=_calmness)[: room - 1])
        table.caption, table.caption_justify = f"and {len(status.tiles) - len(tiles)} more", "left"
    for tile in tiles:
        cells = _cells(status, tile)
        for cell in cells if room else ():
            cell.no_wrap = True
        table.add_row(*cells)
    return table


def _calmness(tile: Tile) -> tuple[bool, ...]:
    return not tile.is_down, not tile.alerts, tile.state != "unknown", tile.state != "running"


def _briefly(status: Status, time: float) -> str:
    """A moment of today needs no date, which leaves room in a narrow terminal."""
    clock = status.plant.clock
    moment, now = (clock.moment(one - clock.epoch) for one in (time, status.now or 0))
    return f"{moment:%H:%M}" if moment.date() == now.date() else news.when(clock, time)


def _cells(status: Status, tile: Tile) -> Sequence[Text]:
    outlook = tile.outlook
    remarks = [task_name(a.sensor) if a.safe_until else a.sensor.channel for a in tile.alerts]
    if outlook and outlook.back_at and tile.is_down:
        remarks.insert(0, f"back {_briefly(status, outlook.back_at)}")
    elif tile.state == "unknown":
        remarks.append("taken to follow the plan")
    counted = outlook and outlook.made is not None
    return (
        _line(tile.machine),
        _line("down", "bold red") if tile.is_down else _line(tile.state, _COLOURS[tile.state]),
        _line("" if tile.since is None else _briefly(status, tile.since)),
        _line(outlook.work if outlook else ""),
        _line(f"{outlook.made}/{outlook.pieces}" if outlook and counted else ""),
        _line(wording.percent(outlook.oee) if outlook and outlook.oee is not None else ""),
        _line(", ".join(dict.fromkeys(remarks)), "red" if tile.alerts or tile.is_down else ""),
    )
