"""Running the core's tracker over a whole recording."""

from ... import _core
from ..._analysis import Analysis, Candidate
from ..._audio import Audio
from ..._levels import Preference
from ._settings import TrackerSettings


def estimate(audio: Audio, settings: TrackerSettings, preference: Preference) -> Analysis:
    tracker = _core.Tracker(audio.sample_rate, audio.channels, settings)
    frames = 0
    for block in audio.blocks:
        tracker.push(block)
        frames += block.shape[1]
    found = tracker.finish(preference.min_bpm or 0, preference.max_bpm or 0, preference.hint or 0)
    candidates = tuple(Candidate(*row) for row in found.pop("candidates", ()))
    duration = frames / audio.sample_rate
    return Analysis(**found, candidates=candidates, duration=duration, method="tracker")
