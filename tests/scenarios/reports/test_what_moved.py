from optimizers.moved import moves_between
from scenarios.reports.what_moved import Changes
from tests.builders import at, plant, step, way
from twin.schedule import Schedule, Stretch


def schedule(**queues):
    """A letter is an order that runs for an hour, and a dot an idle hour."""
    return Schedule.of(
        Stretch("run", machine, at(hours=hour), at(hours=hour + 1), order, 1, "cut")
        for machine, queue in queues.items()
        for hour, order in enumerate(queue)
        if order != "."
    )


def changes(old, new):
    return Changes.of(new, moves_between(old, new))


def orders(moves):
    return "".join(move.order for move in moves)


def test_a_delay_that_passes_down_a_queue_changes_no_turn():
    found = changes(schedule(SAW="ABC"), schedule(SAW="A.B.C"))
    assert found.sentence == (
        "Every machine keeps its sequence of work. 2 operations only move in time, by up to 2 h."
    )


def test_a_lot_that_jumps_the_queue_is_named_and_not_those_that_it_passes():
    for new, jumper, passed in (("EABCD", "E", "ABCD"), ("BCDEA", "A", "BCDE")):
        found = changes(schedule(SAW="ABCDE"), schedule(SAW=new))
        assert (orders(found.out_of_turn), orders(found.shifted)) == (jumper, passed)


def test_a_lot_that_passes_unmoved_work_is_out_of_turn():
    for old, new in (("AB.", ".BA"), (".BA", "AB.")):
        assert orders(changes(schedule(SAW=old), schedule(SAW=new)).out_of_turn) == "A"


def test_work_that_comes_or_goes_does_not_change_the_turn_of_the_rest():
    found = changes(schedule(SAW="ABC", MILL="D"), schedule(SAW="NXAC", MILL="BD"))
    assert found.sentence == (
        "Changes to 3 operations: 2 new, 1 on another machine. "
        "3 others only move in time, by up to 2 h."
    )
    _, notable, shifted = found.blocks(plant({"P": [step("cut", way("SAW", 60))]}))
    assert [(row[0], *row[3:]) for row in notable.rows] == [
        ("N", "new", "–", "SAW, Mon 4 Jan 00:00"),
        ("X", "new", "–", "SAW, Mon 4 Jan 01:00"),
        ("B", "on another machine", "SAW, Mon 4 Jan 01:00", "MILL, Mon 4 Jan 00:00"),
    ]
    assert [(row[0], row[3]) for row in shifted.rows] == [
        ("A", "2 h later"),
        ("D", "1 h later"),
        ("C", "1 h later"),
    ]
