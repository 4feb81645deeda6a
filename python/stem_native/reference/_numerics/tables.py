"""The functions that tables are made from, as `cpp/src/tables.h` computes them.

They are series in float64, because a library's last bit differs between platforms.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Doubles = NDArray[np.float64]


def sin_pi(x: ArrayLike) -> Doubles:
    """sin(πx)"""
    x = np.asarray(x, np.float64)
    whole = np.trunc(np.where(x < 0, x - 0.5, x + 0.5))
    angle = np.pi * (x - whole)
    square = angle * angle
    series = np.ones_like(x)
    for k in range(20, 0, -2):
        series = 1 - series * (square * (1 / (k * (k + 1))))
    sine: Doubles = np.where(whole % 2 == 0, angle * series, -angle * series)
    return sine


def cos_pi(x: ArrayLike) -> Doubles:
    """cos(πx)"""
    return sin_pi(np.add(x, 0.5))


def sinc(x: Doubles) -> Doubles:
    with np.errstate(invalid="ignore"):
        return np.where(x == 0, 1.0, sin_pi(x) / (np.pi * x))


def hamming(size: int) -> Doubles:
    """The symmetric Hamming window."""
    return 0.54 - 0.46 * cos_pi(2 * np.arange(size) / (size - 1))


def kaiser(x: Doubles) -> Doubles:
    """The Kaiser window with β = 6, unscaled, for x from -1 to 1: I₀(6 √(1 - x²))."""
    quarter_square = 9 * (1 - x * x)
    series = np.ones_like(x)
    for k in range(16, 0, -1):
        series = 1 + series * (quarter_square * (1 / (k * k)))
    return series


def unit_gain(taps: Doubles) -> NDArray[np.float32]:
    """Filter taps, along the last axis, scaled to sum 1 and then rounded."""
    scaled: Doubles = taps / taps.cumsum(axis=-1)[..., -1:]
    return scaled.astype(np.float32)
