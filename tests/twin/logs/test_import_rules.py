"""Small logs, worked by hand."""

import math
from datetime import datetime

import numpy as np
import pytest
from scipy.stats import CensoredData, lognorm

from twin.clock import DAY, HOUR, MINUTE
from twin.files.reading import Reading
from twin.logs.importing import import_log
from twin.logs.learning.pooling import Bounded, Pooled
from twin.plant import Progress
from twin.problems import InputError

HEADER = "order,step,machine,start,end,product,quantity,done,kind,worker"


def report(order, step, day, start, end, done=10, *, kind="D", machine="", worker=""):
    """An order of 10 pins, on a day of March 2027. The first is a Monday."""
    times = f"2027-03-{day:02} {start},2027-03-{day:02} {end}"
    return f"{order},{step},{machine or step.upper()},{times},pin,10,{done},{kind},{worker}"


def finished(order, day):
    return [
        report(order, "cut", day, "08:00", "10:00"),
        report(order, "pack", day, "10:00", "11:00"),
    ]


PAST = [*finished("A", 1), *finished("B", 2), *finished("C", 3)]


@pytest.fixture
def imported(tmp_path):
    def run(rows, at="2027-03-10", header=HEADER, reading=None):
        (tmp_path / "log.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return import_log(tmp_path / "log.csv", at, reading)

    return run


def test_a_report_that_straddles_the_date_is_known_only_as_begun(imported):
    plant = imported([*PAST, report("D", "cut", 9, "08:00", "15:00")], "2027-03-09 08:30").plant
    # 10 pieces took 2 hours, and half an hour has gone. Its own 7 hours are not yet known.
    assert plant.progress == (Progress("D", "cut", 0, lot=1, machine="CUT", run_left=90 * MINUTE),)
    assert plant.routes["pin"][0].ways[0].piece_min == 12


def test_an_end_in_the_far_future_does_not_set_the_date(imported):
    plant = imported([*PAST, "D,cut,CUT,2027-03-03 10:30,2099-12-31,pin,10,,D,"], None).plant
    assert plant.clock.start == datetime.fromisoformat("2027-03-03 11:00Z")
    assert list(plant.orders) == ["D"]


def test_progress_and_scrap(imported):
    rows = [report("D", "cut", 9, "08:00", "10:00", 9), report("D", "pack", 9, "10:00", "10:30", 4)]
    plant = imported(PAST + rows).plant
    # Nine in ten stand for all, so nine go on. The cut ended 14 hours before midnight.
    assert plant.orders["D"].quantity == 9
    assert plant.progress == (
        Progress("D", "cut", 9, finished=-14 * HOUR),
        Progress("D", "pack", 4),
    )


def test_an_order_packed_in_part_is_open_until_it_has_long_been_silent(imported):
    rows = [report("D", "cut", 8, "08:00", "10:00"), report("D", "pack", 8, "10:00", "10:30", 4)]
    # No order ever waited, so the patience is its least, a day, and a long silence is three.
    assert list(imported(PAST + rows, "2027-03-11").plant.orders) == ["D"]
    assert not imported(PAST + rows, "2027-03-12").plant.orders


def test_due_dates_are_read_or_else_follow_the_usual_lead_time(imported):
    rows = [report(name, "cut", 9, "22:00", "23:00", 5) for name in "DE"]
    dated = [f"{row}," for row in [*PAST, rows[0]]] + [f"{rows[1]},2027-03-19"]
    orders = imported(dated, header=f"{HEADER},Due date").plant.orders
    # Orders take 3 hours, which from 22:00 ends on the 10th. Due is the end of the day.
    assert (orders["D"].due, orders["E"].due) == (DAY, 10 * DAY)
    assert imported(PAST + rows).plant.name == "log (due dates assumed)"


def test_every_row_is_used_set_aside_or_later(imported):
    bad = [
        PAST[0],
        report("D", "cut", 4, "10:00", "08:00"),
        report("", "cut", 4, "08:00", "10:00"),
        report("E", "cut", 4, "08:00", "10:00", "many"),
        report("F", "cut", 4, "08:00", "10:00", -3),
        report("G", "cut", 44, "08:00", "10:00"),
        "C,cut,CUT,2027-03-01 12:00,,pin,10,,D,",
    ]
    result = imported([*PAST, *bad, report("H", "cut", 10, "00:00", "01:00")])
    assert dict(result.set_aside) == {
        8: "it repeats row 2",
        9: "it ends before it starts",
        10: "it names no order",
        11: "done: 'many' is not a number",
        12: "it counts fewer than no pieces",
        13: "start: '2027-03-44 08:00' is not a date",
        14: "it has not ended, yet work went on days later",
    }
    assert (result.used_rows, result.later_rows) == (6, 1)


def test_failures_count_against_running_hours(imported):
    stops = [
        report("", "", 2, "12:00", "12:30", 0, kind="B", machine="CUT"),
        report("", "", 2, "14:00", "14:30", 0, kind="B", machine="CUT"),
    ]
    (row,) = imported(PAST + stops).plant.reliability.values()
    # No run lies between the stops, so they are one failure in 6 hours, of which 2 came after.
    assert (row.machine, row.mtbf_hours, row.mttr_min, row.age_hours) == ("CUT", 6, 60, 2)


def test_a_machine_in_the_name_of_a_step_makes_it_an_alternative(imported):
    rows = [
        report("A", "Turn - Lathe 1", 1, "08:00", "10:00", machine="Lathe 1 (CNC)"),
        report("B", "Turn - Lathe 2", 2, "08:00", "10:00", machine="Lathe 2"),
    ]
    (step,) = imported(rows).plant.routes["pin"]
    assert (step.name, [way.machine for way in step.ways]) == ("Turn", ["Lathe 1 (CNC)", "Lathe 2"])


def test_a_step_that_orders_come_back_to_stands_twice(imported):
    hours = [("cut", "08:00", "09:00"), ("bake", "09:00", "10:00"), ("cut", "10:00", "12:00")]
    rows = [report(f"A{day}", step, day, *span) for day in (1, 2, 3) for step, *span in hours]
    route = imported(rows).plant.routes["pin"]
    assert [(s.name, s.ways[0].piece_min) for s in route] == [
        ("cut", 6),
        ("bake", 6),
        ("cut (2)", 12),
    ]


def test_an_order_off_its_route_gets_its_own(imported):
    rows = [report("D", "cut", 9, "08:00", "10:00"), report("D", "mend", 9, "10:00", "11:00", 5)]
    plant = imported(PAST + rows).plant
    assert [step.name for step in plant.routes["pin"]] == ["cut", "pack"]
    assert [step.name for step in plant.routes[plant.orders["D"].product]] == [
        "cut",
        "mend",
        "pack",
    ]


def test_filled_in_times_give_neither_a_piece_time_nor_a_night_shift(imported):
    typed = [report(f"T{n}", "cut", 1 + n % 4, "00:00", "01:15") for n in range(12)]
    plant = imported(PAST + typed).plant
    assert plant.routes["pin"][0].ways[0].piece_min == 12
    assert min(shift.start for shift in plant.shifts) == 8 * HOUR


def test_one_who_tends_two_machines_is_needed_only_for_setups(imported):
    rows = [
        report(f"{machine}{day}", "cut", day, "08:00", "12:00", machine=machine, worker=worker)
        for day in (1, 2, 3)
        for machine, worker in (("M1", "Ann"), ("M2", "Ann"), ("M3", "Bob"))
    ]
    (step,) = imported(rows).plant.routes["pin"]
    needs = {way.machine: (way.skill, way.setup_skill) for way in step.ways}
    assert needs == {"M1": ("", "M1"), "M2": ("", "M2"), "M3": ("M3", "M3")}


def test_a_night_shift_runs_over_midnight(imported):
    rows = [
        f"N{day},cut,CUT,2027-03-{day:02} 22:00,2027-03-{day + 1:02} 06:00,pin,10,10,D,Ann"
        for day in range(1, 27)
        if day % 7 not in (6, 0)
    ]
    (shift,) = imported(rows, "2027-03-27 12:00").plant.shifts
    assert (shift.weekdays, shift.start, shift.end) == ({0, 1, 2, 3, 4}, 22 * HOUR, 30 * HOUR)


def test_split_dates_named_columns_and_a_zone(imported):
    header = "Nr;Operation;Machine;Start date;Start time;End date;End time"
    reading = Reading("Europe/Warsaw", {"order": "Nr"})
    plant = imported(["007;cut;M;28.03.2027;01:30;28.03.2027;03:30"], None, header, reading).plant
    assert plant.clock.start == datetime.fromisoformat("2027-03-28 03:30+02:00")
    assert plant.routes["Work from cut"][0].ways[0].piece_min == 60  # the clocks skip an hour


def test_a_step_that_never_counts_pieces_is_passed_all_the_same(imported):
    rows = [
        report(f"A{day}", step, day, *hours, done)
        for day in range(4, 10)
        for step, *hours, done in (("cut", "08:00", "10:00", 10), ("pack", "10:00", "11:00", ""))
    ]
    assert not imported(rows).plant.orders


def test_a_lone_quantity_that_changes_counts_the_pieces_made(imported):
    rows = [
        "A,cut,M,2027-03-01 08:00,2027-03-01 09:00,6",
        "A,cut,M,2027-03-01 09:00,2027-03-01 09:40,4",
    ]
    result = imported(rows, header="order,step,machine,start,end,qty")
    assert result.standings[0].trail.quantity == 10
    assert result.plant.routes["Work from cut"][0].ways[0].piece_min == 10


@pytest.mark.parametrize(
    ("rows", "changes", "message"),
    [
        (PAST, {"at": "2027-02-01"}, "give an --at after 2027-03-01 08:00"),
        (PAST, {"at": "soon"}, "--at: 'soon' is not a date"),
        (PAST, {"header": HEADER.replace("machine", "where")}, "--column machine=HEADER"),
        ([], {}, "it holds no report of work"),
        (["A,cut,M,early,late"], {}, "row 2: no row can be used"),
    ],
)
def test_unusable_logs_say_what_to_do(imported, rows, changes, message):
    with pytest.raises(InputError, match=message):
        imported(rows, **changes)


def test_with_many_waits_pooling_agrees_with_scipys_censored_fit():
    lengths = np.random.default_rng(0).lognormal(3, 0.8, 2000)
    seen = [
        Bounded("pin", "cut", *((0, 10) if x < 10 else (40, math.inf) if x > 40 else (x, x)))
        for x in lengths
    ]
    exact = lengths[(lengths >= 10) & (lengths <= 40)]
    data = CensoredData(exact, left=[10] * sum(lengths < 10), right=[40] * sum(lengths > 40))
    peer = lognorm(*lognorm.fit(data, floc=0))
    law = Pooled(seen, guess=1).law("pin", "cut")
    assert law == pytest.approx((peer.mean(), peer.std() / peer.mean()), rel=0.01)
