"""The observation Y: the DFT times the frequency-mapped autocorrelation (section 3.1)."""

import numpy as np
import scipy.fft

from .._dsp.periodicity import autocorrelation, windows
from .._dsp.recording import Floats
from .flux import FRAME_RATE

WINDOW = round(8 * FRAME_RATE)
HOP = round(0.5 * FRAME_RATE)
DFT_SIZE = 8192
SPACING = 60 * FRAME_RATE / DFT_SIZE  # 1.26 BPM
_BINS = np.arange(int(30 / SPACING), int(600 / SPACING) + 2)
TEMPI = _BINS * SPACING


def observations(onsets: Floats) -> Floats:
    """Y: a column for each of `TEMPI`, and a row for the window around every `HOP`-th frame.

    The row of a window with no onsets is zero.
    """
    rows = np.zeros((len(onsets) // HOP + 1, len(TEMPI)), np.float32)
    mean, deviation = onsets.mean(), onsets.std()
    if deviation == 0:
        return rows
    standard = windows(np.pad((onsets - mean) / deviation, WINDOW // 2), WINDOW, HOP)
    sounding = windows(np.pad(onsets > mean / 100, WINDOW // 2), WINDOW, HOP).any(axis=1)
    for index in np.flatnonzero(sounding):
        rows[index] = combined_function(standard[index])
    return rows


def combined_function(window: Floats) -> Floats:
    """Y for one window (equations 3 and 4)."""
    spectrum = np.abs(scipy.fft.rfft(window * np.hamming(len(window)), DFT_SIZE)[_BINS])
    lags = np.arange(DFT_SIZE // _BINS[0] + 2)
    acf = autocorrelation(window, len(lags)) / (len(window) - lags)
    mapped = np.interp(DFT_SIZE / _BINS, lags, acf / (acf[0] or 1))
    combined: Floats = spectrum * np.maximum(mapped, 0)
    return combined
