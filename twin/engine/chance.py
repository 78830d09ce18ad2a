"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood 2014), with no hidden state."""

import math
from hashlib import blake2b

import numpy as np

from twin.jit import Array, inline

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)

# Acklam's rational approximations of the normal quantile, highest power first.
_TAIL = 0.02425
_MIDDLE_ABOVE = (
    -39.69683028665376, 220.9460984245205, -275.9285104469687,
    138.3577518672690, -30.66479806614716, 2.506628277459239,
)  # fmt: skip
_MIDDLE_BELOW = (
    -54.47609879822406, 161.5858368580409, -155.6989798598866,
    66.80131188771972, -13.28068155288572, 1.0,
)  # fmt: skip
_TAIL_ABOVE = (
    -0.007784894002430293, -0.3223964580411365, -2.400758277161838,
    -2.549732539343734, 4.374664141464968, 2.938163982698783,
)  # fmt: skip
_TAIL_BELOW = (
    0.0, 0.007784695709041462, 0.3224671290700398,
    2.445134137142996, 3.754408661907416, 1.0,
)  # fmt: skip


def stream_key(*names: object) -> int:
    """64 bits that depend on the names alone, on every machine and in every run."""
    return int.from_bytes(blake2b(repr(names).encode(), digest_size=8).digest(), "little")


def generator(*names: object) -> Array:
    """The state of a new generator, such as `generator(seed, "lane", 2)`."""
    return np.array([stream_key(*names)], np.uint64)


@inline
def scrambled(key: np.uint64, position: int) -> np.uint64:
    """The bits at a position of a key's stream. Any position costs the same."""
    bits = key + np.uint64(position) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@inline
def as_fraction(bits: np.uint64) -> float:
    """A number strictly between 0 and 1."""
    return float(np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@inline
def normal_quantile(share: float) -> float:
    """To nine digits."""
    nearer = min(share, 1 - share)
    if nearer >= _TAIL:
        square = (share - 0.5) ** 2
        return (share - 0.5) * _ratio(_MIDDLE_ABOVE, _MIDDLE_BELOW, square)
    lower = _ratio(_TAIL_ABOVE, _TAIL_BELOW, math.sqrt(-2 * math.log(nearer)))
    return lower if share < 0.5 else -lower


@inline
def _ratio(above: tuple[float, ...], below: tuple[float, ...], x: float) -> float:
    numerator = denominator = 0.0
    for power in range(len(above)):
        numerator, denominator = numerator * x + above[power], denominator * x + below[power]
    return numerator / denominator


@inline
def _next(rng: Array) -> np.uint64:
    rng[0] += _GOLDEN
    return scrambled(rng[0], 0)


@inline
def uniform(rng: Array) -> float:
    return as_fraction(_next(rng))


@inline
def below(rng: Array, bound: int) -> int:
    """A whole number from 0 to `bound - 1`, for a bound under 2**31."""
    return int(np.int64(_next(rng) >> np.uint64(32)) * bound >> 32)
