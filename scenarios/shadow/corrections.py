"""Values of the plant's tables that what happened keeps speaking against."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import pdtr, pdtrc

from scenarios.shadow.matching.floor import Floor
from scenarios.shadow.matching.jobs import Lot
from scenarios.shadow.matching.track import LAG, Track
from scenarios.shadow.records import Correction
from twin.calendars import total
from twin.clock import HOUR, MINUTE
from twin.plant import Reliability
from twin.simulation import Estimate
from twin.wear import weibull_scale

FEWEST = 5  # runs or repairs
MATERIAL = 0.1  # a smaller difference is not worth a correction
UNLIKELY = 0.005  # a count of failures this far out, on either side, is no chance
SHORTEST_RUN = 10 * LAG  # the length of a shorter one is not seen well enough


def corrections(floor: Floor) -> Iterator[Correction]:
    for track in floor.tracks.values():
        yield from _run_times(floor, track)
        if row := floor.plant.reliability.get(track.name):
            yield from _failures(track, row)
            yield from _repairs(floor, track, row)


def _clear_factor(ratios: Sequence[float]) -> float | None:
    """Their mean, where its 95% interval lies wholly beyond a material difference."""
    if len(ratios) < FEWEST:
        return None
    mean = Estimate.of(np.array(ratios))
    return mean.mean if mean.low > 1 + MATERIAL or mean.high < 1 - MATERIAL else None


def _run_times(floor: Floor, track: Track) -> Iterator[Correction]:
    """A routing row is judged by its own runs if it has enough, else by the machine's others."""
    rows: dict[tuple[str, str, float], list[Lot]] = defaultdict(list)
    for lot in track.worked:
        whole = lot.finished is not None and not lot.assumed and not lot.operation.begun
        if whole and lot.ran and lot.planned >= SHORTEST_RUN:
            product = floor.plant.orders[lot.operation.key.order].product
            rows[product, lot.operation.key.step, lot.way.piece_min].append(lot)
    rare = [lot for lots in rows.values() if len(lots) < FEWEST for lot in lots]
    for (product, step, piece_min), own in rows.items():
        lots, whose = (own, "its") if len(own) >= FEWEST else (rare, "the machine's")
        if factor := _clear_factor([lot.ran / lot.planned for lot in lots]):
            evidence = f"{whose} {len(lots)} runs took {factor:.0%} of their planned time"
            name = f"{product} step {step} on {track.name}"
            proposed = float(f"{piece_min * factor:.3g}")
            yield Correction("routings", name, "piece_min", piece_min, proposed, evidence)


def _failures(track: Track, row: Reliability) -> Iterator[Correction]:
    """The hazard that the machine has piled up is the number of failures to be expected."""
    runs = [(s.end, s.end - s.start) for lot in track.worked if not lot.assumed for s in lot.runs]
    runs += [(end, end - start) for start, end in track.unmatched]
    failures = [stop.start for stop in track.stops if stop.breakdown]
    renewals = failures + [job.spans[0][0] for job in track.upkeep if job.kind == "service"]
    scale, age, expected = weibull_scale(row), row.age_hours * HOUR, 0.0
    for _, seconds in sorted([*runs, *((moment + 0.5, -1) for moment in renewals)]):
        if seconds < 0:
            age = 0
        else:
            expected += ((age + seconds) / scale) ** row.shape - (age / scale) ** row.shape
            age += seconds
    seen = len(failures)
    too_many = seen >= 3 and expected > 0 and pdtrc(seen - 1, expected) < UNLIKELY
    if too_many or pdtr(seen, expected) < UNLIKELY:
        # Half a failure more keeps the figure finite where there was none.
        proposed = row.mtbf_hours * (expected / (seen or 0.5)) ** (1 / row.shape)
        evidence = f"{seen} breakdowns where {expected:.1f} were to be expected"
        proposed = float(f"{proposed:.3g}")
        yield Correction(
            "reliability", row.machine, "mtbf_hours", row.mtbf_hours, proposed, evidence
        )


def _repairs(floor: Floor, track: Track, row: Reliability) -> Iterator[Correction]:
    minutes = [
        total(floor.hours.tending(track.name, row.skill, stop.start, stop.end)) / MINUTE
        for stop in track.stops
        if stop.breakdown and stop.over
    ]
    if row.mttr_min and (factor := _clear_factor([each / row.mttr_min for each in minutes])):
        evidence = f"{len(minutes)} repairs took {factor:.0%} of it, with the wait for a mechanic"
        proposed = round(row.mttr_min * factor)
        yield Correction("reliability", row.machine, "mttr_min", row.mttr_min, proposed, evidence)
