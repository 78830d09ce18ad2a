"""How long a step takes on each machine: its setup, its time a piece, and how runs vary."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median

import numpy as np

from twin.calendars import merged, total
from twin.clock import MINUTE
from twin.logs.history import Report, Trail, Visit, grouped, inside
from twin.logs.learning.shifts import LONGEST_SITTING
from twin.plant import Span

ENOUGH_VISITS = 3
# Where a product has not been to a step, it may use the resources that do this share of it.
USUAL_RESOURCE = 0.1
UNKNOWN_VARIATION = 0.3
LEAST_PIECE_MIN = 0.01
LEAST_RUN = 5 * MINUTE
ENOUGH_PIECES = 10


@dataclass(frozen=True)
class Timing:
    piece_min: float
    setup: int


@dataclass(frozen=True)
class _Sample:
    """One visit's work."""

    product: str
    step: str
    resources: tuple[str, ...]
    setup: int
    run: int
    pieces: int  # those that the run's time paid for
    measured: bool


class _StepTimes:
    """A run takes a `fixed` time, the same for every product, and the product's time a piece.

    Without the fixed part, the hour that it takes to inspect ten pieces would become a week for
    five hundred.
    """

    def __init__(self, samples: list[_Sample]) -> None:
        self.samples = samples
        self.by_product = grouped(samples, lambda sample: sample.product)
        usable = [sample for sample in samples if sample.pieces and sample.run]
        self.runs = [sample for sample in usable if sample.measured] or usable
        self.runs_by_product = grouped(self.runs, lambda sample: sample.product)
        self._groups = list(grouped(self.runs, lambda s: (s.product, s.resources)).values())
        self._freedom = len(self.runs) - len(self._groups)
        self.fixed = self._best_fixed() if self._freedom >= ENOUGH_VISITS else 0.0
        self._pace = _pace(self.runs, self.fixed) if self.runs else 0.0

    def _best_fixed(self) -> float:
        """By least squares on the logarithms of the runs, and none unless F exceeds 4."""

        def misfit(fixed: float) -> float:
            paces = ((own, _pace(own, fixed)) for own in self._groups)
            return sum(
                math.log(s.run / (fixed + pace * s.pieces)) ** 2 for own, pace in paces for s in own
            )

        best = min(np.linspace(0, median(sample.run for sample in self.runs), 41), key=misfit)
        return float(best) if misfit(best) * (1 + 4 / self._freedom) < misfit(0) else 0.0

    def piece_min(self, runs: list[_Sample]) -> float:
        """Runs that are mostly fixed time say little of a pace, which then leans on the shop's."""
        if sum(sample.run for sample in runs) < LEAST_RUN:  # such a report only books the pieces
            return self._usual_piece_min
        return self._piece_min(runs)

    @cached_property
    def _usual_piece_min(self) -> float:
        return self._piece_min(self.runs)

    def _piece_min(self, runs: list[_Sample]) -> float:
        seconds = 0.0
        if runs:
            pieces, borrowed = sum(sample.pieces for sample in runs), 2 * self.fixed / self._pace
            seconds = (_pace(runs, self.fixed) * pieces + self._pace * borrowed) / (
                pieces + borrowed
            )
        return max(LEAST_PIECE_MIN, float(f"{seconds / MINUTE:.3g}"))

    @cached_property
    def variation(self) -> float:
        """Runs' deviation over their mean. Long runs weigh most, as they do in a plan."""
        if self._freedom < 2:
            return UNKNOWN_VARIATION
        squares = weight = 0.0
        for own in self._groups:
            pace = _pace(own, self.fixed)
            usual = [self.fixed + pace * sample.pieces for sample in own]
            squares += sum((s.run - time) ** 2 / time for s, time in zip(own, usual, strict=True))
            weight += fmean(usual) * (len(own) - 1)
        return round(math.sqrt(squares / weight), 2)


