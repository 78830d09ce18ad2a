"""Hand-worked days in the twin, written as `{"M": ["setup A 6-7 Ann", "run A 7-9.5 Ann"]}`.

Times are hours from the start. `A/2` is step 2 of order A; a bare `A` is its step 1.
"""

import math

from tests.builders import at
from twin.clock import HOUR
from twin.engine.following import follow
from twin.engine.futures import future
from twin.operations import Key
from twin.plant import Outage
from twin.schedule import Schedule, Stretch
from twin.simulation.trials import Trial, odds_of
from twin.wear import weibull_scale

ENGINES = ("compiled", "simpy")


def typed(lines_by_machine):
    """A schedule. Where no line has an end, as in `run A 6`, it is a foreman's outline."""
    stretches, outline = [], True
    for machine, lines in lines_by_machine.items():
        for line in lines:
            kind, what, hours, *crew = line.split()
            start, _, end = hours.partition("-")
            outline &= not end
            times = at(hours=float(start)), at(hours=float(end or start))
            order, _, step = what.partition("/")
            names = (order, 1, step or "1", "") if kind in ("setup", "run") else ("", 0, "", what)
            stretches.append(Stretch(kind, machine, *times, *names, tuple(crew)))
    return Schedule.of(stretches, outline=outline)


def told(schedule):
    """The reverse of `typed`. A service or a repair is told by its number."""
    lines = {}
    for s in schedule.stretches:
        what = s.order + (f"/{s.step}" if s.step != "1" else "") if s.order else s.task
        if s.kind in ("service", "repair"):
            what = s.task.split()[1]
        hours = f"{s.start / HOUR:.10g}-{s.end / HOUR:.10g}"
        lines.setdefault(s.machine, []).append(" ".join([s.kind, what, hours, *s.operators]))
    return lines


def stop(machine, start, end):
    return Outage(machine, at(hours=start), at(hours=end))


def play(engine, shop, lines, *, react="wait", failures=None, paces=None, stops=()):
    """What happens in a scripted future.

    `failures` gives a machine, which must start new, pairs of hours: of running until it fails,
    and of repair. `paces` gives an order the factor by which its step 1 runs longer.
    """
    followed = follow(shop, typed(lines))
    model, odds = followed.model, odds_of(followed, None, tuple(stops))
    scripted = future(odds, 0)
    for machine, pairs in (failures or {}).items():
        row, first = shop.reliability[machine], scripted.breakdowns_from[model.machine_of[machine]]
        for turn, (life, repair) in enumerate(pairs):
            # Lives are rounded up to the second, so aim at the middle of the last one.
            endurance = math.pow((at(hours=life) - 0.5) / weibull_scale(row), row.shape)
            scripted.breakdowns[first + turn] = endurance, at(hours=repair)
    for order, pace in (paces or {}).items():
        scripted.luck["pace"][model.job_of[Key(order, 1, "1")]] = pace
    return told(Trial(followed, odds, (), engine, react).player()(scripted))
