"""The decoder's arithmetic, in a fixed order: `cpp/src/tracker/arithmetic.h` and `scores.h`."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...methods.tracker._constants import SCORE_UNIT, TEMPERATURE
from ...methods.tracker._shape import FRAME_RATE

Doubles = NDArray[np.float64]
Scores = NDArray[np.int64]

IMPOSSIBLE = -(1 << 29)


def total(values: Iterable[float]) -> float:
    """The sum from first to last. Python's own `sum` is more careful than the core's."""
    result = 0.0
    for value in values:
        result += value
    return result


def nearest(x: float) -> int:
    return math.floor(x + 0.5)


def log_distance(a: Doubles, b: float) -> Doubles:
    """Nearly the square of the log of their ratio."""
    return a / b + b / a - 2


def exponential(x: float) -> float:
    """e^x, near enough for odds: (1 + x / 256)^256."""
    y = 1 + min(max(x, -30.0), 30.0) / 256
    for _ in range(8):
        y *= y
    return y


def probability(logit: float) -> float:
    return 1 / (1 + exponential(-logit))


def square(x: float) -> float:
    return x * x


def clamp(x: float, low: float, high: float) -> float:
    return min(max(x, low), high)


def clamped_at(values: Sequence[float], index: int) -> float:
    """The value at `index`, or at the end that is nearest to it."""
    return values[min(max(index, 0), len(values) - 1)]


def mean(values: Sequence[float]) -> float:
    return total(values) / len(values)


def running_sums(values: ArrayLike) -> Doubles:
    return np.cumsum(np.concatenate([[0], values], dtype=np.float64))


def local_means(values: ArrayLike, reach: int) -> Doubles:
    sums = running_sums(values)
    first, end = (
        np.clip(np.arange(len(sums) - 1) + x, 0, len(sums) - 1) for x in (-reach, reach + 1)
    )
    means: Doubles = (sums[end] - sums[first]) / (end - first)
    return means


def frame_of(time: float) -> int:
    return nearest(time * FRAME_RATE)


def score_of(log_probability: ArrayLike) -> Scores:
    return np.floor(np.asarray(log_probability, np.float64) * SCORE_UNIT + 0.5).astype(np.int64)


def share_of(scores: Scores, chosen: Iterable[bool]) -> float:
    """The probability of the chosen ones, out of all."""
    odds = [exponential(x / (TEMPERATURE * SCORE_UNIT)) for x in (scores - scores.max()).tolist()]
    return total(x for x, is_chosen in zip(odds, chosen, strict=True) if is_chosen) / total(odds)
