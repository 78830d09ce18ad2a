"""The sections that the reports of a plan and of a simulation share."""

from scenarios.reports import charts, dispatch
from scenarios.reports.gantt import gantt
from scenarios.reports.load import load_chart, load_over_time, loads
from scenarios.reports.outlook import SAFE_CHANCE, Outlook
from scenarios.reports.page import Block, Chart, Note, Section, Table
from scenarios.reports.wording import count, deadline, duration, listing, percent, when
from twin.clock import DAY
from twin.costs import COST_PARTS
from twin.schedule import Schedule
from twin.simulation.simulating import likely_reaction

_CHARTED_ORDERS = 15
_CHARTED_LOADS = 40
_NOBODY_STEPS_IN = (
    "These chances assume that nobody steps in: each machine keeps its planned order of work, "
    "however late a lot comes. So one delay passes on to the orders behind it."
)
_TRY_OVERTAKING = (
    "Waits vary in this plant, so that is far too gloomy for a shop that takes the next lot "
    "instead. Simulate with --react overtake to see it."
)
_OVERTAKING = (
    "These chances take the plan as a list of priorities: a free machine does not wait for a late "
    "lot, but takes the one planned first of those that are there."
)
_HOW_TO_ZOOM = "Drag across the chart to zoom, drag the dates to move, point at a bar for details."


def orders_at_risk(outlook: Outlook) -> Section:
    plant, forecast, names = outlook.plant, outlook.forecast, outlook.at_risk
    title = "Orders at risk" if forecast else "Late orders"
    if not names:
        safe = f"Every order is at least {percent(SAFE_CHANCE)} sure to be on time."
        return Section(title, [Note(safe if forecast else "None.")] if outlook.dated else [])
    worst = names[:_CHARTED_ORDERS]
    which = f"The {len(worst)} costliest. " if len(names) > len(worst) else ""
    blocks: list[Block] = [_risk_table(outlook)]
    if forecast and forecast.react == "wait":
        if likely_reaction(plant, [forecast.schedule]) == "overtake":
            blocks.insert(0, Note(_TRY_OVERTAKING, tone="warning"))
        blocks.insert(0, Note(_NOBODY_STEPS_IN))
    if forecast and forecast.react == "overtake":
        blocks.insert(0, Note(_OVERTAKING))
    if forecast:
        caption = f"{which}When each is finished. Right of the line is late."
        blocks.append(Chart(charts.risk_chart(plant, [forecast.orders[n] for n in worst]), caption))
    accounts = outlook.accounts
    if delays := {
        name: accounts.late_orders[name] for name in worst if name in accounts.late_orders
    }:
        caption = "Where their time goes, along the chain of steps that decides the finish."
        if forecast:
            caption += f" Means of the late outcomes among {count(accounts.futures, 'future')}."
        blocks.append(Chart(charts.delay_chart(delays), caption))
    return Section(title, blocks)


def _risk_table(outlook: Outlook) -> Table:
    plant, forecast = outlook.plant, outlook.forecast
    rows = []
    for name in outlook.at_risk:
        order, due, finish = plant.orders[name], outlook.dated[name], outlook.finishes[name]
        if forecast:
            hope = forecast.orders[name]
            figures = [when(plant.clock, hope.p50), percent(hope.on_time)]
        else:
            figures = [when(plant.clock, finish), duration(finish - due)]
        cost = outlook.money(hope.lateness_cost if forecast else order.lateness_cost(finish))
        rows.append(
            [name, order.product, deadline(plant.clock, due), *figures, cost, outlook.why(name)]
        )
    certain = ["Finished", "Late by", "Cost"]
    headers = ["Likely finish", "On time", "Expected cost"] if forecast else certain
    caption = "The costliest first. Hold-ups at a machine are in working hours."
    return Table(["Order", "Product", "Due", *headers, "Why"], rows, caption, shown=10)


def overdue_maintenance(outlook: Outlook) -> Section:
    tasks, clock = outlook.plant.tasks, outlook.plant.clock
    rows = [
        [
            task.task,
            task.machine,
            deadline(clock, tasks[task.task].latest or 0),
            duration(task.seconds),
            f"{task.reason[:1].upper()}{task.reason[1:]}.",
        ]
        for task in outlook.overdue
    ]
    headers = ["Task", "Machine", "Safe until", "Overdue by", "Why"]
    return Section("Overdue maintenance", [Table(headers, rows)] if rows else [])


def gantt_charts(outlook: Outlook, planned: Schedule | None = None) -> list[Section]:
    """By machine, and by person where any work takes people."""
    plant, schedule = outlook.plant, outlook.schedule
    sections = []
    if schedule.stretches:
        chart = Chart(gantt(plant, schedule, against=planned), _HOW_TO_ZOOM)
        sections.append(Section("Schedule by machine", [chart]))
    if any(stretch.operators for stretch in schedule.stretches):
        chart = Chart(gantt(plant, schedule, by="person", against=planned))
        sections.append(Section("Schedule by person", [chart]))
    return sections


