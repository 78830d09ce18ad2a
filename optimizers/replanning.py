"""A new plan from the last one and today's plant, which moves no more than is worth moving."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from optimizers.bounds import earliest
from optimizers.case import ANCHOR, Case, Change, Played
from optimizers.maintenance import Policy
from optimizers.moved import moves_between
from optimizers.risk.trials import Aim
from optimizers.search import Best, Search, Stop
from optimizers.solving import DEFAULT_STOP, Result, prepared, searched
from twin.clock import MINUTE, NEVER
from twin.engine.bookings import bookings
from twin.engine.following import timed_plan
from twin.engine.recording import recorded
from twin.engine.shop import NONE
from twin.jit import Array
from twin.operations import Key
from twin.plant import Plant
from twin.problems import InputError, Problem, did_you_mean
from twin.schedule import Schedule, Stretch

# Unless a price is given, a change must gain this share of what an average operation costs.
_USUAL_PRICE = 0.5


@dataclass(frozen=True)
class Pin:
    """An operation held to a machine and, if `start` is given, its run to that moment.

    Lot 0 means every lot, and a blank machine the one that the last plan had.
    """

    order: str
    step: str
    lot: int = 0
    machine: str = ""
    start: int | None = None


def replan(
    plant: Plant,
    previous: Schedule,
    *,
    frozen: int = 0,
    pins: Iterable[Pin] = (),
    change_price: float | None = None,
    only_if_changed: bool = True,
    stop: Stop = DEFAULT_STOP,
    seed: int = 0,
    on_progress: Callable[[Best], None] | None = None,
    workers: int | None = None,
    futures: int | None = None,
    aim: Aim = "mean",
    maintenance: Policy = "free",
) -> Result:
    """Plan again, with `previous` on the plant's own clock. `Result.moves` says what moved.

    Work that starts in the first `frozen` seconds keeps its machine and turn, and slips only as
    far as today's plant forces it. Each operation that gets another turn costs `change_price`, and
    twice that on another machine: money, or minutes where the objective is makespan.
    With `only_if_changed`, a plan that still holds to the second is kept as it is.
    """
    if frozen < 0 or not (change_price is None or 0 <= change_price < math.inf):
        raise InputError(Problem("the frozen zone or the price is out of range", "give 0 or more"))
    search = Search(stop, seed, workers, on_progress)
    coming = Schedule.of(_still_planned(previous), outline=previous.outline)
    case = prepared(plant, coming, maintenance)
    pinned = _pinned_jobs(case, pins)
    booked = bookings(case.model, _pin(case, coming, pinned))
    kept = case.play(timed_plan(case.model, booked))
    if only_if_changed and not (pinned or kept.overdue):
        still_holds = not moves_between(coming, recorded(case.model, kept.plan, case.future))
        frozen = NEVER if still_holds else frozen
    planned = np.zeros(len(case.shop.jobs), np.bool_)
    planned[[booking.job for booking in booked if booking.run and booking.job not in pinned]] = True
    change = _change(case, kept, planned, frozen, _price(case, kept, change_price))
    _freeze(case, kept, change, planned, frozen)
    case = replace(case, start=kept.plan, change=change)
    result = searched(case, search, "auto", aim if futures != 0 else None, {})
    return replace(result, moves=moves_between(coming, result.schedule))


def _still_planned(previous: Schedule) -> list[Stretch]:
    """The plant says which work is done, but not which services are."""
    open_services = {s.task for s in previous.stretches if s.kind == "service" and s.end > 0}
    return [s for s in previous.stretches if s.kind != "service" or s.task in open_services]


def _pinned_jobs(case: Case, pins: Iterable[Pin]) -> dict[int, Pin]:
    keys = case.model.job_of
    pinned: dict[int, Pin] = {}
    for pin in pins:
        steps = [key for key in keys if key.order == pin.order and pin.lot in (0, key.lot)]
        jobs = [keys[key] for key in steps if key.step == pin.step]
        if not jobs:
            known = (key.step for key in steps) if steps else case.model.orders
            advice = did_you_mean(pin.step if steps else pin.order, known, "pin work still to do")
            cause = f"order {pin.order} has no open step {pin.step} to pin"
            raise InputError(Problem(cause, advice))
        pinned |= dict.fromkeys(jobs, pin)
    return pinned


def _pin(case: Case, previous: Schedule, pinned: Mapping[int, Pin]) -> Schedule:
    """Bind the pinned jobs in the case's shop, and give the schedule with them in their places."""
    model, jobs = case.model, case.shop.jobs
    was = {booking.job: booking for booking in bookings(model, previous)} if pinned else {}
    placed: dict[Key, Stretch] = {}
    for job, pin in pinned.items():
        key, machine = model.operations[job].key, pin.machine or was[job].machine
        way = was[job].way if machine == was[job].machine else _way_on(case, job, machine)
        jobs[job]["ways_from"], jobs[job]["ways_to"] = way, way + 1
        if pin.start is not None:
            start = max(pin.start, int(jobs[job]["release"]))
            jobs[job]["release"] = case.future.luck[job]["release"] = start
            placed[key] = Stretch("run", machine, start, start, *key)
    timed = [job for job, pin in pinned.items() if pin.start is not None]
    if timed:
        jobs["latest"][timed] = earliest(case)[1][timed]
    others = (s for s in previous.stretches if not s.is_production or s.key not in placed)
    return Schedule.of([*others, *placed.values()], outline=previous.outline)


