"""What a picture needs from the audio itself, gathered in one pass."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._analysis import Analysis
from .._audio import Audio, Samples
from .._errors import StemError
from .._rhythm import Rhythm
from .._rhythm.describe import describe
from .._rhythm.onsets import BandOnsets
from ..methods import stem
from ..methods.stem import StemSettings
from ..methods.stem._estimate import Stages

CLOSE_UP_SECONDS = 8.0

_OUTLINE_POINTS = 1500
_WINDOW = 2048  # onset values, or 5.9 s
_TEMPOGRAM_COLUMNS = 400
_TEMPOGRAM_ROWS = 300

Doubles = NDArray[np.float64]


class Outline:
    """The peak level of a stretch of audio, at as many times as a picture can show."""

    def __init__(self, audio: Audio, skip: float, seconds: float) -> None:
        edges = np.linspace(skip, skip + seconds, _OUTLINE_POINTS + 1)
        self.span = (audio.start + skip, audio.start + skip + max(seconds, 0.1))
        self.times = audio.start + (edges[:-1] + edges[1:]) / 2
        self.peaks = np.zeros(_OUTLINE_POINTS)
        self._edges = np.round(edges * audio.sample_rate).astype(int)

    def add(self, levels: Samples, position: int) -> None:
        edges = np.clip(self._edges - position, 0, len(levels))
        if len(touched := np.flatnonzero(np.diff(edges))):
            peaks = np.maximum.reduceat(levels[: edges[-1]], edges[touched])
            self.peaks[touched] = np.maximum(self.peaks[touched], peaks)


@dataclass(frozen=True, eq=False)
class Measurements:
    whole: Outline
    close_up: Outline
    stages: Stages
    settings: StemSettings
    rhythm: Rhythm | None

    @property
    def onset_times(self) -> Doubles:
        steps = np.arange(len(self.stages.onsets), dtype=np.float64)
        return self.whole.span[0] + steps / self.settings.onset_rate - self.settings.onset_delay

    def tempogram(self, slowest: float, fastest: float) -> tuple[Doubles, Doubles, Doubles]:
        """Times, tempi, and how strongly the onsets repeat at each, as (tempi, times), 0 to 1."""
        onsets, rate = self.stages.onsets, self.settings.onset_rate
        tempi = np.geomspace(slowest, fastest, _TEMPOGRAM_ROWS)
        # Zeros would add an edge to the windows at the two ends, so those are moved inwards.
        count = _TEMPOGRAM_COLUMNS if len(onsets) >= _WINDOW else 0
        centres = np.linspace(0, len(onsets), count)
        starts = np.clip(centres - _WINDOW // 2, 0, max(len(onsets) - _WINDOW, 0)).astype(int)
        strength = np.zeros((len(tempi), count))
        for column, start in enumerate(starts):
            window = onsets[start : start + _WINDOW]
            repeats = stem.generalized_autocorrelation(window - window.mean())
            strength[:, column] = np.interp(60 * rate / tempi, np.arange(_WINDOW), repeats)
        ceiling = np.quantile(strength, 0.998) if count else 0
        return self.whole.span[0] + centres / rate, tempi, (strength / (ceiling or 1)).clip(0, 1)


def measure(audio: Audio, found: Analysis, settings: StemSettings | None = None) -> Measurements:
    settings = settings or StemSettings()
    seconds = min(CLOSE_UP_SECONDS, found.duration)
    whole = Outline(audio, 0, found.duration)
    close_up = Outline(audio, (found.duration - seconds) / 2, seconds)

    def outlined() -> Iterator[Samples]:
        position = 0
        for block in audio.blocks:
            levels = np.abs(block, order="C").max(axis=0)
            whole.add(levels, position)
            close_up.add(levels, position)
            position += len(levels)
            yield block

    onsets, rhythm = BandOnsets(), None
    stages = stem.stages(onsets.tap(replace(audio, blocks=outlined())), settings)
    with suppress(StemError):  # the method found no beats, and the panel will say so
        rhythm = describe(found, onsets)
    return Measurements(whole, close_up, stages, settings, rhythm)
