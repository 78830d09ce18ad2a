"""Running the twin on from where the shop stands."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from scenarios.reports import wording
from scenarios.shadow.bookings import work_name
from scenarios.shadow.corrections import corrections
from scenarios.shadow.effectiveness import effectiveness
from scenarios.shadow.matching.jobs import Lot
from scenarios.shadow.records import MachineOutlook, OrderOutlook, Outlook
from scenarios.shadow.scoring import score
from scenarios.shadow.standing import Standing, down, standing_of
from scenarios.shadow.store.reading import Rows
from twin.clock import DAY
from twin.now import UNDER_REPAIR
from twin.simulation import Forecast, OrderForecast, simulate
from twin.simulation.simulating import likely_reaction

RUNS = 200
ACCOUNTED = 3
# An order comes into danger below the first chance of being on time, and leaves it above the other.
DANGER, SAFETY = 0.5, 0.7

_DELAYS = {
    "queue": "it queues behind other work",
    "people": "it waits for people",
    "retooling": "it waits for setups",
    "breakdown": "it is likely to meet breakdowns",
    "waits": "it waits between its steps",
    "working": "its own runs are too long",
}


def forecast(rows: Rows, seed: int = 0) -> Outlook:
    """Every forecast has the same seed, so that it changes only when the shop does."""
    standing = standing_of(rows)
    now, floor = standing.as_planned, standing.floor
    react = likely_reaction(now, [standing.rest])
    played = simulate(
        now, standing.rest, runs=RUNS, seed=seed, react=react, workers=1, accounted=ACCOUNTED
    )
    earlier = rows.fact(Outlook, "forecast")
    endangered = {order.order for order in earlier.in_danger} if earlier else set()
    planned, start = standing.planned.finishes, floor.plant.clock.epoch
    orders = []
    for name, order in played.orders.items():
        in_danger = order.on_time < (SAFETY if name in endangered else DANGER)
        p10 = int(np.percentile(order.finishes, 10, method="inverted_cdf"))
        orders.append(
            OrderOutlook(
                name,
                None if order.due is None else now.clock.epoch + order.due,
                start + planned[name] if name in planned else None,
                order.on_time,
                now.clock.epoch + p10,
                now.clock.epoch + order.p50,
                now.clock.epoch + order.p90,
                in_danger,
                _why(standing, played, order) if in_danger else "",
            )
        )
    behind = [order.p50 - order.planned for order in orders if order.planned is not None]
    return Outlook(
        time=now.clock.epoch,
        runs=RUNS,
        cost=played.cost.mean,
        finish=now.clock.epoch + round(played.makespan.p50),
        drift=round(fmean(behind or [0])),
        orders=tuple(orders),
        machines=tuple(_machine(standing, name) for name in now.machines),
        concerns=tuple(_concerns(standing)),
        score=score(rows.forecasts(start), floor),
        corrections=tuple(corrections(floor)),
    )


def _why(standing: Standing, played: Forecast, order: OrderForecast) -> str:
    if order.due is not None and order.due < 0:
        return "its due date has passed"
    floor = standing.floor
    to_come = (
        lot for key, lot in floor.lots.items() if key.order == order.order and lot.finished is None
    )
    if broken := sorted({lot.way.machine for lot in to_come if _holds_up(standing, lot)}):
        return f"{wording.listing(broken)} {'is' if len(broken) == 1 else 'are'} down"
    delay = played.accounts.late_orders.get(order.order)
    if delay is None:
        return "it has too little slack"
    cause = max(_DELAYS, key=lambda name: getattr(delay, name))
    return f"{_DELAYS[cause]} ({wording.hours(getattr(delay, cause))})"


def _holds_up(standing: Standing, lot: Lot) -> bool:
    """Whether the lot's machine is down, and the lot's turn there is within a day of its return."""
    back = _back_at(standing, lot.way.machine)
    return back is not None and lot.run_from - standing.floor.at <= back + DAY


def _back_at(standing: Standing, machine: str) -> int | None:
    repairs = (o for o in standing.now.outages if (o.resource, o.reason) == (machine, UNDER_REPAIR))
    return max((outage.end for outage in repairs), default=None)


def _machine(standing: Standing, name: str) -> MachineOutlook:
    floor = standing.floor
    track, back = floor.tracks[name], _back_at(standing, name)
    lot, stop, coming = track.lot, down(track), track.coming
    work = next((job.name for job in track.upkeep if job.finished is None), "")
    if lot:
        work = work_name(lot.operation.key)
    elif isinstance(coming, Lot) and not work:
        doing = "setup for" if track.is_setting_up else "next:"
        work = f"{doing} {work_name(coming.operation.key)}"
    return MachineOutlook(
        name,
        work,
        lot.made if lot and (track.counts or lot.made) else None,
        lot.operation.pieces if lot else None,
        track.state == "unknown",
        floor.plant.clock.epoch + stop.start if stop else None,
        None if back is None else standing.now.clock.epoch + back,
        *effectiveness(floor, track),
    )


def _concerns(standing: Standing) -> Iterator[str]:
    floor, now = standing.floor, standing.now
    clock = floor.plant.clock
    for name, track in floor.tracks.items():
        if stop := down(track):
            what = "broke down" if stop.breakdown else "was stopped"
            yield f"{name} {what} on {wording.when(clock, stop.start)}"
    for name in standing.wanting:
        yield f"{name} is due by {wording.when(now.clock, now.tasks[name].latest or 0)}"
    for outage in floor.foreseen:
        if outage.end > floor.at:
            yield f"{outage.resource} is away until {wording.deadline(clock, outage.end)}"
    planned = standing.planned.finishes
    missing = {key.order for key, lot in floor.lots.items() if not lot.has_begun} - planned.keys()
    if missing:
        yield f"the plan leaves out {wording.listing(sorted(missing))}"
