"""The shadow service as a process of its own, and the trial of killing it again and again."""

import os
import random
import subprocess
import sys
import threading
from collections import Counter
from contextlib import contextmanager

from firmware.frames import Frame
from scenarios.shadow.store.reading import reading
from tests.broker import PATIENCE_SECONDS, until
from tests.places import ROOT
from twin.sources.senders import open_sender

_MAIN = "from scenarios.cli.main import main; main()"


class Running:
    def __init__(self, process, log):
        self.process, self._log = process, log

    @property
    def said(self):
        return self._log.read_text(encoding="utf-8")

    def wait_for(self, text):
        until(lambda: text in self.said or self.process.poll() is not None, repr(text))
        assert text in self.said, self.said

    def terminate(self):
        """Its standard output, once SIGTERM has ended it well."""
        self.process.terminate()
        printed = self.process.communicate(timeout=PATIENCE_SECONDS)[0]
        assert self.process.returncode == 0, self.said
        return printed


@contextmanager
def service(plant, schedule, store, source, *options, environment=()):
    """It is killed on leaving."""
    command = [sys.executable, "-c", _MAIN, "shadow", plant, "--schedule", schedule]
    command += ["--store", store, "--source", source, "--json", *options]
    log = store.with_suffix(".log")
    variables = os.environ | {"PYTHONUTF8": "1"} | dict(environment)
    with (
        log.open("wb") as file,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=file, cwd=ROOT, env=variables
        ) as process,
    ):
        try:
            yield Running(process, log)
        finally:
            process.kill()


def last_frame(store):
    with reading(store) as rows:
        return rows.frame_ids().stop - 1


def killed_again_and_again(broker, plant, schedule, store, rounds, *, kills, seed=0):
    """Send rounds of frames without a pause while the service is killed at random points, and the
    broker restarted halfway. Gives how often each frame was sent, and how often it is stored."""
    rng, sent, enough = random.Random(seed), Counter(), threading.Event()

    def send():
        with open_sender(broker.url) as sender:
            for frames in rounds:
                for frame in frames:
                    sender.send(frame)
                sent.update(map(_name, frames))
                if enough.wait(0.02):
                    return

    def run():
        return service(plant, schedule, store, broker.url, "--no-advice")

    sending = threading.Thread(target=send, daemon=True)
    for kill in range(kills):
        with run() as running:
            running.wait_for("connected")
            if not kill:
                sending.start()  # Only now does the broker keep frames for this store.
            goal = last_frame(store) + rng.randint(1, 1500)
            until(lambda goal=goal: last_frame(store) >= goal or not sending.is_alive())
            if kill == kills // 2:
                broker.stop()
                broker.start()
            enough.wait(rng.uniform(0, 0.15))  # anywhere in a round of reading, storing and acking
    enough.set()
    sending.join()
    with run() as running:
        running.wait_for("connected")
        with open_sender(broker.url) as sender:  # It comes after all that might come twice.
            sender.send(last := Frame("last", "boot", 0, 0, {}))
        sent[_name(last)] += 1
        until(lambda: _has_board(store, "last"), "the last frame")
        running.terminate()
    with reading(store) as rows:
        return sent, Counter(map(_name, rows.frames()))


def _name(frame):
    return frame.board, frame.boot, frame.sequence


def _has_board(store, board):
    with reading(store) as rows:
        return board in rows.memory()
