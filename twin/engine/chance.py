"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood 2014), with no hidden state."""

from hashlib import blake2b

import numpy as np

from twin.jit import Array, inline

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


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
