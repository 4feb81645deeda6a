"""Alonso, David and Richard (2004), "Tempo and beat estimation of musical signals".

Spectral energy flux, less a median threshold, gives a detection function. Each 4 s window of it
gets a tempo from its autocorrelation or its spectral product, and a pulse train places the beats.

Where the paper is silent:

- The STFT has a Hann window. The half Hann low-pass lasts 200 ms. The differentiator is fitted up
  to 0.4 cycles a frame.
- The median's length is given both as 200 ms and as 51 frames (102 ms). The default is the first.
- Of the three largest autocorrelation peaks, the highest with a multiple among the others wins.
- The spectral product has six terms.
- The recording's tempo is that of the windows' mean periodicity. Of its three autocorrelation
  peaks, the one that is strongest at one, two and four times its lag wins, unless it is a
  multiple of another. A window that found another metrical level of that tempo is brought to its
  level before the beats are placed.
"""

from dataclasses import dataclass

import numpy as np

from ..._analysis import Analysis
from ..._audio import Audio
from ..._errors import check_choice, check_number
from ..._levels import Preference
from .._dsp.periodicity import at_level_of, candidates, check_search_range, led_by, windows
from .._dsp.recording import Recording, joined
from .beats import locate_beats
from .flux import FRAME_RATE, SAMPLE_RATE, detection_function, spectral_energy_flux
from .periodicity import ESTIMATORS, MINUTE

__all__ = ["AlonsoSettings"]


@dataclass(frozen=True, kw_only=True)
class AlonsoSettings:
    """The settings of `alonso`. The defaults are the paper's.

    Attributes:
        periodicity: `"autocorrelation"` or `"spectral-product"`.
        threshold: C, the multiple of the local median that the flux must pass.
        median_seconds: The length of that median.
        window_seconds: The length of the windows that each get a tempo. They overlap by half.
        search_min_bpm: The bottom of the search range.
        search_max_bpm: The top of the search range.
    """

    periodicity: str = "autocorrelation"
    threshold: float = 2.0
    median_seconds: float = 0.2
    window_seconds: float = 4.0
    search_min_bpm: float = 60.0
    search_max_bpm: float = 200.0

    def __post_init__(self) -> None:
        check_choice("periodicity", self.periodicity, tuple(ESTIMATORS))
        check_number("threshold", self.threshold, 0, 10)
        check_number("median_seconds", self.median_seconds, 0.02, 2)
        check_number("window_seconds", self.window_seconds, 3, 60)
        check_search_range(self.search_min_bpm, self.search_max_bpm)


def estimate(audio: Audio, settings: AlonsoSettings, preference: Preference) -> Analysis:
    recording = Recording(audio, "alonso")
    flux = joined(spectral_energy_flux(recording.blocks(SAMPLE_RATE)))
    if recording.too_short:
        return recording.no_tempo()
    onsets = detection_function(flux, settings.threshold, settings.median_seconds)
    hop = round(settings.window_seconds * FRAME_RATE / 2)
    estimator = ESTIMATORS[settings.periodicity](settings.search_min_bpm, settings.search_max_bpm)
    curves = [estimator.curve(window) for window in windows(onsets, 2 * hop, hop)]
    bpm = estimator.overall(np.mean(curves, axis=0), onsets)
    tempi = at_level_of(bpm, np.array([estimator.tempo(curve) for curve in curves]))
    found = ~np.isnan(tempi)
    if np.isnan(bpm) or not found.any():
        return recording.no_tempo()

    votes = candidates(bpm, tempi[found])
    factor = preference.factor(bpm)
    centres = hop * np.arange(len(tempi)) + min(hop, len(onsets) / 2)
    return recording.analysis(
        bpm=bpm * factor,
        confidence=votes[0].strength,
        candidates=led_by(bpm * factor, votes),
        beats=locate_beats(onsets, MINUTE / (tempi * factor), hop) / FRAME_RATE,
        tempo_curve=np.column_stack([centres / FRAME_RATE, tempi * factor])[found],
    )
