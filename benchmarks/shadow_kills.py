"""Is every frame stored exactly once, with the service killed 20 times and the broker restarted?

python -m benchmarks.shadow_kills [KILLS]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from optimizers import Stop, solve
from scenarios.shadow.emulator.emulating import Emulator
from tests.broker import Mosquitto
from tests.places import PLANTS
from tests.shadowing import killed_again_and_again
from twin.files.plants import read_plant
from twin.files.schedules import write_schedule


def main(kills: int) -> None:
    plant = read_plant(PLANTS / "toolworks")
    plan = solve(plant, "edd", stop=Stop(iterations=1), futures=0).schedule
    rounds = iter(Emulator(plant, plan).round, None)
    with TemporaryDirectory() as folder, Mosquitto(Path(folder, "broker")) as broker:
        write_schedule(plan, plant, schedule := Path(folder, "plan.csv"))
        sent, stored = killed_again_and_again(
            broker, PLANTS / "toolworks", schedule, Path(folder, "shop.db"), rounds, kills=kills
        )
    lost, doubled = (sent - stored).total(), (stored - sent).total()
    print(f"{kills} kills: {sent.total():,} frames sent, {lost} lost, {doubled} stored twice")
    sys.exit(1 if lost or doubled else 0)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
