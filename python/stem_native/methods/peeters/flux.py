"""The onset-energy function e(n) (section 2)."""

from collections.abc import Iterable, Iterator

import numpy as np
import scipy.fft
import scipy.signal

from ..._audio import Samples
from .._dsp.recording import Floats, frames

SAMPLE_RATE = 11_025
FRAME_LENGTH = 1023
FFT_SIZE = 1024
HOP = 64
FRAME_RATE = SAMPLE_RATE / HOP
BANDS = 500
DYNAMIC_RANGE = 1e5  # 50 dB of energy
REACH = FFT_SIZE // 2 // HOP  # energy moves at most half a window: this many frames
QUIETEST_ENERGY = 1e-20

_WINDOW = np.hamming(FRAME_LENGTH)
_FRAMES_FROM_CENTRE = (np.arange(FRAME_LENGTH) - FRAME_LENGTH // 2) / HOP
# h, dh and th, the last two scaled so that the corrections come out in bins and in frames.
_H, _DH, _TH = (
    np.pad(window, (FFT_SIZE - FRAME_LENGTH, 0)).astype(np.float32)
    for window in (
        _WINDOW,
        np.gradient(_WINDOW) * FFT_SIZE / (2 * np.pi),
        _WINDOW * _FRAMES_FROM_CENTRE,
    )
)


def onset_energy(blocks: Iterable[Samples], *, reassigned: bool) -> Iterator[Floats]:
    """The summed rises of each band's smoothed log energy (section 2.2, steps 2 to 6)."""
    spectrogram = reassigned_spectrogram if reassigned else plain_spectrogram
    # A steeper filter rings, and the rectified ringing looks like a fast pulse of its own.
    low_pass = scipy.signal.ellip(5, 0.001, 80, 10, fs=FRAME_RATE, output="sos").astype(np.float32)
    state = np.zeros((len(low_pass), 2, BANDS), np.float32)
    floor, last = QUIETEST_ENERGY, None
    for batch in frames(blocks, FFT_SIZE, HOP, batch=256, context=REACH):
        energy = spectrogram(batch)[REACH:-REACH, :BANDS]
        floor = max(floor, float(energy.max()) / DYNAMIC_RANGE)
        # The frame before is floored anew, so that a rising floor is not taken for an onset.
        level = np.log(np.maximum(np.vstack([energy[0] if last is None else last, energy]), floor))
        # Differencing before the low-pass gives the same result, and lets the filter start at rest.
        slope, state = scipy.signal.sosfilt(low_pass, np.diff(level, axis=0), axis=0, zi=state)
        last = energy[-1]
        yield np.maximum(slope, 0).sum(axis=1)


def plain_spectrogram(batch: Samples) -> Floats:
    """The energy of each frame and frequency."""
    energy: Floats = np.abs(scipy.fft.rfft(batch * _H)) ** 2
    return energy


def reassigned_spectrogram(batch: Samples) -> Floats:
    """The energy of each bin, moved to its centre of gravity (equations 1 and 2)."""
    stft_h, stft_dh, stft_th = (scipy.fft.rfft(batch * w) for w in (_H, _DH, _TH))
    energy = np.abs(stft_h) ** 2
    inverse = stft_h.conj() * (1 / (energy + QUIETEST_ENERGY))
    times, bins = energy.shape
    delay = np.clip(np.rint((stft_th * inverse).real), -REACH, REACH)
    time = np.arange(REACH, REACH + times, dtype=np.float32)[:, None] + delay
    frequency = np.rint(np.arange(bins, dtype=np.float32) - (stft_dh * inverse).imag)
    cells = (time * bins + np.clip(frequency, 0, bins - 1)).astype(np.intp)
    moved = np.bincount(cells.ravel(), energy.ravel(), (times + 2 * REACH) * bins)
    return moved.reshape(-1, bins)[REACH:-REACH].astype(np.float32)
