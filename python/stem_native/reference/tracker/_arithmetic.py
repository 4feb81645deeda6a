"""The decoder's arithmetic, in a fixed order: `cpp/src/tracker/arithmetic.h`."""

import math
from collections.abc import Iterable, Sequence


def total(values: Iterable[float]) -> float:
    """The sum from first to last. Python's own `sum` is more careful than the core's."""
    result = 0.0
    for value in values:
        result += value
    return result


def nearest(x: float) -> int:
    return math.floor(x + 0.5)


def ratio(a: float, b: float) -> float:
    return max(a / b, b / a)


def exponential(x: float) -> float:
    """e^x, near enough for odds: (1 + x / 256)^256."""
    y = 1 + min(max(x, -30.0), 30.0) / 256
    for _ in range(8):
        y *= y
    return y


def probability(log_odds: float) -> float:
    return 1 / (1 + exponential(-log_odds))


def square(x: float) -> float:
    return x * x


def clamp(x: float, low: float, high: float) -> float:
    return min(max(x, low), high)


def clamped_at(values: Sequence[float], index: int) -> float:
    """The value at `index`, or at the end that is nearest to it."""
    return values[min(max(index, 0), len(values) - 1)]


def mean(values: Sequence[float]) -> float:
    return total(values) / len(values)
