"""A shop small enough to replay by hand, and stop logs for it."""

from optimizers import solve
from tests.builders import at, plant, shift, step, way
from twin.plant import Machine, Order


def write_log(folder, *rows):
    """Rows as `SAW,07:00,08:00`, on Monday 4 January 2027 unless they give a date."""

    def dated(cell):
        return f"2027-01-04 {cell}" if len(cell) == 5 and ":" in cell else cell

    lines = [",".join(map(dated, row.split(","))) for row in rows]
    path = folder / "stops.csv"
    path.write_text("\n".join(["machine,start,end", *lines, ""]), encoding="utf-8")
    return path


def saw_and_mill(**parts):
    """A plant and its plan. On Monday, in a shift of 06:00 to 14:00:

    SAW   setup 06:00-07:00, run 07:00-10:00
    MILL                                     run 10:00-13:00

    The order is worth 1,000 and due at 13:00. Late, it costs 100, and 10 an hour. A setup costs 5.
    """
    order = Order("A", "P", 1, due=at(hours=13), value=1000, late_cost=100, late_cost_per_day=240)
    shop = plant(
        {"P": [step("cut", way("SAW", 180, setup_min=60)), step("mill", way("MILL", 180))]},
        [order],
        shifts=[shift("day", "Mon-Fri", "06:00", "14:00")],
        machines=[Machine("SAW", ("day",), setup_cost=5), Machine("MILL", ("day",))],
        **parts,
    )
    return shop, solve(shop, "edd", futures=0).schedule
