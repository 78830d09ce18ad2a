"""Holding earlier forecasts against what has happened since."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean

from scenarios.shadow.matching.floor import Floor
from scenarios.shadow.matching.jobs import Lot
from scenarios.shadow.matching.track import LAG
from scenarios.shadow.records import Outlook, Score


def finishes(floor: Floor) -> dict[str, int]:
    """When each order was seen or booked to be finished, in Unix time."""
    lots: dict[str, list[Lot]] = defaultdict(list)
    for key, lot in floor.lots.items():
        lots[key.order].append(lot)
    found = {}
    for order, own in lots.items():
        if all(lot.finished is not None for lot in own):
            last = max(reversed(own), key=lambda lot: lot.finished or 0)
            if not last.assumed:
                found[order] = floor.plant.clock.epoch + (last.finished or 0)
    return found


def score(forecasts: Iterable[Outlook], floor: Floor) -> Score:
    """A finish is seen up to two minutes late, so an interval is given that much more."""
    ends = finishes(floor)
    pairs = [(o, ends[o.order]) for outlook in forecasts for o in outlook.orders if o.order in ends]
    if not pairs:
        return Score()
    off_plan = [abs(end - order.planned) for order, end in pairs if order.planned is not None]
    return Score(
        forecasts=len(pairs),
        orders=len({order.order for order, _ in pairs}),
        covered=fmean(order.p10 <= end <= order.p90 + LAG for order, end in pairs),
        error=fmean(abs(end - order.p50) for order, end in pairs),
        plan_error=fmean(off_plan) if off_plan else None,
    )
