"""How likely a result is to be right, and where it may not be: `cpp/src/tracker/confidence.h`."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...methods.tracker._constants import NEAR_BARS, NEAR_BEATS
from ...methods.tracker._shape import FRAME_RATE
from ._arithmetic import (
    clamped_at,
    frame_of,
    local_means,
    mean,
    probability,
    share_of,
    total,
)
from ._bars import Bars, BarSteps, commonest_length
from ._beat_path import BeatPath
from ._observations import Observations
from ._track import Track

SAME_BEAT, LONGEST_WITHOUT_BEATS, SHORTEST_CALM = 3, 4, 2


class Decoding(NamedTuple):
    track: Track
    path: BeatPath
    bars: Bars
    steps: BarSteps
    right: list[float]


def certainty_of(found: Decoding, observed: Observations) -> dict[str, Any]:
    """The confidences and the doubtful stretches, under the names of `Analysis`."""
    (track, _, (places, of_bars), _, right), numbers = found, observed.model.numbers
    frames, beats = [*map(frame_of, track.beats)], range(len(track.beats))
    posteriors = [_beat_posterior(found, i) for i in beats]
    peaks, exact = [*map(observed.peak, frames)], [track.segment_at(i).exact for i in beats]
    chances = (probability(clamped_at(observed.downbeat_logits, frame)) for frame in frames)
    downbeats = [1 - x if place.beat else x for x, place in zip(chances, places, strict=True)]
    near_peaks, near_downbeats = local_means(peaks, NEAR_BEATS), local_means(downbeats, NEAR_BARS)
    features = [
        _spread(observed.probability_of(track.bpm)),
        _spread(mean(right)),
        mean(peaks),
        _spread(mean(posteriors)),
        _spread(float(np.mean(near_peaks > 0.4))),
        mean(exact),
        track.is_steady,
        _spread(mean(of_bars)),
        _spread(mean(downbeats)),
        _spread(float(np.mean(near_downbeats > 0.75))),
        {place.bar_length for place in places} == {commonest_length(places)},
        track.is_loop,
    ]
    near_rivals = local_means([_rival_after(frames, i, observed) for i in beats], NEAR_BEATS)
    of_song, unsure = [mean(peaks), track.is_steady], []
    for i, posterior in enumerate(local_means(posteriors, NEAR_BEATS)):
        own = [_spread(posterior), near_peaks[i], near_rivals[i], exact[i], near_downbeats[i]]
        if _logistic(numbers["doubt"], own + of_song) > 0.5:
            half = track.segment_at(i).line.period / 2
            unsure.append((track.beats[i] - half, track.beats[i] + half))
    of_beats = _logistic(numbers["beat_confidence"], features)
    return {
        "confidence": _logistic(numbers["tempo_confidence"], features),
        "beat_confidence": of_beats,
        "bar_confidence": of_beats * _logistic(numbers["bar_confidence"], features),
        "doubtful": _stretches(unsure, track.beats, observed),
    }


def _stretches(
    unsure: list[tuple[float, float]], beats: list[float], observed: Observations
) -> list[list[float]]:
    """The unsure beats and any long sound before the first or after the last, joined if near."""
    last_sound = len(np.trim_zeros(observed.logits.audible, "b")) / FRAME_RATE
    opening, closing = (
        [(a, b)] * (b - a > LONGEST_WITHOUT_BEATS)
        for a, b in ((0, beats[0]), (beats[-1], last_sound))
    )
    found: list[list[float]] = []
    for first, last in opening + unsure + closing:
        start = max(first, observed.start) - observed.start
        if not found or start > found[-1][1] + SHORTEST_CALM:
            found.append([start, 0])
        found[-1][1] = min(last, observed.end) - observed.start
    return found


def _beat_posterior(found: Decoding, beat: int) -> float:
    """The share of the posterior, from half way to each neighbour, that lies on this beat."""
    posterior, half = found.path.posterior, frame_of(found.track.segment_at(beat).line.period / 2)
    frame = min(max(frame_of(found.track.beats[beat]), 0), len(posterior) - 1)
    cell = np.arange(max(frame - half, 0), min(frame + half + 1, len(posterior)))
    return share_of(posterior[cell], np.abs(cell - frame) <= SAME_BEAT)


def _rival_after(frames: list[int], beat: int, observed: Observations) -> float:
    """The highest probability of a beat between this one and the next, away from both."""
    between = range(frames[beat] + SAME_BEAT + 1, frames[beat : beat + 2][-1] - SAME_BEAT)
    return max((clamped_at(observed.beat, frame) for frame in between), default=0.0)


def _logistic(coefficients: Sequence[float], features: Sequence[float]) -> float:
    terms = zip(coefficients, [1, *features], strict=False)
    return probability(total(coefficient * feature for coefficient, feature in terms))


def _spread(share: float) -> float:
    return math.sqrt(max(share, 0.0)) - math.sqrt(max(1 - share, 0.0))
