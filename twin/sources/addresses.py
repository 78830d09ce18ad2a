"""What a user types to name a broker, a serial port or a file."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

from twin.problems import InputError, Problem

USER_VARIABLE = "SHOPTWIN_MQTT_USER"
PASSWORD_VARIABLE = "SHOPTWIN_MQTT_PASSWORD"
BAUD = 115_200

_FORMS = "write mqtt://HOST:PORT, mqtts://HOST:PORT, a serial port or the path of a file"


@dataclass(frozen=True)
class Broker:
    """It holds no password, so it is safe to show. No `authority` means the system's own."""

    host: str
    port: int
    user: str = ""
    tls: bool = False
    authority: Path | None = None

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


@dataclass(frozen=True)
class Port:
    """A device, or a serial server's URL as pyserial knows it."""

    device: str
    baud: int = BAUD

    def __str__(self) -> str:
        return self.device


Address = Broker | Port | Path


def parse_address(address: str | Path) -> Address:
    text = str(address)
    if not text.strip() or "\0" in unquote(text):
        raise InputError(Problem("an address is blank, or holds a null character", _FORMS))
    scheme, marked, rest = text.partition("://")
    if not marked:
        return Port(text) if _is_port(text) else Path(text)
    match scheme.lower():
        case "mqtt" | "mqtts":
            return _broker(text)
        case "serial":
            return _port(rest)
        case "socket" | "rfc2217":
            return Port(text)
    raise InputError(Problem(f"{scheme}:// is not a known kind of address", _FORMS))


def _is_port(text: str) -> bool:
    # A port that is unplugged just now has no file, so the name must do.
    named = re.fullmatch(r"(\\\\\.\\)?COM\d+|/dev/(tty|cu\.|serial/|pts/).*", text, re.IGNORECASE)
    try:
        return bool(named) or Path(text).is_char_device()
    except OSError:  # Whoever opens it as a file will say what is wrong.
        return False


def _port(text: str) -> Port:
    parts = re.fullmatch(r"([^?]+)(?:\?baud=([1-9]\d{1,6}))?", text)
    if not parts:
        raise InputError(Problem(f"serial://{text} names no port", "write serial://PORT?baud=9600"))
    return Port(parts[1], int(parts[2] or BAUD))


def _broker(text: str) -> Broker:
    # No message repeats the text, in case it holds a password.
    if re.match(r"\w+://[^/]*:.*@", text):
        advice = f"take it out and set {PASSWORD_VARIABLE}"
        raise InputError(Problem("the broker's address holds a password", advice))
    try:
        url = urlsplit(text)
        host, port = url.hostname, url.port
        (host or "").encode("idna")
    except ValueError:
        host = port = None
    if not host or port == 0 or url.path.strip("/"):
        raise InputError(Problem("the broker's address is not a host and a port", _FORMS))
    tls = url.scheme == "mqtts"
    options = dict(parse_qsl(url.query.replace("+", "%2B"), keep_blank_values=True))
    if set(options) - ({"ca"} if tls else set()):
        advice = "the only one is mqtts://HOST?ca=FILE"
        raise InputError(Problem("the broker's address has an unknown option", advice))
    user = unquote(url.username or "") or os.environ.get(USER_VARIABLE, "")
    authority = Path(options["ca"]) if options else None
    return Broker(host, port or (8883 if tls else 1883), user, tls, authority)
