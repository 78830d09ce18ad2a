"""Numbering a plant for the kernels, and keeping the names that the numbers stand for."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate

import numpy as np

from twin.clock import DAY, HOUR, MINUTE, NEVER
from twin.engine import shop as tables
from twin.engine.shop import NONE, OPERATION, SERVICE, TASK, Shop
from twin.engine.timeline import Shares, bits, horizon, timeline
from twin.jit import Array
from twin.operations import Key, Operation, operations
from twin.plant import Plant, Way
from twin.problems import InputError, Problem
from twin.wear import USUAL_REPAIR, weibull_scale

_SERVICES_PER_LIFE = 4


class Model:
    """A plant and its `Shop`. `services` asks for at least so many service jobs on a machine."""

    def __init__(self, plant: Plant, services: Mapping[str, int] | None = None) -> None:
        self.plant = plant
        self.operations = operations(plant)
        self.machines = list(plant.machines)
        self.people = sorted(plant.operators, key=lambda n: len(set(plant.operators[n].skills)))
        self.tasks = list(plant.tasks)
        open_orders = {operation.key.order for operation in self.operations}
        self.orders = [name for name in plant.orders if name in open_orders]
        self.job_of: dict[Key, int] = {op.key: job for job, op in enumerate(self.operations)}
        self.machine_of = {name: number for number, name in enumerate(self.machines)}

        self._shares = Shares(plant)
        self._skills: dict[str, int] = {}
        self._toolings: dict[str, dict[str, int]] = defaultdict(dict)
        self._ways: list[tuple[int, ...]] = []
        self.routing: list[Way | None] = []  # the row behind each of the shop's ways
        self.shop = self._shop(services or {})

    @property
    def required_jobs(self) -> int:
        """How many jobs every plan must hold: all but the services."""
        return len(self.operations) + len(self.tasks)

    def ways_of(self, job: int) -> range:
        """A job's ways. Those that can never be worked are not among them."""
        return range(self.shop.jobs[job]["ways_from"], self.shop.jobs[job]["ways_to"])

    def after(self, job: int) -> list[int]:
        """The operations that wait for this one."""
        row = self.shop.jobs[job]
        return list(self.shop.after[row["after_from"] : row["after_to"]].tolist())

    @cached_property
    def leading(self) -> dict[int, int]:
        """Begun work and all that it waits for, each with a way, in an order that can be worked.

        Begun work goes on first, so a plan that starts with these jobs is safe from deadlock.
        """
        machine_of = self.shop.ways["machine"]
        begun = np.flatnonzero(self.shop.jobs["begun"]).tolist()
        holder = {machine_of[self.ways_of(job)[0]]: job for job in begun}
        ways: dict[int, int] = {}
        first: dict[int, list[int]] = {}
        while begun:
            job = begun.pop()
            ways[job] = min(self.ways_of(job), key=lambda way: self._blocked(holder, way))
            first[job] = [self.job_of[key] for key in self.operations[job].after]
            begun += [earlier for earlier in first[job] if earlier not in ways]
            if (other := holder.get(machine_of[ways[job]], job)) != job:
                first[job].append(other)
        try:
            return {job: ways[job] for job in TopologicalSorter(first).static_order()}
        except CycleError:
            raise self.deadlock() from None

    def _blocked(self, holder: dict[int, int], way: int) -> bool:
        job = holder.get(self.shop.ways[way]["machine"])
        return job is not None and bool(self.operations[job].after)

    def deadlock(self) -> InputError:
        cause = "work that is begun holds a machine that an earlier step of it still needs"
        return InputError(Problem(cause, "correct the progress table, or use another machine"))

    def _shop(self, services: Mapping[str, int]) -> Shop:
        machines, changeovers = self._machines()
        for job, operation in enumerate(self.operations):
            self._add_operation(job, operation)
        for job, task in enumerate(self.plant.tasks.values(), start=len(self.operations)):
            self._add_upkeep(job, task.machine, task.seconds, task.skill)
        job_count = self._add_services(machines, services)
        ways = np.array(self._ways, tables.WAY)
        jobs, before, after = self._jobs(job_count, ways)
        until = horizon(self.plant, self.operations, self._shares)
        calendar = timeline(self.plant, self.people, until)
        orders, skills = self._orders(), self._skill_bits()
        return Shop(jobs, ways, before, after, machines, changeovers, orders, skills, calendar)

    def _skill(self, name: str) -> int:
        return self._skills.setdefault(name, len(self._skills)) if name else NONE

    def _tooling(self, machine: str, name: str) -> int:
        known = self._toolings[machine]
        return known.setdefault(name, len(known))

    def _add_operation(self, job: int, operation: Operation) -> None:
        ways = [way for way in operation.ways if self._workable(way)] or operation.ways
        if not ways:
            cause = f"order {operation.key.order} has no way of doing step {operation.key.step}"
            raise InputError(Problem(cause, "run shoptwin check on the plant"))
        for way in ways:
            setup = operation.begun.setup_left if operation.begun else way.setup
            timing = (operation.run_seconds(way), setup, self._tooling(way.machine, way.tooling))
            people = (self._skill(way.skill), way.crew, self._skill(way.setup_skill))
            self._ways.append((job, self.machine_of[way.machine], *timing, *people))
            self.routing.append(way)

    def _workable(self, way: Way) -> bool:
        run = self._shares.of(way.machine, way.skill, way.crew)
        may_retool = way.setup or self.plant.changeovers
        return bool(run and (not may_retool or self._shares.of(way.machine, way.setup_skill, 1)))

    def _add_upkeep(self, job: int, machine: str, seconds: int, skill: str) -> None:
        people = (self._skill(skill), int(bool(skill)), NONE)
        self._ways.append((job, self.machine_of[machine], seconds, 0, NONE, *people))
        self.routing.append(None)

    def _add_services(self, machines: Array, at_least: Mapping[str, int]) -> int:
        load: Counter[int] = Counter()
        choices = Counter(way[0] for way in self._ways)
        for job, machine, run, *_ in self._ways:
            load[machine] += run // choices[job]
        job = self.required_jobs
        for number, name in enumerate(self.machines):
            machines[number]["services_from"] = job
            row = self.plant.reliability.get(name)
            if row and row.service is not None:
                # Only a machine that wears out gains from a service.
                lives = load[number] / (row.mtbf_hours * HOUR)
                useful = 2 + math.ceil(_SERVICES_PER_LIFE * lives) if row.shape > 1 else 0
                for _ in range(max(min(useful, len(self.operations)), at_least.get(name, 0))):
                    self._add_upkeep(job, name, row.service, row.skill)
                    job += 1
            machines[number]["services_to"] = job
        return job

    def _jobs(self, count: int, ways: Array) -> tuple[Array, Array, Array]:
        before: list[list[int]] = [[] for _ in range(count)]
        after: list[list[int]] = [[] for _ in range(count)]
        for job, operation in enumerate(self.operations):
            for key in operation.after:
                before[job].append(self.job_of[key])
                after[self.job_of[key]].append(job)
        jobs = np.zeros(count, tables.JOB)
        jobs["kind"], jobs["order"], jobs["latest"] = SERVICE, NONE, NEVER
        for name, lists in (("before", before), ("after", after)):
            bounds = [0, *accumulate(map(len, lists))]
            jobs[f"{name}_from"], jobs[f"{name}_to"] = bounds[:-1], bounds[1:]
        jobs["ways_from"] = np.searchsorted(ways["job"], np.arange(count))
        jobs["ways_to"] = np.searchsorted(ways["job"], np.arange(count), side="right")

        order_of = {name: number for number, name in enumerate(self.orders)}
        work = jobs[: len(self.operations)]
        work["kind"] = OPERATION
        work["order"] = [order_of[operation.key.order] for operation in self.operations]
        work["release"] = [operation.earliest for operation in self.operations]
        work["wait"] = [operation.step.wait for operation in self.operations]
        work["begun"] = [operation.begun is not None for operation in self.operations]

        tasks = jobs[len(self.operations) : self.required_jobs]
        tasks["kind"] = TASK
        tasks["release"] = [max(0, task.earliest) for task in self.plant.tasks.values()]
        tasks["latest"] = [_or_never(task.latest) for task in self.plant.tasks.values()]
        return jobs, _flat(before), _flat(after)

    def _machines(self) -> tuple[Array, Array]:
        listed: dict[str, list[tuple[int, int, int, float | None]]] = defaultdict(list)
        for (name, old, new), change in self.plant.changeovers.items():
            pair = self._tooling(name, old), self._tooling(name, new)
            listed[name].append((*pair, change.seconds, change.cost))
        machines = np.zeros(len(self.machines), tables.MACHINE)
        changeovers: list[tuple[int, float]] = []
        for row, machine in zip(machines, self.plant.machines.values(), strict=True):
            size, first = len(self._toolings[machine.name]), len(changeovers)
            changeovers += [(NONE, 0.0)] * size**2
            for source, target, seconds, cost in listed[machine.name]:
                price = machine.setup_cost if cost is None else cost
                changeovers[first + source * size + target] = (seconds, price)
            row["listed_toolings"], row["changeovers_from"] = size, first
            row["tooled_for"] = self._tooling(machine.name, machine.tooled_for)
            row["setup_cost"] = machine.setup_cost
            self._describe_wear(row, machine.name)
        return machines, np.array(changeovers, tables.CHANGEOVER)

    def _describe_wear(self, machine: Array, name: str) -> None:
        machine["repair_skill"], machine["usual_repair"] = NONE, USUAL_REPAIR
        machine["scale"], machine["shape"] = math.inf, 1.0
        if row := self.plant.reliability.get(name):
            machine["repair_skill"] = self._skill(row.skill)
            machine["usual_repair"] = round(row.mttr_min * MINUTE)
            machine["age"] = round(row.age_hours * HOUR)
            machine["scale"], machine["shape"] = weibull_scale(row), row.shape
            machine["repair_cost"], machine["service_cost"] = row.repair_cost, row.service_cost

    def _orders(self) -> Array:
        size = Counter(operation.key.order for operation in self.operations)
        orders = (self.plant.orders[name] for name in self.orders)
        rows = [
            (_or_never(order.due), size[order.name], order.late_cost, order.late_cost_per_day / DAY)
            for order in orders
        ]
        return np.array(rows, tables.ORDER)

    def _skill_bits(self) -> Array:
        people = [self.plant.operators[name] for name in self.people]
        has = [[skill in person.skills for person in people] for skill in self._skills]
        return bits(np.array(has, np.bool_).reshape(len(self._skills), len(people)))


def _or_never(moment: int | None) -> int:
    return NEVER if moment is None else max(-NEVER, min(moment, NEVER))


def _flat(lists: list[list[int]]) -> Array:
    return np.array([item for items in lists for item in items], np.int32)
