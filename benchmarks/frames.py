"""Frames a second from Mosquitto into a Stream, beside a bare paho client that only counts.

Each drains a kept session's backlog, so the sender takes none of the time.

    python -m benchmarks.frames [FRAMES]
"""

import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from firmware.frames import Frame
from tests.broker import Mosquitto
from twin.sources.senders import open_sender
from twin.sources.stream import Stream

BOARDS = 50
VALUES = {"vibration": 0.213, "vibration_peak": 0.61, "current": 11.4, "pieces": 1200}


def by_stream(broker: Mosquitto, frames: int) -> None:
    with Stream([broker.url], session="stream") as stream:
        while stream.tally.received < frames:
            stream.read()
            stream.memory()
            stream.acknowledge()


def by_paho(broker: Mosquitto, frames: int) -> None:
    done, left = threading.Event(), iter(range(frames - 1, -1, -1))
    client = Client(CallbackAPIVersion.VERSION2, "paho", clean_session=False)
    client.on_message = lambda *_: next(left, 0) or done.set()
    if not frames:
        client.on_subscribe = lambda *_: done.set()
    client.connect("127.0.0.1", broker.port)
    client.subscribe("shoptwin/#", qos=1)
    client.loop_start()
    done.wait()
    client.disconnect()
    client.loop_stop()


def main(frames: int) -> None:
    readers: dict[str, Callable[[Mosquitto, int], None]] = {"Stream": by_stream, "paho": by_paho}
    with TemporaryDirectory() as folder, Mosquitto(Path(folder)) as broker:
        for reader in readers.values():
            reader(broker, 0)
        with open_sender(broker.url) as sender:
            for count in range(frames):
                number, board = divmod(count, BOARDS)
                sender.send(Frame(f"m{board}", "boot", number, 1000 * number, VALUES))
        for name, reader in readers.items():
            wall, cpu = time.perf_counter(), time.process_time()
            reader(broker, frames)
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
            print(f"{name}: {frames / wall:,.0f} frames a second, {frames / cpu:,.0f} a CPU second")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
