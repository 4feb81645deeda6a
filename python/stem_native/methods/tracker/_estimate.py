"""Running the core's tracker."""

from dataclasses import dataclass
from functools import lru_cache

from ... import _core
from ..._analysis import Analysis, Candidate
from ..._audio import Audio, Samples
from ..._corrections import Corrections
from ..._metrical_levels import Preference
from ._activations import Activations, timed
from ._listener import Listener
from ._settings import TrackerSettings, load_model
from ._warnings import warnings_for


def model_of(settings: TrackerSettings) -> _core.Model:
    return _core.Model() if settings.weights is None else load_model(settings, _parsed)


_parsed = lru_cache(maxsize=2)(_core.Model)


@dataclass(frozen=True)
class Hearing:
    """What the network made of a recording. It can be decoded again and again, and quickly."""

    evidence: _core.Evidence
    settings: TrackerSettings
    model: _core.Model
    duration: float

    def analysis(self, preference: Preference, corrections: Corrections | None = None) -> Analysis:
        wishes = preference.min_bpm or 0, preference.max_bpm or 0, preference.hint or 0
        found = self.evidence.decode(self.settings, self.model, *wishes, corrections)[0]
        is_level = found.pop("is_level", True)
        return Analysis(
            candidates=tuple(Candidate(*row) for row in found.pop("candidates", ())),
            warnings=warnings_for(found.get("bpm"), preference, corrections, is_level=is_level),
            duration=self.duration,
            method="tracker",
            **found,
        )


class Recording:
    def __init__(self, sample_rate: int, channels: int, settings: TrackerSettings) -> None:
        self._settings, self._model = settings, model_of(settings)
        self._tracker = _core.Tracker(sample_rate, channels, settings, self._model)

    def push(self, block: Samples) -> None:
        self._tracker.push(block)

    def finish(self, duration: float) -> Hearing:
        return Hearing(self._tracker.finish(), self._settings, self._model, duration)

    def analysis(self, duration: float, preference: Preference) -> Analysis:
        return self.finish(duration).analysis(preference)


def hear(audio: Audio, settings: TrackerSettings) -> Hearing:
    recording, frames = Recording(audio.sample_rate, audio.channels, settings), 0
    for block in audio.blocks:
        recording.push(block)
        frames += block.shape[1]
    return recording.finish(frames / audio.sample_rate)


def estimate(
    audio: Audio,
    settings: TrackerSettings,
    preference: Preference,
    corrections: Corrections | None = None,
) -> Analysis:
    return hear(audio, settings).analysis(preference, corrections)


def activations(audio: Audio, settings: TrackerSettings) -> Activations:
    return timed(*hear(audio, settings).evidence.activations())


def listen(
    sample_rate: int,
    channels: int,
    half_life: float | None,
    settings: TrackerSettings,
    preference: Preference,
) -> Listener:
    recording = None if half_life else Recording(sample_rate, channels, settings)
    follower = _core.Follower(sample_rate, channels, settings, model_of(settings))
    return Listener(follower, recording, preference)
