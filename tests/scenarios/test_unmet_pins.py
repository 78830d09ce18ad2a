import pytest

from optimizers import Pin
from scenarios.pins import pins_in, unmet_pins
from tests.builders import at, plant, step, way
from twin.plant import Order
from twin.schedule import Schedule, Stretch

SHOP = plant({"P": [step("1", way("M", 60), way("N", 60))]}, [Order("A", "P", 2, batch=1)])
# Lot 1 pauses from 01:30 to 02:00, and lot 2 is on the other machine.
PLAN = Schedule.of(
    [
        Stretch("run", "M", at(hours=1), at(hours=1.5), "A", 1, "1"),
        Stretch("run", "M", at(hours=2), at(hours=2.5), "A", 1, "1"),
        Stretch("run", "N", at(hours=3), at(hours=4), "A", 2, "1"),
    ]
)


def test_a_plan_meets_the_pins_that_it_lists():
    pins = pins_in(PLAN)
    assert {(pin.lot, pin.start) for pin in pins} == {(1, at(hours=1)), (2, at(hours=3))}
    assert unmet_pins(SHOP, pins, PLAN) == []


@pytest.mark.parametrize(
    ("pin", "said"),
    [
        (Pin("A", "1", 0, "M"), ["step 1 of order A is on N and not on M."]),
        (Pin("A", "1", 0, "", at(hours=1)), []),
        (
            Pin("A", "1", 2, "N", at(hours=4)),
            ["step 1 of order A, lot 2, starts Mon 4 Jan 03:00, 1 h earlier than pinned."],
        ),
    ],
)
def test_a_pin_holds_one_lot_or_all(pin, said):
    assert unmet_pins(SHOP, [pin], PLAN) == said
