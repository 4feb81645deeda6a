"""Tzanetakis (2005), "Tempo extraction using beat histograms".

A wavelet transform splits each window into octaves. The normalised envelopes of the octaves are
added, and the highest peaks of their autocorrelation go into a histogram of tempi. Its peaks are
scored by the support at whole-number ratios; the best two are the tempi.

The paper gives no figures, so these are choices:

- 3 s windows that overlap by half, at 22.05 kHz; the four-tap Daubechies wavelet; seven bands.
- Envelopes at 345 Hz, through a one-pole low-pass of 4.5 ms, scaled to zero mean and unit variance.
- Three peaks from each window, and bins of 1 BPM from 40 to 200.
- A peak's score is its own weight plus half the weight at the ratios of its best hypothesis.
- The second tempo is the best scored of the peaks at a whole-number ratio to the first, or failing
  that of the other peaks. A histogram with one peak gives its half or its double, with no strength.
- For the phases, a chain of peaks a period apart is picked from the rises of the summed envelope.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pywt
import scipy.ndimage
import scipy.signal

from .._analysis import Analysis, Candidate
from .._audio import Audio, Samples, Source, open_audio
from .._errors import StemError, check_integer
from .._levels import Preference
from . import select
from ._dsp.beat_chain import beat_chain
from ._dsp.periodicity import autocorrelation, check_search_range, led_by, near, peaks, related
from ._dsp.recording import Floats, Recording, joined, segments

__all__ = ["BeatHistogram", "BeatHistogramSettings", "beat_histogram"]

SAMPLE_RATE = 22_050
OCTAVES = 6
DECIMATION = 2**OCTAVES
FRAME_RATE = SAMPLE_RATE / DECIMATION
WINDOW = 1024  # frames
SMOOTHING_SECONDS = 0.0045
HYPOTHESES = ((1 / 2, 2), (1 / 3, 2), (1 / 2, 3))
SUPPORT = 0.5


@dataclass(frozen=True, kw_only=True)
class BeatHistogramSettings:
    """The settings of `beat-histogram`.

    Attributes:
        wavelet: The name of a discrete wavelet in PyWavelets.
        peaks_per_window: How many autocorrelation peaks each window adds to the histogram.
        search_min_bpm: The histogram's first bin.
        search_max_bpm: The histogram's last bin.
    """

    wavelet: str = "db2"
    peaks_per_window: int = 3
    search_min_bpm: float = 40.0
    search_max_bpm: float = 200.0

    def __post_init__(self) -> None:
        if self.wavelet not in pywt.wavelist(kind="discrete"):
            raise StemError(
                f"wavelet must name a discrete wavelet like 'db2', not {self.wavelet!r}"
            )
        check_integer("peaks_per_window", self.peaks_per_window, 1, 100)
        check_search_range(self.search_min_bpm, self.search_max_bpm)


class BeatHistogram(NamedTuple):
    """The `strength` of the periodicity at each whole `bpm`.

    A strength is the mean, over the windows, of the autocorrelation (0 to 1) at the peaks that
    fell in the bin. It depends on neither the loudness nor the length of the recording.
    """

    bpm: Floats
    strength: Floats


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
        envelopes = list(_envelopes(Recording(audio, "beat-histogram"), checked))
    return histogram(*periodicities(envelopes, checked), checked)


def estimate(audio: Audio, settings: BeatHistogramSettings, preference: Preference) -> Analysis:
    recording = Recording(audio, "beat-histogram")
    envelopes = list(_envelopes(recording, settings))
    tempi, weights = periodicities(envelopes, settings)
    if recording.too_short or not len(tempi):
        return recording.no_tempo()

    first, second = two_tempi(histogram(tempi, weights, settings), tempi, weights)
    middle = slice(WINDOW // 4, -WINDOW // 4)
    rises = joined(np.maximum(np.diff(e, prepend=e[0]), 0)[middle] for e in envelopes)
    triple = bool(near(first.bpm, [second.bpm / 3, second.bpm * 3]).any())
    bpm = first.bpm * preference.factor(first.bpm, triple=triple)
    both = led_by(bpm, (first, second))
    beats = [_beats(rises, candidate.bpm) for candidate in both]
    return recording.analysis(
        bpm=bpm,
        confidence=float(weights[near(tempi, first.bpm)].sum() / weights.sum()),
        candidates=tuple(c._replace(phase=float(b[0])) for c, b in zip(both, beats, strict=True)),
        beats=beats[0],
    )


def summed_envelope(samples: Samples, wavelet: str) -> Floats:
    """The sum of the octave bands' normalised envelopes, at `FRAME_RATE`."""
    samples = samples[: len(samples) // DECIMATION * DECIMATION]
    bands = pywt.wavedec(samples, wavelet, mode="periodization", level=OCTAVES)
    length = len(samples) // DECIMATION
    rectified = np.array([np.abs(band).reshape(length, -1).mean(axis=1) for band in bands])
    pole = math.exp(-1 / (SMOOTHING_SECONDS * FRAME_RATE))
    centred = rectified - rectified.mean(axis=1, keepdims=True)
    smooth = scipy.signal.lfilter([1 - pole], [1, -pole], centred)
    summed: Floats = (smooth / (smooth.std(axis=1, keepdims=True) + 1e-12)).sum(axis=0)
    return summed.astype(np.float32)


def periodicities(
    envelopes: Iterable[Floats], settings: BeatHistogramSettings
) -> tuple[Floats, Floats]:
    """The tempo and the weight of the highest autocorrelation peaks of every window."""
    shortest = 60 * FRAME_RATE / settings.search_max_bpm
    longest = 60 * FRAME_RATE / settings.search_min_bpm
    tempi, weights = [], []
    for envelope in envelopes:
        acf = autocorrelation(envelope, int(longest) + 3)
        lags, heights = peaks(acf, shortest, longest)
        tempi.append(60 * FRAME_RATE / lags[: settings.peaks_per_window])
        weights.append(heights[: settings.peaks_per_window] / acf[0])
    return joined(tempi), joined(weights) / max(len(weights), 1)


def histogram(tempi: Floats, weights: Floats, settings: BeatHistogramSettings) -> BeatHistogram:
    """The sum of the weights at each whole tempo."""
    first, last = round(settings.search_min_bpm), round(settings.search_max_bpm)
    bins = np.clip(np.rint(tempi), first, last).astype(int) - first
    strength = np.bincount(bins, weights, last - first + 1).astype(np.float64)
    return BeatHistogram(np.arange(first, last + 1.0), strength)


def two_tempi(found: BeatHistogram, tempi: Floats, weights: Floats) -> tuple[Candidate, Candidate]:
    """The primary and the secondary tempo, with strengths that add up to 1."""

    def weight(bpm: float) -> float:
        return float(weights[near(tempi, bpm)].sum())

    def score(bpm: float) -> float:
        return weight(bpm) + SUPPORT * max(
            sum(weight(bpm * ratio) for ratio in ratios) for ratios in HYPOTHESES
        )

    # Tempo wavers, so a peak spreads over a few bins. The padding lets an end bin be a peak.
    positions, _ = peaks(scipy.ndimage.gaussian_filter1d(np.pad(found.strength, 1), 1.0))
    groups = [near(tempi, found.bpm[0] + position - 1) for position in positions[:10]]
    centres = [float(np.average(tempi[g], weights=weights[g])) for g in groups if g.any()]
    first, *others = sorted(centres, key=score, reverse=True)
    levels = [bpm for bpm in others if related(bpm, first)]
    unrelated = [bpm for bpm in others if not near(bpm, first)]
    second = [*levels, *unrelated, first / 2 if first > 100 else first * 2][0]
    share = weight(first) / (weight(first) + weight(second))
    return Candidate(first, share), Candidate(second, 1 - share)


def _envelopes(recording: Recording, settings: BeatHistogramSettings) -> Iterator[Floats]:
    """The summed envelope of each window. Their middle halves tile the recording."""
    hop = WINDOW // 2 * DECIMATION
    for window in segments(recording.blocks(SAMPLE_RATE), hop, hop // 2):
        yield summed_envelope(window, settings.wavelet)


def _beats(rises: Floats, bpm: float) -> Floats:
    periods = np.broadcast_to(60 * FRAME_RATE / bpm, len(rises))
    seconds: Floats = beat_chain(rises, periods) / FRAME_RATE
    return seconds
