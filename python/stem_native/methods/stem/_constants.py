"""The sizes that the paper fixes. `cpp/include/stem/percival/settings.h` has the same."""

from .._dsp import AUDIO_RATE

FRAME_HOP = 128  # samples from one onset value to the next
LOW_PASS_TAPS = 15
WINDOW_SIZE = 2048  # onset values in which a period is sought
WINDOW_HOP = 128
ONSET_RATE = AUDIO_RATE / FRAME_HOP


def bpm_of_lag(lag: float) -> float:
    """Equation 4. It is its own inverse, so it also turns a tempo into a lag."""
    return 60 * ONSET_RATE / lag
