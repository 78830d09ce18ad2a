"""The report of a plan, and that of a schedule tried in the twin."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from scenarios.planning import Attempt, Planning
from scenarios.reports import charts, sections
from scenarios.reports.outlook import Outlook
from scenarios.reports.page import Block, Chart, Note, Page, Section, Table
from scenarios.reports.what_moved import Changes
from scenarios.reports.wording import count, hours, minutes, moment, money, percent
from twin.clock import HOUR
from twin.plant import Plant
from twin.schedule import Schedule
from twin.simulation import Forecast, compare

_WIDEST_GAP = 0.5  # past it the bound is loose, and the gap would be read as room to gain
_REACTIONS = {
    "wait": "work waits for a broken machine",
    "reroute": "work leaves a broken machine for another",
    "overtake": "a lot that is there overtakes one that is not",
    "replan": "the plan is made again after a breakdown",
}


def plan_page(planning: Planning) -> Page:
    outlook = Outlook.of_plan(planning.plant, planning.schedule, planning.forecast)
    page = _page("Plan for", outlook, last=[_tending(planning), _search(planning)])
    caveats = [Note(untried_sentence(planning), tone="warning")] if planning.untried else []
    first = [Section("No forecast", caveats), _moved(planning)]
    return replace(page, sections=[*first, *page.sections])


def moves_sentence(planning: Planning) -> str:
    """Blank unless the plan was made from an earlier one."""
    moves = planning.best.result.moves
    return "" if moves is None else Changes.of(planning.schedule, moves).sentence


def _moved(planning: Planning) -> Section:
    moves = planning.best.result.moves
    blocks = [] if moves is None else Changes.of(planning.schedule, moves).blocks(planning.plant)
    return Section("What moved", blocks)


def untried_sentence(planning: Planning) -> str:
    return f"The twin gave no forecast: {planning.untried}." if planning.untried else ""


def simulation_page(plant: Plant, schedule: Schedule, forecast: Forecast) -> Page:
    """One future is shown as it happened, against the schedule; many, as chances."""
    reaction = _REACTIONS.get(forecast.react, "")
    remark = "" if forecast.is_certain or not plant.reliability else reaction
    happened = forecast.happened
    if happened is None or (forecast.is_certain and not forecast.stops and happened == schedule):
        return _page("Simulation of", Outlook.of_plan(plant, schedule, forecast), remark=remark)
    condition = "With nothing left to chance" if forecast.is_certain else "In this one future"
    outlook = Outlook(plant, happened, condition=condition)
    return _page("Simulation of", outlook, planned=schedule, remark=remark)


def _page(
    kind: str,
    outlook: Outlook,
    *,
    planned: Schedule | None = None,
    remark: str = "",
    last: Sequence[Section] = (),
) -> Page:
    plant = outlook.plant
    sizes = [count(len(outlook.finishes), "open order"), count(len(plant.machines), "machine")]
    sizes += [count(len(plant.operators), "person", "people")] if plant.operators else []
    start = f"From {moment(plant.clock.start, year=True)} ({plant.clock.zone.key})"
    return Page(
        f"{kind} {plant.name}",
        outlook.verdict,
        outlook.key_figures,
        [
            sections.overdue_maintenance(outlook),
            sections.orders_at_risk(outlook),
            *sections.gantt_charts(outlook, planned),
            sections.load_against_capacity(outlook),
            sections.cost_and_spread(outlook),
            sections.machine_and_people_time(outlook),
            sections.maintenance(outlook),
            sections.all_orders(outlook),
            *last,
            sections.terms(outlook),
        ],
        subtitle=" · ".join(filter(None, [start, ", ".join(sizes), remark])),
        tone=outlook.tone,
    )


def bound_sentence(plant: Plant, attempt: Attempt) -> str:
    """How far the plan may be from the best possible. Blank where the bound says little."""
    result = attempt.result
    what = "costs less" if result.bounded == "cost" else "is shorter"
    if not attempt.gap:
        return f"No plan {what} on paper."
    if attempt.gap > _WIDEST_GAP:
        return ""
    by_cost = result.bounded == "cost"
    bound = money(result.bound, plant.currency) if by_cost else minutes(result.bound)
    gap = f"{attempt.gap:.1%}" if attempt.gap >= 0.001 else "0.1%"
    return f"No plan {what} than {bound} on paper, so at most {gap} is left to gain."


def solver_table(planning: Planning) -> Table:
    """A row for each solver, the best first."""
    currency, objective, rows = planning.plant.currency, planning.plant.objective, []
    for attempt in planning.attempts:
        paper, forecast = attempt.price, attempt.forecast
        row = [attempt.result.solver, money(paper.total, currency), minutes(paper.makespan)]
        row += [f"{len(paper.late_orders):,}", f"{len(attempt.overdue):,}"]
        if forecast:
            cost, makespan = forecast.cost.mean, forecast.makespan.mean
            row.append(money(cost, currency) if objective == "cost" else minutes(makespan))
        rows.append([*row, f"{attempt.result.search_seconds:.1f} s"])
    expected = [f"Expected {objective}"] if planning.forecast else []
    headers = ["Solver", "Cost", "Makespan", "Late orders", "Overdue tasks", *expected, "Search"]
    return Table(headers, rows, "The best first. It is the plan shown here.")


def _search(planning: Planning) -> Section:
    best, *others = planning.attempts
    stopped = ", and was stopped by hand" if planning.interrupted else ""
    made = (
        f"The solver {best.result.solver} searched for {best.result.search_seconds:.1f} seconds "
        f"with seed {planning.seed}{stopped}. {bound_sentence(planning.plant, best)}"
    )
    verdicts = [
        compare(best.forecast, other.forecast).verdict(best.result.solver, other.result.solver)
        for other in others
        if best.forecast and other.forecast and best.forecast.happened is None
    ]
    blocks: list[Block] = [Note(made.strip()), *([solver_table(planning)] if others else [])]
    blocks += [Note("In the same futures:", verdicts)] if verdicts else []
    if others or len(best.result.curve) > 1:
        chart = charts.convergence_chart(planning.plant, [a.result for a in planning.attempts])
        blocks.append(Chart(chart, "The best plan so far, as the search went on."))
    return Section("Solvers compared" if others else "How the plan was made", blocks)


def _tending(planning: Planning) -> Section:
    result = next((a.result for a in planning.attempts if a.result.tending), None)
    if result is None:
        return Section("", [])
    tending = result.tending
    worked: Counter[str] = Counter()
    for stretch in result.schedule.stretches:
        worked.update(dict.fromkeys(stretch.operators, stretch.end - stretch.start))
    loads = [worked[name] for name in tending]
    rows = [
        [name, ", ".join(machines), f"{load / HOUR:,.1f} h", percent(load / max(1, sum(loads)))]
        for (name, machines), load in zip(tending.items(), loads, strict=True)
    ]
    spread = (
        f"In the plan of {result.solver}, workloads run from {hours(min(loads))} to "
        f"{hours(max(loads))}, a spread of {hours(max(loads) - min(loads))}."
    )
    table = Table(["Person", "Machines", "Work", "Share of the work"], rows)
    return Section("Who tends what", [Note(spread), table])
