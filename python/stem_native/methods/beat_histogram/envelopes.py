"""The envelope of each octave band (Figure 1)."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import pywt
import scipy.signal

from ..._audio import Samples
from .._dsp.recording import Floats, segments

SAMPLE_RATE = 22_050
OCTAVES = 6
DECIMATION = 2**OCTAVES
FRAME_RATE = SAMPLE_RATE / DECIMATION
WINDOW = 1024  # frames
SMOOTHING_SECONDS = 0.0045
MIDDLE = slice(WINDOW // 4, -WINDOW // 4)


def windowed_envelopes(blocks: Iterable[Samples], wavelet: str) -> Iterator[Floats]:
    """The band envelopes of each window. Their `MIDDLE` halves tile the recording."""
    hop = WINDOW // 2 * DECIMATION
    return (band_envelopes(window, wavelet) for window in segments(blocks, hop, hop // 2))


def band_envelopes(samples: Samples, wavelet: str) -> Floats:
    """The normalised envelopes, as (band, frame) at `FRAME_RATE`."""
    samples = samples[: len(samples) // DECIMATION * DECIMATION]
    bands = pywt.wavedec(samples, wavelet, mode="periodization", level=OCTAVES)
    length = len(samples) // DECIMATION
    rectified = np.array([np.abs(band).reshape(length, -1).mean(axis=1) for band in bands])
    pole = math.exp(-1 / (SMOOTHING_SECONDS * FRAME_RATE))
    centred = rectified - rectified.mean(axis=1, keepdims=True)
    smooth = scipy.signal.lfilter([1 - pole], [1, -pole], centred)
    normalised: Floats = smooth / (smooth.std(axis=1, keepdims=True) + 1e-12)
    return normalised
