"""The frame that a board sends: one line of `@VERSION JSON *CRC32`, as docs/boards.md describes.

This module runs under MicroPython and CPython alike.
"""

import json
from binascii import crc32

TYPE_CHECKING = False  # MicroPython has no `typing`.
if TYPE_CHECKING:
    from typing import Any

VERSION = 1
MAX_FRAME_BYTES = 2048
MAX_NAME_LENGTH = 64
YEAR_3000 = 32_503_680_000  # In Unix time. No reading is dated so late, nor before 1970.
FRAME_TOPIC = "shoptwin/boards/{}/frames"
STATUS_TOPIC = "shoptwin/boards/{}/status"

_MARK = b"@%d " % VERSION
_CHECKSUM_BYTES = len(" *01234567")


class FrameError(ValueError):
    """A line that looks like a frame and cannot be used as one."""


class Frame:
    """What one board measured in one interval.

    `boot` is new at every start, and `sequence` counts its frames from 0. `uptime_ms` is when the
    values were taken, `waited_ms` how long they then lay in the outbox, and `dropped` how many
    frames a full outbox has cost since the start. `faults` says what is wrong with each sensor
    that has something wrong. `time_ms` is Unix time: boards leave it to the host, while emulators
    and recordings state it.
    """

    def __init__(
        self,
        board: str,
        boot: str,
        sequence: int,
        uptime_ms: int,
        values: dict[str, float],
        *,
        faults: "dict[str, str] | None" = None,
        waited_ms: int = 0,
        dropped: int = 0,
        time_ms: "int | None" = None,
    ) -> None:
        self.board = board
        self.boot = boot
        self.sequence = sequence
        self.uptime_ms = uptime_ms
        self.values = values
        self.faults = faults or {}
        self.waited_ms = waited_ms
        self.dropped = dropped
        self.time_ms = time_ms


def encode(frame: Frame) -> bytes:
    """The frame as one line, without a line ending."""
    fields = {
        "board": frame.board,
        "boot": frame.boot,
        "seq": frame.sequence,
        "uptime": frame.uptime_ms,
        "values": frame.values,
    }
    seldom = {"faults": frame.faults, "waited": frame.waited_ms, "dropped": frame.dropped}
    fields.update({key: value for key, value in seldom.items() if value})
    if frame.time_ms is not None:
        fields["time"] = frame.time_ms
    return seal(fields)


def decode(line: bytes) -> Frame:
    """The frame in a line. Raises FrameError with the reason where there is none."""
    if len(line) > MAX_FRAME_BYTES:
        raise FrameError(f"it is longer than {MAX_FRAME_BYTES} bytes")
    return from_fields(unseal(line))


def seal(fields: "dict[str, Any]") -> bytes:
    body = _MARK + json.dumps(fields, separators=(",", ":")).encode()
    return body + b" *%08x" % crc32(body)


def unseal(line: bytes) -> "dict[str, Any]":
    body = line[:-_CHECKSUM_BYTES]
    if line[-_CHECKSUM_BYTES:] != b" *%08x" % crc32(body):
        raise FrameError("its checksum is wrong")
    if not body.startswith(_MARK):
        raise FrameError(f"it is not of version {VERSION}; update shoptwin")
    try:
        fields = json.loads(body[len(_MARK) :].decode())
    except (ValueError, RuntimeError):  # The second is nesting too deep.
        fields = None
    if not isinstance(fields, dict):
        raise FrameError("it holds no JSON object")
    return fields


def from_fields(fields: "dict[str, Any]") -> Frame:
    """Unknown keys are passed over, so that a later board may add some."""
    values, faults = fields.get("values"), fields.get("faults", {})
    if not isinstance(values, dict) or not all(map(is_number, values.values())):
        raise FrameError("its values are not all finite numbers")
    if not isinstance(faults, dict) or not all(map(is_name, faults.values())):
        raise FrameError("its faults are not all short texts")
    for name in [fields.get("board"), fields.get("boot")] + list(values) + list(faults):
        if not is_name(name):
            raise FrameError(f"its names are not all 1 to {MAX_NAME_LENGTH} printable characters")
    return Frame(
        fields["board"],
        fields["boot"],
        _count(fields, "seq"),
        _count(fields, "uptime"),
        values,
        faults=faults,
        waited_ms=_count(fields, "waited", 0),
        dropped=_count(fields, "dropped", 0),
        time_ms=_count(fields, "time") if "time" in fields else None,
    )


def is_name(name: object) -> bool:
    if not isinstance(name, str) or not 0 < len(name) <= MAX_NAME_LENGTH:
        return False
    # Control characters would reach terminals, and half a surrogate pair cannot be stored.
    return min(name) >= " " and (max(name) <= "~" or all(map(_is_printable, map(ord, name))))


def is_number(value: object) -> bool:
    """Finite, and no larger than a single float."""
    return isinstance(value, (int, float)) and not isinstance(value, bool) and abs(value) < 3.4e38


def _is_printable(code: int) -> bool:
    return not (0x7F <= code < 0xA0 or 0xD800 <= code < 0xE000)


def _count(fields: "dict[str, Any]", key: str, default: "int | None" = None) -> int:
    value = fields.get(key, default)
    if type(value) is not int or not 0 <= value < 1000 * YEAR_3000:
        raise FrameError(f"its {key} is not a whole number in range")
    return value
