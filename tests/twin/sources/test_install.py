import json
import os
import re
import select
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from tests.boards import Cable, program
from tests.broker import until
from tests.cli import run
from tests.places import ROOT
from twin.problems import InputError
from twin.sources.board_file import read_board_file
from twin.sources.install import stage

HEAD = 'format = 1\nboard = "saw"\n[sensors]\n'
DOOR = 'door = { driver = "digital", pin = 26 }\n'


def test_install_copies_everything_to_a_real_interpreter_through_mpremote(tmp_path):
    pytest.importorskip("mpremote")
    flash = tmp_path / "flash"
    flash.mkdir()
    (flash / "machine.py").write_text(
        "def reset(): open('restarted', 'w').close()", encoding="utf-8"
    )
    (tmp_path / "saw.toml").write_text(HEAD + DOOR, encoding="utf-8")
    with Cable(tmp_path) as cable, ThreadPoolExecutor() as pool:
        copying = pool.submit(run, "install", tmp_path / "saw.toml", "--port", cable.path)
        with interpreter(flash) as (process, terminal):
            relay(cable.far_end, terminal, lambda: process.poll() is not None)
        # A soft reset ends the unix port, where a chip would come back to its raw prompt.
        with interpreter(flash) as (process, terminal):
            os.write(cable.far_end, b"MPY: soft reboot\r\n")
            os.write(terminal, b"\x01")
            relay(cable.far_end, terminal, copying.done)
            assert copying.result().code == 0, copying.result().stderr
            until((flash / "restarted").exists)
    stage(tmp_path / "saw.toml", tmp_path / "staged")
    for file in (tmp_path / "staged").rglob("*.*"):
        assert (flash / file.relative_to(tmp_path / "staged")).read_bytes() == file.read_bytes()
    assert json.loads((flash / "board.json").read_bytes())["sensors"]["door"]["pin"] == 26


@contextmanager
def interpreter(flash):
    terminal, inside = os.openpty()
    pytest.importorskip("tty").setraw(inside)
    process = subprocess.Popen([program("micropython")], cwd=flash, stdin=inside, stdout=inside)
    try:
        until(lambda: b">>>" in os.read(terminal, 4096))
        yield process, terminal
    finally:
        process.kill()
        process.wait()
        os.close(terminal)
        os.close(inside)


def relay(one, other, done):
    def step():
        while ready := select.select([one, other], [], [], 0.05)[0]:
            os.write(other if ready[0] == one else one, os.read(ready[0], 4096))
        return done()

    until(step)


def test_a_port_without_a_board_is_a_clear_error(tmp_path):
    (tmp_path / "saw.toml").write_text(HEAD + DOOR, encoding="utf-8")
    outcome = run("install", tmp_path / "saw.toml", "--port", tmp_path / "absent")
    assert outcome.code == 2
    assert "the copy failed (mpremote: failed to access" in outcome.stderr


def test_the_manuals_board_file_is_read_with_the_environments_passwords(tmp_path, monkeypatch):
    manual = (ROOT / "docs" / "boards.md").read_text(encoding="utf-8")
    text = "\n".join(re.findall(r"```toml\n(.*?)```", manual, re.DOTALL))
    (tmp_path / "saw.toml").write_text(text, encoding="utf-8")
    monkeypatch.setenv("SHOPTWIN_WIFI_PASSWORD", "one")
    monkeypatch.setenv("SHOPTWIN_MQTT_PASSWORD", "two")
    network = read_board_file(tmp_path / "saw.toml")["network"]
    assert (network["wifi_password"], network["password"], network["port"]) == ("one", "two", 1883)


@pytest.mark.parametrize(
    ("rest", "complaint"),
    [
        (
            'a = { driver = "sct013", pin = 25, amps_per_volt = 30 }',
            "sensors.a.pin: GPIO 25 cannot",
        ),
        ('a = { driver = "sct013", pin = 34 }', "sensors.a.amps_per_volt: Field required"),
        ('a = { driver = "counter", pin = 12 }', "GPIO 12 cannot be an input"),
        ('a = { driver = "counter", pin = 35 }', "no pull resistor"),
        ('a = { driver = "counter", pin = 27, debounce = 5 }', "a.debounce: there is no such key"),
        ('a = { driver = "mpu6500" }', "'mpu6050'"),
        ('a = { driver = "mpu6050" }\nb = { driver = "mpu6050" }', "both use address 0x68"),
        ('a = { driver = "mpu6050" }\nb = { driver = "digital", pin = 21 }', "both use GPIO 21"),
        ('a = { driver = "mpu6050" }\na_peak = { driver = "digital", pin = 4 }', "kept for"),
        (DOOR + '[network]\nwifi = "w"\nbroker = "mqtts://office"', "add ?ca=FILE"),
        (DOOR + '[network]\nwifi = "w"\nbroker = "mqtts://office?ca=x.pem"', "no such file"),
        (DOOR + '[network]\nwifi = "w"\nbroker = "mqtt://ann@office"', "has no password"),
        (DOOR + '[network]\nwifi = "w"\nbroker = "office"', "write mqtt://HOST"),
        (DOOR + '[network]\npassword = "hunter2"', "set SHOPTWIN_WIFI_PASSWORD"),
        ("a = {", "not valid TOML"),
        ("", "at least 1"),
    ],
)
def test_mistakes_in_the_boards_file_are_named(tmp_path, rest, complaint):
    (tmp_path / "saw.toml").write_text(HEAD + rest, encoding="utf-8")
    with pytest.raises(InputError, match=re.escape(complaint)) as refusal:
        read_board_file(tmp_path / "saw.toml")
    assert "hunter2" not in str(refusal.value)


def test_a_decimal_may_be_spelled_in_any_way(tmp_path):
    sensor = '[sensors.oil]\ndriver = "analog"\npin = 34\nscale = 1.500\noffset = -0,25\n'
    (tmp_path / "saw.toml").write_text(HEAD + sensor, encoding="utf-8")
    row = read_board_file(tmp_path / "saw.toml")["sensors"]["oil"]
    assert (row["scale"], row["offset"]) == (1.5, -0.25)
