"""The one small file that sets a board up, checked here so that the board need not."""

import os
import re
import ssl
from base64 import b64encode
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from firmware.frames import MAX_FRAME_BYTES, Frame, encode, is_name
from twin.files import values
from twin.files.text import read_text
from twin.files.toml import read_toml
from twin.problems import InputError, Problem
from twin.sources.addresses import PASSWORD_VARIABLE, Broker, parse_address

WIFI_VARIABLE = "SHOPTWIN_WIFI_PASSWORD"
MAX_SENSORS = 8
MAX_FILTERS = 8

# Not listed: the flash (6–11), the serial line (1, 3), and those that steer the boot (0, 2, 12).
_TWO_WAY_PINS = (4, 5, 13, 14, 15, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33)
_INPUT_PINS = (34, 35, 36, 37, 38, 39)
_ANALOG_PINS = (32, 33, *_INPUT_PINS)
_WINDOW_SECONDS = 0.25  # What one windowed sensor takes of an interval, arithmetic included.
_CERTIFICATE = r"-----BEGIN CERTIFICATE-----[\w\s+/=]+-----END CERTIFICATE-----"


def _among(pins: tuple[int, ...], job: str) -> AfterValidator:
    def check(pin: int) -> int:
        if pin not in pins:
            raise ValueError(f"GPIO {pin} cannot {job}; use one of {', '.join(map(str, pins))}")
        return pin

    return AfterValidator(check)


def _plain_name(name: str) -> str:
    if not is_name(name) or len(name) > 32 or set(name) & set("/+#"):
        raise ValueError("a name has 1 to 32 characters, and none of / + #")
    return name


def _as_number(cell: object) -> object:
    """The TOML reader leaves 0.20 and 0,2 as text. A point is a decimal point, as TOML has it."""
    return values.number(cell, None if "," in cell else "point") if isinstance(cell, str) else cell


