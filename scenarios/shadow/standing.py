"""Where the shop stands: what has happened, and now as a plant with a plan to follow."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from scenarios.shadow.bookings import in_force
from scenarios.shadow.matching.floor import Floor
from scenarios.shadow.matching.jobs import Lot, Stop
from scenarios.shadow.matching.track import LAG, Track
from scenarios.shadow.records import Mark
from scenarios.shadow.store.reading import Rows
from twin.clock import HOUR
from twin.now import UNDER_REPAIR, plant_at
from twin.operations import Key
from twin.plant import Outage, Plant, Progress
from twin.schedule import Schedule, Stretch
from twin.sensors.tasks import task_name

UNEXPLAINED_STOP = HOUR  # for how much longer a machine is expected down, where nothing says


@dataclass(frozen=True)
class Standing:
    """`happened` and `planned` are on the clock of `floor.plant`; `rest` is on that of `now`."""

    floor: Floor
    happened: Schedule
    planned: Schedule  # the active plan
    now: Plant  # with the tasks that alerts call for
    rest: Schedule  # the active plan, to be followed from now
    called_for: tuple[str, ...]  # those tasks, as far as they are still to do

    @property
    def unplanned(self) -> list[str]:
        """The tasks that alerts call for and the active plan does not hold."""
        queued = {job for track in self.floor.tracks.values() for job in track.queue}
        return [n for n in self.called_for if self.floor.task(n, self.floor.at) not in queued]

    @property
    def wanting(self) -> list[str]:
        """Those, and the ones that it holds only after their safe period."""
        ends = {stretch.task: stretch.end for stretch in self.rest.stretches}
        late = (n for n in self.called_for if ends.get(n, 0) > (self.now.tasks[n].latest or 0))
        return sorted({*self.unplanned, *late})

    @property
    def as_planned(self) -> Plant:
        """Now, without the tasks that nobody has agreed to do."""
        left_out = self.unplanned
        tasks = {name: task for name, task in self.now.tasks.items() if name not in left_out}
        return replace(self.now, tasks=tasks)


def floor_of(rows: Rows, plant: Plant, until: float = math.inf) -> Floor:
    """The evidence in a store, matched from a plant's start to the present, or to `until`."""
    pulse, epoch = rows.pulse(), plant.clock.epoch
    now = max(epoch, min(until, pulse.now or epoch))
    marks = rows.marks(epoch, now + 1)
    # That a silence goes on is in no frame, so it is never stored.
    for name, seen in pulse.machines.items():
        if seen.state != "unknown" and seen.silent_from < now:
            marks.append(Mark(seen.silent_from, name, "unknown"))
    marks.sort(key=lambda mark: mark.time)
    bookings = in_force(rows.bookings())
    return Floor(plant, rows.plans(epoch), marks, bookings, rows.alerts(), math.ceil(now) - epoch)


def standing_of(rows: Rows) -> Standing:
    floor = floor_of(rows, rows.plant())
    plant, at, happened = floor.plant, floor.at, record_of(floor)
    alerted = {task_name(alert.sensor) for alert in rows.alerts()} & plant.tasks.keys()
    # An alert's task has the name of those before it, which are not to be taken for it.
    current = (
        s
        for s in happened.stretches
        if s.task not in alerted or s.start >= plant.tasks[s.task].earliest
    )
    record = Schedule.of([*current, *_going_on(floor)])
    left = {key: _left(lot) for key, lot in floor.lots.items() if _has_pace(lot)}
    now = plant_at(plant, record, at, left)
    now = replace(now, progress=_progress(floor, now), outages=_outages(floor, now))
    planned = floor.plan.on(plant)
    rest = _in_queue_order(floor, floor.plan.rest(plant, record, at))
    return Standing(floor, happened, planned, now, rest, tuple(sorted(alerted & now.tasks.keys())))


def record_of(floor: Floor) -> Schedule:
    """What has happened. A run's people are those of the plan."""
    stretches: list[Stretch] = []
    coming = {track.coming for track in floor.tracks.values() if not track.lot}
    for lot in floor.lots.values():
        if lot.runs or lot in coming:
            stretches += (lot.stretch("setup", *span) for span in lot.setups)
            stretches += lot.runs
    for name, track in floor.tracks.items():
        for job in track.upkeep:
            stretches += (Stretch(job.kind, name, *span, task=job.name) for span in job.spans)
        for number, stop in enumerate((s for s in track.stops if s.breakdown), start=1):
            row = floor.plant.reliability.get(name)
            spans = floor.hours.tending(name, row.skill if row else "", stop.start, stop.end)
            spans = spans or ([(stop.start, stop.end)] if stop.over else [])
            stretches += (Stretch("repair", name, *s, task=_repair(name, number)) for s in spans)
    return Schedule.of(stretches)


def down(track: Track) -> Stop | None:
    """The stop that keeps a machine from work now. Silence is no such thing."""
    stop = track.stop
    return stop if stop and (stop.booked or (stop.breakdown and track.state == "stopped")) else None


