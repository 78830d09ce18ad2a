"""The `reroute` reaction: work held up by a breakdown moves to a parallel machine.

It reads the plan and what has happened, never a lot's pace, a repair's length or a stop's end.
"""

from collections.abc import Mapping
from typing import NamedTuple

from twin.clock import MINUTE
from twin.plant import Way
from twin.simulation.reference.jobs import Job, Lot, Upkeep
from twin.simulation.reference.station import Floor, Station
from twin.wear import USUAL_REPAIR


class Offer(NamedTuple):
    price: int  # when the lot would end there, plus the delay to the job after it
    way: Way
    place: int  # in that machine's queue


def reroute(floor: Floor, stations: Mapping[str, Station], machine: str) -> None:
    """Offer each job that should start before the machine is back to the other machines."""
    down, row = stations[machine], floor.plant.reliability.get(machine)
    back = _free_again(down, floor.now) + (round(row.mttr_min * MINUTE) if row else USUAL_REPAIR)
    clock = back
    for job in _not_begun(down):
        if job.booking.start >= back:
            break
        if_kept = clock + _length(job)
        if isinstance(job, Lot) and (offer := _best_offer(floor, stations, job, if_kept)):
            _move(job, down, stations[offer.way.machine], offer)
        else:
            clock = if_kept


def _move(lot: Lot, source: Station, target: Station, offer: Offer) -> None:
    source.queue.remove(lot)
    lot.way = offer.way
    target.queue.insert(offer.place, lot)
    source.reconsider()
    target.reconsider()


def _best_offer(
    floor: Floor, stations: Mapping[str, Station], lot: Lot, to_beat: int
) -> Offer | None:
    offers = (
        _offer(stations[way.machine], lot, way, floor.now)
        for way in lot.ways
        if _can_take(floor, stations[way.machine], lot)
    )
    best = min(offers, key=lambda offer: offer.price, default=None)
    return best if best and best.price < to_beat else None


def _can_take(floor: Floor, station: Station, lot: Lot) -> bool:
    is_out = not floor.hours.reachable[station.name].include(floor.now)
    if is_out or station.broken or station.name in floor.foreman.stopped:
        return False
    # A machine that is set up for a later lot may be waiting, through it, for this very one.
    holder = station.held_by
    return holder is None or holder.run_started or holder.rank < lot.rank


def _offer(station: Station, lot: Lot, way: Way, now: int) -> Offer:
    """The lot takes its place by rank, so that no two machines can wait for each other."""
    clock, behind = _free_again(station, now), _not_begun(station)
    while behind and behind[0].rank < lot.rank:
        ahead = behind.pop(0)
        clock = max(clock, ahead.booking.start) + _length(ahead)
    end = max(clock, lot.booking.start) + _length(lot, way)
    delay = max(0, end - max(clock, behind[0].booking.start)) if behind else 0
    return Offer(end + delay, way, len(station.queue) - len(behind))


def _not_begun(station: Station) -> list[Job]:
    return station.queue[1:] if station.held_by else station.queue[:]


def _free_again(station: Station, now: int) -> int:
    """When the job in hand should be over, were all to go to plan."""
    job = station.held_by
    if job is None:
        return now
    return max(now, (now if job.started is None else job.started) + _length(job))


def _length(job: Job, way: Way | None = None) -> int:
    """The planned length, with the routing's own setup."""
    if isinstance(job, Upkeep):
        return job.seconds
    way, begun = way or job.way, job.operation.begun
    return (begun.setup_left if begun else way.setup) + job.operation.run_seconds(way)
