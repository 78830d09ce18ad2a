"""Annealing against rough futures, kept honest by trials in the twin."""

from functools import partial

import numpy as np

from optimizers.annealing.annealer import Annealer, fixed_jobs
from optimizers.annealing.listing import ways_of
from optimizers.annealing.seating import seating
from optimizers.annealing.terms import terms_of
from optimizers.case import Case, Played
from optimizers.maintenance import on_time
from optimizers.risk.rough import Dial, rough_risks, shuffle
from optimizers.risk.services import serviced, without_idle_services
from optimizers.risk.trials import Trials
from optimizers.search import Search
from optimizers.starts import first_plan, retimed
from twin.engine.chance import stream_key
from twin.engine.plan import arrange, empty_plan

_ANNEALED = 0.93  # the share of the budget; the rest is for the final
_WARMTH = 2.5  # of the temperature on paper
_TRIALS = 20  # spread over the annealing
_BACKTRACK_FROM = 0.4  # from here on, a plan that the twin finds worse is given up


def robust(case: Case, search: Search, trials: Trials) -> Played:
    first = first_plan(case)
    seats = seating(case.shop, first.makespan)
    random = np.random.default_rng(stream_key(search.seed, "rough"))
    risks = rough_risks(case, seats, random)
    start = trials.enter(first)
    if case.start is not None and (given := on_time(case, case.start)).value > first.value:
        # A plan that was made for the risks is often dearer on paper than a rule's.
        start = min(start, trials.enter(given), key=lambda contender: contender.merit)
    if not case.change:
        anew = trials.enter(serviced(case, start, risks))
        has_services = len(start.played.order) > case.model.required_jobs
        start = start if has_services and start.merit < anew.merit else anew
    if fixed_jobs(case)[start.played.order].all():
        return trials.winner()
    dial = Dial(risks, trials.aim)
    terms = terms_of(case)._replace(risks=risks)
    annealer = Annealer(case, search, seats, terms, start.played)
    dial.calibrate(partial(annealer.chain.value, annealer.turns), start.score, random)
    leader, leaders_turns, tried = start, annealer.turns, 0
    for share in annealer.cool(_ANNEALED, _WARMTH):
        shuffle(risks, random)
        spent = search.spent(annealer.moves) / _ANNEALED
        if int(spent * _TRIALS) <= tried and share < 1:
            continue
        tried = int(spent * _TRIALS)
        contender = trials.enter(on_paper(case, annealer, first))
        dial.calibrate(partial(annealer.chain.value, annealer.turns), contender.score, random)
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
    played = on_time(case, case.within_zone(plan))
    if played.overdue > first.overdue:
        arrange(shop, held, order, ways)
        held.slots["priority"] = held.slots["setup_from"]
        played = min(
            played, on_time(case, case.within_zone(held)), key=lambda candidate: candidate.overdue
        )
    return retimed(case, played) if case.change else played