_Number = Annotated[float, BeforeValidator(_as_number)]
_Name = Annotated[str, AfterValidator(_plain_name)]
_BusPin = Annotated[int, _among(_TWO_WAY_PINS, "carry a bus")]
_AnalogPin = Annotated[int, _among(_ANALOG_PINS, "read a voltage while Wi-Fi is on")]
_InputPin = Annotated[int, _among(_TWO_WAY_PINS + _INPUT_PINS, "be an input")]
_Coefficient = Annotated[_Number, Field(gt=0, le=1)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class _Median(_Section):
    type: Literal["median"]
    size: int = Field(5, ge=1, le=31)


class _Average(_Section):
    type: Literal["average"]
    coefficient: _Coefficient = 0.2


class _Adaptive(_Section):
    type: Literal["adaptive"]
    gap: _Number = Field(ge=0)
    slow: _Coefficient = 0.1
    fast: _Coefficient = 0.9


_Filter = Annotated[_Median | _Average | _Adaptive, Field(discriminator="type")]


class _Filtered(_Section):
    filters: list[_Filter] = Field([], max_length=MAX_FILTERS)


class _Accelerometer(_Filtered):
    sda: _BusPin = 21
    scl: _BusPin = 22
    range_g: Literal[2, 4, 8, 16] = 8


class _Mpu6050(_Accelerometer):
    driver: Literal["mpu6050"]
    address: Literal[0x68, 0x69] = 0x68


class _Adxl345(_Accelerometer):
    driver: Literal["adxl345"]
    address: Literal[0x53, 0x1D] = 0x53


class _Ds18b20(_Filtered):
    driver: Literal["ds18b20"]
    pin: _BusPin


class _Voltage(_Filtered):
    pin: _AnalogPin


class _Sct013(_Voltage):
    driver: Literal["sct013"]
    amps_per_volt: _Number = Field(gt=0)


class _Max9814(_Voltage):
    driver: Literal["max9814"]


class _Analog(_Voltage):
    driver: Literal["analog"]
    scale: _Number = 1.0
    offset: _Number = 0.0


class _Contact(_Section):
    pin: _InputPin
    pull: Literal["up", "down", "none"] = "up"
    active: Literal["low", "high"] = "low"


class _Digital(_Contact):
    driver: Literal["digital"]


class _Counter(_Contact):
    driver: Literal["counter"]
    debounce_ms: int = Field(20, ge=0, le=60_000)


_Sensor = _Mpu6050 | _Adxl345 | _Ds18b20 | _Sct013 | _Max9814 | _Analog | _Digital | _Counter


class _Network(_Section):
    wifi: str = Field(min_length=1, max_length=32)
    broker: str
    time_server: str = ""
    outbox_bytes: int = Field(12_000, ge=1000, le=1_000_000)


class _BoardFile(_Section):
    format: Literal[1]
    board: _Name
    interval_seconds: _Number = Field(5, ge=1, le=3600)
    network: _Network | None = None
    sensors: dict[_Name, Annotated[_Sensor, Field(discriminator="driver")]] = Field(
        min_length=1, max_length=MAX_SENSORS
    )


def read_board_file(path: Path) -> dict[str, Any]:
    """The settings as the firmware reads them: complete, with the environment's passwords."""
    board = _validated(path)
    if clashes := [*_pin_clashes(board), *_other_clashes(board)]:
        raise InputError(*(Problem(cause, advice, str(path)) for cause, advice in clashes))
    buses = _buses(board)
    rows = {name: sensor.model_dump() for name, sensor in board.sensors.items()}
    for row in rows.values():
        row["filters"] = [[stage.pop("type"), stage] for stage in row.get("filters", [])]
        if "sda" in row:
            row["bus"] = buses.index((row["sda"], row["scl"]))
    return {
        "board": board.board,
        "interval_ms": round(board.interval_seconds * 1000),
        "sensors": rows,
        "network": board.network and _network_settings(board.network, path),
    }


def _validated(path: Path) -> _BoardFile:
    try:
        return _BoardFile.model_validate(read_toml(path, 'board = "saw" or interval_seconds = 5'))
    except ValidationError as error:
        raise InputError(*(_problem(fault, path) for fault in error.errors())) from None


def _problem(fault: ErrorDetails, path: Path) -> Problem:
    place = [str(key) for key in fault["loc"]]
    if place[0] == "sensors":
        del place[2:3]  # The driver's name, which is no key of the file.
    cause, advice = fault["msg"].removeprefix("Value error, "), ""
    if fault["type"] == "extra_forbidden":
        cause, advice = "there is no such key", "check its spelling"
    elif fault["type"] == "int_type" and isinstance(fault["input"], str):
        advice = "write it without quotes"
    if "password" in place[-1]:
        advice = f"set {WIFI_VARIABLE} and {PASSWORD_VARIABLE} instead"
    return Problem(f"{'.'.join(place)}: {cause}", advice, str(path))


def _buses(board: _BoardFile) -> list[tuple[int, int]]:
    return sorted({(s.sda, s.scl) for s in board.sensors.values() if isinstance(s, _Accelerometer)})


def _pin_clashes(board: _BoardFile) -> Iterator[tuple[str, str]]:
    buses = _buses(board)
    if len(buses) > 2:
        yield "the ESP32 has two I2C buses", "let accelerometers share pins, at different addresses"
    uses = [(f"GPIO {pin}", "an I2C bus") for bus in buses for pin in bus]
    for name, sensor in board.sensors.items():
        if isinstance(sensor, _Accelerometer):
            uses.append((f"address {sensor.address:#x} on GPIO {sensor.sda}", name))
        else:
            uses.append((f"GPIO {sensor.pin}", name))
        if isinstance(sensor, _Contact) and sensor.pin in _INPUT_PINS and sensor.pull != "none":
            yield f"{name}: GPIO {sensor.pin} has no pull resistor", 'fit one and set pull = "none"'
    users: dict[str, str] = {}
    for thing, user in uses:
        if thing in users:
            yield f"{users[thing]} and {user} both use {thing}", "move one of them"
        users[thing] = user


def _other_clashes(board: _BoardFile) -> Iterator[tuple[str, str]]:
    for name in board.sensors:
        if f"{name}_peak" in board.sensors:
            yield f"{name}_peak is kept for the peak of {name}", "rename it"
    windows = sum(isinstance(s, _Accelerometer | _Voltage) for s in board.sensors.values())
    if (needed := windows * _WINDOW_SECONDS) >= board.interval_seconds:
        yield f"measuring takes about {needed:g} s", "make interval_seconds longer than that"
    longest = Frame(
        board.board,
        "0" * 12,
        10**9,
        10**12,
        {name + suffix: -1.23456e-10 for name in board.sensors for suffix in ("", "_peak")},
        faults=dict.fromkeys(board.sensors, "wrong part"),
        waited_ms=10**12,
        dropped=10**9,
    )
    if len(encode(longest)) > MAX_FRAME_BYTES:
        yield f"a frame could pass {MAX_FRAME_BYTES} bytes", "shorten the sensors' names"


def _network_settings(network: _Network, path: Path) -> dict[str, Any]:
    try:
        broker = parse_address(network.broker)
    except InputError as error:
        raise InputError(
            *(replace(problem, file=str(path)) for problem in error.problems)
        ) from None
    if not isinstance(broker, Broker):
        raise InputError(Problem("network.broker is no broker", "write mqtt://HOST", str(path)))
    if broker.user and PASSWORD_VARIABLE not in os.environ:
        cause = f"the broker's user {broker.user} has no password"
        raise InputError(Problem(cause, f"set {PASSWORD_VARIABLE}", str(path)))
    now = datetime.now(UTC)
    return {
        **network.model_dump(exclude={"broker"}),
        "wifi_password": os.environ.get(WIFI_VARIABLE, ""),
        "host": broker.host,
        "port": broker.port,
        "user": broker.user,
        "password": os.environ[PASSWORD_VARIABLE] if broker.user else "",
        "authority": _authority(broker, path) if broker.tls else "",
        "installed": [now.year, now.month, now.day, now.weekday(), now.hour, now.minute, 59, 0],
    }


def _authority(broker: Broker, board_file: Path) -> str:
    """The certificate in DER, which every build of MicroPython reads, as base64."""
    if not broker.authority:
        cause = "a board knows no certificate authorities"
        raise InputError(Problem(cause, "add ?ca=FILE to network.broker", str(board_file)))
    path = board_file.parent / broker.authority
    found = re.findall(_CERTIFICATE, read_text(path))
    cause = f"it holds {len(found)} certificates"
    if len(found) == 1:
        try:
            certificate = ssl.PEM_cert_to_DER_cert(found[0])
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=certificate)
            return b64encode(certificate).decode()
        except (ValueError, ssl.SSLError):
            cause = "its certificate is damaged"
    raise InputError(Problem(cause, "give the authority's own, in PEM form", str(path)))
