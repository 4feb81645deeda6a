"""The core's Fourier transform: `cpp/src/kernels/fft.h` and `split_radix.h`.

To a reader of the methods, `real_fft` is `numpy.fft.rfft` along the first axis. It is spelt out
only so that every rounding is the core's. Complex numbers are pairs of float32 arrays, because
NumPy's complex product may fuse its multiplications and additions.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._audio import Samples
from .math import ROOT_HALF
from .tables import cos_pi

LONGEST = 4096
COSINES = cos_pi(2 * np.arange(LONGEST) / LONGEST).astype(np.float32)


@dataclass(frozen=True)
class Complex:
    re: Samples
    im: Samples

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self.re + other.re, self.im + other.im)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self.re - other.re, self.im - other.im)

    def __mul__(self, other: "Complex") -> "Complex":
        re = self.re * other.re - self.im * other.im
        return Complex(re, self.re * other.im + self.im * other.re)

    def conjugate(self) -> "Complex":
        return Complex(self.re, -self.im)

    def power(self) -> Samples:
        return self.re * self.re + self.im * self.im


def real_fft(frames: Samples) -> Complex:
    """Bins 0 to size / 2 of frames of shape (size, n). The size is a power of two, 128 to 4096.

    A frame is read as a matrix, row by row. Each column is transformed; then each row of the result
    is multiplied by twiddle factors and transformed, and row r gives bins r, r + rows, and so on.
    """
    size = len(frames)
    rows, columns = _shape(size)
    first, *others = _real_dft(frames.reshape(rows, columns, -1))
    turned = [
        z * _root(row * np.arange(columns)[:, np.newaxis], size) for row, z in enumerate(others, 1)
    ]
    matrix = _stack(turned)  # (row, column, frame)
    rest = _stack(_dft([Complex(matrix.re[:, c], matrix.im[:, c]) for c in range(columns)]))

    spectrum = np.empty((2, size // 2 + 1, frames.shape[1]), np.float32)
    top = _stack(_real_dft(first.re))
    spectrum[:, ::rows] = top.re, top.im
    bins = np.arange(1, rows // 2 + 1) + rows * np.arange(columns)[:, np.newaxis]
    upper = bins > size // 2  # these are the conjugates of the rows left out
    spectrum[:, size - bins[upper]] = rest.re[upper], -rest.im[upper]
    spectrum[:, bins[~upper]] = rest.re[~upper], rest.im[~upper]
    return Complex(spectrum[0], spectrum[1])


def bin_order(size: int) -> list[int]:
    """Bins 1 to size / 2, in the order in which the core computes them."""
    rows, _ = _shape(size)
    whole_rows = [min(k, size - k) for row in range(1, rows // 2) for k in range(row, size, rows)]
    half = size // 2
    return [*whole_rows, *range(rows // 2, half, rows), half, *range(rows, half, rows)]


def _shape(size: int) -> tuple[int, int]:
    columns = 16 if size <= 512 else 32 if size <= 2048 else 64
    return size // columns, columns


def _stack(values: Sequence[Complex]) -> Complex:
    return Complex(np.stack([z.re for z in values]), np.stack([z.im for z in values]))


def _root(k: NDArray[np.int_], n: int) -> Complex:
    """e^(-2πik/n)"""
    angle = k * (LONGEST // n)
    return Complex(COSINES[angle % LONGEST], COSINES[(angle + LONGEST // 4) % LONGEST])


def _rotate(z: Complex, k: int, n: int) -> Complex:
    if k == 0:
        return z
    if 8 * k == n:
        return Complex((z.re + z.im) * ROOT_HALF, (z.im - z.re) * ROOT_HALF)
    if 8 * k == 3 * n:
        return Complex((z.im - z.re) * ROOT_HALF, (z.re + z.im) * -ROOT_HALF)
    return z * _root(np.array([k]), n)


def _butterfly(one: Complex, three: Complex, k: int, n: int) -> tuple[Complex, Complex]:
    """What the odd points add to bin k, and to bin k + n / 4."""
    a, b = _rotate(one, k, n), _rotate(three, 3 * k, n)
    return a + b, Complex(a.im - b.im, b.re - a.re)


def _dft(points: list[Complex]) -> list[Complex]:
    """Split radix: one transform of the even points, and two of every fourth point."""
    n = len(points)
    if n <= 2:
        return points if n == 1 else [points[0] + points[1], points[0] - points[1]]
    even, one, three = _dft(points[::2]), _dft(points[1::4]), _dft(points[3::4])
    low, high = zip(*(_butterfly(one[k], three[k], k, n) for k in range(n // 4)), strict=True)
    pairs = list(zip(even, low + high, strict=True))
    return [a + b for a, b in pairs] + [a - b for a, b in pairs]


def _real_dft(points: Samples) -> list[Complex]:
    """The same for real points, without the bins above n / 2, which are conjugates of others."""
    n = len(points)
    zero = np.zeros_like(points[0])
    if n <= 2:
        values = [points[0]] if n == 1 else [points[0] + points[1], points[0] - points[1]]
        return [Complex(value, zero) for value in values]
    even, one, three = _real_dft(points[::2]), _real_dft(points[1::4]), _real_dft(points[3::4])
    bins = {}
    for k in range(n // 8 + 1):
        low, high = _butterfly(one[k], three[k], k, n)
        if 8 * k == n:  # `one` and `three` are real here, which saves two multiplications
            u, v = one[k].re, three[k].re
            low = Complex((u - v) * ROOT_HALF, (u + v) * -ROOT_HALF)
        mirror = even[n // 4 - k].conjugate()
        bins[n // 4 + k], bins[n // 4 - k] = mirror + high, (mirror - high).conjugate()
        bins[k], bins[n // 2 - k] = even[k] + low, (even[k] - low).conjugate()
    return [bins[k] for k in range(n // 2 + 1)]
