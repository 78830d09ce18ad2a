"""The two stages of Burduk et al. (2019): who tends which machines, then the order of work."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from inspect import signature

import numpy as np

from optimizers.case import Case, Played, Staffed
from optimizers.maintenance import on_time
from optimizers.papers.confinement import Confined, Spread
from optimizers.papers.lanes import Method, race, starting_plan
from optimizers.papers.spreads import Seats, evenest
from optimizers.search import Search
from twin.engine.model import Model
from twin.problems import InputError

_SPREADS = 3
_FIRST_STAGE = 0.1  # of the time, at most
_LONGEST_PROBING = 0.5  # of the time; after that, everyone covers for everyone
_LITTLE_HARM = 1.05  # of the first plan's value


@dataclass
class _Post:
    """A skill that a machine's setups or runs need."""

    machine: str
    skill: str
    crew: int = 1
    seconds: int = 1  # of work; never none, so that unused machines are spread as well


def in_two_stages(method: Method) -> Callable[..., Staffed]:
    """The solver that has a method sequence each of the three evenest spreads.

    `cover` is how many people of a shift tend each machine: 1 in the paper, and with 0 the fewest
    that do little harm.
    """

    def solver(case: Case, search: Search, *, cover: int = 0, **parameters: float) -> Staffed:
        free = case.play(starting_plan(case))
        posts = _posts(case.model, free)
        cover = cover or _least_cover(case, search, posts, free.value)
        until = search.spent(0) + _FIRST_STAGE
        spreads = _spreads(case.model, posts, cover, lambda: search.spent(0) >= min(until, 1))
        confined = [Confined.to(spread, case) for spread in spreads]
        best = race([(each, starting_plan(each)) for each in confined], search, method, parameters)
        winner = next(number for number, each in enumerate(confined) if each is best.case)
        schedule = confined[winner].recorded(on_time(best.case, best.plan).plan)
        return Staffed(schedule, _tending(case.model, spreads[winner]))

    own = signature(solver)
    _, *methods = signature(method).parameters.values()
    listed = [*list(own.parameters.values())[:-1], *methods]  # in place of **parameters
    solver.__signature__ = own.replace(parameters=listed)  # type: ignore[attr-defined]
    return solver


def _posts(model: Model, played: Played) -> list[_Post]:
    """Every post, with the work that a plan gives it."""
    posts: dict[tuple[str, str], _Post] = {}
    for way in filter(None, model.routing):
        for skill, crew in ((way.setup_skill, 1), (way.skill, way.crew)):
            if skill:
                post = posts.setdefault((way.machine, skill), _Post(way.machine, skill))
                post.crew = max(post.crew, crew)
    tooling = {name: machine.tooled_for for name, machine in model.plant.machines.items()}
    for number in played.plan.slots["way"][played.order].tolist():
        if (used := model.routing[number]) is None:
            continue
        setup, _ = model.plant.retooling(tooling[used.machine], used)
        run = used.crew * int(model.shop.ways["run"][number])
        for skill, seconds in ((used.setup_skill, setup), (used.skill, run)):
            if skill:
                posts[used.machine, skill].seconds += seconds
        tooling[used.machine] = used.tooling
    return list(posts.values())


def _least_cover(case: Case, search: Search, posts: list[_Post], free_value: float) -> int:
    """The first cover of 1, 2, 3, 4, 6, 9… at which the first plan is about as good as before."""
    cover = 1
    while cover < len(case.model.people):
        if search.spent(0) > _LONGEST_PROBING:
            return len(case.model.people)
        (spread,) = _spreads(case.model, posts, cover, lambda: True)
        confined = Confined.to(spread, case)
        with suppress(InputError):  # with so few people, the work is never done
            if confined.play(starting_plan(confined)).value <= _LITTLE_HARM * free_value:
                break
        cover += max(1, cover // 2)
    return cover


def _teams(model: Model) -> list[list[int]]:
    """People who are on duty at the same times. Each team must cover every post that it can."""
    plant, teams = model.plant, defaultdict(list)
    for person, name in enumerate(model.people):
        away = frozenset((out.start, out.end) for out in plant.outages if out.resource == name)
        teams[frozenset(plant.operators[name].shifts), away].append(person)
    return list(teams.values())


def _spreads(
    model: Model, posts: list[_Post], cover: int, is_over: Callable[[], bool]
) -> list[Spread]:
    """The nth spread joins the nth evenest of every team."""
    spreads: list[Spread] = [{(p.machine, p.skill): [] for p in posts} for _ in range(_SPREADS)]
    different = 1
    for team in _teams(model):
        people = [model.plant.operators[model.people[person]] for person in team]
        rows = []
        for number, post in enumerate(posts):
            able = [post.skill in person.skills for person in people]
            count = min(post.crew + cover - 1, sum(able))
            rows += [(number, post.seconds / count, able) for _ in range(count)]
        if rows:
            seats = Seats(*map(np.array, zip(*rows, strict=True)))
            found = evenest(seats, _SPREADS, is_over)
            different = max(different, len(found))
            for rank, spread in enumerate(spreads):
                for number, member in zip(seats.post, found[rank % len(found)], strict=True):
                    spread[posts[number].machine, posts[number].skill].append(team[member])
    return spreads[:different]


def _tending(model: Model, spread: Spread) -> dict[str, tuple[str, ...]]:
    tended = {(model.people[p], machine) for (machine, _), who in spread.items() for p in who}
    machines = {
        name: tuple(machine for machine in model.machines if (name, machine) in tended)
        for name in model.plant.operators
    }
    return {name: own for name, own in machines.items() if own}
