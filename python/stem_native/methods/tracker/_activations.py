"""The network's probabilities, as users get them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._audio import Samples
from ._shape import FRAME_RATE


class Activations(NamedTuple):
    """The tracker's probabilities, for 50 frames a second.

    Attributes:
        times: The centre of each frame, in seconds.
        beat: That a beat falls on the frame. Downbeats count as beats.
        downbeat: That a bar starts on it.
    """

    times: NDArray[np.float64]
    beat: Samples
    downbeat: Samples


def timed(start: float, beat: Samples, downbeat: Samples) -> Activations:
    """The network hears nothing of leading silence, so those frames are filled in with 0."""
    silent = int(start * FRAME_RATE + 1e-9)
    times = np.maximum(start + np.arange(-silent, len(beat)) / FRAME_RATE, 0)
    return Activations(times, np.pad(beat, (silent, 0)), np.pad(downbeat, (silent, 0)))
