"""Tzanetakis (2005), "Tempo extraction using beat histograms".

A wavelet transform splits each window into octaves. The normalised envelopes of the octaves are
added, and the highest peaks of their autocorrelation go into a histogram of tempi. Its peaks are
scored by the support at whole-number ratios; the best two are the tempi.
Peaks picked in the envelopes give their phases.

docs/methods.md lists where this departs from the paper, and what it chooses where that is silent.
"""

from __future__ import annotations

import numpy as np

from ..._analysis import Analysis
from ..._audio import Audio, Source, open_audio
from ..._levels import Preference
from .. import select
from .._dsp.periodicity import led_by, near
from .._dsp.recording import Floats, Recording, joined
from .envelopes import FRAME_RATE, MIDDLE, SAMPLE_RATE, windowed_envelopes
from .histogram import BeatHistogram, accumulate, periodicities, two_tempi
from .phase import beat_frames, pick_peaks
from .settings import BeatHistogramSettings

__all__ = ["BeatHistogram", "BeatHistogramSettings", "beat_histogram"]


def beat_histogram(
    source: Source,
    sample_rate: float | None = None,
    *,
    settings: BeatHistogramSettings | None = None,
) -> BeatHistogram:
    """The beat histogram of a file or an array. That of silence is all zeros.

    Example:
        >>> bpm, strength = beat_histogram("song.mp3")  # doctest: +SKIP
        >>> bpm[strength.argmax()]  # doctest: +SKIP
        96.0
    """
    _, checked = select("beat-histogram", settings)
    with open_audio(source, sample_rate) as audio:
        envelopes, _ = _listen(Recording(audio, "beat-histogram"), checked)
    return accumulate(*periodicities(envelopes, checked), checked)


def estimate(audio: Audio, settings: BeatHistogramSettings, preference: Preference) -> Analysis:
    recording = Recording(audio, "beat-histogram")
    envelopes, picked = _listen(recording, settings)
    tempi, weights = periodicities(envelopes, settings)
    if recording.too_short or not len(tempi):
        return recording.no_tempo()

    first, second = two_tempi(accumulate(tempi, weights, settings), tempi, weights)
    triple = bool(near(first.bpm, [second.bpm / 3, second.bpm * 3]).any())
    bpm = first.bpm * preference.factor(first.bpm, triple=triple)
    both = led_by(bpm, (first, second))
    beats = [
        beat_frames(picked, 60 * FRAME_RATE / candidate.bpm) / FRAME_RATE for candidate in both
    ]
    return recording.analysis(
        bpm=bpm,
        confidence=float(weights[near(tempi, first.bpm)].sum() / weights.sum()),
        candidates=tuple(c._replace(phase=float(b[0])) for c, b in zip(both, beats, strict=True)),
        beats=beats[0],
    )


def _listen(recording: Recording, settings: BeatHistogramSettings) -> tuple[list[Floats], Floats]:
    """The summed envelope of each window, and the bands' peaks over the whole recording."""
    summed, picked = [], []
    for bands in windowed_envelopes(recording.blocks(SAMPLE_RATE), settings.wavelet):
        summed.append(bands.sum(axis=0).astype(np.float32))
        picked.append(pick_peaks(bands)[MIDDLE].astype(np.float32))
    return summed, joined(picked)
