"""A rising share of rejects, from a machine's two running totals, by Page's cumulative sum."""

import math
from dataclasses import replace

from twin.clock import DAY
from twin.plant import Sensor
from twin.sensors.findings import Alert, Finding, Gauge

FEWEST_PIECES, MOST_PIECES = 200, 2000  # from which the usual share is learned
LEAST_RISE = 0.02
EVIDENCE = math.log(10_000)  # the odds at which the higher share is believed
SAFE_PERIOD = DAY
_SHOWN_OVER = 200  # pieces


class Rejects:
    """Weighs each piece, good or bad, for the usual share of rejects or for twice that."""

    def __init__(self, sensor: Sensor) -> None:
        self.sensor = sensor
        self.alert: Alert | None = None
        self._totals: dict[str, float] = {}
        self._pieces = self._rejects = 0.0  # counted, and not yet weighed
        self._counted_at = -math.inf
        self._usual_pieces = self._usual_rejects = 0.0
        self._recent_pieces = self._recent_rejects = 0.0
        self._evidence = 0.0

    @property
    def gauge(self) -> Gauge:
        share = self._recent_rejects / self._recent_pieces if self._recent_pieces else None
        return Gauge(share, self._threshold(), self.sensor.limit)

    def count(self, counter: Sensor, time: float, total: float) -> list[Finding]:
        """Take a total of pieces or of rejects. One that falls has restarted from zero."""
        # The two totals of one moment come in either order, so are weighed at the next.
        findings = self._weigh(time) if time > self._counted_at and self._pieces else []
        before = self._totals.get(counter.channel, total)
        self._totals[counter.channel], self._counted_at = total, time
        more = max(total - before if total >= before else total, 0)
        if counter.kind == "rejects":
            self._rejects += more
        elif self.sensor.channel in self._totals:
            self._pieces += more
        return findings

    def serviced(self, time: float) -> list[Finding]:
        alert, self.alert, self._evidence = self.alert, None, 0.0
        return [replace(alert, updated=time, over=True)] if alert else []

    def _threshold(self) -> float | None:
        """The share midway between the two that are weighed against each other."""
        shares = self._shares()
        return sum(shares) / 2 if shares else None

    def _shares(self) -> tuple[float, float] | None:
        if self.sensor.warn is not None:
            warn = min(max(self.sensor.warn, 1e-6), 0.99)
            reach = min(warn, 1 - warn) / 3
            return warn - reach, warn + reach
        if self._usual_pieces < FEWEST_PIECES:
            return None
        # A deviation above what was seen, so that a lucky start does not make all else look bad.
        likely = self._usual_rejects + math.sqrt(self._usual_rejects) + 1
        usual = min(likely / self._usual_pieces, 0.9)
        return usual, min(max(2 * usual, usual + LEAST_RISE), (1 + usual) / 2)

    def _weigh(self, time: float) -> list[Finding]:
        pieces, rejects = self._pieces, min(self._rejects, self._pieces)
        self._pieces, self._rejects = 0.0, self._rejects - rejects
        fading = math.exp(-pieces / _SHOWN_OVER)
        self._recent_pieces = self._recent_pieces * fading + pieces
        self._recent_rejects = self._recent_rejects * fading + rejects
        if shares := self._shares():
            usual, raised = shares
            self._evidence += rejects * math.log(raised / usual)
            self._evidence += (pieces - rejects) * math.log((1 - raised) / (1 - usual))
            self._evidence = min(max(self._evidence, 0), 2 * EVIDENCE)
        if self._usual_pieces < MOST_PIECES and self._evidence < EVIDENCE / 2:
            self._usual_pieces += pieces
            self._usual_rejects += rejects
        return self._judge(time)

    def _judge(self, time: float) -> list[Finding]:
        if self.alert and self._evidence == 0:
            return self.serviced(time)
        share, threshold, limit, _ = self.gauge
        if self._evidence < EVIDENCE or share is None or threshold is None:
            return []
        urgent = limit is not None and share >= limit
        safe_until = time + max(0 if urgent else SAFE_PERIOD, self.sensor.task_seconds)
        if self.alert is None:
            self.alert = Alert(self.sensor, "rejects", time, time, share, threshold, safe_until)
            self._evidence = 2 * EVIDENCE
        elif safe_until < (self.alert.safe_until or time):
            self.alert = replace(self.alert, updated=time, level=share, safe_until=safe_until)
        else:
            return []
        return [self.alert]
