"""Published optima, reached from the files as other collections save them."""

import pytest

from optimizers import Stop, solve
from tests.optimizers.soundness import assert_sound
from tests.places import shared
from twin.clock import MINUTE
from twin.files.plants import read_plant, write_plant

STOP = Stop(iterations=300_000)


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("jobshop/ft06.txt", 55),
        ("jobshop/orb07.txt", 397),
        ("flexible/mk01.fjs", 40),
        ("other-layouts/ft06_commented", 55),
        ("other-layouts/mk01_zero_based.txt", 40),
    ],
)
def test_the_optimum_is_found(file, optimum):
    plant = read_plant(shared(f"data/{file}"))
    schedule = solve(plant, stop=STOP).schedule
    assert_sound(plant, schedule)
    assert schedule.makespan == optimum * MINUTE


@pytest.mark.parametrize(
    ("file", "published"), [("ta01_two_matrices.txt", 1231), ("tfs001_flow_shop.txt", 1278)]
)
def test_larger_ones_come_within_three_percent(file, published):
    plant = read_plant(shared(f"data/other-layouts/{file}"))
    schedule = solve(plant, stop=STOP).schedule
    assert_sound(plant, schedule)
    assert schedule.makespan <= 1.03 * published * MINUTE


def test_a_benchmark_saved_as_tables_takes_the_same_search(tmp_path):
    plant = read_plant(shared("data/jobshop/ta21.txt"))
    write_plant(plant, tmp_path / "plant")
    from_tables = solve(read_plant(tmp_path / "plant"), stop=Stop(iterations=20_000))
    assert from_tables.schedule == solve(plant, stop=Stop(iterations=20_000)).schedule
