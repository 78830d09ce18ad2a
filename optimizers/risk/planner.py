"""Annealing against rough futures, kept honest by trials in the twin."""

import numpy as np

from optimizers.annealing.annealer import Annealer, fixed_jobs
from optimizers.annealing.delays import Risks
from optimizers.annealing.listing import ways_of
from optimizers.annealing.seating import seating
from optimizers.annealing.terms import terms_of
from optimizers.case import Case, Played
from optimizers.maintenance import on_time
from optimizers.risk.rough import rough_risks, shuffle
from optimizers.risk.services import serviced, without_idle_services
from optimizers.risk.trials import Contender, Trials
from optimizers.search import Search
from optimizers.starts import first_plan, retimed
from twin.engine.chance import stream_key
from twin.engine.plan import arrange, empty_plan
from twin.jit import Array

_ANNEALED = 0.93  # the share of the budget; the rest is for the final
_WARMTH = 2.5  # of the temperature on paper
_TRIALS = 20  # spread over the annealing
_BACKTRACK_FROM = 0.4  # from here on, a plan that the twin finds worse is given up
_MOST_DRAG = 0.5


def robust(case: Case, search: Search, trials: Trials) -> Played:
    first = first_plan(case)
    seats = seating(case.shop, first.makespan)
    random = np.random.default_rng(stream_key(search.seed, "rough"))
    risks = rough_risks(case, seats, random)
    start = trials.enter(first)
    if not case.change:
        start = trials.enter(serviced(case, start, risks))
    if fixed_jobs(case)[start.played.order].all():
        return trials.winner()
    terms = terms_of(case)._replace(risks=risks)
    annealer = Annealer(case, search, seats, terms, start.played)
    leader, leaders_turns, tried = start, annealer.turns, 0
    for share in annealer.cool(_ANNEALED, _WARMTH):
        shuffle(risks, random)
        spent = search.spent(annealer.moves) / _ANNEALED
        if int(spent * _TRIALS) <= tried and share < 1:
            continue
        tried = int(spent * _TRIALS)
        contender = trials.enter(on_paper(case, annealer, first))
        _calibrate(annealer, risks, random, contender)
        if contender.merit < leader.merit:
            leader, leaders_turns = contender, annealer.turns
        elif share >= _BACKTRACK_FROM and leader is not start:
            annealer.turns = leaders_turns
    return trials.winner()


def safeguarded(case: Case, played: Played, trials: Trials) -> Played:
    """A plan made on paper, with services by age if the twin finds that they pay."""
    risks = rough_risks(case, seating(case.shop, played.makespan), np.random.default_rng(0))
    trials.enter(serviced(case, trials.enter(played), risks))
    return trials.winner()


def on_paper(case: Case, annealer: Annealer, first: Played) -> Played:
    """The plan that the annealer stands at, with all work planned as early as it can be.

    No work begins before its planned start, so slack belongs in the order of work and not in
    the dates. Only where that would upset a pin or a task is work held back to its sketched time.
    """
    shop, turns = case.shop, annealer.turns
    held, ways = annealer.chain.plan(turns), ways_of(shop, turns)
    order, plan = without_idle_services(case, turns["job"], ways), empty_plan(shop)
    arrange(shop, plan, order, ways)
    plan.slots["priority"] = held.slots["run_from"]
    played = on_time(case, plan)
    if played.overdue > first.overdue:
        arrange(shop, held, order, ways)
        held.slots["priority"] = held.slots["setup_from"]
        played = min(played, on_time(case, held), key=lambda candidate: candidate.overdue)
    return retimed(case, played) if case.change else played


def _calibrate(
    annealer: Annealer, risks: Risks, random: np.random.Generator, contender: Contender
) -> None:
    """Move the drag halfway to where the rough futures cost what those of the twin do."""

    def rough_value(drag: float) -> float:
        risks.chances["drag"] = drag
        shuffle(risks, random)
        return annealer.chain.value(annealer.turns)

    drag, drags = float(risks.chances["drag"][0]), np.linspace(0, _MOST_DRAG, 8)
    values: Array = np.maximum.accumulate([rough_value(one) for one in drags])
    risks.chances["drag"] = (drag + np.interp(contender.score, values, drags)) / 2