def _way_on(case: Case, job: int, machine: str) -> int:
    model = case.model
    ways = {model.machines[case.shop.ways["machine"][way]]: way for way in model.ways_of(job)}
    if machine not in ways:
        order, _, step = model.operations[job].key
        advice = did_you_mean(machine, ways, f"it can be done on {', '.join(ways)}")
        raise InputError(Problem(f"step {step} of order {order} cannot go on {machine}", advice))
    return ways[machine]


def _price(case: Case, kept: Played, given: float | None) -> float:
    if given is None:
        return _USUAL_PRICE * case.but_for_overdue(kept) / max(1, len(kept.order))
    return given * MINUTE if case.goal.is_makespan else given


def _change(case: Case, kept: Played, planned: Array, frozen: int, price: float) -> Change:
    front = _front(case, kept, frozen, planned)
    set_up = front | (planned & (kept.state.times["start"] < frozen))
    anchors = np.zeros(len(planned), ANCHOR)
    for field in ("machine", "previous"):
        anchors[field] = kept.plan.slots[field]
    anchors["price"] = np.where(set_up, np.inf, price * planned)
    return Change(kept.plan, anchors, front, set_up)


def _front(case: Case, kept: Played, frozen: int, was_planned: Array) -> Array:
    """The planned jobs that run in the frozen zone, with all that they wait for."""
    front = was_planned & (kept.state.times["run_start"] < frozen)
    for job in kept.order[::-1].tolist():
        if front[job]:
            links, previous = case.shop.jobs[job], kept.plan.slots["previous"][job]
            front[case.shop.before[links["before_from"] : links["before_to"]]] = True
            front[previous] |= previous != NONE
    return front


def _freeze(case: Case, kept: Played, change: Change, planned: Array, frozen: int) -> None:
    """Bind the frozen zone to the times that it has if the last plan is kept, and close it."""
    times, jobs, slots = kept.state.times, case.shop.jobs, kept.plan.slots
    set_up, runs = change.set_up, change.frozen
    jobs["opens"][planned] = np.clip(slots["setup_from"][planned], 0, frozen)
    jobs["opens"][set_up] = times["start"][set_up]
    # The progress table does not say what crew begun work has, so that stays too.
    bound = set_up | (jobs["begun"] == 1)
    jobs["ways_from"][bound], jobs["ways_to"][bound] = slots["way"][bound], slots["way"][bound] + 1
    jobs["release"][runs] = case.future.luck["release"][runs] = times["run_start"][runs]
    jobs["latest"][runs] = times["finish"][runs]
