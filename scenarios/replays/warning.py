"""What a warning is worth: the experiment of Burduk et al. (2022), section 5.

Blind, the stops fall on a finished plan. Warned, each is a maintenance task that the plan is made
around. Both plans get the same solver, start, budget and seed, and both are then played.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from optimizers import Stop, solve
from optimizers.solvers import solver_named
from scenarios.replays.playing import Play, Reaction, Stage
from scenarios.replays.windows import Window
from twin.clock import DAY, HOUR, MINUTE
from twin.plant import Outage, Plant, Task
from twin.problems import InputError, Problem
from twin.schedule import Schedule
from twin.simulation import Estimate

DEFAULT_SECONDS = 20.0

_MOST_HOURS = 365 * DAY // HOUR
_MOST_FALSE_ALARMS = 10
_MOST_TASKS = 1000
_AROUND = (1, 0, 0.25, 0.5, 2)


@dataclass(frozen=True)
class Experiment:
    """The first of the `hours` is the one that is reported on; the rest make a curve.

    The seconds of `stop` are shared among all the searches, and its iterations are for each.
    """

    hours: Sequence[float]
    missed: float = 0.0  # the share of the stops that give no warning
    false_alarms: float = 0.0  # for each real stop
    false_alarm_min: float | None = None  # how long one takes; none: as long as a real stop
    solver: str = "auto"
    stop: Stop = field(default_factory=lambda: Stop(seconds=DEFAULT_SECONDS))
    repeats: int = 5  # with one seed after another
    seed: int = 0
    workers: int | None = None

    def __post_init__(self) -> None:
        solver_named(self.solver)
        bounded = [
            *(("the warning, in hours,", hours, 0, _MOST_HOURS) for hours in self.hours or [-1]),
            ("the share of missed warnings", self.missed, 0, 1),
            ("the number of false alarms for each stop", self.false_alarms, 0, _MOST_FALSE_ALARMS),
            ("a false alarm, in minutes,", self.false_alarm_min or 0, 0, _MOST_HOURS * 60),
            ("the number of repeats", self.repeats, 1, 100),
        ]
        for what, value, least, most in bounded:
            if not least <= value <= most:
                raise InputError(Problem(f"{what} is {value:g}", f"give {least} to {most:,}"))

    @property
    def searches(self) -> int:
        return self.repeats * (1 + len(set(self.hours)))


def hours_around(hours: float) -> list[float]:
    """A warning, then shorter and longer ones to set it against."""
    longer = (hours * factor for factor in _AROUND[1:])
    return list(dict.fromkeys([hours, *(h for h in longer if h <= _MOST_HOURS)]))


@dataclass(frozen=True)
class Alarms:
    heard: tuple[Outage, ...]  # real stops
    false: tuple[Outage, ...]  # stops that would never have come


@dataclass(frozen=True)
class Arm:
    """One plan of the experiment, and how it fared."""

    plant: Plant = field(repr=False)  # with the tasks that it was planned with
    plan: Schedule = field(repr=False)
    play: Play
    forestalled: int = 0  # stops whose task began in time
    too_late: int = 0  # stops that were warned of, and fell all the same
    false_alarms: int = 0


@dataclass(frozen=True)
class Worth:
    """Blind against warned at one length of warning, with an arm of each for every seed."""

    hours: float
    blind: tuple[Arm, ...]
    warned: tuple[Arm, ...]

    def saving(self, figure: str) -> Estimate:
        """Blind less warned, seed by seed, for `cost`, `makespan` or another of the figures."""
        blind, warned = (
            np.array([getattr(arm.play.figures, figure) for arm in arms], np.float64)
            for arms in (self.blind, self.warned)
        )
        return Estimate.of((blind - warned).round(6))

    def is_clear(self, figure: str) -> bool:
        """Whether the saving, or the loss, is more than the searches' own noise."""
        saving = self.saving(figure)
        return len(self.blind) > 1 and (saving.low > 0 or saving.high < 0)


