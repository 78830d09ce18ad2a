"""What can never be done in a plant, however it is planned."""

from collections import defaultdict
from collections.abc import Iterator

from twin.checks.findings import Findings, named, some
from twin.checks.oddities import oddities
from twin.checks.places import Places
from twin.checks.staffing import Lack, Staffing
from twin.clock import DAY
from twin.files import limits
from twin.files.plant.cells import Cells
from twin.operations import Key, Operation, operations
from twin.plant import Plant, Way
from twin.problems import InputError, Problem


def require_feasible(plant: Plant) -> None:
    """Refuse a plant with work that can never be done. Call this before planning or simulating."""
    if faults := _Examination(plant, Places(None)).findings().faults:
        raise InputError(*faults)


def check_plant(plant: Plant, cells: Cells | None = None) -> Findings:
    """Faults and notes. Given the `cells` that the plant was built from, each names its row."""
    places = Places(cells)
    findings = _Examination(plant, places).findings()
    findings.notes += oddities(plant, places)
    return findings


class _Examination:
    def __init__(self, plant: Plant, places: Places) -> None:
        self.plant, self.places = plant, places
        self.staffing = Staffing(plant)
        self.work = operations(plant)
        self.found = Findings()
        self.usable: dict[Key, list[Way]] = {}
        self.mountable = self._mountable()

    def findings(self) -> Findings:
        self._steps()
        self._upkeep()
        self.found.faults += self._begun_work()
        self.found.faults += self._overloads()
        return self.found

    def _mountable(self) -> set[tuple[str, str]]:
        """The toolings that each machine has on, or could get on by some means."""
        plant = self.plant
        mountable = {(name, machine.tooled_for) for name, machine in plant.machines.items()}
        mountable |= {(m, to) for (m, _, to), c in plant.changeovers.items() if not c.seconds}
        for operation in self.work:
            mountable.update(
                (way.machine, way.tooling)
                for way in operation.ways
                if operation.begun
                or not way.setup
                or self.staffing.share(way.setup_skill, 1, way.machine)
            )
        return mountable

    def _lack(self, operation: Operation, way: Way) -> tuple[str, Lack] | None:
        """The column at fault and the reason, where an operation cannot be done this way."""
        if operation.run_seconds(way):
            lack = self.staffing.lack(way.skill, way.crew, way.machine)
        else:
            lack = self.staffing.too_few(way.skill, way.crew)
        if lack:
            return "skill", lack
        begun = operation.begun
        needed = begun.setup_left if begun else (way.machine, way.tooling) not in self.mountable
        if needed and (lack := self.staffing.lack(way.setup_skill, 1, way.machine)):
            return "setup_skill", Lack(f"for the setup, {lack.cause}", lack.advice)
        return None

    def _steps(self) -> None:
        blocked: dict[tuple[str, str, Way, str, Lack], dict[str, None]] = {}
        for operation in self.work:
            lacks = {way: self._lack(operation, way) for way in operation.ways}
            self.usable[operation.key] = [way for way, lack in lacks.items() if not lack]
            order, _, step = operation.key
            for way, reason in lacks.items():
                if reason:
                    orders = blocked.setdefault(
                        (self.plant.orders[order].product, step, way, *reason), {}
                    )
                    if not self.usable[operation.key]:
                        orders[order] = None
        for (product, step, way, column, lack), orders in blocked.items():
            what = f"step {step} of {product} can never be done on {way.machine}"
            stuck = f", so order {some(list(orders))} cannot be made" if orders else ""
            advice = lack.advice if orders else f"plans use its other rows; {lack.advice}"
            row = self.places.row("routings", product=product, step=step, machine=way.machine)
            problem = row.problem(column, f"{what}{stuck}: {lack.cause}", advice)
            (self.found.faults if orders else self.found.notes).append(problem)

    def _upkeep(self) -> None:
        for name, task in self.plant.tasks.items():
            if lack := self.staffing.lack(task.skill):
                row = self.places.row("maintenance", task=name)
                cause = f"task {name} can never be done: {lack.cause}"
                self.found.faults.append(row.problem("skill", cause, lack.advice))
        used = {way.machine for ways in self.usable.values() for way in ways}
        for machine, reliability in self.plant.reliability.items():
            if lack := self.staffing.lack(reliability.skill):
                row = self.places.row("reliability", machine=machine)
                cause = f"{machine} can never be repaired: {lack.cause}"
                findings = self.found.faults if machine in used else self.found.notes
                findings.append(row.problem("skill", cause, lack.advice))
        for sensor in self.plant.sensors:
            if lack := self.staffing.lack(sensor.skill):
                row = self.places.row("sensors", machine=sensor.machine, channel=sensor.channel)
                cause = f"the task for {sensor.channel} could never be done: {lack.cause}"
                self.found.faults.append(row.problem("skill", cause, lack.advice))

    def _begun_work(self) -> Iterator[Problem]:
        holders: dict[str, Operation] = {}
        for operation in self.work:
            if operation.begun:
                machine = operation.begun.machine
                first = holders.setdefault(machine, operation)
                if first is not operation:
                    both = f"{named(self.plant, first.key)} and {named(self.plant, operation.key)}"
                    cause = f"{both} are both begun on {machine}, which holds one at a time"
                    yield self._at_progress(operation, cause, "blank the machine of one of them")
        if any(holder.after for holder in holders.values()):
            yield from self._deadlocks(holders)

    def _deadlocks(self, holders: dict[str, Operation]) -> Iterator[Problem]:
        """Begun work keeps its machine while it waits, perhaps for work that needs that machine."""
        done: set[Key] = set()
        waiting = {operation.key: operation for operation in self.work}

        def has_machine(operation: Operation) -> bool:
            machines = {way.machine for way in self.usable[operation.key]}
            free = (m not in holders or holders[m].key in done for m in machines)
            return bool(operation.begun) or not machines or any(free)

        before = -1
        while before < len(done):
            before = len(done)
            for key, operation in list(waiting.items()):
                if done.issuperset(operation.after) and has_machine(operation):
                    done.add(key)
                    del waiting[key]
        for machine, holder in holders.items():
            if holder.key in waiting:
                first = holder
                while earlier := [key for key in first.after if key in waiting]:
                    first = waiting[earlier[0]]
                needs = some(sorted({way.machine for way in self.usable[first.key]}))
                cause = (
                    f"{named(self.plant, holder.key)} is begun on {machine} but must wait for "
                    f"{named(self.plant, first.key)}, which needs {needs}, held by begun work"
                )
                advice = "record the earlier step as done, or blank this machine"
                yield self._at_progress(holder, cause, advice)

    def _at_progress(self, operation: Operation, cause: str, advice: str) -> Problem:
        order, lot, step = operation.key
        row = self.places.row("progress", order=order, step=step, lot=str(lot))
        return row.problem("machine", cause, advice)

    def _overloads(self) -> Iterator[Problem]:
        """Machines whose own work, at their crews' hours, would outlast any plan."""
        days: dict[str, float] = defaultdict(float)
        for operation in self.work:
            ways = self.usable[operation.key]
            if len({way.machine for way in ways}) == 1:
                days[ways[0].machine] += min(self._days(operation, way) for way in ways)
        for machine, length in days.items():
            if length > limits.HORIZON_DAYS:
                cause = (
                    f"the work that only {machine} can do would take {length:,.0f} days, "
                    f"and the limit is {limits.HORIZON_DAYS:,}"
                )
                advice = "check the quantities, piece_min and the shifts"
                yield self.places.row("machines", machine=machine).problem("", cause, advice)

    def _days(self, operation: Operation, way: Way) -> float:
        seconds = operation.run_seconds(way)
        return seconds and seconds / DAY / self.staffing.share(way.skill, way.crew, way.machine)
