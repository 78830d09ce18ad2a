"""How well a shadow knows an emulated toolworks from frames alone, and what its advice is worth.

    python -m benchmarks.shadow_weeks [knowing | advice] [--weeks N] [--first SEED]

Each week is another future of the plan's first five days, after which the plant plays on unwatched
until its work is done. Nothing here is timed, and searches are counted, so the figures repeat.
Weeks run side by side, one on each core.
"""

import argparse
import gc
import multiprocessing
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import numpy as np

from optimizers import Stop, solve
from scenarios.shadow.emulator.emulating import Emulator
from scenarios.shadow.emulator.rehearsing import Boards, rehearse
from scenarios.shadow.emulator.stage import Stage
from scenarios.shadow.settings import Settings
from scenarios.shadow.store.reading import reading
from scenarios.shadow.view import timeline
from tests.places import PLANTS
from twin.calendars import Calendars, common, merged, total, without
from twin.clock import DAY, HOUR
from twin.costs import price
from twin.files.plants import read_plant
from twin.files.schedules import read_schedule
from twin.plant import Plant, Span
from twin.schedule import Schedule
from twin.simulation import Estimate

T = TypeVar("T")

WEEK = 5 * DAY
PLAN_ITERATIONS, ADVICE_ITERATIONS = 100_000, 10_000
WATCHING = Settings(forecast_every=DAY, forecast_pause=DAY, advising=False, in_step=True)
ADVISING = Settings(
    forecast_every=8 * HOUR, forecast_pause=HOUR, search_iterations=ADVICE_ITERATIONS, in_step=True
)


def played_out(stage: Stage) -> Stage:
    while not stage.is_over:
        stage.play_until(stage.now + DAY)
    return stage


@contextmanager
def week(
    plant: Plant, plan: Schedule, seed: int, settings: Settings
) -> Iterator[tuple[Stage, Path]]:
    emulator = Emulator(plant, plan, seed)
    with TemporaryDirectory() as folder:
        store = Path(folder, "week.db")
        rehearse(plant, plan, store, Boards(emulator, until=WEEK), settings, accepting=True)
        if emulator.stage.now < WEEK:  # A signal ends a shadow quietly.
            raise SystemExit(f"week {seed} was interrupted")
        yield played_out(emulator.stage), store


def each_week(
    study: Callable[[Plant, Schedule, int], T], plant: Plant, plan: Schedule, seeds: range
) -> list[T]:
    spawn, found = multiprocessing.get_context("spawn"), []
    # Or the collector would spend much of the time walking numba's objects and the plans.
    with ProcessPoolExecutor(None, spawn, gc.set_threshold, (50_000,)) as pool:
        for seed, one in zip(seeds, pool.map(partial(study, plant, plan), seeds), strict=True):
            print(f"week {seed}: {one}", flush=True)
            found.append(one)
    return found


def true_states(happened: Schedule, machine: str, on_shift: list[Span]) -> dict[str, list[Span]]:
    """To the second, from the twin's own record."""
    own = [stretch for stretch in happened.stretches if stretch.machine == machine]
    off = without([(0, WEEK)], on_shift)
    off += [(s.start, s.end) for s in own if not s.is_production]
    off += [
        (a.end, b.start) for a, b in pairwise(own) if b.kind == "repair" or "" != a.task == b.task
    ]
    running = merged((s.start, s.end) for s in own if s.kind == "run")
    return {"running": running, "stopped": merged(off), "idle": without([(0, WEEK)], off + running)}


def runs_of(schedule: Schedule) -> dict[object, list[Span]]:
    runs = defaultdict(list)
    for stretch in schedule.stretches:
        if stretch.kind == "run" and stretch.start < WEEK:
            runs[stretch.machine, stretch.key].append((stretch.start, min(WEEK, stretch.end)))
    return runs


def breakdowns(schedule: Schedule) -> set[tuple[str, str]]:
    return {
        (s.machine, s.task) for s in schedule.stretches if s.kind == "repair" and s.start < WEEK
    }


