"""The reference's own arithmetic against the libraries'. The core has the same bits."""

import numpy as np
import pytest
from scipy import signal

from stem_native.methods.stem._accumulator import decay
from stem_native.reference._numerics import fft, math, tables


@pytest.mark.parametrize("size", [128, 256, 512, 1024, 2048, 4096])
def test_fft(size):
    frames = np.random.default_rng(size).uniform(-1, 1, (size, 3)).astype(np.float32)
    found = fft.real_fft(frames)
    expected = np.fft.rfft(frames.astype(np.float64), axis=0)
    np.testing.assert_allclose(found.re + 1j * found.im, expected, rtol=0, atol=1e-6 * size**0.5)
    assert sorted(fft.bin_order(size)) == list(range(1, size // 2 + 1))


def test_log():
    x = np.concatenate([np.geomspace(2e-38, 3e38, 9999), np.linspace(0.5, 2, 9999)]).astype("f4")
    np.testing.assert_allclose(math.log(x), np.log(x.astype(np.float64)), rtol=3e-7)


def test_exp():
    x = np.linspace(-87, 87, 9999, dtype=np.float32)
    np.testing.assert_allclose(math.exp(x), np.exp(x.astype(np.float64)), rtol=6e-6)
    np.testing.assert_allclose(decay(np.arange(99.0)), np.exp(-np.arange(99.0)), rtol=1e-12)


def test_tables():
    x = np.linspace(-9, 9, 1001)
    np.testing.assert_allclose(tables.sinc(x), np.sinc(x), rtol=0, atol=1e-15)
    np.testing.assert_allclose(tables.hamming(1024), np.hamming(1024), rtol=0, atol=2e-15)
    kaiser = tables.kaiser(x / 9)
    np.testing.assert_allclose(kaiser / kaiser.max(), signal.windows.kaiser(1001, 6), rtol=1e-12)
