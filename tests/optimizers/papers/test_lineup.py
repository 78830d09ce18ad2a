import random

import numpy as np
import pytest

from optimizers.case import Case
from optimizers.papers.lineup import MOVE, ORDER, QUEUES, ROUTE, Lineup, Luggage, make
from tests.builders import plant, random_plant, step, way
from twin.engine.model import Model


def moved(case, lineup, *move):
    make(case.shop, lineup, Luggage.room_for(case.shop), np.array([move], MOVE)[0])
    return lineup.order.tolist()


@pytest.mark.parametrize(
    ("along", "to", "expected"),
    [
        (ROUTE, 1, [0, 4, 5, 1, 2, 3]),  # C's milling takes only its sawing along
        (QUEUES, 1, [0, 2, 4, 5, 1, 3]),  # and here B's too, which keeps the saw's queue
        (ORDER, 3, [0, 1, 4, 5, 2, 3]),  # both of C's steps, by two places
    ],
)
def test_what_a_job_takes_along(along, to, expected):
    route = [step("saw", way("SAW", 1)), step("mill", way("MILL", 1))]
    case = Case.of(Model(plant(dict.fromkeys("ABC", route))))
    lineup = Lineup.of(case, case.arranged(np.arange(6), np.arange(6)))
    assert moved(case, lineup, 5, 5, to, along) == expected


@pytest.mark.parametrize("seed", range(20))
def test_no_move_breaks_a_route_or_disturbs_begun_work(seed):
    case, rng = Case.of(Model(random_plant(seed))), random.Random(seed)
    lineup = Lineup.of(case, case.dispatched("edd"))
    jobs, leading = sorted(lineup.order.tolist()), case.model.leading
    for job in rng.choices(jobs, k=40) if jobs else ():
        way, along = rng.choice(case.model.ways_of(job)), rng.choice([QUEUES, ROUTE, ORDER])
        order = moved(case, lineup, job, way, rng.randrange(len(jobs)), along)
        assert sorted(order) == jobs
        assert lineup.place[order].tolist() == list(range(len(jobs)))
        assert {job: lineup.ways[job] for job in order[: len(leading)]} == leading
        assert all(lineup.place[a] < lineup.place[b] for a in jobs for b in case.model.after(a))
