"""A scenario for each usual question. `Scenario.combined` asks several at once.

Moments are local to the plant, and a date alone is read as in the plant's tables.
"""

from collections.abc import Iterator, Sequence
from datetime import date, time
from itertools import count, islice
from typing import Any

from optimizers.maintenance import Policy
from scenarios.reports.wording import count as counted
from scenarios.reports.wording import day, listing
from scenarios.studies.scenario import Scenario
from twin.plant import Plant
from twin.problems import InputError, Problem, did_you_mean

Moment = date | str  # a datetime is a date too
Time = time | str

_MOST_HIRES = 1_000


def absence(operators: Sequence[str], start: Moment, end: Moment) -> Scenario:
    rows = [_entry(resource=name, start=start, end=end, reason="absent") for name in operators]
    return Scenario(f"{listing(operators)} away", {"outages": rows})


def hiring(
    plant: Plant,
    skills: Sequence[str],
    shifts: Sequence[str] = (),
    people: int = 1,
    cost_per_hour: float | None = None,
) -> Scenario:
    """With no wage given, they earn what the plant's people with just these skills do."""
    if not 1 <= people <= _MOST_HIRES:
        raise InputError(
            Problem(f"{people:,} people cannot be hired", f"ask for 1 to {_MOST_HIRES:,}")
        )
    wages = [p.cost_per_hour for p in plant.operators.values() if set(p.skills) == set(skills)]
    if cost_per_hour is None and wages:
        cost_per_hour = round(sum(wages) / len(wages), 2)
    role = " ".join(filter(None, ["/".join(skills), "/".join(shifts)]))
    rows = [
        _entry(operator=name, skills=list(skills), shifts=list(shifts), cost_per_hour=cost_per_hour)
        for name in islice(_new_names(plant, f"New {role}"), people)
    ]
    name = f"Hire {counted(people, 'person', 'people')}: {role}"
    return Scenario(name, {"operators": rows})


def cross_training(plant: Plant, operators: Sequence[str], skill: str) -> Scenario:
    rows = []
    for name in operators:
        if name not in plant.operators:
            advice = did_you_mean(name, plant.operators, "name one of the plant's people")
            raise InputError(Problem(f"there is no operator {name!r}", advice))
        skills = dict.fromkeys([*plant.operators[name].skills, skill])
        rows.append(_entry(operator=name, skills=list(skills)))
    return Scenario(f"Train {listing(operators)} as {skill}", {"operators": rows})


def overtime(
    days: str,
    start: Time,
    end: Time,
    operators: Sequence[str] = (),
    machines: Sequence[str] = (),
    *,
    shifts: Sequence[str] = (),
    first_day: date | None = None,
    last_day: date | None = None,
) -> Scenario:
    """On `days` such as Sat or Mon-Fri; given both dates, blank days are all between them.

    It is for the `operators` and the people of the `shifts`, or for all if neither is named.
    """
    who = _entry(operators=list(operators), shifts=list(shifts), machines=list(machines))
    hours = _entry(days=days or None, start=start, end=end, first_day=first_day, last_day=last_day)
    is_once = first_day and first_day == last_day
    weekly = f" on {days.replace('|', ', ')}" if days and not is_once else ""
    return Scenario(f"Overtime{weekly}{_period(first_day, last_day)}", {"overtime": [hours | who]})


def another_shift(
    plant: Plant,
    shift: str,
    days: str,
    start: Time,
    end: Time,
    crew_like: str = "",
    *,
    first_day: date | None = None,
    last_day: date | None = None,
) -> Scenario:
    """A shift for every machine, with a new crew like that of the shift `crew_like`."""
    shifts = {row.name for row in plant.shifts}
    if shift in shifts:
        raise InputError(Problem(f"there is a shift {shift} already", "choose a new name"))
    if crew_like and crew_like not in shifts:
        advice = did_you_mean(crew_like, shifts, "name one of the plant's shifts")
        raise InputError(Problem(f"there is no shift {crew_like!r}", advice))
    crew = [person for person in plant.operators.values() if crew_like in person.shifts]
    dates = _entry(first_day=first_day, last_day=last_day)
    changes = {
        "shifts": [_entry(shift=shift, days=days or "Mon-Sun", start=start, end=end) | dates],
        "machines": [
            _entry(machine=machine.name, shifts=[*machine.shifts, shift])
            for machine in plant.machines.values()
            if machine.shifts
        ],
        "operators": [
            _entry(
                operator=name, skills=list(p.skills), shifts=shift, cost_per_hour=p.cost_per_hour
            )
            for p, name in zip(crew, _new_names(plant, f"New {shift}"), strict=False)
        ],
    }
    name = f"Another shift: {shift}{_period(first_day, last_day)}"
    return Scenario(name, {k: rows for k, rows in changes.items() if rows})


def machine_down(machine: str, start: Moment, end: Moment) -> Scenario:
    row = _entry(resource=machine, start=start, end=end, reason="down")
    return Scenario(f"{machine} down", {"outages": [row]})


def machine_lost(machine: str) -> Scenario:
    """For good: its work goes to the other machines that can do it."""
    return Scenario(f"Without {machine}", {"machines": [_entry(machine=machine, remove=True)]})


def machine_bought(machine: str, like: str) -> Scenario:
    row = _entry(machine=machine, like=like)
    return Scenario(f"Buy {machine}, like {like}", {"new_machines": [row]})


def rush_order(
    plant: Plant, order: str, product: str, quantity: int, due: Moment | None, **cells: object
) -> Scenario:
    """`cells` are further columns of the orders table, such as `late_cost` and `value`."""
    if order in plant.orders:
        raise InputError(Problem(f"there is an order {order} already", "choose a new name"))
    row = _entry(order=order, product=product, quantity=quantity, due=due, **cells)
    return Scenario(f"Rush order {order}", {"orders": [row]})


def late_material(orders: Sequence[str], arrives: Moment) -> Scenario:
    rows = [_entry(order=order, release=arrives) for order in orders]
    return Scenario(f"Late material for {listing(orders)}", {"orders": rows})


def more_demand(factor: float, products: Sequence[str] = ()) -> Scenario:
    """1.2 is a fifth more."""
    name = f"{abs(factor - 1):.0%} {'less' if factor < 1 else 'more'} demand"
    return Scenario(name, {"demand": [_entry(factor=factor, products=list(products))]})


def worse_reliability(
    factor: float, repair_factor: float = 1.0, machines: Sequence[str] = ()
) -> Scenario:
    """Failures come `factor` times as often, and repairs take `repair_factor` times as long."""
    repairs = f", repairs × {repair_factor:g}" * (repair_factor != 1)
    row = _entry(factor=factor, repair_factor=repair_factor, machines=list(machines))
    return Scenario(f"Failures × {factor:g}{repairs}", {"breakdowns": [row]})


def maintenance_policy(timing: Policy = "free", *, services: bool = True) -> Scenario:
    """Without `services`, machines run until they fail."""
    name = f"Maintenance timed {timing}" + ", no services" * (not services)
    return Scenario(name, {"maintenance_policy": [_entry(timing=timing, services=services)]})


def _entry(**cells: Any) -> dict[str, Any]:
    return {key: value for key, value in cells.items() if value is not None and value != []}


def _period(first: date | None, last: date | None) -> str:
    if first and first == last:
        return f" on {day(first)}"
    return (f" from {day(first)}" if first else "") + (f" until {day(last)}" if last else "")


def _new_names(plant: Plant, stem: str) -> Iterator[str]:
    names = (f"{stem} {number}" for number in count(1))
    return (name for name in names if name not in plant.operators and name not in plant.machines)
