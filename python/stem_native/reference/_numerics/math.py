"""float32 arithmetic in the core's order: `cpp/src/kernels/math.h` and `vector.h`."""

import numpy as np
from numpy.typing import NDArray

from ..._audio import Samples

LN_2 = np.float32(0.6931471805599453)
ROOT_HALF = np.float32(0.7071067811865476)
PARTIAL_SUMS = 16


def log(x: Samples, scale: NDArray[np.int32] | int = 0) -> Samples:
    """ln(x 2^scale), for positive normal x.

    With x = m 2^e and m between 1/√2 and √2, ln m = 2 atanh((m - 1) / (m + 1)), whose series
    converges quickly.
    """
    m, exponent = np.frexp(x)
    small = m < ROOT_HALF
    m, exponent = np.where(small, 2 * m, m), exponent - small
    s = (m - 1) / (m + 1)
    series = np.full_like(s, 2 / 9)
    for k in (7, 5, 3, 1):
        series = series * (s * s) + np.float32(2 / k)
    result: Samples = (exponent + scale).astype(np.float32) * LN_2 + s * series
    return result


def exp(x: Samples) -> Samples:
    """e^x, with x first limited to ±87 so that the result is normal."""
    x = np.clip(x, -87, 87)
    exponent = (x / LN_2 + 127.5).astype(np.int32) - 127
    rest = x - exponent.astype(np.float32) * LN_2
    series = np.ones_like(x)
    for k in range(7, 0, -1):
        series = series * rest * np.float32(1 / k) + 1
    result: Samples = np.ldexp(series, exponent)
    return result


def ordered_sum(values: Samples) -> Samples:
    """The sum along the last axis, as 16 interleaved partial sums added from first to last."""
    *others, count = values.shape
    rows = -(-count // PARTIAL_SUMS)
    padded = np.zeros((*others, rows * PARTIAL_SUMS), np.float32)
    padded[..., :count] = values
    partial = padded.reshape(*others, rows, PARTIAL_SUMS).cumsum(axis=-2)[..., -1, :]
    return partial.cumsum(axis=-1)[..., -1]
