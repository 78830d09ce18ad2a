"""The open orders as rows of the plant: their due dates, their progress and their begun work."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from scipy.stats import CensoredData, ecdf

from twin.clock import MINUTE, Clock
from twin.logs.history import Report, grouped
from twin.logs.learning.standing import Standing
from twin.plant import Order, Progress, Step

USUAL_SHARE = 0.8
ENOUGH_FINISHED = 5


def usual_lead_time(orders: Sequence[Standing]) -> int:
    """The time within which four in five orders finish (Kaplan and Meier, 1958).

    Open orders count with their age so far; the finished ones alone would be the quick ones.
    """
    finished = [s.finish - s.trail.start for s in orders if s.state == "finished"]
    ages = [-s.trail.start for s in orders if s.state == "open"]
    curve = ecdf(CensoredData(uncensored=finished, right=ages)).cdf
    reached = curve.quantiles[curve.probabilities >= USUAL_SHARE - 1e-9]
    return int(reached[0] if len(reached) else max(finished + ages))


def open_orders(orders: Sequence[Standing], clock: Clock) -> dict[str, Order]:
    """An order with no due date is due when its product's usual lead time is up."""
    shop = usual_lead_time(orders)
    allowed = {
        product: usual_lead_time(own)
        for product, own in grouped(orders, lambda s: s.trail.product).items()
        if sum(s.state == "finished" for s in own) >= ENOUGH_FINISHED
    }
    rows = {}
    for standing in (s for s in orders if s.state == "open"):
        trail = standing.trail
        last_day = clock.moment(trail.start + allowed.get(trail.product, shop)).date()
        assumed = clock.seconds(datetime.combine(last_day + timedelta(days=1), time()))
        due = assumed if trail.due is None else trail.due
        rows[trail.order] = Order(trail.order, standing.product, standing.pieces, due=due)
    return rows


def progress(
    orders: Sequence[Standing],
    routes: Mapping[str, tuple[Step, ...]],
    places: Mapping[str, tuple[str, ...]],
) -> tuple[Progress, ...]:
    """A row for each order's last passed step, and for each step that it has begun."""
    rows: list[Progress] = []
    taken: set[str] = set()
    for standing in (s for s in orders if s.state == "open"):
        trail = standing.trail
        passed = [step for step in standing.route if not standing.left[step]]
        current = routes[standing.product][len(passed)]
        running = _running(standing, current)
        free = [m for r in running for m in places[r.resource] if m not in taken]
        if passed:
            # Work that is going on is waiting no longer.
            since = None if running else _passed_at(standing, passed)
            rows.append(Progress(trail.order, passed[-1], standing.pieces, finished=since))
        ahead = standing.route[len(passed) :]
        counts = [standing.pieces - standing.left[step] for step in ahead]
        for step, done, further in zip(ahead, counts, [*counts[1:], 0], strict=True):
            if step == current.name and free:
                taken.add(free[0])
                rows.append(_begun(standing, current, free[0], running[-1]))
            elif done > further:
                rows.append(Progress(trail.order, step, done))
    return tuple(rows)


def _running(standing: Standing, step: Step) -> list[Report]:
    visit = standing.trail.visits.get(step.name)
    machines = {way.machine for way in step.ways}
    return [r for r in visit.reports if r.running and r.resource in machines] if visit else []


def _passed_at(standing: Standing, passed: list[str]) -> int:
    visits = standing.trail.visits
    return max((visits[s].end for s in passed if s in visits), default=standing.trail.start)


def _begun(standing: Standing, step: Step, machine: str, report: Report) -> Progress:
    """The running report has no count yet, so its time so far comes off the time left."""
    way = next(way for way in step.ways if way.machine == machine)
    left = standing.left[step.name]
    done = standing.pieces - left
    row = Progress(standing.trail.order, step.name, done, lot=1, machine=machine)
    if report.kind == "setup":
        return replace(row, setup_left=max(0, way.setup - report.seconds))
    piece = way.piece_min * MINUTE
    return replace(row, run_left=round(max(piece, left * piece - report.seconds)))
