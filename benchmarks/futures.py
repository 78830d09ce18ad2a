"""How long one future takes on one core, drawing included, in the compiled engine and in SimPy.

    python -m benchmarks.futures [PLANT] [--schedule FILE] [--futures N] [--simpy-futures N]

Times are CPU time, the median of several rounds. Compiling, and what is done once for a schedule,
are left out of both. The engines must first agree on every stretch of the futures that both play.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from optimizers import Stop, solve
from twin.engine.following import follow
from twin.engine.futures import future
from twin.files.plants import read_plant
from twin.files.schedules import read_schedule
from twin.simulation.trials import Trial, odds_of

TOOLWORKS = Path(__file__).parent.parent / "scenarios" / "examples" / "plants" / "toolworks"
ROUNDS = 5


def milliseconds_each(play: Callable[[], object], futures: int) -> float:
    rounds = []
    for _ in range(ROUNDS):
        began = time.process_time()
        play()
        rounds.append(time.process_time() - began)
    return 1000 * statistics.median(rounds) / futures


def measure(compiled: Trial, simpy: Trial, futures: int, simpy_futures: int) -> tuple[float, float]:
    def records(player: Callable[..., object]) -> list[object]:
        return [player(future(compiled.odds, number)) for number in range(simpy_futures)]

    reference = simpy.player()
    if records(compiled.player()) != records(reference):
        raise SystemExit("The engines disagree.")
    compiled.play(range(1), accounted=0)
    return (
        milliseconds_each(partial(compiled.play, range(futures), accounted=0), futures),
        milliseconds_each(partial(records, reference), simpy_futures),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("plant", nargs="?", type=Path, default=TOOLWORKS)
    parser.add_argument("--schedule", type=Path, help="default: the due-date rule's")
    parser.add_argument("--futures", type=int, default=2000)
    parser.add_argument("--simpy-futures", type=int, default=5)
    given = parser.parse_args()

    plant = read_plant(given.plant)
    if given.schedule:
        schedule = read_schedule(given.schedule, plant)
    else:
        schedule = solve(plant, "edd", stop=Stop(iterations=1), futures=0).schedule
    followed = follow(plant, schedule)
    on_trial = partial(Trial, followed, odds_of(followed, 0, ()), ())
    print(f"{plant.name}: {len(followed.model.operations):,} operations\n")
    print("| reaction | compiled, ms | SimPy, ms | ratio |\n|---|--:|--:|--:|")
    for react in ("wait", "reroute"):
        trials = on_trial("compiled", react), on_trial("simpy", react)
        compiled, simpy = measure(*trials, given.futures, given.simpy_futures)
        print(f"| {react} | {compiled:.3f} | {simpy:.1f} | {simpy / compiled:.0f} |")


if __name__ == "__main__":
    main()