def knowledge(plant: Plant, happened: Schedule, store: Path) -> Counter[str]:
    tally: Counter[str] = Counter()
    epoch, calendars, seen = plant.clock.epoch, Calendars(plant, WEEK), timeline(store).happened
    with reading(store) as rows:
        marks, forecasts = rows.marks(), rows.forecasts(epoch)
    for machine in plant.machines:
        on_shift = calendars.producing(machine)
        truth = true_states(happened, machine, on_shift)
        told = [(round(m.time) - epoch, m.state) for m in marks if m.machine == machine and m.state]
        for (start, state), (end, _) in pairwise([*told, (WEEK, None)]):
            right = common(truth.get(state or "", []), [(start, end)])
            tally.update(right=total(right), right_on_shift=total(common(right, on_shift)))
        tally.update(time=WEEK, on_shift=total(on_shift))
    matched = runs_of(seen)
    for job, spans in runs_of(happened).items():
        tally.update(ran=total(spans), matched=total(common(spans, merged(matched[job]))))
    real, found = breakdowns(happened), breakdowns(seen)
    tally.update(breakdowns=len(real), found=len(real & found), false=len(found - real))
    finishes = happened.finishes
    for order in (order for outlook in forecasts for order in outlook.orders):
        finish = epoch + finishes[order.order]
        tally.update(intervals=1, held=order.p10 <= finish <= order.p90, later=finish > order.p90)
    return tally


def watched(plant: Plant, plan: Schedule, seed: int) -> Counter[str]:
    with week(plant, plan, seed, WATCHING) as (stage, store):
        return knowledge(plant, stage.happened, store)


def knowing(plant: Plant, plan: Schedule, seeds: range) -> None:
    tallies = each_week(watched, plant, plan, seeds)
    whole = sum(tallies, Counter[str]())
    shares = np.array([tally["held"] / tally["intervals"] for tally in tallies])
    held = Estimate.of(shares)
    print(f"state right: {whole['right'] / whole['time']:.2%} of all time, ", end="")
    print(f"{whole['right_on_shift'] / whole['on_shift']:.2%} on shift")
    print(f"running time put down to the right lot: {whole['matched'] / whole['ran']:.2%}")
    print(f"breakdowns: {whole['found']} of {whole['breakdowns']} found, {whole['false']} false")
    print(f"80% intervals that held: {whole['held'] / whole['intervals']:.1%} ", end="")
    print(f"of {whole['intervals']:,} (95% interval over weeks: {held.low:.0%} to {held.high:.0%})")
    print(f"  in a single week: {shares.min():.0%} to {shares.max():.0%}")


def cost(stage: Stage) -> float:
    """The twin charges nothing for a task, so one that renews a machine is charged as a service."""
    mending = sum(stage.plant.reliability[machine].service_cost for machine in stage.mended)
    return price(stage.plant, stage.happened).total + mending


def advised(plant: Plant, plan: Schedule, seed: int) -> dict[str, int]:
    with week(plant, plan, seed, ADVISING) as (stage, store), reading(store) as rows:
        return {
            "ignored": round(cost(played_out(Stage(plant, plan, seed)))),
            "followed": round(cost(stage)),
            "plans taken up": len(rows.plans(0)) - 1,
            "parts changed": len(stage.mended),
        }


def advice(plant: Plant, plan: Schedule, seeds: range) -> None:
    weeks = each_week(advised, plant, plan, seeds)
    ignored, followed = (np.array([one[side] for one in weeks]) for side in ("ignored", "followed"))
    gain = Estimate.of(ignored - followed)
    print(f"mean cost: ignored {ignored.mean():,.0f}, followed {followed.mean():,.0f}")
    print(f"gain {gain.mean:,.0f} (95% interval: {gain.low:,.0f} to {gain.high:,.0f})")
    print(f"following was cheaper in {np.sum(followed < ignored)} weeks of {len(weeks)}")


def main() -> None:
    studies = {"knowing": (knowing, 12), "advice": (advice, 6)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=studies, help="default: both")
    parser.add_argument("--weeks", type=int, help="default: 12 of knowing, 6 of advice")
    parser.add_argument("--first", type=int, default=1, help="the first week's seed")
    parser.add_argument("--schedule", type=Path, help="in place of the default solver's plan")
    asked = parser.parse_args()
    plant = read_plant(PLANTS / "toolworks")
    if asked.schedule:
        plan = read_schedule(asked.schedule, plant)
    else:
        plan = solve(plant, stop=Stop(iterations=PLAN_ITERATIONS)).schedule
    for name in [asked.study] if asked.study else studies:
        study, usual = studies[name]
        study(plant, plan, range(asked.first, asked.first + (asked.weeks or usual)))


if __name__ == "__main__":
    main()
