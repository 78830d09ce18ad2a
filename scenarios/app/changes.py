"""A form for each kind of what-if. Each gives its scenario, or None while a field is empty."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta

import streamlit as st

from optimizers.maintenance import Policy
from scenarios.app.parts import moment, several
from scenarios.studies import builders
from scenarios.studies.scenario import Scenario
from twin.plant import Plant

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def _absence(plant: Plant) -> Scenario | None:
    people, (start, end) = several("Who", list(plant.operators)), _period(plant, days=2)
    return builders.absence(people, start, end) if people and start and end else None


def _machine_down(plant: Plant) -> Scenario | None:
    machine, (start, end) = st.selectbox("Machine", list(plant.machines)), _period(plant, days=1)
    return builders.machine_down(machine, start, end) if start and end else None


def _rush_order(plant: Plant) -> Scenario | None:
    order = st.text_input("Order", "RUSH-1").strip()
    product = st.selectbox("Product", list(plant.routes))
    quantity = st.number_input("Pieces", 1, value=10)
    due = moment("Due", plant.clock.start + timedelta(days=4))
    costs = {
        "value": st.number_input("Value", 0, value=0),
        "late_cost": st.number_input("Cost if late", 0, value=1000),
        "late_cost_per_day": st.number_input("And for each day", 0, value=100),
    }
    return builders.rush_order(plant, order, product, quantity, due, **costs) if order else None


def _late_material(plant: Plant) -> Scenario | None:
    orders = several("Orders", list(plant.orders))
    arrives = moment("It arrives", plant.clock.start + timedelta(days=3))
    return builders.late_material(orders, arrives) if orders and arrives else None


def _overtime(plant: Plant) -> Scenario | None:
    days, start, end = _hours(["Sat"], time(6), time(14))
    first, last = _dates(plant.clock.start.date() + timedelta(days=6))
    people = several("Who", list(plant.operators), "all")
    shifts = several("Or the people of a shift", _shifts(plant), "any")
    machines = several("Machines", list(plant.machines), "all")
    if not days:
        return None
    return builders.overtime(
        days, start, end, people, machines, shifts=shifts, first_day=first, last_day=last
    )


def _another_shift(plant: Plant) -> Scenario | None:
    shift = st.text_input("Shift", "extra").strip()
    days, start, end = _hours(list(_DAYS[:5]), time(22), time(6))
    first, last = _dates(None)
    like = st.selectbox("With a crew like that of", _shifts(plant), None, placeholder="no crew")
    if not (shift and days):
        return None
    return builders.another_shift(
        plant, shift, days, start, end, like or "", first_day=first, last_day=last
    )


def _hiring(plant: Plant) -> Scenario | None:
    people = st.number_input("People", 1, 100)
    skills, shifts = several("Skills", _skills(plant)), several("Shifts", _shifts(plant), "always")
    wage = st.number_input("Wage an hour", 0.0, value=None, placeholder="as their like")
    return builders.hiring(plant, skills, shifts, people, wage) if skills else None


def _cross_training(plant: Plant) -> Scenario | None:
    people, skill = several("Who", list(plant.operators)), st.selectbox("Skill", _skills(plant))
    return builders.cross_training(plant, people, skill) if people and skill else None


def _machine_lost(plant: Plant) -> Scenario:
    return builders.machine_lost(st.selectbox("Machine", list(plant.machines)))


def _machine_bought(plant: Plant) -> Scenario | None:
    machine = st.text_input("New machine", "NEW-1").strip()
    like = st.selectbox("It is like", list(plant.machines))
    return builders.machine_bought(machine, like) if machine else None


def _demand(plant: Plant) -> Scenario:
    change = st.number_input("Change, in percent", -90, 500, 20, 5)
    return builders.more_demand(1 + change / 100, several("Products", list(plant.routes), "all"))


def _reliability(plant: Plant) -> Scenario:
    failures = st.number_input("Failures, times as many", 0.1, 100.0, 2.0, 0.5)
    repairs = st.number_input("Repairs, times as long", 0.1, 100.0, 1.0, 0.5)
    machines = several("Machines", list(plant.reliability), "all")
    return builders.worse_reliability(failures, repairs, machines)


def _maintenance(_: Plant) -> Scenario:
    policies: list[Policy] = ["early", "late", "free"]
    timing = st.selectbox("Tasks are timed", policies, help="Free is where they cost least.")
    services = st.checkbox("Service machines before they fail", True)
    return builders.maintenance_policy(timing, services=services)


FORMS: dict[str, Callable[[Plant], Scenario | None]] = {
    "A machine is down": _machine_down,
    "People are away": _absence,
    "We take a rush order": _rush_order,
    "Material comes late": _late_material,
    "We work overtime": _overtime,
    "We add a shift": _another_shift,
    "We hire": _hiring,
    "We train people": _cross_training,
    "We lose a machine": _machine_lost,
    "We buy a machine": _machine_bought,
    "Demand changes": _demand,
    "Machines fail more often": _reliability,
    "Maintenance is timed differently": _maintenance,
}


def _period(plant: Plant, days: int) -> tuple[datetime | None, datetime | None]:
    start = plant.clock.start
    return moment("From", start), moment("Until", start + timedelta(days=days))


def _hours(days: list[str], start: time, end: time) -> tuple[str, time, time]:
    chosen = several("Days", _DAYS, default=days)
    return "|".join(chosen), st.time_input("From", start), st.time_input("Until", end)


def _dates(last: date | None) -> tuple[date | None, date | None]:
    return (
        st.date_input("First day (blank: at once)", None, format="YYYY-MM-DD"),
        st.date_input("Last day (blank: for good)", last, format="YYYY-MM-DD"),
    )


def _shifts(plant: Plant) -> list[str]:
    return list(dict.fromkeys(shift.name for shift in plant.shifts))


def _skills(plant: Plant) -> list[str]:
    return sorted({skill for person in plant.operators.values() for skill in person.skills})
