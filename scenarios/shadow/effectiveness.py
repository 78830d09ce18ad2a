"""Overall equipment effectiveness, after Nakajima (1988), from the plant's start until now."""

from typing import NamedTuple

from scenarios.shadow.matching.floor import Floor
from scenarios.shadow.matching.track import Track
from twin.calendars import total


class Effectiveness(NamedTuple):
    """A share is None where nothing has been seen that would give it."""

    availability: float | None  # running, over running, setups and stops in working time
    performance: float | None  # the routings' time for the pieces made, over the time they took
    quality: float | None  # good pieces, over all pieces
    oee: float | None  # their product; an unknown performance or quality counts as 1


def effectiveness(floor: Floor, track: Track) -> Effectiveness:
    lots = [lot for lot in track.worked if not lot.assumed]
    running = sum(lot.ran for lot in lots) + total(track.unmatched)
    setups = sum(total(lot.setups) for lot in lots)
    stopped = sum(total(floor.hours.working(track.name, "", s.start, s.end)) for s in track.stops)
    ideal = took = 0.0
    for lot in lots:
        made, ran = lot.counted if lot.finished is None else (lot.operation.pieces, lot.ran)
        ideal, took = ideal + lot.planned * made / lot.operation.pieces, took + ran
    availability = running / (running + setups + stopped) if running else None
    performance = ideal / took if took else None
    quality = max(0, 1 - track.rejects / track.pieces) if track.pieces else None
    oee = availability
    for share in (performance, quality):
        oee = oee if oee is None or share is None else oee * min(1, share)
    return Effectiveness(availability, performance, quality, oee)