def load_against_capacity(outlook: Outlook) -> Section:
    plant, until = outlook.plant, outlook.price.makespan
    if not until:
        return Section("", [])
    every = loads(plant, outlook.schedule)
    rows = [row for row in every[:_CHARTED_LOADS] if row.share] or every[:1]
    busiest = listing([f"{row.name} at {row.share:.0%}" for row in rows[:3]])
    caption = "Work against the time on shift until the last run ends."
    if len(every) > len(rows):
        caption += f" The busiest {len(rows)} of {len(every):,} machines and groups of people."
    blocks: list[Block] = [Note(f"The busiest: {busiest}."), Chart(load_chart(rows), caption)]
    if until > 2 * DAY:
        blocks.append(Chart(load_over_time(plant, rows, until), "The same share over time."))
    return Section("Load against capacity", blocks)


def cost_and_spread(outlook: Outlook) -> Section:
    paper, forecast, currency = outlook.price, outlook.forecast, outlook.plant.currency
    parts = {name: getattr(paper, name) for name in COST_PARTS}
    if forecast is None:
        rows = [[name.capitalize(), outlook.money(cost)] for name, cost in parts.items() if cost]
        total = ["Total", outlook.money(paper.total)]
        return Section("Cost", [Table(["Part", "Cost"], [*rows, total])] if rows[1:] else [])
    blocks: list[Block] = [
        Note(
            f"The twin followed the schedule through {count(forecast.runs, 'future')}, with "
            f"{forecast.failures.mean:,.1f} machine failures in each on average."
        )
    ]
    if forecast.cost.samples.min() < forecast.cost.samples.max():
        blocks.append(Chart(charts.cost_spread(forecast.cost, paper.total, currency)))
    if outlook.plant.objective == "makespan" or len(blocks) == 1:
        blocks.append(Chart(charts.makespan_spread(forecast.makespan, paper.makespan)))
    estimates = {**forecast.cost_parts, "total": forecast.cost}
    rows = [
        [name.capitalize(), *map(outlook.money, (on_paper, e.mean, e.high - e.mean, e.p90))]
        for name, on_paper in (parts | {"total": paper.total}).items()
        if (e := estimates[name]).mean or on_paper
    ]
    headers = ["Part", "On paper", "Expected", "± of that mean (95%)", "Nine in ten below"]
    if not rows:
        return Section("When the work ends", blocks)
    return Section("Cost and its spread", [*blocks, Table(headers, rows)])


def machine_and_people_time(outlook: Outlook) -> Section:
    if not outlook.price.makespan:
        return Section("", [])
    accounts = outlook.accounts
    means = f" Means of {count(accounts.futures, 'future')}." if outlook.forecast else ""
    caption = f"Machines. One is starved while its next lot has not come.{means}"
    caption += " Click an entry of the legend to show or hide it."
    blocks: list[Block] = [Chart(charts.machine_time_chart(accounts.machines), caption)]
    if accounts.operators:
        blocks.append(Chart(charts.people_time_chart(accounts.operators), f"People.{means}"))
    return Section("Where the time goes", blocks)


def maintenance(outlook: Outlook) -> Section:
    plant, clock = outlook.plant, outlook.plant.clock
    lists = dispatch.by_machine(plant, outlook.schedule).values()
    jobs = [job for jobs in lists for job in jobs if job.first.kind in ("maintenance", "service")]
    rows = []
    for job in sorted(jobs, key=lambda job: job.first.start):
        task = plant.tasks.get(job.first.task) if job.first.kind == "maintenance" else None
        latest = "" if task is None or task.latest is None else deadline(clock, task.latest)
        times = [when(clock, job.first.start), when(clock, job.end)]
        rows.append([job.first.task, job.first.machine, *times, latest, ", ".join(job.people)])
    headers = ["Task or service", "Machine", "Start", "End", "Safe until", "People"]
    return Section("Maintenance", [Table(headers, rows, shown=10)] if rows else [])


def terms(outlook: Outlook) -> Section:
    points = [
        "On paper: with every job taking its planned time, and no machine failing.",
        "A future: one way that the work could go, with run times, failures and repairs drawn "
        "at random from the plant’s own figures.",
        "Expected: the mean of the futures. Likely: half of them do at least as well. "
        "Nine in ten: only one in ten does worse.",
        "Cost: lateness, retooling, services and repairs. Wages are shown beside it.",
    ]
    note = Note("The figures are only as good as the plant’s tables.", points)
    return Section("The words used here", [note] if outlook.forecast else [])


def all_orders(outlook: Outlook) -> Section:
    plant, forecast, clock = outlook.plant, outlook.forecast, outlook.plant.clock
    rows = []
    for name, finish in sorted(outlook.finishes.items(), key=lambda item: item[1]):
        order, due = plant.orders[name], outlook.dated.get(name)
        row = [name, order.product, f"{order.quantity:,}", when(clock, finish)]
        row += ["–", "–"] if due is None else [deadline(clock, due), duration(due - finish)]
        if forecast:
            hope = forecast.orders[name]
            chance = "–" if due is None else percent(hope.on_time)
            row += [chance, when(clock, hope.p50), when(clock, hope.p90)]
        rows.append(row)
    headers = ["Order", "Product", "Pieces", "Finish", "Due", "To spare"]
    headers += ["On time", "Likely finish", "Nine in ten by"] if forecast else []
    return Section("All orders", [Table(headers, rows, shown=10)] if rows else [])
