"""Looking for a better plan from where the shop stands."""

from collections.abc import Iterable, Iterator

from optimizers import Move, Stop, replan
from scenarios.shadow.bookings import work_name
from scenarios.shadow.records import Advice, Change
from scenarios.shadow.settings import Settings
from scenarios.shadow.standing import standing_of
from scenarios.shadow.store.reading import Rows
from twin.clock import MINUTE
from twin.operations import Key
from twin.plant import Plant
from twin.schedule import Schedule
from twin.simulation import Forecast, compare, simulate
from twin.simulation.simulating import likely_reaction

RUNS = 400
WORTH_TELLING = 15 * MINUTE  # a smaller shift on the same machine is not listed as a change


def advise(rows: Rows, reason: str, settings: Settings) -> Advice | None:
    """A plan that is clearly better than the active one, or that holds a task which an alert
    calls for and the active one does not. None where there is no such plan."""
    standing = standing_of(rows)
    now = standing.now
    # The plan as it would now go: the same queues, with the delays so far.
    expected = simulate(standing.as_planned, standing.rest, calm=True, accounted=0).happened
    if expected is None or not (expected.stretches or now.tasks):
        return None
    iterations = settings.search_iterations
    found = replan(
        now,
        expected,
        frozen=settings.frozen,
        only_if_changed=False,
        stop=Stop(None if iterations else settings.search_seconds, iterations),
        seed=settings.seed,
        workers=settings.workers,
    )
    kept, advised = _tried(now, [standing.rest, found.schedule], settings)
    difference = compare(kept, advised)
    tasks = standing.wanting
    if not (standing.unplanned or difference.better == "second" or _is_safer(kept, advised, tasks)):
        return None
    loss = getattr(difference, difference.measure)
    changes = [*_lots_moved(now, found.moves or ()), *_upkeep_moved(now, expected, found.schedule)]
    return Advice(
        time=now.clock.epoch,
        reason=reason,
        schedule=found.schedule,
        changes=tuple(sorted(changes, key=lambda change: change.new_start)),
        tasks=tuple(tasks),
        measure=difference.measure,
        gain=-loss.mean,
        gain_low=-loss.high,
        gain_high=-loss.low,
        fewer_late=-difference.late_orders.mean,
    )


def _tried(now: Plant, schedules: list[Schedule], settings: Settings) -> list[Forecast]:
    """On futures that the search has not seen, which would flatter what it found."""
    react, seed = likely_reaction(now, schedules), settings.seed + 1
    return [
        simulate(now, one, runs=RUNS, seed=seed, react=react, workers=settings.workers, accounted=0)
        for one in schedules
    ]


def _is_safer(kept: Forecast, advised: Forecast, tasks: list[str]) -> bool:
    return bool(tasks) and advised.overdue.mean < kept.overdue.mean


def _lots_moved(now: Plant, moves: Iterable[Move]) -> Iterator[Change]:
    for move in moves:
        work = work_name(Key(move.order, move.lot, move.step))
        yield from _change(
            now, work, (move.old_machine, move.old_start), (move.machine, move.start)
        )


def _upkeep_moved(now: Plant, old: Schedule, new: Schedule) -> Iterator[Change]:
    before, after = (
        {s.task: (s.machine, s.start) for s in reversed(one.stretches) if s.task}
        for one in (old, new)
    )
    for task, place in after.items():
        yield from _change(now, task, before.get(task, ("", None)), place)


def _change(
    now: Plant, work: str, old: tuple[str, int | None], new: tuple[str, int]
) -> Iterator[Change]:
    (old_machine, old_start), (machine, start), epoch = old, new, now.clock.epoch
    if old_start is None:
        yield Change(work, "", machine, None, epoch + start)
    elif old_machine != machine or abs(start - old_start) >= WORTH_TELLING:
        yield Change(work, old_machine, machine, epoch + old_start, epoch + start)
