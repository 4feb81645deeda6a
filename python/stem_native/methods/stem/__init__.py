"""Percival and Tzanetakis, "Streamlined Tempo Estimation Based on Autocorrelation and
Cross-correlation With Pulses", IEEE/ACM TASLP 22(12), 2014, on the compiled core.

`stem_native.reference.stem` is the same method in NumPy, and gives the same bits.
"""

from ..._settings import StemSettings
from ._estimate import estimate
from ._estimate import stages as stages
from ._functions import generalized_autocorrelation, onset_strength, pulse_scores, window_lags
from ._stream import Stream

__all__ = [
    "StemSettings",
    "Stream",
    "estimate",
    "generalized_autocorrelation",
    "onset_strength",
    "pulse_scores",
    "window_lags",
]
