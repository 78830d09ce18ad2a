"""Values on other makers' topics: ESPHome's bare numbers, Tasmota's nested JSON, any JSON."""

import json
from collections.abc import Iterable

from firmware.frames import is_number
from twin.plant import Sensor
from twin.sources.source import Relayed

_SWITCHED = {"on": 1.0, "true": 1.0, "off": 0.0, "false": 0.0}
_BELIEVABLE_MS = range(10**12, 10**13)  # From 2001 on: a board with no clock counts from 1970.


def relay(sensors: Iterable[Sensor], payload: bytes, now: float) -> list[Relayed]:
    """What one message says of the sensors that name its topic, unscaled, for each board."""
    document = _parsed(payload)
    stamp = _number(_at(document, "timestamp_ms"))
    stated = stamp / 1000 if stamp and int(stamp) in _BELIEVABLE_MS else None
    boards: dict[str, Relayed] = {}
    for sensor in sensors:
        board = sensor.board or sensor.machine
        relayed = boards.setdefault(board, Relayed(board, stated or now, bool(stated), {}, {}))
        value = _number(_at(document, sensor.path))
        if value is None:
            where = f"at {sensor.path} " if sensor.path else ""
            relayed.faults[sensor.channel] = f"no number {where}on {sensor.topic}"
        else:
            relayed.values[sensor.channel] = value
    return list(boards.values())


def _parsed(payload: bytes) -> object:
    text = payload.decode(errors="replace")
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def _at(document: object, path: str) -> object:
    """Follows dotted keys and list positions. A key may hold a dot, as Tasmota's PM2.5 does."""
    if not path:
        return document
    if isinstance(document, list):
        document = {str(position): cell for position, cell in enumerate(document)}
    if not isinstance(document, dict):
        return None
    keys = [key for key in document if path == key or path.startswith(f"{key}.")]
    if not keys:
        return None
    key = max(keys, key=len)
    return _at(document[key], path[len(key) + 1 :])


def _number(cell: object) -> float | None:
    if not isinstance(cell, str | int | float):
        return None
    text = str(cell).strip().lower()
    try:
        value = _SWITCHED[text] if text in _SWITCHED else float(text)
    except ValueError:
        return None
    return value if is_number(value) else None
