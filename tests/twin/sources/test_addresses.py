from pathlib import Path

import pytest

from twin.problems import InputError
from twin.sources.addresses import Broker, Port, parse_address


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("mqtt://office", Broker("office", 1883)),
        ("mqtt://ann@[::1]:1884/", Broker("::1", 1884, "ann")),
        ("mqtts://office?ca=a+b.pem", Broker("office", 8883, "", True, Path("a+b.pem"))),
        ("COM12", Port("COM12")),
        ("/dev/serial/by-id/usb-saw", Port("/dev/serial/by-id/usb-saw")),
        ("serial://COM3?baud=9600", Port("COM3", 9600)),
        ("rfc2217://office:4000", Port("rfc2217://office:4000")),
        (r"C:\logs\week.csv", Path(r"C:\logs\week.csv")),
    ],
)
def test_addresses(text, address):
    assert parse_address(text) == address


@pytest.mark.parametrize(
    "text",
    [
        "mqtt://ann:hunter2@office",
        "mqtt://ann:hunter2/x#@office",
        "mqtt://ann@corp:hunter2@office",
        "mqtt://office?password=hunter2",
        "mqtt://office?ca=no-tls.pem",
        "mqtt://office:port",
        "mqtt://",
        "http://ann:hunter2@office",
        "serial://COM3?baud=fast",
    ],
)
def test_bad_addresses_are_refused_without_showing_a_password(text):
    with pytest.raises(InputError) as refusal:
        parse_address(text)
    assert "hunter2" not in str(refusal.value)
