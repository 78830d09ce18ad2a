"""Which maintenance tasks end after their safe period, and why."""

from typing import NamedTuple

from twin.calendars import Calendars, common, total
from twin.checks.findings import minutes, when
from twin.clock import MINUTE
from twin.operations import operations
from twin.plant import Plant, Task
from twin.schedule import Schedule


class Overdue(NamedTuple):
    task: str
    machine: str
    seconds: int  # past the end of its safe period
    reason: str

    def to_json(self) -> dict[str, object]:
        return {"task": self.task, "late_min": self.seconds / MINUTE, "reason": self.reason}

    def __str__(self) -> str:
        return (
            f"task {self.task} on {self.machine} is {minutes(self.seconds)} overdue: {self.reason}"
        )


def overdue_tasks(plant: Plant, schedule: Schedule) -> list[Overdue]:
    ends = {s.task: s.end for s in schedule.stretches if s.kind == "maintenance"}
    return [
        Overdue(
            name, task.machine, late, why_overdue(plant, task) or _in_its_way(plant, schedule, task)
        )
        for name, task in plant.tasks.items()
        if task.latest is not None and name in ends and (late := ends[name] - task.latest) > 0
    ]


def why_overdue(plant: Plant, task: Task) -> str:
    """Why no plan can fit the task into its safe period. Blank where it could fit by itself."""
    if task.latest is None:
        return ""
    opens, needs = max(0, task.earliest), minutes(task.seconds)
    if task.latest <= 0:
        return f"its safe period ended {when(plant, task.latest)}, before the plan starts"
    if task.latest - opens < task.seconds:
        return f"its safe period is too short: {minutes(task.latest - opens)} for {needs} of work"
    calendars = Calendars(plant, task.latest, opens)
    reachable = calendars.reachable(task.machine)
    if total(reachable) < task.seconds:
        left = minutes(total(reachable))
        return f"outages of {task.machine} leave {left} of its safe period for {needs} of work"
    staffed = total(common(reachable, calendars.staffed(task.skill)))
    if staffed < task.seconds and not staffed:
        return f"nobody with the skill {task.skill} is on duty in its safe period"
    if staffed < task.seconds:
        who = f"people with the skill {task.skill}"
        return f"{who} are on duty for {minutes(staffed)} of its safe period, and it takes {needs}"
    return ""


def _in_its_way(plant: Plant, schedule: Schedule, task: Task) -> str:
    """What the schedule puts into a safe period that would have been long enough."""
    begun = {operation.key for operation in operations(plant) if operation.begun}
    within = [
        s for s in schedule.stretches if s.end > task.earliest and s.start < (task.latest or 0)
    ]
    for stretch in within:
        if stretch.machine == task.machine and stretch.key in begun:
            return f"it is placed late, behind the work begun on order {stretch.order}"
    able = {person.name for person in plant.operators.values() if task.skill in person.skills}
    for stretch in within:
        rival = stretch.machine == task.machine or able.intersection(stretch.operators)
        if rival and stretch.kind == "maintenance" and stretch.task != task.name:
            return f"it is placed late, and shares its machine or people with task {stretch.task}"
    return "it is placed late, though its safe period has room for it"
