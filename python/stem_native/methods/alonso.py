"""Alonso, David and Richard (2004), "Tempo and beat estimation of musical signals".

Spectral energy flux, less a median threshold, gives a detection function. Each 4 s window of it
gets a tempo from its autocorrelation or its spectral product, and a pulse train places the beats.

Where the paper is silent:

- The STFT has a Hann window. The half Hann low-pass lasts 100 ms. The differentiator is fitted up
  to 0.4 cycles a frame.
- The median's length is given as both 200 ms and 51 frames (102 ms). This takes the second, with
  which the results were measured.
- Of the three largest autocorrelation peaks, the highest with a multiple among the others wins.
- The spectral product has six terms.
- The recording's tempo is the commonest among the windows.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.signal
from numpy.lib.stride_tricks import sliding_window_view

from .._analysis import Analysis, Candidate
from .._audio import Audio, Samples
from .._errors import check_choice, check_number
from .._levels import Preference
from ._periodicity import autocorrelation, check_search_range, near, peaks, tally, windows
from ._pulse_train import locate_beats
from ._recording import Floats, Recording, frames, joined

__all__ = ["AlonsoSettings"]

SAMPLE_RATE = 16_000
FRAME_LENGTH = 64
FFT_SIZE = 128
HOP = 32
FRAME_RATE = SAMPLE_RATE // HOP
LOW_PASS_FRAMES = 50
DIFFERENTIATOR_ORDER = 8
BAND_EDGE = 0.4
MAGNITUDE_FLOOR = 1e-4  # about the level of 16-bit rounding noise; keeps the logarithm finite
MEDIAN_FRAMES = 51
PRODUCT_TERMS = 6


@dataclass(frozen=True, kw_only=True)
class AlonsoSettings:
    """The settings of `alonso`. The defaults are the paper's.

    Attributes:
        periodicity: `"autocorrelation"` or `"spectral-product"`.
        threshold: C, the multiple of the local median that the flux must pass.
        window_seconds: The length of the windows that each get a tempo. They overlap by half.
        slowest_bpm: The bottom of the search range.
        fastest_bpm: The top of the search range.
    """

    periodicity: str = "autocorrelation"
    threshold: float = 2.0
    window_seconds: float = 4.0
    slowest_bpm: float = 60.0
    fastest_bpm: float = 200.0

    def __post_init__(self) -> None:
        check_choice("periodicity", self.periodicity, ("autocorrelation", "spectral-product"))
        check_number("threshold", self.threshold, 0, 10)
        check_number("window_seconds", self.window_seconds, 3, 60)
        check_search_range(self.slowest_bpm, self.fastest_bpm)


def estimate(audio: Audio, settings: AlonsoSettings, preference: Preference) -> Analysis:
    recording = Recording(audio, "alonso")
    flux = joined(spectral_energy_flux(recording.blocks(SAMPLE_RATE)))
    if recording.too_short:
        return recording.no_tempo()
    onsets = detection_function(flux, settings.threshold)
    hop = round(settings.window_seconds * FRAME_RATE / 2)
    each_window = windows(onsets, 2 * hop, hop)
    tempi = np.array([window_tempo(window, settings) for window in each_window])
    found = ~np.isnan(tempi)
    if not found.any():
        return recording.no_tempo()

    votes = tally(tempi[found])
    bpm, share = votes[0]
    factor = preference.factor(bpm)
    tempi = factor * at_level_of(bpm, tempi)
    centres = hop * np.arange(len(tempi)) + each_window.shape[1] / 2
    return recording.analysis(
        bpm=bpm * factor,
        confidence=share,
        candidates=tuple(Candidate(*vote) for vote in votes),
        beats=locate_beats(onsets, 60 * FRAME_RATE / tempi, 2 * hop, hop) / FRAME_RATE,
        tempo_curve=np.column_stack([centres / FRAME_RATE, tempi])[found],
    )


def spectral_energy_flux(blocks: Iterable[Samples]) -> Iterator[Floats]:
    """v(k): the positive part of the flux E(f, k), summed over frequency (equations 1 to 4)."""
    window = scipy.signal.get_window("hann", FRAME_LENGTH).astype(np.float32)
    half_hann = scipy.signal.get_window("hann", 2 * LOW_PASS_FRAMES)[LOW_PASS_FRAMES:]
    low_pass, slope = half_hann / half_hann.sum(), differentiator()
    context = LOW_PASS_FRAMES - 1 + DIFFERENTIATOR_ORDER // 2
    for batch in frames(blocks, FRAME_LENGTH, HOP, batch=2048, context=context):
        magnitude = np.abs(scipy.fft.rfft(batch * window, FFT_SIZE)[:, 1:])
        compressed = np.log(_convolve(magnitude, low_pass) + MAGNITUDE_FLOOR)
        flux = _convolve(compressed, slope)[: len(batch) - 2 * context]
        yield np.maximum(flux, 0).sum(axis=1)


def differentiator() -> Floats:
    """h: the minimax fit to H = j2πf (equation 3)."""
    taps: Floats = scipy.signal.remez(
        DIFFERENTIATOR_ORDER + 1, [0, BAND_EDGE], [2 * np.pi], type="differentiator", fs=1
    )
    return taps


def detection_function(flux: Floats, threshold: float) -> Floats:
    """p(k): what is left of the flux above its median threshold (equations 5 and 6)."""
    median: Floats = scipy.ndimage.median_filter(flux, MEDIAN_FRAMES)
    return np.maximum(flux - threshold * median, 0)


def window_tempo(onsets: Floats, settings: AlonsoSettings) -> float:
    """The tempo of one window, or NaN if it has none."""
    if settings.periodicity == "spectral-product":
        return spectral_product_tempo(onsets, settings.slowest_bpm, settings.fastest_bpm)
    return autocorrelation_tempo(onsets, settings.slowest_bpm, settings.fastest_bpm)


def spectral_product_tempo(onsets: Floats, slowest_bpm: float, fastest_bpm: float) -> float:
    """The highest peak of the product of compressed spectra (equation 7)."""
    size = scipy.fft.next_fast_len(16 * len(onsets), real=True)
    spacing = 60 * FRAME_RATE / size
    spectrum = np.abs(scipy.fft.rfft(onsets.astype(np.float64), size))
    bins = np.arange(int(fastest_bpm / spacing) + 3)
    product = np.prod([spectrum[m * bins] for m in range(1, PRODUCT_TERMS + 1)], axis=0)
    positions, _ = peaks(product, slowest_bpm / spacing, fastest_bpm / spacing)
    return float(positions[0] * spacing) if len(positions) else np.nan


def autocorrelation_tempo(onsets: Floats, slowest_bpm: float, fastest_bpm: float) -> float:
    """The tempo from the three largest peaks of the autocorrelation (equation 8)."""
    shortest, longest = 60 * FRAME_RATE / fastest_bpm, 60 * FRAME_RATE / slowest_bpm
    lags = peaks(autocorrelation(onsets, int(longest) + 3), shortest, longest)[0][:3]
    with_multiple = [lag for lag in lags if near(lags[:, None], [2 * lag, 3 * lag]).any()]
    return float(60 * FRAME_RATE / [*with_multiple, *lags, np.nan][0])


def at_level_of(bpm: float, tempi: Floats) -> Floats:
    """`tempi`, with those that are another metrical level of `bpm` brought to its level."""
    for ratio in (1 / 3, 1 / 2, 2, 3):
        tempi = np.where(near(tempi * ratio, bpm), tempi * ratio, tempi)
    return tempi


def _convolve(channels: Floats, taps: Floats) -> Floats:
    """Filter along the first axis, keeping only the outputs that had all their inputs."""
    return sliding_window_view(channels, len(taps), axis=0) @ taps[::-1].astype(np.float32)
