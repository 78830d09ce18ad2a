"""Playing a plan once, and writing down what happened as a schedule."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from itertools import groupby

from twin.clock import DAY, NEVER
from twin.engine.core import DONE, WAIT, advance, begin
from twin.engine.futures import Future
from twin.engine.model import Model
from twin.engine.plan import Plan, copy_of
from twin.engine.shop import NONE, Shop
from twin.engine.state import REPAIR, SETUP, State, new_state
from twin.problems import InputError, Problem
from twin.schedule import Schedule, Stretch

# Plays a plan to the end from the state that it is given, and says why it stopped.
Player = Callable[[Plan, State], int]


class UnfinishedError(InputError):
    """The work has outlasted the calendars."""


def recorded(model: Model, plan: Plan, future: Future, react: int = WAIT) -> Schedule:
    return recorded_by(model, plan, partial(play_through, model.shop, future, react))


def recorded_by(model: Model, plan: Plan, player: Player) -> Schedule:
    played, state, ending = played_with_log(model.shop, plan, player)
    if ending != DONE or state.totals[0]["orders_left"]:
        raise unfinished(model)
    return _schedule(model, played, state)


def play_through(shop: Shop, future: Future, react: int, plan: Plan, state: State) -> int:
    begin(shop, plan, future, state)
    return advance(shop, plan, future, state, NEVER, react)


def played_with_log(shop: Shop, plan: Plan, player: Player) -> tuple[Plan, State, int]:
    """The plan as it was left, a state whose log had room for everything, and the ending."""
    room = 8 * len(plan.slots) + 64
    while True:
        played, state = copy_of(plan), new_state(shop, room)
        ending = player(played, state)
        if state.totals[0]["logged"] <= room:
            return played, state, ending
        room = int(state.totals[0]["logged"])


def unfinished(model: Model) -> UnfinishedError:
    days = model.shop.timeline.ends[-1] // DAY
    advice = "run shoptwin check, and look for a machine or a skill that is hardly ever available"
    return UnfinishedError(Problem(f"the work is not done after {days} days", advice))


def upkeep_name(model: Model, kind: str, machine: str, number: int) -> str:
    """The name of a machine's nth service or repair, which no maintenance task has."""
    name = f"{kind} {number} of {machine}"
    while name in model.plant.tasks:
        name += "'"
    return name


def _schedule(model: Model, plan: Plan, state: State) -> Schedule:
    entries = state.log[: state.totals[0]["logged"]].tolist()
    names = _Names(model)
    stretches = []
    for (job, phase, machine, start, end), rows in groupby(entries, key=lambda entry: entry[:5]):
        crew = [model.people[row[5]] for row in rows if row[5] != NONE]
        if start == end:
            crew = stand_ins(model, plan.slots[job]["way"])
        stretch = Stretch("run", model.machines[machine], start, end, operators=tuple(sorted(crew)))
        stretches.append(names.named(stretch, job, phase))
    return Schedule.of(stretches)


def stand_ins(model: Model, way: int) -> list[str]:
    """Work of no length keeps nobody busy, but its row still names a crew with the skill."""
    row = model.shop.ways[way]
    able = model.shop.skills[row["skill"]] if row["skill"] != NONE else []
    people = (name for n, name in enumerate(model.people) if able[n >> 6] >> (n & 63) & 1)
    return list(people)[: row["crew"]] if row["crew"] else []


class _Names:
    """Says what each stretch was. It must be shown each machine's stretches in order."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._counts: Counter[tuple[str, str]] = Counter()
        self._latest: dict[str, tuple[int, int]] = defaultdict(lambda: (NONE, NONE))

    def named(self, stretch: Stretch, job: int, phase: int) -> Stretch:
        model, machine = self._model, stretch.machine
        is_new, self._latest[machine] = self._latest[machine] != (job, phase), (job, phase)
        if phase == REPAIR or job >= model.required_jobs:
            upkeep = stretch._replace(kind="repair" if phase == REPAIR else "service")
            self._counts[upkeep.kind, machine] += is_new
            number = self._counts[upkeep.kind, machine]
            return upkeep._replace(task=upkeep_name(model, upkeep.kind, machine, number))
        if job >= len(model.operations):
            return stretch._replace(
                kind="maintenance", task=model.tasks[job - len(model.operations)]
            )
        order, lot, step = model.operations[job].key
        return stretch._replace(
            kind="setup" if phase == SETUP else "run", order=order, lot=lot, step=step
        )
