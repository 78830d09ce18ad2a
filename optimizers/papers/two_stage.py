"""The two stages of Burduk et al. (2019): who tends which machines, then the order of work."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from inspect import signature

import numpy as np

from optimizers.case import Case, Played, Staffed
from optimizers.maintenance import on_time
from optimizers.papers.lanes import Method, first_plan, race
from optimizers.papers.spreads import Seats, evenest
from optimizers.search import Search
from twin.engine.following import follow
from twin.engine.model import Model
from twin.engine.recording import recorded
from twin.engine.timeline import bits
from twin.jit import Array
from twin.plant import Plant
from twin.problems import InputError
from twin.schedule import Schedule

_SPREADS = 3
_FIRST_STAGE = 0.1  # of the time, at most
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
        free = case.play(first_plan(case))
        posts = _posts(case.model, free)
        cover = cover or _least_cover(case, posts, free.value)
        until = search.spent(0) + _FIRST_STAGE
        spreads = _spreads(case.model, posts, cover, lambda: search.spent(0) >= min(until, 1))
        cases = [_confined(case, posts, spread) for spread in spreads]
        best = race([(each, first_plan(each)) for each in cases], search, method, parameters)
        spread = next(s for s, each in zip(spreads, cases, strict=True) if each is best.case)
        schedule = recorded(best.case.model, on_time(best.case, best.plan).plan, case.future)
        return Staffed(_settled(case.model.plant, schedule), _tending(case.model, posts, spread))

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


def _least_cover(case: Case, posts: list[_Post], free_value: float) -> int:
    """The first cover of 1, 2, 3, 4, 6, 9… at which the first plan is about as good as before."""
    cover = 1
    while cover < len(case.model.people):
        (spread,) = _spreads(case.model, posts, cover, lambda: True)
        confined = _confined(case, posts, spread)
        with suppress(InputError):  # with so few people, the work is never done
            if confined.play(first_plan(confined)).value <= _LITTLE_HARM * free_value:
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
) -> list[Array]:
    """Each spread is a table of [post, person]. The nth joins the nth best of every team."""
    spreads = np.zeros((_SPREADS, len(posts), len(model.people)), np.bool_)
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
                spread[seats.post, np.array(team)[found[rank % len(found)]]] = True
    return list(spreads[:different])


def _confined(case: Case, posts: list[_Post], spread: Array) -> Case:
    """The case in which each post is a skill of its own, held by those who tend it."""
    model, ways = copy(case.model), case.shop.ways.copy()
    skill_of = {(p.machine, p.skill): n for n, p in enumerate(posts, len(case.shop.skills))}
    for row, way in zip(ways, model.routing, strict=True):
        if way is not None:
            row["skill"] = skill_of.get((way.machine, way.skill), row["skill"])
            row["setup_skill"] = skill_of.get((way.machine, way.setup_skill), row["setup_skill"])
    model.shop = case.shop._replace(ways=ways, skills=np.vstack([case.shop.skills, bits(spread)]))
    return replace(case, model=model)


def _settled(plant: Plant, schedule: Schedule) -> Schedule:
    """The schedule as the real plant follows it, where a free colleague takes up paused work.

    Played untimed, with its starts and names kept, it comes out as a schedule that the twin
    reproduces.
    """
    followed = follow(plant, schedule)
    case = Case.of(followed.model)
    plan = on_time(case, followed.plan._replace(timed=False)).plan
    return recorded(case.model, plan, case.future)


def _tending(model: Model, posts: list[_Post], spread: Array) -> dict[str, tuple[str, ...]]:
    tended = {
        name: {posts[post].machine for post in np.flatnonzero(spread[:, person])}
        for person, name in enumerate(model.people)
    }
    return {
        name: tuple(machine for machine in model.machines if machine in tended[name])
        for name in model.plant.operators
        if tended[name]
    }
