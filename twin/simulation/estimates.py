"""What a sample of futures says of one figure."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import stdtrit

from twin.jit import Array


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` bound the mean with 95% confidence; `p50` and `p90` describe the futures.

    One future gives no interval: all five are then its value.
    """

    mean: float
    low: float
    high: float
    p50: float
    p90: float
    samples: Array = field(repr=False, compare=False)  # one for each future, in order

    @classmethod
    def of(cls, values: Array) -> "Estimate":
        samples = np.array(values, np.float64)
        samples.flags.writeable = False
        count, mean, margin = len(samples), float(samples[0]), 0.0
        if np.ptp(samples):
            mean = float(samples.mean())
            margin = float(stdtrit(count - 1, 0.975) * samples.std(ddof=1)) / math.sqrt(count)
        p50, p90 = np.percentile(samples, [50, 90]).tolist()
        return cls(mean, mean - margin, mean + margin, p50, p90, samples)

    def to_json(self, unit: float = 1) -> dict[str, float]:
        return {name: getattr(self, name) / unit for name in ("mean", "low", "high", "p50", "p90")}
