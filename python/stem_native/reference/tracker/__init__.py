"""The tracker in Python and NumPy. `cpp/include/stem/tracker/tracker.h` explains the method.

The reasons for its constants stand beside their twins in `cpp/src/tracker`.
"""

from ..._analysis import Analysis
from ..._audio import Audio
from ..._levels import Preference
from ..._settings import TrackerSettings
from .._mono import read_mono
from ._decoder import TOO_SHORT, Decoder
from ._network import run_network
from ._spectra import spectrogram
from ._weights import shipped

__all__ = ["TrackerSettings"]


def estimate(audio: Audio, settings: TrackerSettings, preference: Preference) -> Analysis:
    mono, duration = read_mono(audio)
    if not mono.any():
        reason = "digital silence" if len(mono) else TOO_SHORT
        return Analysis(reason=reason, duration=duration, method="tracker")
    weights = shipped()
    spectra = spectrogram(mono, weights)
    odds = run_network(spectra, weights)
    decoder = Decoder(odds, spectra, duration, settings)
    return decoder.analysis(preference, weights.confidence.tolist())