def worth_of_warning(
    plant: Plant,
    window: Window,
    experiment: Experiment,
    *,
    start: Schedule | None = None,
    react: Reaction = "wait",
    on_progress: Callable[[str], None] = lambda _: None,
) -> list[Worth]:
    """One for each length of warning. Every search begins from `start`, if there is one."""
    seconds = experiment.stop.seconds
    budget = Stop(seconds and seconds / experiment.searches, experiment.stop.iterations)

    def planned(shop: Plant, seed: int) -> Schedule:
        solver, workers = experiment.solver, experiment.workers
        found = solve(shop, solver, stop=budget, seed=seed, start=start, workers=workers, futures=0)
        if found.interrupted:  # a search cut short cannot be compared with the others
            raise KeyboardInterrupt
        return found.schedule

    blind: list[Arm] = []
    warned: dict[float, list[Arm]] = {hours: [] for hours in experiment.hours}
    for seed in range(experiment.seed, experiment.seed + experiment.repeats):
        on_progress(f"Planning blind and warned, with seed {seed}")
        plan = planned(plant, seed)
        blind.append(Arm(plant, plan, Stage(plant, plan).meet(window, react)))
        alarms = alarms_of(blind[-1].play, experiment, seed)
        for hours, arms in warned.items():
            if alarms.heard or alarms.false:
                shop, stop_of = with_tasks(plant, alarms, hours)
                arm = judged(shop, planned(shop, seed), stop_of, window, react)
                arms.append(replace(arm, false_alarms=len(alarms.false)))
            else:
                arms.append(blind[-1])
    return [Worth(hours, tuple(blind), tuple(arms)) for hours, arms in warned.items()]


def alarms_of(blind: Play, experiment: Experiment, seed: int) -> Alarms:
    """Choose the stops that are heard coming. A false alarm is a real stop at a random time."""
    coming = [stop for stop in blind.stops if stop.start >= 0]  # the rest have already happened
    missed, false = (
        math.floor(share * len(coming) + 0.5)
        for share in (experiment.missed, experiment.false_alarms)
    )
    if (tasks := len(coming) - missed + false) > _MOST_TASKS:
        cause = f"{tasks:,} warnings fall in the plan, and at most {_MOST_TASKS:,} can be planned"
        raise InputError(Problem(cause, "leave out brief stops with --shortest-minutes"))
    rng = np.random.default_rng(seed)
    heard = [coming[place] for place in sorted(rng.permutation(len(coming))[missed:])]
    phantoms = []
    for _ in range(false):
        like, start = coming[rng.integers(len(coming))], int(rng.integers(blind.figures.makespan))
        minutes = experiment.false_alarm_min
        seconds = like.end - like.start if minutes is None else max(1, round(minutes * MINUTE))
        phantoms.append(replace(like, start=start, end=start + seconds))
    return Alarms(tuple(heard), tuple(phantoms))


def with_tasks(plant: Plant, alarms: Alarms, hours: float) -> tuple[Plant, dict[str, Outage]]:
    """The plant with a task for each alarm, and the real stop behind each task that has one."""
    tasks, stop_of = dict(plant.tasks), {}
    for kind, stops in (("Warning", alarms.heard), ("False alarm", alarms.false)):
        for number, stop in enumerate(stops, start=1):
            name = f"{kind} {number} ({stop.resource})"
            while name in tasks:
                name += "'"
            # A safe period bounds a task's end, so this one may start until the stop would.
            warned_at = max(0, stop.start - round(hours * HOUR))
            tasks[name] = Task(name, stop.resource, stop.end - stop.start, warned_at, stop.end)
            if kind == "Warning":
                stop_of[name] = stop
    return replace(plant, tasks=tasks), stop_of


def judged(
    plant: Plant, plan: Schedule, stop_of: Mapping[str, Outage], window: Window, react: Reaction
) -> Arm:
    """Play a warned plan. Where a task has not begun in time, the stop falls in its place."""
    standing = dict(stop_of)
    while True:
        tasks = {n: task for n, task in plant.tasks.items() if n in standing or n not in stop_of}
        stage = Stage(replace(plant, tasks=tasks), plan)
        play = stage.meet(replace(window, spared=frozenset(standing.values())), react)
        begun = {s.task: s.start for s in reversed(play.happened.stretches) if s.task in standing}
        late = [name for name, stop in standing.items() if begun[name] > stop.start]
        if not late:
            return Arm(plant, plan, play, len(standing), len(stop_of) - len(standing))
        # Only the first is sure: once that stop has fallen, all that follows may go otherwise.
        del standing[min(late, key=lambda name: standing[name].start)]
