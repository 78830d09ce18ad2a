"""A stop log against one or more schedules."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, get_args

from scenarios.replays.harm import Harm, harms
from scenarios.replays.playing import Figures, Play, Reaction, Stage
from scenarios.replays.warning import Experiment, Worth, worth_of_warning
from scenarios.replays.windows import Window, main_window, thinned, windows_of
from twin.checks.feasibility import require_feasible
from twin.clock import DAY, MINUTE
from twin.files.reading import Reading
from twin.logs.stops import StopLog, StopRules, read_stops
from twin.plant import Plant
from twin.problems import InputError, Problem
from twin.schedule import Schedule

REACTIONS: tuple[Reaction, ...] = get_args(Reaction)

# Replanning is a search at every stop, so it is given less to do.
_WINDOWS, _REPLANNED_WINDOWS = 104, 8
_MOST_REPLANS_UNASKED = 100

_MOST_WEEKS = 2600
_LONG_DAYS = 7


class Sample(NamedTuple):
    """How a schedule fared in one window."""

    window: Window
    stops: int
    figures: Figures


@dataclass(frozen=True)
class Replayed:
    """One schedule: on paper, in the main window under each reaction, and in every window."""

    schedule: Schedule  # an outline is filled in
    planned: Figures
    reactions: Mapping[Reaction, Play]
    harms: tuple[Harm, ...]
    samples: tuple[Sample, ...]


@dataclass(frozen=True, repr=False)
class Replay:
    plant: Plant
    log: StopLog
    window: Window  # the main one
    react: Reaction
    schedules: Mapping[str, Replayed]
    experiment: Experiment | None
    worths: tuple[Worth, ...]  # one for each length of warning
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Replay on {self.plant.name!r}: cost {self.play.figures.cost:,.2f}>"

    @property
    def first(self) -> Replayed:
        return next(iter(self.schedules.values()))

    @property
    def play(self) -> Play:
        """The first schedule in the main window, under the chosen reaction."""
        return self.first.reactions[self.react]

    @property
    def stops(self) -> int:
        """In the whole log, after merging."""
        return sum(map(len, self.log.machines.values()))

    @property
    def stop_seconds(self) -> int:
        return sum(int((stops.ends - stops.starts).sum()) for stops in self.log.machines.values())

    @property
    def aim(self) -> str:
        """The figure to judge by: the plant's objective, or the makespan if nothing costs."""
        ends = [play.figures for one in self.schedules.values() for play in one.reactions.values()]
        ends += [sample.figures for one in self.schedules.values() for sample in one.samples]
        by_cost = self.plant.objective == "cost" and any(figures.cost for figures in ends)
        return "cost" if by_cost else "makespan"


def replay(
    plant: Plant,
    schedules: Schedule | Mapping[str, Schedule],
    log: Path | str,
    *,
    reading: Reading | None = None,
    rules: StopRules | None = None,
    react: Reaction = "wait",
    weeks: int | None = None,
    windows: int | None = None,
    warning: Experiment | None = None,
    on_progress: Callable[[str], None] = lambda _: None,
) -> Replay:
    """Play the stops of a log against each schedule, with nothing else going wrong.

    `weeks` moves the log that much later; left out, it moves only if it is from another period.
    `windows` is the most that a long log is tried in. `warning` is tried on the first schedule.
    """
    named = {"schedule": schedules} if isinstance(schedules, Schedule) else schedules
    _check(named, react, weeks, windows)
    require_feasible(plant)
    stop_log = read_log(plant, log, reading, rules)
    stages = {name: Stage(plant, schedule) for name, schedule in named.items()}
    length = max(stage.schedule.makespan for stage in stages.values())
    every = windows_of(stop_log, plant.clock, length)
    main = main_window(every, length) if weeks is None else Window(stop_log, plant.clock, weeks)
    tried = thinned(every, windows or (_REPLANNED_WINDOWS if react == "replan" else _WINDOWS))
    replayed = {}
    for name, stage in stages.items():
        on_progress(f"Replaying {name}")
        replayed[name] = _replayed(stage, main, tried if len(tried) > 1 else [main], react)
    worths = []
    if warning:
        start = next(iter(replayed.values())).schedule
        worths = worth_of_warning(
            plant, main, warning, start=start, react=_without_search(react), on_progress=on_progress
        )
    notes = (*stop_log.notes, *_notes(replayed, react, len(tried), len(every)))
    return Replay(plant, stop_log, main, react, replayed, warning, tuple(worths), notes)


