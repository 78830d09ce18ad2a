"""MIDOS, the minimal impact of a disrupted operation on the schedule (Paprocka et al. 2021).

It turns any schedule into a predictive one: flexible operations where a machine is likely to fail,
and an inspection before it is predicted to.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from optimizers.case import Case, Played
from optimizers.maintenance import on_time
from optimizers.papers.lineup import MOVE, ROUTE, Lineup, Luggage, make
from twin.clock import HOUR
from twin.engine.bookings import bookings, services_in
from twin.engine.following import follow, untimed_plan
from twin.engine.model import Model
from twin.engine.plan import Plan, copy_of, insert
from twin.engine.recording import recorded
from twin.engine.shop import NONE, OPERATION, SERVICE, Shop
from twin.jit import kernel
from twin.plant import Plant, Reliability
from twin.problems import InputError, Problem
from twin.reliability.risk import predicted_failure, risk_period
from twin.schedule import Schedule

Variant = Literal[1, 2]

_REACH = 3  # turns on either side of a period of risk in which to look for a flexible operation


def midos(
    plant: Plant, schedule: Schedule, variant: Variant, *, tolerance: float = 0.05
) -> Schedule:
    """The predictive schedule by MIDOS I or II.

    Moving operations may make the plan worse on paper by the share `tolerance`, at most. The
    inspections come on top of that.
    """
    if variant not in (1, 2):
        raise InputError(Problem(f"there is no MIDOS {variant}", "choose 1 or 2"))
    followed = follow(plant, schedule)
    if not plant.reliability:
        return followed.schedule
    lives = {name: (_Life.of(row), _Life.of(replace(row, age_hours=0)))
             for name, row in plant.reliability.items()}  # fmt: skip
    draft = _Draft(
        _with_room(followed.model, followed.schedule, lives), followed.schedule, tolerance
    )
    lives_by_number = {draft.case.model.machine_of[name]: life for name, life in lives.items()}
    for machine, life in lives_by_number.items():
        _put_flexible_work_at_risk(draft, machine, life)
    if variant == 2:
        _use_parallel_machines(draft, lives_by_number)
    played = draft.played
    for machine, life in lives_by_number.items():
        played = _inspected(draft, played, machine, life)
    return recorded(draft.case.model, played.plan, draft.case.future)


class _Life(NamedTuple):
    """In seconds of running."""

    failure: float
    risk_begins: float
    risk_ends: float

    @classmethod
    def of(cls, row: Reliability) -> "_Life":
        return cls(*(round(h * HOUR) for h in (predicted_failure(row), *risk_period(row))))


_Lives = tuple[_Life, _Life]  # of a machine as it is now, and as new


def _with_room(model: Model, schedule: Schedule, lives: dict[str, _Lives]) -> Case:
    """A case with enough service jobs, were every machine to get all the work that it can do."""
    services, ways = Counter(services_in(schedule)), model.shop.ways
    for name, (_, new) in lives.items():
        runs = ways["run"][ways["machine"] == model.machine_of[name]].astype(float)
        # Any two spells between inspections add up to more than a life.
        services[name] += min(len(runs), 2 + int(2 * runs.sum() / max(1, new.failure)))
    return Case.of(Model(model.plant, services))


class _Outlook(NamedTuple):
    queue: list[int]  # the machine's operations
    at_risk: list[int]  # those that run in a period of increased risk
    inspect_before: list[int]  # those during which it is predicted to fail


def _outlook(case: Case, plan: Plan, machine: int, lives: _Lives) -> _Outlook:
    shop, outlook = case.shop, _Outlook([], [], [])
    can_be_serviced = case.model.plant.reliability[case.model.machines[machine]].service is not None
    life, used, is_new = lives[0], 0, not shop.machines["age"][machine]
    for job in _queue(plan, machine):
        if shop.jobs["kind"][job] == SERVICE:
            life, used, is_new = lives[1], 0, True
        if shop.jobs["kind"][job] != OPERATION:
            continue
        run = int(shop.ways["run"][plan.slots["way"][job]])
        outlook.queue.append(job)
        if used < life.risk_ends and used + run > life.risk_begins:
            outlook.at_risk.append(job)
        worn = used + run > life.failure and not is_new
        if worn and can_be_serviced and job not in case.model.leading:
            outlook.inspect_before.append(job)
            life, used = lives[1], 0
        used, is_new = used + run, False
    return outlook


def _queue(plan: Plan, machine: int) -> Iterator[int]:
    job = int(plan.first[machine])
    while job != NONE:
        yield job
        job = int(plan.slots["next"][job])


class _Draft:
    """A schedule being changed. Work keeps its planned start unless it is shifted to the left."""

    def __init__(self, case: Case, schedule: Schedule, tolerance: float) -> None:
        self.case = case
        plan = untimed_plan(case.model, bookings(case.model, schedule))
        plan.slots["priority"] = plan.slots["setup_from"]
        self.lineup, self.played = Lineup.of(case, plan), case.play(plan)
        self._given = self.played
        self._dearest = self._on_paper(self.played) * (1 + tolerance)
        self._luggage = Luggage.room_for(case.shop)

    def flexibility(self, job: int) -> int:
        """The number of machines that can do an operation."""
        return len(set(self.case.shop.ways["machine"][self.case.model.ways_of(job)]))

    def soonest_finish(self, job: int, way: int) -> int:
        """When a job could end in another way, were there no setup, nor any wait but its turn."""
        ways, ahead = self.case.shop.ways, self.lineup.order[: self.lineup.place[job]]
        there = ahead[self.played.plan.slots["machine"][ahead] == ways["machine"][way]]
        return int(self.played.state.times["finish"][there].max(initial=0)) + int(ways["run"][way])

    def trial(self, job: int, way: int, to: int) -> tuple[Lineup, Played] | None:
        """The draft with a job in another place or way, unless that does too much harm."""
        lineup, before = self.lineup.copy(), self.played.plan.slots
        make(self.case.shop, lineup, self._luggage, np.array([(job, way, to, ROUTE)], MOVE)[0])
        plan = self.case.arranged(lineup.order, lineup.ways)
        for field in ("priority", "setup_from", "run_from"):
            plan.slots[field] = before[field]
        # What has moved up, or to another machine, starts as soon as it can.
        left = (lineup.place < self.lineup.place) & (self.case.shop.jobs["kind"] == OPERATION)
        left[job] = True
        plan.slots["setup_from"][left] = plan.slots["run_from"][left] = 0
        played = self.case.play(plan)
        fine = self._on_paper(played) <= self._dearest and self.keeps_safe_periods(played)
        return (lineup, played) if fine else None

    def keeps_safe_periods(self, played: Played) -> bool:
        """Whether all work gets done, and no task is overdue, or more so, than in the original."""
        allowed = np.maximum(self.case.shop.jobs["latest"], self._given.state.times["finish"])
        return played.value < np.inf and bool((played.state.times["finish"] <= allowed).all())

    def _on_paper(self, played: Played) -> float:
        return played.makespan if self.case.goal.is_makespan else played.cost


def _put_flexible_work_at_risk(draft: _Draft, machine: int, lives: _Lives) -> None:
    """Give the turn of an operation at risk to a more flexible one nearby, while that helps."""

    def exposure(plan: Plan) -> int:
        at_risk = _outlook(draft.case, plan, machine, lives).at_risk
        runs = draft.case.shop.ways["run"][plan.slots["way"][at_risk]].tolist()
        return sum(run // draft.flexibility(job) for job, run in zip(at_risk, runs, strict=True))

    for job in _outlook(draft.case, draft.played.plan, machine, lives).at_risk:
        queue, at_risk, _ = _outlook(draft.case, draft.played.plan, machine, lives)
        if job not in at_risk:
            continue
        turn = queue.index(job)
        near = queue[max(0, turn - _REACH) : turn + _REACH + 1]
        better = [
            j for j in near if j not in at_risk and draft.flexibility(j) > draft.flexibility(job)
        ]
        better.sort(key=lambda j: (-draft.flexibility(j), abs(queue.index(j) - turn)))
        for other in better:
            tried = draft.trial(other, draft.lineup.ways[other], draft.lineup.place[job])
            if tried and exposure(tried[1].plan) < exposure(draft.played.plan):
                draft.lineup, draft.played = tried
                break


def _use_parallel_machines(draft: _Draft, lives: dict[int, _Lives]) -> None:
    """Put the other operations of the lots at risk on the machines that get them done earliest."""
    model, plan = draft.case.model, draft.played.plan
    at_risk = {j for m, life in lives.items() for j in _outlook(draft.case, plan, m, life).at_risk}
    lots = {model.operations[job].key[:2] for job in at_risk}
    for job, operation in enumerate(model.operations):
        if operation.key[:2] not in lots or job in at_risk or job in model.leading:
            continue
        for way in model.ways_of(job):
            finish = draft.played.state.times["finish"][job]
            if way != draft.lineup.ways[job] and draft.soonest_finish(job, way) < finish:
                tried = draft.trial(job, way, draft.lineup.place[job])
                if tried and tried[1].state.times["finish"][job] < finish:
                    draft.lineup, draft.played = tried


def _inspected(draft: _Draft, played: Played, machine: int, lives: _Lives) -> Played:
    """The plan with the machine's inspections, but for any that would make a task overdue."""
    case, row = draft.case, draft.case.shop.machines[machine]
    services = range(row["services_from"], row["services_to"])
    spare = [job for job in services if played.plan.slots["way"][job] == NONE]
    for job in _outlook(case, played.plan, machine, lives).inspect_before:
        plan, service = copy_of(played.plan), spare.pop()
        _put_before(case.shop, plan, service, job)
        trial = case.play(plan)
        if not draft.keeps_safe_periods(trial):
            trial = on_time(case, plan)
        if draft.keeps_safe_periods(trial):
            played = trial
    return played


@kernel
def _put_before(shop: Shop, plan: Plan, service: int, job: int) -> None:
    insert(shop, plan, service, shop.jobs[service].ways_from, plan.slots[job].previous)
    plan.slots[service].priority = plan.slots[job].priority
