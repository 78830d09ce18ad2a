"""A small shop, and hand-made days in it, for the tests of shadow mode. Times are hours."""

from dataclasses import replace

from firmware.frames import Frame
from scenarios.shadow.bookings import Booking
from scenarios.shadow.emulator.emulating import Emulator
from scenarios.shadow.records import Mark, Plan, Pulse
from scenarios.shadow.settings import Settings
from scenarios.shadow.standing import standing_of
from scenarios.shadow.store.writing import Store
from tests.builders import at, plant, step, way
from tests.playing import typed
from twin.files.plants import write_plant
from twin.files.schedules import write_schedule
from twin.plant import Order, Reliability
from twin.sources.senders import open_sender

# A piece takes 30 minutes on the saw, after a setup of an hour, and 12 minutes on either mill.
SHOP = plant(
    {
        product: [
            step("1", way("SAW", 30, setup_min=60)),
            step("2", way("MILL", 12), way("SPARE", 12)),
        ]
        for product in "PQ"
    },
    [
        Order("A", "P", 4, due=at(hours=6), late_cost=100),
        Order("B", "Q", 4, due=at(hours=8), late_cost=100),
    ],
    reliability=[Reliability(name, 10**5, 600, repair_variation=0) for name in ("SAW", "MILL")],
)
PLAN = typed(
    {
        "SAW": ["setup A 0-1", "run A 1-3", "setup B 3-4", "run B 4-6"],
        "MILL": ["run A/2 3-3.8", "run B/2 6-6.8"],
    }
)
EPOCH = SHOP.clock.epoch
IN_STEP = Settings(forecast_every=at(hours=4), search_iterations=300, frozen=0, in_step=True)


def unix(hours):
    return EPOCH + at(hours=hours)


def booking(kind, hours, work="", **cells):
    order, _, name = work.partition("/")
    if order:
        cells |= {"order": order, "step": name or "1", "lot": 1}
    return Booking(kind, unix(hours), **cells)


def standing(folder, hours, seen, bookings=(), shop=SHOP, plan=PLAN):
    """Where the shop stands, given marks such as `{"SAW": "0 idle, 0 +0, 1 running, 1.5 +1"}`."""
    marks, epoch = [], shop.clock.epoch
    for machine, line in seen.items():
        for moment, what in map(str.split, line.split(",")):
            cells = (None, int(what)) if what[0] == "+" else (what,)
            marks.append(Mark(epoch + at(hours=float(moment)), machine, *cells))
    with Store(folder / f"{len(list(folder.iterdir()))}.db") as store:
        with store.transaction():
            store.put_plant(shop)
            store.add_plan(Plan(plan, epoch, epoch, "given"))
            store.add_marks(marks)
            store.put_fact("pulse", Pulse(epoch + at(hours=hours)))
            for one in bookings:
                store.add_booking(one)
        return standing_of(store)


def written(folder, shop=SHOP, plan=PLAN):
    """The paths of the plant and of its schedule."""
    write_plant(shop, folder / "plant")
    write_schedule(plan, shop, folder / "plan.csv")
    return folder / "plant", folder / "plan.csv"


def frames_of(hours, shop=SHOP, plan=PLAN, seed=0):
    emulator = Emulator(shop, plan, seed)
    return [frame for _ in range(round(60 * hours) + 1) for frame in emulator.round()]


def with_a_breakdown():
    """Up to 03:40. The mill stops at 03:20 in the middle of A, and B is to follow it there."""
    frames = frames_of(3 + 2 / 3)
    for frame in frames:
        if frame.board == "MILL" and frame.time_ms >= 1000 * unix(3 + 1 / 3):
            frame.values = {"current": 0.0, "vibration": 0.0, "pieces": 1}
    return frames


def recording(path, frames):
    with open_sender(path) as sender:
        for frame in frames:
            sender.send(frame)
    return path


def lone_frame(sequence, hours, board="SAW", **values):
    return Frame(board, "boot", sequence, 0, values, time_ms=1000 * unix(hours))


def changed(**parts):
    return replace(SHOP, **parts)
