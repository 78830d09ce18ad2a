"""Every table and column of a plant. The reader, the writers and the guide all work from here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import get_args

from twin import plant
from twin.files.plant import columns as kinds
from twin.files.plant import records
from twin.files.plant.columns import Column
from twin.problems import Problem


@dataclass(frozen=True)
class Layout:
    """One table. `key` holds the columns that tell its rows apart."""

    name: str
    explanation: str
    attribute: str  # of the plant
    shape: records.Shape
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    required: bool = False
    unique: bool = True  # whether two rows with one key are a fault
    faults: Callable[[records.Fields], Iterable[Problem]] = lambda _: ()

    @property
    def headers(self) -> list[str]:
        return [column.name for column in self.columns]


def _machine(explanation: str) -> Column:
    return Column("machine", kinds.TEXT, explanation, names=("machines",))


def _shifts(explanation: str) -> Column:
    return Column("shifts", kinds.LIST, explanation, "always", names=("shifts",))


_SHIFTS = (
    Column("shift", kinds.LISTABLE, "Its name. A shift may have several rows", field="name"),
    Column("days", kinds.DAYS, "The days it begins on: Mon-Fri, or Sat|Sun", field="weekdays"),
    Column("start", kinds.CLOCK, "When it begins, such as 06:00"),
    Column("end", kinds.CLOCK, "When it ends. At or before the start means on the next day"),
    Column("breaks", kinds.BREAKS, "Its breaks: 10:00-10:20|12:00-12:10", "none"),
    Column("first_day", kinds.DATE, "The first date that it may begin on", "it always has"),
    Column("last_day", kinds.DATE, "The last date that it may begin on", "it goes on"),
)
_MACHINES = (
    Column("machine", kinds.TEXT, "Its name", field="name"),
    _shifts("The shifts in which it can work: early|late"),
    Column("tooled_for", kinds.TEXT, "The tooling on it at the plan's start", "none"),
    Column("setup_cost", kinds.MONEY, "The cost of each retooling", "0"),
)
_OPERATORS = (
    Column("operator", kinds.LISTABLE, "The person's name", field="name"),
    Column("skills", kinds.LIST, "What the person can do: setter|operator"),
    _shifts("The shifts that the person works"),
    Column("cost_per_hour", kinds.MONEY, "The wage, paid while rostered", "0"),
)
_ROUTINGS = (
    Column("product", kinds.TEXT, "What is made"),
    Column("step", kinds.TEXT, "Its name or number. Rows of one step are alternatives"),
    _machine("Where the step can be done"),
    Column("piece_min", kinds.MINUTES, "Minutes for each piece"),
    Column("setup_min", kinds.SECONDS, "Minutes to put the tooling on", "0", "setup"),
    Column("tooling", kinds.TEXT, "Steps that share a tooling share its setup", "product/step"),
    Column("skill", kinds.TEXT, "The skill that the run needs", "it runs unattended"),
    Column("operators", kinds.COUNT, "The size of the crew", "1 where there is a skill", "crew"),
    Column("setup_skill", kinds.TEXT, "The skill that the setup needs; - for nobody", "as skill"),
    Column("after", kinds.LIST, "The steps that come first; - for none", "the step listed before"),
    Column("wait_min", kinds.SECONDS, "Minutes after the step before the lot goes on", "0", "wait"),
    Column("variation", kinds.VARIATION, "The run time's deviation over its mean", "0"),
    Column("wait_variation", kinds.VARIATION, "The wait's deviation over its mean", "0"),
)
_SETUPS = (
    _machine("The machine that is retooled"),
    Column("from", kinds.TEXT, "The tooling that comes off", "a machine with none on"),
    Column("to", kinds.TEXT, "The tooling that goes on"),
    Column("minutes", kinds.SECONDS, "How long it takes, in place of setup_min", field="seconds"),
    Column("cost", kinds.MONEY, "What it costs", "the machine's setup_cost"),
)
_ORDERS = (
    Column("order", kinds.TEXT, "Its name or number", field="name"),
    Column("product", kinds.TEXT, "What it is for", names=("routings",)),
    Column("quantity", kinds.POSITIVE_COUNT, "How many pieces"),
    Column("release", kinds.START, "When its first run may begin", "at once"),
    Column("due", kinds.END, "When it is due. A date alone means that day's end", "never late"),
    Column("value", kinds.MONEY, "What it earns", "0"),
    Column("late_cost", kinds.MONEY, "The cost of being late at all", "0"),
    Column("late_cost_per_day", kinds.MONEY, "The cost of each day late", "1"),
    Column("batch", kinds.POSITIVE_COUNT, "The pieces in a lot", "one lot"),
    Column("after", kinds.LIST, "The orders that must finish first", "none", names=("orders",)),
)
_PROGRESS = (
    Column("order", kinds.TEXT, "An order that is under way", names=("orders",)),
    Column("step", kinds.TEXT, "One of its steps"),
    Column("done", kinds.COUNT, "The pieces that have passed this step, and so all before it"),
    Column("lot", kinds.POSITIVE_COUNT, "The lot that is meant, from 1", "the whole order"),
    Column("finished", kinds.START, "When they passed, so that a wait still counts", "long ago"),
    Column(
        "machine",
        kinds.TEXT,
        "With a lot: where its work has begun",
        "not begun",
        names=("machines",),
    ),
    Column("setup_left_min", kinds.SECONDS, "Minutes of setup left there", "none", "setup_left"),
    Column(
        "run_left_min", kinds.SECONDS, "Minutes of run left", "the remaining pieces", "run_left"
    ),
)
_OUTAGES = (
    Column("resource", kinds.TEXT, "A machine or a person", names=("machines", "operators")),
    Column("start", kinds.START, "When the absence begins"),
    Column("end", kinds.END, "When it ends. A date alone means that day's end"),
    Column("reason", kinds.TEXT, "Why, for the reader", "none given"),
)
_MAINTENANCE = (
    Column("task", kinds.TEXT, "Its name", field="name"),
    _machine("The machine that it holds"),
    Column("minutes", kinds.SECONDS, "How long it takes", field="seconds"),
    Column("earliest", kinds.START, "The start of its safe period", "at once"),
    Column("latest", kinds.END, "The end of it. A date alone means that day's end", "no limit"),
    Column("skill", kinds.TEXT, "The skill that it needs", "it takes nobody"),
)
_RELIABILITY = (
    _machine("A machine that can fail"),
    Column("mtbf_hours", kinds.POSITIVE_HOURS, "Its mean running hours between failures"),
    Column("mttr_min", kinds.MINUTES, "The mean minutes that a repair takes"),
    Column("shape", kinds.SHAPE, "The Weibull shape: 1 is chance, above 1 is wear", "1"),
    Column("age_hours", kinds.HOURS, "Its running hours since the last repair or service", "0"),
    Column("repair_variation", kinds.VARIATION, "A repair's deviation over its mean", "0.5"),
    Column("repair_cost", kinds.MONEY, "The cost of a repair", "0"),
    Column(
        "service_min",
        kinds.SECONDS,
        "Minutes for a service that makes it new",
        "it has none",
        "service",
    ),
    Column("service_cost", kinds.MONEY, "The cost of a service", "0"),
    Column("skill", kinds.TEXT, "The skill for repairs and services", "they take nobody"),
)
_SENSORS = (
    _machine("The machine that the readings are about"),
    Column("channel", kinds.TEXT, "The name of the readings, as the board sends it"),
    Column("kind", kinds.choice(get_args(plant.SensorKind)), "What is measured", "other"),
    Column("unit", kinds.TEXT, "Shown beside the values", "none"),
    Column("board", kinds.TEXT, "The shoptwin board that sends it", "named as the machine"),
    Column("topic", kinds.TEXT, "The MQTT topic of another make of board", "none"),
    Column(
        "path", kinds.TEXT, "The number's place in a JSON payload: ENERGY.Current", "a bare number"
    ),
    Column("column", kinds.TEXT, "Its column in a recording", "named as the channel"),
    Column("scale", kinds.NUMBER, "The raw value is multiplied by this", "1"),
    Column("offset", kinds.NUMBER, "This is then added", "0"),
    Column("running_above", kinds.NUMBER, "Above this the machine is running", "it does not tell"),
    Column("idle_above", kinds.NUMBER, "Above this it is idle; below, stopped", "it does not tell"),
    Column("low", kinds.NUMBER, "Alert below this value", "no such alert"),
    Column("warn", kinds.NUMBER, "Alert above this value", "learned, unless low is given"),
    Column(
        "limit", kinds.NUMBER, "The value at which the safe period ends", "from the alert level"
    ),
    Column("task", kinds.TEXT, "The maintenance that an alert calls for", "an inspection"),
    Column("task_min", kinds.POSITIVE_SECONDS, "How long that task takes", "60", "task_seconds"),
    Column("skill", kinds.TEXT, "The skill that the task needs", "it takes nobody"),
    Column(
        "closes_min",
        kinds.POSITIVE_SECONDS,
        "Bad air closes the machine until it has been good for this long",
        "an alert only",
        "closes",
    ),
)

_LAYOUTS = (
    Layout(
        "shifts",
        "The working week",
        "shifts",
        records.SHIFTS,
        ("shift", "days", "start", "first_day"),
        _SHIFTS,
        unique=False,
        faults=records.shift_faults,
    ),
    Layout(
        "machines",
        "Machines and workplaces",
        "machines",
        records.by_name(plant.Machine),
        ("machine",),
        _MACHINES,
        required=True,
    ),
    Layout(
        "operators",
        "People and their skills",
        "operators",
        records.by_name(plant.Operator),
        ("operator",),
        _OPERATORS,
    ),
    Layout(
        "routings",
        "How each product is made",
        "routes",
        records.ROUTES,
        ("product", "step", "machine", "operators"),
        _ROUTINGS,
        required=True,
        faults=records.routing_faults,
    ),
    Layout(
        "setups",
        "Retooling times that depend on the tooling before",
        "changeovers",
        records.CHANGEOVERS,
        ("machine", "from", "to"),
        _SETUPS,
    ),
    Layout(
        "orders",
        "What is to be made, and by when",
        "orders",
        records.by_name(plant.Order),
        ("order",),
        _ORDERS,
        required=True,
    ),
    Layout(
        "progress",
        "Work already done or begun",
        "progress",
        records.in_order(plant.Progress),
        ("order", "step", "lot"),
        _PROGRESS,
    ),
    Layout(
        "outages",
        "Known absences of machines and people",
        "outages",
        records.in_order(plant.Outage),
        ("resource", "start"),
        _OUTAGES,
        unique=False,
        faults=records.outage_faults,
    ),
    Layout(
        "maintenance",
        "Tasks to be fitted into the plan",
        "tasks",
        records.by_name(plant.Task),
        ("task",),
        _MAINTENANCE,
        faults=records.task_faults,
    ),
    Layout(
        "reliability",
        "How machines fail and are mended",
        "reliability",
        records.by_name(plant.Reliability),
        ("machine",),
        _RELIABILITY,
    ),
    Layout(
        "sensors",
        "What is measured on the machines",
        "sensors",
        records.in_order(plant.Sensor),
        ("machine", "channel"),
        _SENSORS,
        faults=records.sensor_faults,
    ),
)
TABLES = {layout.name: layout for layout in _LAYOUTS}

FORMAT = 1
SETTINGS = {
    "format": f"The version of these tables: {FORMAT}.",
    "name": "The plant's name, for reports. Blank: the name of its file.",
    "timezone": "Where the plant is, such as Europe/Warsaw or America/Chicago. Blank: UTC.",
    "start": "When the plan starts. Blank: the start of today.",
    "objective": "What a plan makes least: cost or makespan. Blank: cost.",
    "currency": "Shown beside amounts of money. Blank: none.",
    "holidays": "Dates on which no shift begins: 2027-03-29|2027-05-03. Blank: none.",
    "date_order": "How to read 03/04/27: dmy, mdy or ymd. Blank: as the other dates show.",
    "decimal": "How to read 1,234: with a decimal point or comma. Blank: as other numbers show.",
    "encoding": "The code page of CSV files that are not UTF-8, such as cp1250. Blank: guessed.",
}
