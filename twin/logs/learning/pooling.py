"""Lognormal laws for many small groups at once, from lengths that are known only within bounds.

The logarithm of a length is its product's level at that step, plus noise. Products' levels scatter
round their step's, and steps' round the shop's. So a product with many orders speaks for itself,
and one with none takes its step's law, made wider. Levels and scatters are found together by
expectation and maximisation (Dempster, Laird and Rubin, 1977).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

Floats = NDArray[np.float64]

ROUNDS = 100
# A step's noise leans on the shop's as much as on this many lengths of its own.
NOISE_WEIGHT = 5
LEAST_VARIANCE = 1e-3
# Beyond this, a lognormal's mean is made by a tail that no log is long enough to show.
MOST_VARIANCE = 2.5


class Bounded(NamedTuple):
    product: str
    step: str
    least: float  # may be nought
    most: float  # may be infinite


class Law(NamedTuple):
    mean: float
    variation: float


class Pooled:
    def __init__(self, seen: Sequence[Bounded], guess: float) -> None:
        self._cells = {c: n for n, c in enumerate(dict.fromkeys(length[:2] for length in seen))}
        self._steps = {s: n for n, s in enumerate(dict.fromkeys(length.step for length in seen))}
        cell = np.array([self._cells[length[:2]] for length in seen])
        self._step_of = np.array([self._steps[step] for _, step in self._cells])
        with np.errstate(divide="ignore"):
            low, high = np.log([(length.least, length.most) for length in seen]).T

        self._shop, self._among_steps, self._among_products = math.log(guess), 1.0, 1.0
        self._step_level = np.full(len(self._steps), self._shop)
        self._noise = np.ones(len(self._steps))
        self._level, self._doubt = self._step_level[self._step_of], np.ones(len(self._cells))
        for _ in range(ROUNDS):
            noise = self._noise[self._step_of[cell]]
            self._update(cell, *_within(self._level[cell], noise, low, high))

    def law(self, product: str, step: str) -> Law:
        """The law of the next length, with the doubt about its level included."""
        if (cell := self._cells.get((product, step))) is not None:
            level, variance = self._level[cell], self._noise[self._steps[step]] + self._doubt[cell]
        elif (own := self._steps.get(step)) is not None:
            level, variance = self._step_level[own], self._noise[own] + self._among_products
        else:
            level = self._shop
            variance = self._noise.mean() + self._among_products + self._among_steps
        variance = min(variance, MOST_VARIANCE)
        return Law(math.exp(level + variance / 2), math.sqrt(math.expm1(variance)))

    def _update(self, cell: NDArray[np.int64], likely: Floats, unsure: Floats) -> None:
        step_of, step = self._step_of, self._step_of[cell]
        weight = np.bincount(cell) / self._noise[step_of]
        own = np.bincount(cell, likely) / np.bincount(cell)

        say = 1 / (1 / weight + self._among_products)
        step_doubt = 1 / (np.bincount(step_of, say) + 1 / self._among_steps)
        told = np.bincount(step_of, say * own) + self._shop / self._among_steps
        self._step_level = step_doubt * told
        self._shop = float(self._step_level.mean())
        self._among_steps = _scatter(self._step_level - self._shop, step_doubt)

        usual = self._step_level[step_of]
        self._doubt = 1 / (weight + 1 / self._among_products)
        self._level = self._doubt * (weight * own + usual / self._among_products)
        self._among_products = _scatter(self._level - usual, self._doubt)

        squares = (likely - self._level[cell]) ** 2 + unsure + self._doubt[cell]
        pooled = np.bincount(step, squares) + NOISE_WEIGHT * squares.mean()
        self._noise = np.maximum(LEAST_VARIANCE, pooled / (np.bincount(step) + NOISE_WEIGHT))


def _scatter(offsets: Floats, doubts: Floats) -> float:
    """A variance, with one more offset of 1 so that a few groups cannot seem all alike."""
    return float((np.sum(offsets**2 + doubts) + 1) / (len(offsets) + 1))


def _within(mean: Floats, variance: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance of a normal that is known to lie between two bounds."""
    spread = np.sqrt(variance)
    a, b = (np.clip((bound - mean) / spread, -40, 40) for bound in (low, high))
    share = np.where(a > 0, ndtr(-a) - ndtr(-b), ndtr(b) - ndtr(a))  # exact in either tail
    sound = (share > 1e-200) & (b - a > 1e-3)
    at_a, at_b = (
        np.exp(-(edge**2) / 2) / math.sqrt(2 * math.pi) / np.where(sound, share, 1)
        for edge in (a, b)
    )
    shift = at_a - at_b
    left = np.clip(1 + a * at_a - b * at_b - shift**2, 0, 1)
    return np.where(sound, mean + spread * shift, np.clip(mean, low, high)), sound * variance * left
