"""The firmware, as `install` would copy it, under real MicroPython; and a listener on the host."""

import json
import os
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.broker import PATIENCE_SECONDS, until
from twin.sources.events import Notice, Sample
from twin.sources.install import stage
from twin.sources.ports import Scanner
from twin.sources.source import Received

FAKES = Path(__file__).parent / "firmware" / "fakes"


def program(name):
    path = shutil.which(
        name, path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    )
    return path or pytest.skip(f"needs {name}")


class Cable:
    """A pty under a name that outlasts it, as a USB port's does."""

    def __init__(self, folder):
        self.path = folder / "port"
        self.plug()

    def plug(self):
        tty = pytest.importorskip("tty", reason="needs a pty")
        self.far_end, self.near_end = os.openpty()
        tty.setraw(self.near_end)
        self.path.symlink_to(os.ttyname(self.near_end))

    def unplug(self):
        self.path.unlink()
        os.close(self.far_end)
        os.close(self.near_end)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()


class SimulatedBoard:
    """It has begun its first measurement, and waits to be let `run`."""

    def __init__(self, folder, settings, cable=None, **unchecked):
        self.flash = folder / "flash"
        self._serial = folder / "serial.txt"
        (folder / "board.toml").write_text(settings, encoding="utf-8")
        stage(folder / "board.toml", self.flash)
        staged = self.flash / "board.json"
        staged.write_text(
            json.dumps(json.loads(staged.read_bytes()) | unchecked, ensure_ascii=False),
            encoding="utf-8",
        )
        self._cable = cable
        self.start()

    def start(self):
        with self._serial.open("wb") as file:
            self.process = subprocess.Popen(
                [program("micropython"), "-X", "heapsize=100K", "main.py"],
                cwd=self.flash,
                env={**os.environ, "MICROPYPATH": f"{FAKES}:.frozen"},
                stdin=subprocess.PIPE,
                stdout=self._cable.far_end if self._cable else file,
                stderr=subprocess.PIPE,
                bufsize=0,
            )

    def do(self, python):
        """Runs a line in fakes/world.py, and returns what it left in `answer`."""
        self.process.stdin.write(python.encode() + b"\n")
        assert select.select([self.process.stderr], [], [], PATIENCE_SECONDS)[0], "the board hangs"
        answer = self.process.stderr.readline()
        assert answer, f"the board stopped: {self.printed()[-2000:]}"
        return json.loads(answer)

    def ask(self, expression):
        return self.do(f"answer = {expression}")

    def run(self, seconds, stride=0):
        self.do(f"run({seconds}, {stride})")

    def run_until(self, condition):
        until(lambda: condition() or self.run(0.5))

    def printed(self):
        return self._serial.read_bytes()

    def frames(self):
        arrivals = Scanner("serial").feed(self.printed(), 0)
        return [arrival.frame for arrival in arrivals if isinstance(arrival, Received)]

    def stop(self):
        self.process.kill()
        self.process.communicate()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Listener:
    """Reads and acknowledges a stream whenever it is asked what has come."""

    def __init__(self, stream):
        self.stream = stream
        self.samples = []
        self.others = []

    def listen(self):
        for event in self.stream.read(0):
            (self.samples if isinstance(event, Sample) else self.others).append(event)
        self.stream.acknowledge()
        return self

    def has(self, count):
        return len(self.listen().samples) >= count

    def notices(self, kind):
        others = self.listen().others
        return [event.text for event in others if isinstance(event, Notice) and event.kind == kind]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stream.close()
