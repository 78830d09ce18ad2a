"""A real Mosquitto on loopback. Import the fixture: `from tests.broker import broker`."""

import getpass
import os
import shutil
import socket
import subprocess
import time

import pytest

PATIENCE_SECONDS = 90


def until(condition, what="the condition"):
    """Waits for a true value and returns it. The limit is generous, for a busy computer."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)
    return value


def _tool(name):
    path = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    return path or pytest.skip(f"needs {name}")


def make_certificate(folder, name):
    """An authority NAME.pem, and NAME-server.pem and .key that it signed for localhost."""
    new = [_tool("openssl"), "req", "-x509", "-days", "2", "-nodes", "-newkey", "ec"]
    new += ["-pkeyopt", "ec_paramgen_curve:prime256v1"]
    authority = f"-subj /CN={name} -keyout {name}.key -out {name}.pem"
    server = f"-subj /CN=localhost -keyout {name}-server.key -out {name}-server.pem"
    server += f" -CA {name}.pem -CAkey {name}.key -addext subjectAltName=DNS:localhost"
    server += " -addext basicConstraints=CA:FALSE"
    for arguments in (authority + " -addext keyUsage=keyCertSign", server):
        subprocess.run(new + arguments.split(), cwd=folder, check=True, capture_output=True)
    return folder / f"{name}.pem"


class Mosquitto:
    """It keeps sessions and their messages across `stop` and `start`.

    With a `password`, it lets only the user `shop` in.
    """

    def __init__(self, folder, *, password="", tls=False):
        self._program = _tool("mosquitto")
        self.folder = folder
        self.process = None
        folder.mkdir(exist_ok=True)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"mqtt://127.0.0.1:{self.port}"
        lines = [f"user {getpass.getuser()}", "persistence true", f"persistence_location {folder}/"]
        lines += ["max_queued_messages 1000000", "set_tcp_nodelay true"]
        lines += [f"listener {self.port} 127.0.0.1"]
        if password:
            add = [_tool("mosquitto_passwd"), "-b", "-c", folder / "users", "shop", password]
            subprocess.run(add, check=True, capture_output=True)
            lines += [f"password_file {folder}/users"]
            self.url = self.url.replace("//", "//shop@")
        else:
            lines += ["allow_anonymous true"]
        if tls:
            self.authority = make_certificate(folder, "shop")
            lines += [f"certfile {folder}/shop-server.pem", f"keyfile {folder}/shop-server.key"]
            self.url = self.url.replace("mqtt", "mqtts").replace("127.0.0.1", "localhost")
            self.url += f"?ca={self.authority}"
        (folder / "mosquitto.conf").write_text("\n".join(lines) + "\n", encoding="utf-8")

    def start(self):
        log = self.folder / "mosquitto.log"
        with log.open("wb") as file:
            command = [self._program, "-c", self.folder / "mosquitto.conf"]
            self.process = subprocess.Popen(command, stdout=file, stderr=file)
        until(lambda: b" running" in log.read_bytes() or self.process.poll() is not None)
        assert self.process.poll() is None, log.read_text(encoding="utf-8")

    def stop(self):
        self.process.terminate()
        self.process.wait(PATIENCE_SECONDS)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path / "broker") as mosquitto:
        yield mosquitto