def read_log(
    plant: Plant, path: Path | str, reading: Reading | None = None, rules: StopRules | None = None
) -> StopLog:
    """The log as a replay takes it: in the plant's zone, and with every logged end believed."""
    reading, rules = reading or Reading(), rules or StopRules()
    reading = replace(reading, timezone=reading.timezone or plant.clock.zone.key)
    log = read_stops(path, reading, replace(rules, believe_ends=True), plant.machines)
    notes, machines = list(log.notes), dict(log.machines)
    still_open = [name for name, stops in machines.items() if stops.still_open]
    if still_open and not rules.until:
        # An open stop is often the log's last row, and would then hold its machine for no time.
        for name in still_open:
            ends = machines[name].ends.copy()
            ends[-1] = max(ends[-1], machines[name].starts[-1] + round(rules.default_min * MINUTE))
            machines[name] = replace(machines[name], ends=ends)
        notes.append(
            f"The last stop of {', '.join(still_open)} is still open. It is taken to last to the "
            f"log's end, and at least {rules.default_min:g} minutes; --until sets its end."
        )
    long = [n for n, s in machines.items() if (s.ends - s.starts).max() > _LONG_DAYS * DAY]
    if long and rules.longest_days is None:
        notes.append(
            f"A stop of over {_LONG_DAYS} days is replayed as logged, on {', '.join(long)}. "
            "If it was only closed late, refuse it with --longest-days."
        )
    until = max([log.until, *(int(stops.ends[-1]) for stops in machines.values())])
    return replace(log, machines=machines, until=until, notes=tuple(notes))


def _check(
    schedules: Mapping[str, Schedule], react: str, weeks: int | None, windows: int | None
) -> None:
    if not schedules:
        raise InputError(Problem("there is no schedule to replay", "give at least one"))
    if react not in REACTIONS:
        advice = f"choose from {', '.join(REACTIONS)}"
        raise InputError(Problem(f"there is no reaction {react!r}", advice))
    if abs(weeks or 0) > _MOST_WEEKS:
        advice = f"move it by at most {_MOST_WEEKS:,}"
        raise InputError(Problem(f"the log cannot be moved by {weeks:,} weeks", advice))
    if windows is not None and windows < 1:
        raise InputError(Problem(f"{windows} windows cannot be tried", "ask for at least 1"))


def _replayed(stage: Stage, main: Window, windows: list[Window], react: Reaction) -> Replayed:
    plays: dict[Reaction, Play] = {}
    for reaction in REACTIONS:
        unasked = reaction == "replan" != react
        if not (unasked and len(plays["wait"].stops) > _MOST_REPLANS_UNASKED):
            plays[reaction] = stage.meet(main, reaction)
    samples = []
    for window in windows:
        play = plays[react] if window.weeks == main.weeks else stage.meet(window, react)
        samples.append(Sample(window, len(play.stops), play.figures))
    ranked = harms(stage, plays[_without_search(react)], _without_search(react))
    return Replayed(stage.schedule, stage.figures((), "wait"), plays, tuple(ranked), tuple(samples))


def _without_search(react: Reaction) -> Reaction:
    """Where plays are subtracted, a search's luck would be put down to a stop or a warning."""
    return "wait" if react == "replan" else react


def _notes(
    replayed: Mapping[str, Replayed], react: Reaction, tried: int, windows: int
) -> Iterator[str]:
    if any("replan" not in one.reactions for one in replayed.values()):
        yield (
            f"Replanning is not tried for over {_MOST_REPLANS_UNASKED} stops, as each takes a "
            "search; --react replan tries it."
        )
    for name, one in replayed.items():
        if len(one.harms) < len(one.reactions[_without_search(react)].stops):
            yield f"{name} meets every stop, but only the {len(one.harms)} longest are ranked."
    if tried < windows:
        yield f"{tried:,} of the log's {windows:,} windows are tried; --windows sets how many."
