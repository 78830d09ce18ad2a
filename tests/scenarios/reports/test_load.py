from scenarios.reports.load import load_chart, load_over_time, loads
from tests.builders import at, plant, shift, step, way
from twin.plant import Machine, Operator, Order, Outage
from twin.schedule import Schedule, Stretch

SHOP = plant(
    {"P": [step("cut", way("SAW", 60))]},
    [Order("A", "P", 1)],
    shifts=[shift("day", "Mon-Fri", "08:00", "16:00")],
    machines=[Machine("SAW", ("day",))],
    operators=[Operator(name, ("sawyer",), ("day",)) for name in ("Ann", "Bob")],
    outages=[Outage("SAW", at(hours=8), at(hours=12))],
)
SCHEDULE = Schedule.of(
    [
        Stretch("setup", "SAW", at(hours=12), at(hours=13), "A", 1, "cut", operators=("Ann",)),
        Stretch("maintenance", "SAW", at(hours=20), at(hours=22), task="oil"),
        Stretch("run", "SAW", at(1, 8), at(1, 16), "A", 1, "cut", operators=("Bob",)),
    ]
)


def test_load_counts_only_work_in_working_time():
    # The saw has 4 + 8 hours and works 1 + 8; its oiling is off shift. Two people have 2 × 16.
    assert [(row.name, row.share) for row in loads(SHOP, SCHEDULE)] == [
        ("SAW", 9 / 12),
        ("Ann and Bob (sawyer)", 9 / 32),
    ]
    labels = load_chart(loads(SHOP, SCHEDULE)).to_dict()["data"][-1]
    assert labels["text"] == ["75%: 9.0 of 12.0 h", "28%: 9.0 of 32 h"]


def test_load_day_by_day():
    (heat,) = load_over_time(SHOP, loads(SHOP, SCHEDULE), SCHEDULE.makespan).to_dict()["data"]
    assert heat["x"] == ["Mon 4 Jan", "Tue 5 Jan"]
    assert heat["z"] == [[1 / 4, 1], [1 / 16, 8 / 16]]
