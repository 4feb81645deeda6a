"""Percival and Tzanetakis, "Streamlined Tempo Estimation Based on Autocorrelation and
Cross-correlation With Pulses", IEEE/ACM TASLP 22(12), 2014, on the compiled core.

`stem_native.reference.stem` is the same method in NumPy, and gives the same bits.
"""

from typing import TYPE_CHECKING

from ..._lazy import lazy_names
from ._settings import StemSettings

__all__ = [
    "StemSettings",
    "Stream",
    "estimate",
    "generalized_autocorrelation",
    "onset_strength",
    "pulse_scores",
    "window_lags",
]

# What runs on the core loads on first use, so that the reference can import the rest without it.
if TYPE_CHECKING:
    from .._stream import Stream
    from ._estimate import estimate
    from ._estimate import stages as stages
    from ._functions import generalized_autocorrelation, onset_strength, pulse_scores, window_lags
    from ._listener import listen as listen
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "Stream": ".._stream",
            "listen": "._listener",
            "estimate": "._estimate",
            "stages": "._estimate",
            "generalized_autocorrelation": "._functions",
            "onset_strength": "._functions",
            "pulse_scores": "._functions",
            "window_lags": "._functions",
        },
    )
