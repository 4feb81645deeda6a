"""What the tracker keeps of the audio: `cpp/include/stem/tracker/spectra.h`."""

from typing import NamedTuple

import numpy as np

from ..._audio import Samples
from ...methods._dsp import AUDIO_RATE
from .._numerics.fft import real_fft
from .._numerics.math import ordered_sum
from .._numerics.tables import cos_pi
from ._shape import BANDS, BINS, ENERGY_BLOCK, FRAME_SIZE, HOP, LEAD_FRAMES, PITCH_BINS
from ._weights import Weights

FRAMES_AT_ONCE = 512


class Spectra(NamedTuple):
    bands: Samples  # (band, frame)
    pitches: Samples  # (pitch class, frame)
    mean_band: Samples
    energy: Samples
    origin: float  # the centre of the first frame, in seconds


def spectrogram(mono: Samples, weights: Weights) -> Spectra:
    """The spectra of `mono`, which must not be all zeros."""
    skipped = int(np.argmax(mono != 0))
    samples = np.pad(mono[skipped:], (LEAD_FRAMES * HOP, 0))
    window = (0.5 - 0.5 * cos_pi(2 * np.arange(FRAME_SIZE) / FRAME_SIZE)).astype(np.float32)
    padded = np.pad(samples, (FRAME_SIZE // 2, FRAME_SIZE // 2 - 1))
    frames = np.lib.stride_tricks.sliding_window_view(padded, FRAME_SIZE)[::HOP]
    parts = np.split(frames, range(FRAMES_AT_ONCE, len(frames), FRAMES_AT_ONCE))
    magnitude = np.hstack([np.sqrt(real_fft((part * window).T).power()[:BINS]) for part in parts])

    peaks = np.zeros_like(magnitude[:PITCH_BINS])
    neighbours = (magnitude[1 : PITCH_BINS - 2] + magnitude[5 : PITCH_BINS + 2]) * 0.5
    peaks[3:] = np.maximum(magnitude[3:PITCH_BINS] - neighbours, 0)
    bands = _filter(weights.band_filters, magnitude)

    steps = np.diff(samples, prepend=np.float32(0))[: len(samples) // ENERGY_BLOCK * ENERGY_BLOCK]
    return Spectra(
        bands=bands,
        pitches=_filter(weights.pitch_filters, peaks),
        mean_band=bands.cumsum(axis=0)[-1] / np.float32(BANDS),
        energy=ordered_sum((steps * steps).reshape(-1, ENERGY_BLOCK)),
        origin=(skipped - LEAD_FRAMES * HOP) / AUDIO_RATE,
    )


def _filter(filters: Samples, bins: Samples) -> Samples:
    rows = np.zeros((len(filters), bins.shape[1]), np.float32)
    for row, index in zip(*np.nonzero(filters), strict=True):
        rows[row] += bins[index] * filters[row, index]
    return rows