def _repair(machine: str, number: int) -> str:
    return f"repair {number} of {machine}"


def _going_on(floor: Floor) -> Iterator[Stretch]:
    """A stretch beyond the present for all that is unfinished; and running that only ages."""
    at = floor.at
    for name, track in floor.tracks.items():
        yield from (Stretch("run", name, *span) for span in track.unmatched)
        if (stop := down(track)) and stop.breakdown:
            number = sum(other.breakdown for other in track.stops)
            yield Stretch("repair", name, at, at + 1, task=_repair(name, number))
        for job in track.upkeep:
            if job.finished is None:
                yield Stretch(job.kind, name, at + 1, at + 2, task=job.name)
        if isinstance(track.coming, Lot) and track.is_setting_up:
            yield track.coming.stretch("setup", at + 1, at + 2)
    for lot in floor.lots.values():
        if lot.runs and lot.finished is None:
            yield lot.stretch("run", at + 1, at + 2)


def _has_pace(lot: Lot) -> bool:
    return lot.finished is None and lot.counted[0] > 0


def _left(lot: Lot) -> int:
    """The pace so far, with the routing's counted as one more piece, for the pieces to come."""
    (made, ran), pieces = lot.counted, lot.operation.pieces
    piece = lot.planned / pieces
    if ran > LAG and not lot.assumed:
        piece = (ran + piece) / (made + 1)
    return round((pieces - made) * piece - min(lot.ran - ran, 0.9 * piece))


def _progress(floor: Floor, now: Plant) -> tuple[Progress, ...]:
    """Only the job in hand holds its machine. Of other lots, the pieces made still count."""
    rows = {(row.order, row.lot, row.step): row for row in now.progress}
    holders = _holders(floor, {Key(r.order, r.lot or 0, r.step) for r in now.progress if r.machine})
    for key, lot in floor.lots.items():
        track, row = floor.tracks[lot.way.machine], rows.get(key)
        size = floor.plant.orders[key.order].lots[key.lot - 1]
        done = size - lot.operation.pieces + min(lot.made, lot.operation.pieces - 1)
        if lot.finished is not None:
            rows[key] = Progress(key.order, key.step, size, key.lot, lot.finished - floor.at)
        elif row and lot in holders:
            rows[key] = replace(row, done=done) if lot.made or track.counts else row
        elif lot.made or (row and row.machine):
            done = done if lot.made or not row else row.done
            rows[key] = Progress(key.order, key.step, done, key.lot)
    return tuple(rows.values())


def _holders(floor: Floor, begun: Container[Key]) -> set[Lot]:
    """The lots that go on first at their machines. One that seems to have jumped its earlier steps
    gives way, where they might need its machine."""
    first = {name: track.lot or track.coming for name, track in floor.tracks.items()}
    held = {
        n: lot for n, lot in first.items() if isinstance(lot, Lot) and lot.operation.key in begun
    }
    while True:
        needs = {name: _needed_before(lot, held) for name, lot in held.items()}
        try:
            TopologicalSorter(needs).prepare()
        except CycleError as cycle:
            del held[min(cycle.args[1], key=lambda name: held[name].ran)]
        else:
            return set(held.values())


def _needed_before(lot: Lot, held: dict[str, Lot]) -> list[str]:
    """The machines on which its unfinished earlier steps may be done."""
    machines, seen, open_lots = set(), set(), [lot]
    while open_lots:
        for earlier in open_lots.pop().after:
            if earlier.finished is None and earlier not in seen:
                seen.add(earlier)
                open_lots.append(earlier)
                in_hand = held.get(earlier.way.machine) is earlier
                machines |= {
                    w.machine for w in ([earlier.way] if in_hand else earlier.operation.step.ways)
                }
    return sorted(machines)


def _outages(floor: Floor, now: Plant) -> tuple[Outage, ...]:
    outages = list(now.outages)
    for name, track in floor.tracks.items():
        if stop := down(track):
            repairs = [o for o in outages if (o.resource, o.reason) == (name, UNDER_REPAIR)]
            if stop.until is not None and stop.until > floor.at:
                outages = [outage for outage in outages if outage not in repairs]
                outages.append(Outage(name, 0, stop.until - floor.at, UNDER_REPAIR))
            elif stop.until is None and not repairs:
                outages.append(Outage(name, 0, UNEXPLAINED_STOP, UNDER_REPAIR))
    return tuple(outages)


def _in_queue_order(floor: Floor, rest: Schedule) -> Schedule:
    """A lot that was begun early, or on another machine, no longer waits for its planned time."""
    begun: dict[Key, Lot] = {t.lot.operation.key: t.lot for t in floor.tracks.values() if t.lot}
    ahead = {key for key, lot in begun.items() if lot.run_from > floor.at}
    kept = (stretch for stretch in rest.stretches if stretch.key not in ahead)
    return Schedule.of([*(begun[key].stretch("run", 0, 0) for key in ahead), *kept])
