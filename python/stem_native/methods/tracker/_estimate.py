"""Running the core's tracker."""

from ... import _core
from ..._analysis import Analysis, Candidate
from ..._audio import Audio, Samples
from ..._levels import Preference
from ._activations import Activations, timed
from ._listener import Listener
from ._settings import TrackerSettings


class Recording:
    def __init__(self, sample_rate: int, channels: int, settings: TrackerSettings) -> None:
        self._tracker = _core.Tracker(sample_rate, channels, settings)

    def push(self, block: Samples) -> None:
        self._tracker.push(block)

    def analysis(self, duration: float, preference: Preference) -> Analysis:
        wishes = preference.min_bpm or 0, preference.max_bpm or 0, preference.hint or 0
        found = self._tracker.finish(*wishes)
        candidates = tuple(Candidate(*row) for row in found.pop("candidates", ()))
        return Analysis(**found, candidates=candidates, duration=duration, method="tracker")


def estimate(audio: Audio, settings: TrackerSettings, preference: Preference) -> Analysis:
    recording, frames = Recording(audio.sample_rate, audio.channels, settings), 0
    for block in audio.blocks:
        recording.push(block)
        frames += block.shape[1]
    return recording.analysis(frames / audio.sample_rate, preference)


def activations(audio: Audio) -> Activations:
    tracker = _core.Tracker(audio.sample_rate, audio.channels, TrackerSettings())
    for block in audio.blocks:
        tracker.push(block)
    return timed(*tracker.hear().activations())


def listen(
    sample_rate: int,
    channels: int,
    half_life: float | None,
    settings: TrackerSettings,
    preference: Preference,
) -> Listener:
    recording = None if half_life else Recording(sample_rate, channels, settings)
    return Listener(_core.Follower(sample_rate, channels, settings), recording, preference)
