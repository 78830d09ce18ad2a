"""What each idea is worth on toolworks, under each reaction: python -m benchmarks.risk

The searches are counted, so the table repeats on any machine. All plans meet the same futures,
which no search has seen. With --seconds, it only times the default plan and tries it under `wait`.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from optimizers import Stop, solve
from optimizers.papers.midos import midos
from optimizers.reacting import replan
from optimizers.risk.planner import safeguarded
from optimizers.risk.trials import Trials
from optimizers.search import Search
from optimizers.solving import prepared, queues_of
from twin.checks.rules import check_schedule
from twin.clock import HOUR
from twin.costs import price
from twin.engine.recording import recorded
from twin.files.plants import read_plant
from twin.plant import Plant
from twin.schedule import Schedule
from twin.simulation import simulate

TOOLWORKS = Path(__file__).parent.parent / "scenarios" / "examples" / "plants" / "toolworks"


def with_services(plant: Plant, schedule: Schedule, stop: Stop) -> Schedule:
    case = prepared(plant, schedule, "free")
    case = replace(case, start=queues_of(case, schedule))
    played = safeguarded(case, case.play(case.start), Trials(case, Search(stop), "mean"))
    return recorded(case.model, played.plan, case.future)


def plans(plant: Plant, stop: Stop) -> dict[str, Schedule]:
    calm = solve(plant, stop=stop, futures=0).schedule
    return {
        "due-date rule": solve(plant, "edd", futures=0).schedule,
        "calm plan": calm,
        "calm plan, services by age": with_services(plant, calm, stop),
        "calm plan, MIDOS I": midos(plant, calm, 1),
        "calm plan, MIDOS II": midos(plant, calm, 2),
        "default": solve(plant, stop=stop).schedule,
    }


def rows(plant: Plant, name: str, schedule: Schedule, reactions: dict) -> None:
    assert not check_schedule(plant, schedule)
    for reaction, (react, runs) in reactions.items():
        tried = simulate(plant, schedule, runs=runs, react=react, accounted=0)
        cost, on_time = tried.cost, 1 - tried.late_orders.mean / len(plant.orders)
        print(
            f"| {name} | {price(plant, schedule).total:,.0f} | `{reaction}` "
            f"| {cost.mean:,.0f} ± {cost.high - cost.mean:,.0f} | {cost.p90:,.0f} | {on_time:.0%} "
            f"| {tried.sr.mean / HOUR:,.0f} | {tried.qr.mean / HOUR:,.0f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=250_000)
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--replanned-runs", type=int, default=40)
    options = parser.parse_args()
    plant, reactions = read_plant(TOOLWORKS), {"wait": ("wait", options.runs)}
    print("| plan | on paper | reaction | cost | p90 | on time | SR, hours | QR, hours |")
    print("| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: |")
    if options.seconds:
        timed = solve(plant, stop=Stop(options.seconds), workers=2).schedule
        rows(plant, f"default, {options.seconds:g} s", timed, reactions)
        return
    reactions |= {"reroute": ("reroute", options.runs), "replan": (replan, options.replanned_runs)}
    for name, schedule in plans(plant, Stop(iterations=options.iterations)).items():
        rows(plant, name, schedule, reactions)


if __name__ == "__main__":
    main()
