"""A shadow of toolworks under load: frames a second, memory, a breakdown's forecast, a restart.

    python -m benchmarks.shadow [SECONDS]

The service is the real command, behind a real Mosquitto. Its memory is read with `ps`.
"""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from socket import create_connection
from tempfile import TemporaryDirectory

from firmware.frames import FRAME_TOPIC, Frame, encode
from optimizers import Stop, solve
from scenarios.shadow.emulator.emulating import Emulator
from scenarios.shadow.emulator.rehearsing import Boards, rehearse
from scenarios.shadow.records import Outlook
from scenarios.shadow.settings import Settings
from scenarios.shadow.store.reading import reading
from tests.broker import Mosquitto, until
from tests.places import PLANTS
from tests.shadowing import service
from twin.clock import DAY, NEVER
from twin.files.plants import read_plant
from twin.files.schedules import write_schedule
from twin.plant import Plant
from twin.schedule import Schedule
from twin.simulation import simulate
from twin.sources.senders import open_sender

PLANT = PLANTS / "toolworks"
RATE, AT_ONCE = 5000, 50
CONNECT = b"\x10\x0c\x00\x04MQTT\x04\x02\x00\x00\x00\x00"
BREAKDOWNS = 2


class Bench:
    def __init__(self, folder: Path, plant: Plant, plan: Schedule) -> None:
        self.folder, self.plant, self.plan = folder, plant, plan
        self.store = folder / "shop.db"
        write_schedule(plan, plant, folder / "plan.csv")

    @contextmanager
    def serving(self, broker: Mosquitto) -> Iterator[int]:
        """Gives the process's id, once it listens."""
        with service(PLANT, self.folder / "plan.csv", self.store, broker.url, "--no-advice") as run:
            run.wait_for("connected")
            yield run.process.pid

    def stored(self) -> int:
        with reading(self.store) as rows:
            return rows.frame_ids().stop - 1

    def forecast(self) -> Outlook | None:
        with reading(self.store) as rows:
            return rows.fact(Outlook, "forecast")


def seldom(condition: Callable[[], object]) -> None:
    """Looking too often would take a core from the service."""
    until(lambda: condition() or time.sleep(0.05))


def megabytes(process: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(process)])) / 1024


def publication(frame: Frame, number: int) -> bytes:
    """MQTT 3.1.1 at QoS 1, as a board sends it. Its length needs two bytes."""
    topic = FRAME_TOPIC.format(frame.board).encode()
    body = len(topic).to_bytes(2) + topic + (number % 65_535 + 1).to_bytes(2) + encode(frame)
    return bytes([0x32, 0x80 | len(body) % 128, len(body) // 128]) + body


def sustained(bench: Bench, broker: Mosquitto, seconds: int) -> None:
    """The packets are made beforehand, since real boards take none of this computer's time.
    A forecast falls due every 420 frames, so one is always running."""
    emulator, frames = Emulator(bench.plant, bench.plan), list[bytes]()
    while len(frames) < RATE * seconds:
        frames += [publication(frame, len(frames) + n) for n, frame in enumerate(emulator.round())]
    del frames[RATE * seconds :]
    memory, behind, forecasts = [], [], set()
    with bench.serving(broker) as process, create_connection(("127.0.0.1", broker.port)) as line:
        line.sendall(CONNECT)
        began = time.monotonic()
        for count in range(AT_ONCE, len(frames) + 1, AT_ONCE):
            line.sendall(b"".join(frames[count - AT_ONCE : count]))
            line.recv(1 << 16)  # acknowledgements
            time.sleep(max(0, began + count / RATE - time.monotonic()))
            if count % RATE == 0:
                behind.append(count - bench.stored())
                memory.append(megabytes(process))
                forecasts.add(outlook.time if (outlook := bench.forecast()) else None)
        sending = time.monotonic() - began
        seldom(lambda: bench.stored() == len(frames))
        took = time.monotonic() - began
    print(f"offered {len(frames) / sending:,.0f} frames a second for {sending:.0f} s;", end=" ")
    print(f"stored {len(frames) / took:,.0f} a second, the last {took - sending:.1f} s later")
    print(f"  at most {max(behind):,} frames behind, with {len(forecasts - {None})} forecasts seen")
    quarters = (f"{memory[(len(memory) - 1) * n // 4]:.0f}" for n in range(1, 5))
    print(f"  the service's memory after each quarter: {', '.join(quarters)} MB")


def breakdowns(bench: Bench, broker: Mosquitto) -> None:
    """From sending the frame that confirms a stop, to a stored forecast that has it."""
    emulator, waits = Emulator(bench.plant, bench.plan, seed=1), list[float]()
    with bench.serving(broker), open_sender(broker.url) as sender:
        sent = 0
        while len(waits) < BREAKDOWNS and not emulator.is_over:
            before, frames = emulator.truths, emulator.round()
            for frame in frames:
                sender.send(frame)
            sent += len(frames)
            cut_short = {
                machine
                for machine, truth in emulator.truths.items()
                if before and before[machine].state == "running" and truth.life_left <= 0
            }
            hour = bench.plant.clock.moment(emulator.stage.now).hour
            if hour in (7, 8, 11, 12, 15, 16, 19, 20) and len(cut_short) == 1:  # far from any break
                seldom(lambda sent=sent: bench.stored() == sent)  # type: ignore[misc]
                time.sleep(3)  # for the forecasts that the rush of frames has set off
                waits.append(_until_forecast(bench, emulator, sender.send, cut_short.pop()))
                sent += len(frames)
    print(f"a forecast after a breakdown: {', '.join(f'{wait:.2f}' for wait in waits)} s")


def _until_forecast(
    bench: Bench, emulator: Emulator, send: Callable[[Frame], None], machine: str
) -> float:
    def knows() -> bool:
        outlook = bench.forecast()
        return bool(
            outlook and any(m.machine == machine and m.down_since for m in outlook.machines)
        )

    frames, began = emulator.round(), time.monotonic()
    for frame in frames:
        send(frame)
    seldom(knows)
    return time.monotonic() - began


def restart(bench: Bench, broker: Mosquitto) -> None:
    """On 30 days of frames, after a kill."""
    emulator = Emulator(bench.plant, bench.plan)
    quiet = Settings(forecast_every=NEVER, forecast_pause=NEVER, advising=False, in_step=True)
    kept = rehearse(bench.plant, bench.plan, bench.store, Boards(emulator, until=30 * DAY), quiet)
    with bench.serving(broker):
        pass
    last, began = bench.forecast(), time.monotonic()
    with bench.serving(broker):
        listening = time.monotonic() - began
        seldom(lambda: bench.forecast() != last)
        forecasting = time.monotonic() - began
    size, days = bench.store.stat().st_size / 2**20, emulator.stage.now / DAY
    print(f"a restart on {kept.stored:,} frames ({days:.0f} days, {size:.0f} MB):", end=" ")
    print(f"listening after {listening:.1f} s, a new forecast after {forecasting:.1f} s")


def main(seconds: int) -> None:
    plant = read_plant(PLANT)
    plan = solve(plant, "edd", stop=Stop(iterations=1), futures=0).schedule
    simulate(plant, plan, runs=2)  # so that nothing is compiled while it is timed
    for trial in (lambda *both: sustained(*both, seconds), breakdowns, restart):
        with TemporaryDirectory() as folder, Mosquitto(Path(folder, "broker")) as broker:
            trial(Bench(Path(folder), plant, plan), broker)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30)
