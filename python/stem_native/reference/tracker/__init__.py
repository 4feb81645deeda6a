"""The tracker in Python and NumPy. `cpp/include/stem/tracker/tracker.h` explains the method.

Each module has a twin in `cpp/src/tracker`, where the reasons for its steps stand.
"""

from ..._analysis import Analysis
from ..._audio import Audio
from ..._levels import Preference
from ...methods.tracker._activations import Activations
from ...methods.tracker._settings import TrackerSettings
from ._decoder import TOO_SHORT, Decoder
from ._evidence import activations_of, hear

__all__ = ["TrackerSettings"]


def estimate(audio: Audio, settings: TrackerSettings, preference: Preference) -> Analysis:
    samples = audio.read_all()
    duration = samples.shape[1] / audio.sample_rate
    if heard := hear(samples, audio.sample_rate):
        return Decoder(heard, settings).analysis(preference)
    reason = "digital silence" if duration else TOO_SHORT
    return Analysis(reason=reason, duration=duration, method="tracker")


def activations(audio: Audio) -> Activations:
    return activations_of(hear(audio.read_all(), audio.sample_rate))
