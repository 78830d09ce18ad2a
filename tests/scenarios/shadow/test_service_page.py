import re
import subprocess

import pytest

from scenarios.shadow.view import status
from tests.boards import program
from tests.broker import Mosquitto, until
from tests.places import ROOT
from tests.shadow_cases import lone_frame, written
from tests.shadowing import service
from twin.problems import InputError
from twin.sources.events import Message
from twin.sources.senders import open_sender
from twin.sources.stream import Stream


def test_the_brokers_files_let_each_do_its_part(tmp_path, monkeypatch):
    monkeypatch.setenv("SHOPTWIN_MQTT_PASSWORD", "word")
    page = (ROOT / "docs" / "service.md").read_text(encoding="utf-8")
    settings, access, _ = re.findall(r"```ini\n(.*?)```", page, re.DOTALL)
    broker, store = Mosquitto(tmp_path / "broker", password="word"), tmp_path / "s.db"
    conf = broker.folder / "mosquitto.conf"
    account = conf.read_text(encoding="utf-8").splitlines()[0]
    settings = settings.replace("1883", f"{broker.port} 127.0.0.1")
    conf.write_text(f"{account}\n{settings.replace('/etc/mosquitto', str(broker.folder))}", "utf-8")
    (broker.folder / "access").write_text(access, encoding="utf-8")
    urls = {user: broker.url.replace("shop", user) for user in ("shadow", "SAW", "terminal")}
    for user in urls:
        subprocess.run(
            ["mosquitto_passwd", "-b", broker.folder / "users", user, "word"], check=True
        )

    with broker, service(*written(tmp_path), store, urls["shadow"], "--no-advice") as running:
        running.wait_for("connected")
        with open_sender(urls["SAW"]) as sender:
            sender.send(lone_frame(0, 1, "SAW", current=10))
        with pytest.raises(InputError, match="refuses"), open_sender(urls["SAW"]) as sender:
            sender.send(lone_frame(0, 1, "MILL", current=10))
        with Stream([urls["terminal"]], listen=["shoptwin/shadow/notes"]) as terminal:
            terminal.publish("shoptwin/bookings", '{"kind": "start", "order": "B", "step": "1"}')
            until(lambda: [e for e in terminal.read() if isinstance(e, Message) and "B" in e.text])
        assert (status(store).stored, len(status(store).bookings)) == (1, 1)


def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    page = (ROOT / "docs" / "service.md").read_text(encoding="utf-8")
    unit = re.findall(r"```ini\n(.*?)```", page, re.DOTALL)[-1]
    path = tmp_path / "shoptwin.service"
    path.write_text(unit.replace("/opt/shoptwin/bin/shoptwin", program("true")), encoding="utf-8")
    done = subprocess.run(
        [program("systemd-analyze"), "verify", path], capture_output=True, check=False
    )
    assert (done.returncode, path.name.encode() in done.stderr) == (0, False), done.stderr
