from tests.builders import at, plant, step, way
from twin.operations import operations
from twin.plant import Order, Progress

ROUTE = [step("cut", way("SAW", 2), wait_min=60), step("mill", way("M1", 3), way("M2", 4))]


def work(orders, *progress, route=ROUTE):
    return {tuple(o.key): o for o in operations(plant({"P": route}, orders, progress=progress))}


def pieces(found):
    return {key[1:]: operation.pieces for key, operation in found.items()}


def test_done_pieces_fill_the_first_lots_and_have_passed_earlier_steps():
    # Lots of 4, 4 and 2. Five are milled, and so cut: all of lot 1 and one of lot 2.
    found = work([Order("A", "P", 10, batch=4)], Progress("A", "mill", 5))
    assert pieces(found) == {(2, "cut"): 3, (2, "mill"): 3, (3, "cut"): 2, (3, "mill"): 2}


def test_finished_pieces_are_subtracted_once():
    found = work([Order("A", "P", 10)], Progress("A", "cut", 6), Progress("A", "mill", 4))
    assert pieces(found) == {(1, "cut"): 4, (1, "mill"): 6}


def test_a_wait_that_began_before_the_start_still_counts():
    found = work([Order("A", "P", 1)], Progress("A", "cut", 1, finished=-at(minutes=20)))
    assert found["A", 1, "mill"].earliest == at(minutes=40)


def test_begun_work_keeps_its_machine_and_its_own_time():
    begun = Progress("A", "mill", 0, lot=1, machine="M2", run_left=100)
    mill = work([Order("A", "P", 5)], begun)["A", 1, "mill"]
    assert [(w.machine, mill.run_seconds(w)) for w in mill.ways] == [("M2", 100)]


def test_a_run_is_rounded_once_not_for_each_piece():
    route = [step("cut", way("SAW", 0.01))]
    cut = work([Order("A", "P", 7)], route=route)["A", 1, "cut"]
    assert cut.run_seconds(cut.ways[0]) == 4  # 7 × 0.6 s


def test_routes_merge_and_an_order_waits_for_every_lot_of_another():
    route = [
        ROUTE[0],
        step("buy", way("M1", 1), after=[]),
        step("fit", way("M1", 1), after=["cut", "buy"]),
    ]
    found = work([Order("B", "P", 1, after=("A",)), Order("A", "P", 2, batch=1)], route=route)
    assert found["B", 1, "fit"].after == (("B", 1, "cut"), ("B", 1, "buy"))
    assert found["B", 1, "buy"].after == (("A", 1, "fit"), ("A", 2, "fit"))
    assert [order for order, _, _ in found] == ["A"] * 6 + ["B"] * 3
