"""The tracker for live audio: `cpp/include/stem/tracker/follower.h`.

The network's outputs are worked out afresh from all the audio so far. That they are the core's,
which keeps only what it must, shows that it hears nothing of the future.
"""

import numpy as np

from ..._analysis import Analysis
from ..._audio import Audio, Samples
from ..._levels import Preference
from ...methods._dsp import AUDIO_RATE
from ...methods.tracker import _shape as shape
from ...methods.tracker._listener import Row
from ...methods.tracker._settings import TrackerSettings
from .._numerics.mono import most_held, to_mono
from . import estimate
from ._announcer import Announcer
from ._beat_features import Whole
from ._layers import compressed, frame_outputs
from ._spectra import mean_band, rows_of
from ._weights import causal_weights


class Recording:
    def __init__(self, sample_rate: int, channels: int, settings: TrackerSettings) -> None:
        self._sample_rate, self._settings = sample_rate, settings
        self.samples: Samples = np.empty((channels, 0), np.float32)

    def push(self, block: Samples) -> None:
        self.samples = np.hstack([self.samples, block])

    def analysis(self, duration: float, preference: Preference) -> Analysis:
        audio = Audio(self._sample_rate, len(self.samples), iter([self.samples]))
        return estimate(audio, self._settings, preference)


class Follower:
    def __init__(self, sample_rate: int, channels: int, settings: TrackerSettings) -> None:
        self._sample_rate, self._heard = sample_rate, Recording(sample_rate, channels, settings)
        self._delay = (
            shape.FRAME_SIZE / 2 / AUDIO_RATE + most_held(sample_rate, channels) / sample_rate
        )
        self._announcer = Announcer(self._delay, settings.bar_lengths)

    def push(self, block: Samples, /) -> list[Row]:
        self._heard.push(block)
        now, beats = self._heard.samples.shape[1] / self._sample_rate, []
        outputs = None
        while (frame := self._announcer.frames) / shape.FRAME_RATE + self._delay <= now:
            if outputs is None:
                outputs = causal_outputs(rows_of(to_mono(self._heard.samples, self._sample_rate)))
            row = (outputs[frame] / shape.UNIT).tolist()
            beats.append(
                self._announcer.hear(
                    row[: shape.HEAD_ROWS], row[shape.HEAD_ROWS :][: shape.PERIODS]
                )
            )
        return [beat for beat in beats if beat]

    def outlook(self) -> tuple[float, Row] | None:
        return self._announcer.outlook


def causal_outputs(spectra: Samples) -> Whole:
    """For each frame, the head's outputs and then the latest odds of each period."""
    bands = np.pad(mean_band(spectra).astype(np.float64), (shape.LEVEL_FRAMES - 1, 0))
    sums = np.lib.stride_tricks.sliding_window_view(bands, shape.LEVEL_FRAMES).cumsum(axis=1)[:, -1]
    heard = np.arange(len(sums)) + 1
    levels = (sums / np.minimum(heard, shape.LEVEL_FRAMES) + 1e-30).astype(np.float32)
    head, periods = frame_outputs(compressed(spectra, levels), causal_weights(), causal=True)
    return np.hstack([head, np.pad(periods, [(1, 0), (0, 0)])[heard // shape.COARSE_STEP]])
