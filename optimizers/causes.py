"""Critical paths in a real shop: for a job in a played plan, what it waited for."""

from twin.engine.plan import Plan
from twin.engine.shop import NONE, Shop
from twin.engine.state import State
from twin.jit import inline

LOT, MACHINE, PERSON = 0, 1, 2


@inline
def cause(shop: Shop, plan: Plan, state: State, job: int) -> tuple[int, int]:
    """The job that held this one up, or NONE at the head of a path, and how it did.

    A night or a break in between is looked through, to the job that came last before it.
    """
    times, previous = state.times[job], plan.slots[job].previous
    supplier, lot_ready = NONE, shop.jobs[job].release
    for index in range(shop.jobs[job].before_from, shop.jobs[job].before_to):
        earlier = shop.before[index]
        handed_on = state.times[earlier].finish + shop.jobs[earlier].wait
        if handed_on >= lot_ready:
            supplier, lot_ready = earlier, handed_on
    machine_free = 0 if previous == NONE else state.times[previous].finish
    waited_for_lot = lot_ready > max(machine_free, times.setup_end)
    if times.relieved != NONE and times.relieved != job:
        person_free = state.times[times.relieved].finish
        ready = lot_ready if waited_for_lot else machine_free
        if person_free > ready and state.times[times.relieved].start < times.run_start:
            return times.relieved, PERSON
    return (supplier, LOT) if waited_for_lot else (previous, MACHINE)
