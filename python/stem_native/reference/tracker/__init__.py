"""The tracker in Python and NumPy. `cpp/include/stem/tracker/tracker.h` explains the method.

The reasons for its constants stand beside their twins in `cpp/src/tracker`.
"""

from ..._analysis import Analysis
from ..._audio import Audio
from ..._levels import Preference
from ...methods.tracker._settings import TrackerSettings
from .._numerics.mono import to_mono
from ._decoder import TOO_SHORT, Decoder
from ._network import run_network
from ._spectra import spectrogram
from ._weights import shipped

__all__ = ["TrackerSettings"]


def estimate(audio: Audio, settings: TrackerSettings, preference: Preference) -> Analysis:
    samples, rate = audio.read_all(), audio.sample_rate
    duration, sounds = samples.shape[1] / rate, samples.any(axis=0)
    silent = int(sounds.argmax()) if sounds.any() else 0
    mono = to_mono(samples[:, silent:], rate)
    if not mono.any():
        reason = "digital silence" if duration else TOO_SHORT
        return Analysis(reason=reason, duration=duration, method="tracker")
    weights = shipped()
    spectra = spectrogram(mono, weights)
    spectra = spectra._replace(origin=spectra.origin + silent / rate)
    odds = run_network(spectra, weights)
    decoder = Decoder(odds, spectra, duration, settings)
    return decoder.analysis(preference, weights.confidence.tolist())