class Times:
    """Times from a product's own orders, or from the whole shop's where it has none."""

    def __init__(
        self, history: Sequence[Trail], worked: Mapping[str, list[Span]], closed: Sequence[Span]
    ) -> None:
        samples = (
            _sample(t.product, v, worked, closed) for t in history for v in t.visits.values()
        )
        by_step = grouped(samples, lambda sample: sample.step)
        self._steps = {step: _StepTimes(own) for step, own in by_step.items()}
        self._known: dict[tuple[str, str], dict[str, Timing]] = {}

    def ways(self, product: str, step: str) -> dict[str, Timing]:
        """The step's times on each resource that can do it, the most used first."""
        own = product if product in self._steps[step].by_product else ""
        if (own, step) not in self._known:
            self._known[own, step] = self._ways(own, self._steps[step])
        return self._known[own, step]

    @staticmethod
    def _ways(product: str, shop: _StepTimes) -> dict[str, Timing]:
        visits, runs = shop.by_product.get(product, []), shop.runs_by_product.get(product, [])
        uses = Counter(resource for s in visits or shop.samples for resource in s.resources)
        least = 0 if visits else USUAL_RESOURCE * max(uses.values())
        setup = round((_setup(visits or shop.samples) + shop.fixed) / MINUTE) * MINUTE
        ways = {}
        for resource in (name for name, count in uses.most_common() if count >= least):
            there = [sample for sample in runs if sample.resources == (resource,)]
            piece_min = shop.piece_min(there if len(there) >= ENOUGH_VISITS else runs)
            ways[resource] = Timing(piece_min, setup)
        return ways

    def variation(self, step: str) -> float:
        return self._steps[step].variation


def _pace(samples: list[_Sample], fixed: float) -> float:
    """Seconds a piece. Large orders weigh most, as they do in the machine's load."""
    seconds = sum(sample.run for sample in samples)
    return max(seconds - fixed * len(samples), seconds / 100) / sum(s.pieces for s in samples)


def _setup(visits: list[_Sample]) -> float:
    """A visit with no setup may have found the tooling on, so a quarter with one is enough."""
    setups = [sample.setup for sample in visits if sample.setup]
    return median(setups) if 4 * len(setups) >= len(visits) else 0


def _sample(
    product: str, visit: Visit, worked: Mapping[str, list[Span]], closed: Sequence[Span]
) -> _Sample:
    ended = [report for report in visit.reports if not report.running]
    timed = [report for report in ended if report.timed]
    runs = [report for report in ended if report.kind == "run"]
    measured = [report for report in runs if report.timed]
    pieces = min(visit.quantity, visit.done + visit.rejected)
    if measured:
        # Pieces are often booked long after the work, so each report is given an equal share.
        pieces = round(pieces * len(measured) / len(runs))
    return _Sample(
        product=product,
        step=visit.step,
        resources=tuple(sorted({report.resource for report in visit.reports})),
        setup=_seconds([report for report in timed if report.kind == "setup"], worked, closed),
        run=_seconds(measured, worked, closed) if measured else sum(r.seconds for r in runs),
        # The first piece or two of a large order say nothing of its pace.
        pieces=pieces if pieces >= min(ENOUGH_PIECES, visit.quantity / 2) else 0,
        measured=bool(measured),
    )


def _seconds(
    reports: list[Report], worked: Mapping[str, list[Span]], closed: Sequence[Span]
) -> int:
    """The machine time of some reports. Two people at once count once, and nights not at all."""
    seconds = 0
    for resource, own in grouped(reports, lambda report: report.resource).items():
        long = merged((r.start, r.end) for r in own if r.seconds > LONGEST_SITTING)
        short = [(r.start, r.end) for r in own if r.seconds <= LONGEST_SITTING]
        spans = merged([*short, *(inside(long, worked[resource]) or long)])
        seconds += total(spans) - total(inside(spans, closed))
    return seconds
